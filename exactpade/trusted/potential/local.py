"""Polynomials for the coefficients of the equation along one step. Proof: section 2."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx

from ...core.balls import widen, working_precision
from ...core.coercion import exact_number
from ...core.errors import NotProvedError
from ..formula.conditions import conditions_of
from ..formula.cuts import POLE
from ..formula.evaluation import Routine
from ..formula.tree import Node
from ..formula.work import Work
from .envelopes import Wedge
from .equation import RADIUS
from .matrices import largest

# Discs of so many step lengths are tried in turn, each cut into quarters at most so often.
_DISCS = ((8, 1), (2, 3))
_MOST_TERMS = 20_000
MORE_PRECISION = (1, 3, 9)


class Truncated(NamedTuple):
    """|h²·f(start + t·h) − polynomial(t)| ≤ error for |t| ≤ 1."""

    polynomial: acb_poly
    error: arb


class Coefficients(Routine):
    """Formulas in r, which can also be bounded on a box."""

    def __init__(self, formulas: Sequence[Node], work: Work | None = None) -> None:
        super().__init__(formulas, RADIUS, work)
        self._formulas = formulas
        self._with_cuts = Routine([node for node in self.nodes if _has_cut(node)], RADIUS)

    def bound(self, box: acb, quarterings: int) -> arb | None:
        """Prove that the formulas are analytic on a box and bound them there, or return None."""
        found = self.by_balls(box, 0)
        if found is None:
            found = self._by_envelopes(box)
        return self.by_balls(box, quarterings) if found is None else found

    def by_balls(self, box: acb, quarterings: int) -> arb | None:
        """Do the same by balls alone, cutting the box into quarters at most so often."""
        if self.obstacle(box) is None:
            values = self.values(box)
            if all(value.is_finite() for value in values):
                return largest(value.abs_upper() for value in values)
        if not quarterings:
            return None
        bounds = []
        for real in _halves(box.real):
            for imag in _halves(box.imag):
                bound = self.by_balls(acb(real, imag), quarterings - 1)
                if bound is None:
                    return None
                bounds.append(bound)
        return largest(bounds)

    def _by_envelopes(self, box: acb) -> arb | None:
        """Use a wedge that holds the box. Balls cannot see that 1 + exp(r) is far from 0 there."""
        if not (box.is_finite() and box.real > 0):
            return None
        # An envelope is about the continuation from the axis, and a series about the principal
        # branch. They are one function only as long as no cut is crossed.
        if self._with_cuts.obstacle(box) is not None:
            return None
        left, height = (exact_number(x).re for x in (box.real.lower(), box.imag.abs_upper()))
        if left <= 0:
            return None
        wedge = Wedge(left, height / left, 1)
        try:
            found = largest(wedge.bound(formula, box.real) for formula in self._formulas)
        except NotProvedError:
            return None
        return found if found.is_finite() else None


def _has_cut(node: Node) -> bool:
    """Say whether a part has a condition other than that a divisor is not 0."""
    return node.has_names and any(condition.cut is not POLE for condition in conditions_of(node))


def along_step(routine: Coefficients, start: acb, h: acb, bits: int) -> list[Truncated]:
    """Prove that the routine's formulas are analytic around a step, and expand each there."""
    reach, bound = _disc_bound(routine, start, h)
    bound *= (h * h).abs_upper()
    needed = (float(bound.max(arb(1)).log()) + bits * math.log(2)) / math.log(reach)
    if not needed < _MOST_TERMS:
        raise NotProvedError(f"the potential changes too fast near r = {place_of(start)}")
    terms = max(math.ceil(needed), 1)
    # Cauchy's estimate: coefficient k is at most bound/reach^k.
    rest = 2 * bound / arb(reach) ** terms
    tolerance = arb(2) ** -bits
    return [
        _shortened(row, rest, tolerance) for row in _series(routine, start, h, terms, tolerance)
    ]


def _series(routine: Routine, start: acb, h: acb, terms: int, tolerance: arb) -> list[list[acb]]:
    """Enclose the coefficients. Dividing by a series may lose bits at each, so raise precision."""
    for factor in MORE_PRECISION:
        with working_precision(factor * ctx.prec):
            rows = [[term * h * h for term in row] for row in routine.series(start, terms, h)]
        if all(row[-1].rad() < tolerance for row in rows):
            break
    return rows


def _disc_bound(routine: Coefficients, start: acb, h: acb) -> tuple[int, arb]:
    """Return R ≥ 2 and a bound on the formulas for |r − start| ≤ R·|h|, where all are analytic."""
    for reach, quarterings in _DISCS:
        bound = routine.bound(widen(start, reach * h.abs_upper()), quarterings)
        if bound is not None:
            return reach, bound
    raise NotProvedError(f"the potential is not proved analytic near r = {place_of(start)}")


def place_of(point: acb) -> str:
    """Write a point of the path for a message."""
    return f"{float(point.real):.6g}" if point.imag.is_zero() else f"{complex(point):.6g}"


def _halves(interval: arb) -> tuple[arb, arb]:
    middle = interval.mid()
    return middle.union(interval.lower()), middle.union(interval.upper())


def _shortened(terms: Sequence[acb], error: arb, tolerance: arb) -> Truncated:
    """Move the negligible last terms into the error."""
    count = len(terms)
    while count and terms[count - 1].abs_upper() < tolerance:
        count -= 1
        error += terms[count].abs_upper()
    return Truncated(acb_poly(list(terms[:count])), error)
