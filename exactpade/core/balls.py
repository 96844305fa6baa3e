"""Safe use of python-flint's balls and of its process-wide precision."""

import math
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from flint import acb, arb, ctx

BITS_PER_DIGIT = math.log2(10)
_lock = threading.RLock()


def _renew_lock() -> None:
    # A forked worker must not inherit a lock that another thread of its parent holds.
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision for a block, keep other threads of ours out, and restore it."""
    with _lock:
        saved = ctx.prec
        ctx.prec = bits
        try:
            yield
        finally:
            ctx.prec = saved


def bits_for(digits: int) -> int:
    """Return the number of bits that hold `digits` decimal digits."""
    return math.ceil(digits * BITS_PER_DIGIT)


def widen(ball: acb, radius: arb) -> acb:
    """Return a box that holds every point within `radius` of a point of `ball`."""
    error = arb(0, radius.abs_upper())
    return ball + acb(error, error)


def is_nonzero(ball: acb) -> bool:
    """Say whether the ball is finite and certainly not zero."""
    return ball.is_finite() and not ball.contains(0)


def product(factors: Sequence[acb]) -> acb:
    """Multiply in short runs, since each complex product in a chain widens a box by up to √2."""
    run = 16
    while len(factors) > run:
        factors = [product(factors[at : at + run]) for at in range(0, len(factors), run)]
    return math.prod(factors[1:], start=factors[0]) if factors else acb(1)


def binary_exponent(ball: acb | arb) -> int | None:
    """Return e with |midpoint| ≈ 2^e, or None at zero. For choosing precisions, not for bounds."""
    rounded = complex(ball)
    size = math.hypot(rounded.real, rounded.imag)
    if 1e-300 < size < 1e300:
        return math.frexp(size)[1]
    mantissa, exponent = ball.mid().abs_upper().man_exp()
    return int(exponent) + mantissa.bit_length() if mantissa else None
