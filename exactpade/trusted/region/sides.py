"""Decides which poles lie in a region, from proved boxes. Proof: proofs/12-regions.md."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

from flint import acb, fmpq

from ...core.balls import working_precision
from ...core.definitions import Definition
from ...core.disc import Disc, holds, precision_of
from ...core.errors import NotProvedError
from ...core.gaussian import Gaussian
from ...core.problem import Problem
from ...core.samples import are_real
from ..enclosure.exact_interpolant import ExactInterpolant, exact_interpolant, rational_values
from ..enclosure.interpolant import MAX_EXACT_BITS
from .boundary import Boundary, is_own_mirror, roots_on
from .conditions import Condition

Sides = list[int | None]
"""For each pole, 1 for inside, −1 for outside, 0 for on the boundary, and None for not proved."""
# A rational point of the unit circle. Turning by it moves the Möbius map's own pole off ours.
_TURN = Gaussian(fmpq(3, 5), fmpq(4, 5))


def inside(
    conditions: Sequence[Condition], positions: Sequence[Disc], place: Callable[[Boundary], Sides]
) -> list[int]:
    """Return the poles that meet every condition, once each of the others is proved to fail one."""
    kept, unsure = list(range(len(positions))), set[int]()
    for boundary, allowed in conditions:
        sides = place(boundary)
        kept = [index for index in kept if sides[index] in (None, *allowed)]
        unsure.update(index for index in kept if sides[index] is None)
        if not kept:
            break
    if undecided := sorted(unsure.intersection(kept)):
        position = positions[undecided[0]]
        raise NotProvedError(f"not proved: the pole {position} is too near the region's edge")
    return kept


def sides_of_discs(boundary: Boundary, positions: Sequence[Disc]) -> Sides:
    """Place each disc that lies wholly on one side."""
    sides = []
    for position in positions:
        with working_precision(precision_of(position) + boundary.point.height()):
            sides.append(boundary.side(position.to_acb()))
    return sides


class RationalPoles:
    """The poles of a rational function, which symmetry can prove to lie on a boundary.

    `positions` may come from a file, so they are first proved to be all the poles, once each.
    """

    def __init__(
        self, problem: Definition, positions: Sequence[Disc], exact: ExactInterpolant | None
    ) -> None:
        self._problem, self._positions, self._given = problem, positions, exact

    def sides(self, boundary: Boundary, boxes: Sequence[acb], bits: int) -> Sides:
        """Place each pole, given disjoint boxes that are proved to hold all, one each."""
        with working_precision(max([bits, *map(precision_of, self._positions)])):
            owners = [_box_in(position, boxes) for position in self._positions]
            if sorted(owners) != list(range(len(boxes))):
                raise NotProvedError("not proved: the result omits a pole, or lists one twice")
            found = {k: boundary.side(boxes[k]) for k in owners}
            open_cases = [k for k, side in found.items() if side is None]
            if open_cases and _is_real(self._problem, boundary):
                found |= {k: 0 for k in open_cases if is_own_mirror(k, boxes)}
            elif open_cases and self._exact:
                for _ in boxes if boundary.is_circle else ():
                    if all(boundary.straightened(box).is_finite() for box in boxes):
                        break
                    boundary = replace(boundary, direction=boundary.direction * _TURN)
                squarefree = [factor for factor, _ in self._exact.factors[1]]
                on_it = roots_on(boundary, squarefree, self._problem.origin, boxes)
                found |= dict.fromkeys(on_it, 0)
        return [found[k] for k in owners]

    @cached_property
    def _exact(self) -> ExactInterpolant | None:
        return self._given or _exact_form(self._problem)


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
