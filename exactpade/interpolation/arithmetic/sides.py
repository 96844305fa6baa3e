"""Decides each pole's side of a boundary: from its box, by symmetry, or with more digits."""

from collections.abc import Sequence
from dataclasses import replace

from flint import acb, fmpq

from ...core.balls import working_precision
from ...core.definitions import Definition
from ...core.disc import Disc, holds, precision_of
from ...core.errors import NotProvedError
from ...core.gaussian import Gaussian
from ...core.limits import MAX_DIGITS
from ...core.problem import Problem
from ...core.samples import are_real
from ...trusted.enclosure.exact_interpolant import (
    ExactInterpolant,
    exact_interpolant,
    rational_values,
)
from ...trusted.enclosure.interpolant import MAX_EXACT_BITS
from ...trusted.region.boundary import Boundary, is_own_mirror, roots_on
from .ball import BallArithmetic

# A rational point of the unit circle. Turning by it moves the Möbius map's own pole off ours.
_TURN = Gaussian(fmpq(3, 5), fmpq(4, 5))


def sides_of_poles(
    engine: BallArithmetic, boundary: Boundary, positions: Sequence[Disc]
) -> list[int | None]:
    """Return 1 for inside, −1 for outside, 0 for on the boundary, and None where none is proved.

    `positions` may come from a file, so they are first proved to be all the poles, once each.
    """
    problem, exact = engine.problem, None
    sides: list[int | None] = [None] * len(positions)
    while True:
        factors, bits = engine.proved_roots()
        boxes = [pole.box for pole in factors.poles]
        with working_precision(max([bits, *map(precision_of, positions)])):
            owners = [_box_in(position, boxes) for position in positions]
            if sorted(owners) != list(range(len(boxes))):
                raise NotProvedError("not proved: the result omits a pole, or lists one twice")
            found = {k: boundary.side(boxes[k]) for k in owners}
            open_cases = [k for k, side in found.items() if side is None]
            if open_cases and _is_real(problem, boundary):
                found |= {k: 0 for k in open_cases if is_own_mirror(k, boxes)}
            elif open_cases and (exact := exact or engine.exact or _exact_form(problem)):
                for _ in boxes if boundary.is_circle else ():
                    if all(boundary.straightened(box).is_finite() for box in boxes):
                        break
                    boundary = replace(boundary, direction=boundary.direction * _TURN)
                squarefree = [factor for factor, _ in exact.factors[1]]
                found |= dict.fromkeys(roots_on(boundary, squarefree, problem.origin, boxes), 0)
        sides = [found[k] if side is None else side for k, side in zip(owners, sides, strict=True)]
        if None not in sides or engine.digits >= MAX_DIGITS:
            return sides
        engine = BallArithmetic(problem, min(4 * max(engine.digits, 15), MAX_DIGITS))


def _box_in(position: Disc, boxes: Sequence[acb]) -> int:
    inside = [k for k, box in enumerate(boxes) if holds(position, box)]
    if len(inside) != 1:
        raise NotProvedError(f"not proved: the disc {position} does not hold just one pole")
    return inside[0]


def _is_real(problem: Definition, boundary: Boundary) -> bool:
    """Say whether the boundary is the real axis, and P/Q is real on it but for a constant."""
    if not isinstance(problem, Problem) or (values := rational_values(problem)) is None:
        return False
    on_axis = not boundary.is_circle and are_real((boundary.point, boundary.direction))
    return on_axis and are_real(problem.samples.nodes) and are_real(values)


def _exact_form(problem: Definition) -> ExactInterpolant | None:
    if not isinstance(problem, Problem) or (values := rational_values(problem)) is None:
        return None
    try:
        return exact_interpolant(problem, values, MAX_EXACT_BITS)
    except NotProvedError:
        return None
