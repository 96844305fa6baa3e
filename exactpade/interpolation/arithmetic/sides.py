"""Raises the digits until each pole's side of a boundary is proved."""

from collections.abc import Sequence

from ...core.disc import Disc
from ...core.limits import MAX_DIGITS
from ...trusted.region.boundary import Boundary
from ...trusted.region.sides import RationalPoles, Sides
from .ball import BallArithmetic


def sides_of_poles(engine: BallArithmetic, boundary: Boundary, positions: Sequence[Disc]) -> Sides:
    """Place each pole, or leave it open at the limit on digits."""
    poles = RationalPoles(engine.problem, positions, engine.exact)
    sides: Sides = [None] * len(positions)
    while True:
        factors, bits = engine.proved_roots()
        found = poles.sides(boundary, [pole.box for pole in factors.poles], bits)
        sides = [new if old is None else old for old, new in zip(sides, found, strict=True)]
        if None not in sides or engine.digits >= MAX_DIGITS:
            return sides
        engine = BallArithmetic(engine.problem, min(4 * max(engine.digits, 15), MAX_DIGITS))
