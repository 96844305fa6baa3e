"""Counts a factor's zeros in a small disc, and encloses the Laurent coefficients around it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb, fmpq

from ...core.balls import is_nonzero, product, whole_power, widen, working_precision
from ...core.errors import LimitError, NotProvedError
from ...core.gaussian import Gaussian
from . import taylor
from .program import Factor
from .winding import bits_to_resolve

MAX_ORDER = 200


class Tally(NamedTuple):
    """A factor has this many zeros in a disc, and least ≤ |g| ≤ most on its rim."""

    zeros: int
    least: arb
    most: arb


def tally(factor: Factor, centre: Gaussian, radius: fmpq, size: arb, guard: int) -> Tally | None:
    """Prove analyticity on a closed disc and count the zeros, or return None.

    `size`, a length over which the factor changes, and `guard`, extra bits, are guesses.
    """
    lost = bits_to_resolve(centre.ball(), arb(radius))
    depth = max(bits_to_resolve(acb(size), arb(radius)), 8)
    with working_precision(lost + guard + 32):
        box = widen(centre.ball(), arb(radius))
        if factor.guard.broken(box) is None and is_nonzero(ball := factor(box)):
            return Tally(0, ball.abs_lower(), ball.abs_upper())
        for shift in (depth // 2, depth // 4, depth // 8, 1):
            outer = (radius * arb(2) ** shift).upper()
            if (largest := taylor.bound(factor, centre.ball(), outer, arb("inf"), 200)) is not None:
                break
        else:
            return None
    for count in (4, 8, 16, 32, 64, 128):
        with working_precision(lost + (guard + depth) * count // 4):
            near = taylor.interpolate(factor, centre.ball(), arb(radius), outer, largest, count)
            if near is None or not (terms := near.polynomial.coeffs()):
                continue
            order = max(range(len(terms)), key=lambda k: terms[k].abs_upper())
            lead = abs(terms.pop(order))
            rest = sum(map(abs, terms), near.error)
            if (least := (lead - rest).lower()) > 0:
                return Tally(order, least, (lead + rest).upper())
            if lead > 1024 * near.error:
                return None
    return None


def laurent(
    factors: Sequence[tuple[Factor, int]],
    tallies: Sequence[Tally],
    centre: Gaussian,
    radius: fmpq,
    size: arb,
    *,
    bits: int,
    guard: int,
) -> list[acb]:
    """Enclose ∮ F(z)·(z − p)^k dz/2πi around a disc, for each p in it and k below the order.

    F is the product of the factors' powers, and `tallies` are theirs for this disc.
    """
    order = -sum(power * found.zeros for (_, power), found in zip(factors, tallies, strict=True))
    if order > MAX_ORDER:
        raise LimitError(f"a pole's order is more than the limit of {MAX_ORDER}")
    for shift in (bits // 4 + 4, bits // 16 + 2, 1):
        ratio = fmpq(1, 2**shift)
        middle, outer = radius / ratio, radius / ratio**2
        wider = [tally(factor, centre, outer, size, guard) for factor, _ in factors]
        if [found and found.zeros for found in wider] == [found.zeros for found in tallies]:
            break
    else:
        raise NotProvedError("another root is too near to enclose the residue")
    count = 2 * order + (bits + 16) // shift
    most = max(found.zeros for found in tallies)
    lost = bits_to_resolve(centre.ball(), arb(radius))
    lost += most * bits_to_resolve(acb(size), arb(radius))
    with working_precision(lost + bits + guard + 2 * shift * order):
        offsets = [root * middle for root in taylor.circle(count)]
        values = [
            product([whole_power(factor(centre.ball() + w), power) for factor, power in factors])
            for w in offsets
        ]
        rims = [(radius, _largest(factors, tallies)), (outer, _largest(factors, wider))]
        aliasing = 1 / (arb(1 / ratio) ** count - 1)
        moments = []
        for k in range(order):
            values = [value * w for value, w in zip(values, offsets, strict=True)]
            error = sum((largest * arb(rim) ** (k + 1) for rim, largest in rims), arb(0)) * aliasing
            moments.append(widen(sum(values, acb(0)) / count, error))
        away = widen(acb(0), arb(radius))
        return [
            sum((math.comb(k, j) * moments[j] * whole_power(away, k - j) for j in range(k)), moment)
            for k, moment in enumerate(moments)
        ]


def _largest(factors: Sequence[tuple[Factor, int]], tallies: Sequence[Tally | None]) -> arb:
    """Bound |F| on the rim that the tallies are for."""
    total = arb(1)
    for (_, power), found in zip(factors, tallies, strict=True):
        assert found is not None
        total *= (found.most if power > 0 else found.least) ** power
    return total
