"""Turns guesses into proved, complete lists of roots. Proof: proofs/03-roots.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import acb, acb_poly

from ..core.balls import widen, working_precision
from ..core.definitions import Definition
from ..core.disc import Disc, centre_ball, enclosing_tightly, radius_ball
from ..core.errors import LooksDegenerate, NotProvedError
from .interpolant import BallInterpolant, leading_coefficient

_RADIUS_BITS = 30


class Root(NamedTuple):
    """A box in the unshifted variable that holds one root."""

    box: acb
    multiplicity: int


@dataclass(frozen=True)
class Factorisation:
    """P/Q = constant·Π(x − zero)/Π(x − pole), in lowest terms. All boxes are disjoint."""

    zeros: list[Root]
    poles: list[Root]
    constant: acb
    unattainable: tuple[int, ...]


def factorise(
    problem: Definition, interpolant: BallInterpolant, guesses: Sequence[Sequence[acb]]
) -> Factorisation:
    """Prove where every zero and pole is, or raise NotProvedError.

    `guesses` has a list of points in x − origin for each factor, the numerator's first.
    """
    origin = problem.origin.ball()
    factors = interpolant.numerator + interpolant.denominator
    found = [
        [Root(box + origin, factor.power) for box in boxes_with_a_root(factor.polynomial, points)]
        for factor, points in zip(factors, guesses, strict=True)
    ]
    split = len(interpolant.numerator)
    zeros = [root for roots in found[:split] for root in roots]
    poles = [root for roots in found[split:] for root in roots]
    require_disjoint([root.box for root in zeros + poles])
    return Factorisation(zeros, poles, interpolant.constant, interpolant.unattainable)


def boxes_with_a_root(polynomial: acb_poly, points: Sequence[acb]) -> list[acb]:
    """Return as many boxes as the degree, each holding at least one root."""
    leading_coefficient(polynomial)
    degree = polynomial.degree()
    if len(points) != degree:
        raise NotProvedError(f"{len(points)} roots were proposed for degree {degree}")
    derivative = polynomial.derivative()
    pairs = [(polynomial(z), derivative(z)) for z in points]
    with working_precision(_RADIUS_BITS):
        radii = [degree * value.abs_upper() / slope.abs_lower() for value, slope in pairs]
    boxes = list(map(widen, points, radii))
    if not all(box.is_finite() for box in boxes):
        raise LooksDegenerate("a root cannot be told from a multiple root")
    return boxes


def require_disjoint(boxes: Sequence[acb]) -> None:
    """Raise NotProvedError unless no two boxes share a point."""
    for index, box in enumerate(boxes):
        if any(map(box.overlaps, boxes[:index])):
            raise LooksDegenerate("two poles or zeros cannot be told apart")


def isolating_discs(boxes: Sequence[acb], exponents: Sequence[int]) -> list[Disc]:
    """Round every root's box to a decimal disc, and prove that each still holds only its own."""
    discs = [enclosing_tightly(*pair) for pair in zip(boxes, exponents, strict=True)]
    require_disjoint([widen(centre_ball(disc), radius_ball(disc)) for disc in discs])
    return discs
