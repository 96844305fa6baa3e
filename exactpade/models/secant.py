"""An unproved search for a zero of an analytic function."""

from collections.abc import Callable

from flint import acb, arb, ctx

from ..core.errors import InputError


def approach_zero(function: Callable[[acb], acb], guess: acb) -> acb:
    """Run the secant method until the function's ball holds zero."""
    previous, point = (guess + acb(1e-3, 1e-3)).mid(), guess.mid()
    earlier = function(previous).mid()
    for _ in range(40 + ctx.prec.bit_length()):
        value = function(point)
        if value.contains(0) or not value.is_finite():
            return point
        step = (value.mid() * (point - previous) / (value.mid() - earlier)).mid()
        if abs(step) < abs(point) * arb(2) ** (10 - ctx.prec):
            return point
        # Long steps reach arguments where the function is slow, and a different pole.
        if abs(step) > (reach := 1 + abs(guess) / 20):
            step *= reach / abs(step)
        previous, earlier, point = point, value.mid(), (point - step).mid()
    raise InputError("no pole was found near the guess")
