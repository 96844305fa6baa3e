"""Polynomials for the coefficients of the equation along one step. Proof: section 2."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb

from ...core.balls import widen
from ...core.errors import NotProvedError
from ..formula.evaluation import Routine
from .matrices import largest

# Discs of so many step lengths are tried in turn, each cut into quarters at most so often.
_DISCS = ((8, 1), (2, 3))
_MOST_TERMS = 20_000


class Truncated(NamedTuple):
    """|h²·f(start + t·h) − polynomial(t)| ≤ error for |t| ≤ 1."""

    polynomial: acb_poly
    error: arb


def along_step(routine: Routine, start: acb, h: acb, bits: int) -> list[Truncated]:
    """Prove that the routine's formulas are analytic around a step, and expand each there."""
    reach, bound = _disc_bound(routine, start, h)
    bound *= (h * h).abs_upper()
    needed = (float(bound.max(arb(1)).log()) + bits * math.log(2)) / math.log(reach)
    if not needed < _MOST_TERMS:
        raise NotProvedError(f"the potential changes too fast near r = {place_of(start)}")
    terms = math.ceil(needed)
    # Cauchy's estimate: coefficient k is at most bound/reach^k.
    rest = 2 * bound / arb(reach) ** terms
    return [
        _shortened([term * h * h for term in series], rest, arb(2) ** -bits)
        for series in routine.series(start, terms, h)
    ]


def _disc_bound(routine: Routine, start: acb, h: acb) -> tuple[int, arb]:
    """Return R ≥ 2 and a bound on the formulas for |r − start| ≤ R·|h|, where all are analytic."""
    for reach, quarterings in _DISCS:
        bound = box_bound(routine, widen(start, reach * h.abs_upper()), quarterings)
        if bound is not None:
            return reach, bound
    raise NotProvedError(f"the potential is not proved analytic near r = {place_of(start)}")


def place_of(point: acb) -> str:
    """Write a point of the path for a message."""
    return f"{float(point.real):.6g}" if point.imag.is_zero() else f"{complex(point):.6g}"


def box_bound(routine: Routine, box: acb, quarterings: int) -> arb | None:
    """Prove that the formulas are analytic on a box and bound them there, or return None."""
    if routine.obstacle(box) is None:
        values = routine.values(box)
        if all(value.is_finite() for value in values):
            return largest(value.abs_upper() for value in values)
    if not quarterings:
        return None
    bounds = []
    for real in _halves(box.real):
        for imag in _halves(box.imag):
            bound = box_bound(routine, acb(real, imag), quarterings - 1)
            if bound is None:
                return None
            bounds.append(bound)
    return largest(bounds)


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
