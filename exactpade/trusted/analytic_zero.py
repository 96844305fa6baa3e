"""Proves a simple zero of an analytic function from values alone. Proof: proofs/03-roots.md."""

from collections.abc import Callable

from flint import acb, arb, ctx

from ..core.balls import widen
from ..core.errors import NotProvedError


def simple_zero(function: Callable[[acb], acb], guess: acb) -> tuple[acb, acb]:
    """Return a box that holds a simple zero near `guess`, and a ball for the derivative there.

    `function` must enclose its values on a ball, and be analytic on any ball where it is finite.
    """
    point = guess.mid()
    outer, inner = arb(2) ** -(ctx.prec // 8 + 1), arb(2) ** -(ctx.prec // 2 + 2)
    bound = function(widen(point, outer)).abs_upper()
    value = function(point)
    slope = (function(point + inner) - value) / inner
    # Cauchy's estimate gives |f″| ≤ 8·bound/outer² on the inner disc, whose diameter is 2·inner.
    drift = 16 * bound * inner / outer**2
    least_slope = abs(slope) - drift
    radius = abs(value) / least_slope
    if not (least_slope > 0 and radius < inner):
        raise NotProvedError("the zero could not be validated")
    return widen(point, radius), widen(slope, drift)
