"""Turns proved boxes into decimal discs with the digits that were asked for."""

import math
from collections.abc import Iterator

import numpy as np
from flint import acb, arb, ctx

from ...core import disc as discs
from ...core.balls import BITS_PER_DIGIT, bits_for
from ...core.definitions import Definition
from ...core.disc import Disc, decimal_exponent
from ...core.errors import NotProvedError
from ...core.gaussian import ZERO, Gaussian
from ...core.progress import report
from ...core.solution import Guesses, Singularity, Solution, Zero
from ...numerics.grid import EPSILON, Complexes
from ...trusted.enclosure.residues import principal_parts
from ...trusted.enclosure.roots import Factorisation, Root, isolating_discs

# Digits kept beyond those asked for, so that a centre rounds correctly to that many.
GUARD_DIGITS = 2
# Two roots are near if their gap is below this power of ten times the span, …
_NEAR_EXPONENT = -5
# … and their centres then show so many digits of that gap.
_GAP_DIGITS = 3
# For a root so many spans away, its own distance takes the span's place.
_FAR = 9
# Rows of the matrix of distances that are held at once.
_BATCH = 64


def tight_disc(ball: acb, size: acb | arb, digits: int) -> Disc:
    """Round to a disc of radius at most 10^−digits·|size|."""
    if not size.is_finite():
        raise NotProvedError("an enclosure is not finite")
    return discs.enclosing_tightly(ball, decimal_exponent(size) - digits - GUARD_DIGITS)


def round_solution(
    problem: Definition, factors: Factorisation, digits: int, accuracy: int
) -> Solution:
    """Turn proved boxes into decimal discs, sorted by position."""
    boxes = [root.box for root in factors.poles + factors.zeros]
    positions = isolating_discs(boxes, _last_digits(problem, boxes, digits))
    report("enclosing the residues")
    product_bits = bits_for(digits) + 64 if _all_simple(factors.poles) else accuracy
    poles = []
    parts = principal_parts(factors, problem.phase, product_bits)
    for position, part in zip(positions, parts, strict=False):
        largest = max(part, key=acb.abs_lower) if len(part) > 1 else part[0]
        poles.append(Singularity(position, tuple(tight_disc(c, largest, digits) for c in part)))
    zeros = [
        Zero(position, root.multiplicity)
        for position, root in zip(positions[len(poles) :], factors.zeros, strict=True)
    ]
    constant = factors.constant
    return Solution(
        tuple(sorted(poles, key=lambda pole: discs.centre_of(pole.position).key())),
        tuple(sorted(zeros, key=lambda zero: discs.centre_of(zero.position).key())),
        discs.exact(ZERO) if constant.is_zero() else tight_disc(constant, constant, digits),
        factors.unattainable,
    )


def round_guesses(zeros: list[acb], poles: list[acb]) -> Guesses:
    """Write the guesses as decimals with all the digits of the working precision."""
    digits = math.ceil(ctx.prec / BITS_PER_DIGIT)

    def decimal(point: acb) -> Gaussian:
        return discs.nearest_decimal(point, decimal_exponent(point) - digits)

    return Guesses(tuple(map(decimal, zeros)), tuple(map(decimal, poles)), ctx.prec)


def _all_simple(roots: list[Root]) -> bool:
    return all(root.multiplicity == 1 for root in roots)


def _last_digits(problem: Definition, boxes: list[acb], digits: int) -> list[int]:
    """Choose each centre's last decimal place: lower where another pole or zero is near."""
    span, origin = arb(problem.span), problem.origin.ball()
    local = np.array([complex((box - origin) / span) for box in boxes])
    span_exponent, exponents = decimal_exponent(span), []
    for box, point, neighbours in zip(boxes, local, _nearest(local), strict=True):
        magnitude = span_exponent if box.contains(0) else max(decimal_exponent(box), span_exponent)
        is_far = not abs(point) < _FAR
        spacing = (decimal_exponent(box - origin) if is_far else span_exponent) + _NEAR_EXPONENT
        for other in neighbours:
            spacing = min(spacing, decimal_exponent(box - boxes[other]))
        exponents.append(min(magnitude - digits - GUARD_DIGITS, spacing - _GAP_DIGITS))
    return exponents


def _nearest(points: Complexes) -> Iterator[list[int]]:
    """Yield for each point the others that are near, and for all that doubles show the nearest."""
    for first in range(0, len(points), _BATCH):
        rows = points[first : first + _BATCH, None]
        with np.errstate(all="ignore"):
            distances, sizes = np.abs(rows - points), np.abs(rows) + 1
            np.fill_diagonal(distances[:, first:], np.inf)
            least = distances.min(axis=1, keepdims=True) + 4 * EPSILON * sizes
            are_near = ~(distances > np.minimum(2 * least, 10.0**_NEAR_EXPONENT * sizes))
        np.fill_diagonal(are_near[:, first:], False)
        found: list[list[int]] = [[] for _ in rows]
        for place in np.flatnonzero(are_near).tolist():
            found[place // len(points)].append(place % len(points))
        yield from found
