"""The least noise that samples can have: that of the digits or the doubles that hold them."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.doubles import Doubles
from ...core.gaussian import Gaussian
from ...numerics.grid import EPSILON, Complexes, Reals

# Shorter numbers are more likely exact than rounded.
MIN_DIGITS = 3
# The typical error of a complex number, in units of the last place of its parts.
_TYPICAL = math.sqrt(1 / 6)
_LOG_TEN = math.log(10)


def log_rounding(values: Sequence[Gaussian]) -> Reals:
    """Return the logarithm of each value's typical rounding error; −∞ if they look exact.

    A table is printed to so many decimals, or to so many significant digits. The longest numbers
    show both counts, and the coarser of the two is the right one for each value.
    """
    numbers = np.array(values.numbers if isinstance(values, Doubles) else values, complex)
    exact, parts = np.full(len(values), -np.inf), np.abs(numbers.view(float))
    parts = parts[parts > 0]
    if not len(parts) or not parts.max() < 1e300:
        return exact
    sizes = np.abs(numbers.view(float)).reshape(-1, 2).max(axis=1)
    longest = None if isinstance(values, Doubles) else _exact_counts(values)
    if (counts := _short_counts(parts) if longest is None else longest) is None:
        is_rounded = isinstance(values, Doubles) or _are_doubles(values, numbers)
        spacing: Reals = np.log(np.spacing(np.maximum(sizes, parts.min())) * _TYPICAL)
        return spacing if is_rounded else exact
    digits, decimals = counts
    if digits < MIN_DIGITS or decimals <= 0:
        return exact
    # An exact 1 is most likely 0.99…, which had one more decimal.
    last_place = np.maximum(np.ceil(np.log10(sizes)) - digits, -decimals)
    found = last_place * _LOG_TEN + math.log(_TYPICAL)
    # Doubles are printed in 16 to 19 digits, which say more than they know.
    return np.asarray(np.maximum(found, np.log(sizes * EPSILON / 4)) if digits <= 19 else found)


def _exact_counts(values: Sequence[Gaussian]) -> tuple[int, int] | None:
    """Return the most significant digits and the most decimals, if all values are decimals."""
    parts = [part for value in values for part in (value.re, value.im) if part]
    denominators = {int(part.q) for part in parts}
    power = 10 ** max(denominators).bit_length()
    if any(power % q for q in denominators) or all(q % 5 for q in denominators):
        return None
    digits = round(math.log10(max(abs(int(part.p)) for part in parts)) + 0.499)
    return digits, round(math.log10(max(denominators)) + 0.499)


def _short_counts(parts: Reals) -> tuple[int, int] | None:
    """Do the same for doubles that were read from decimals of at most 14 digits."""
    exponents = np.floor(np.log10(np.maximum(parts, 1e-290)))
    scaled = parts * 10 ** (13 - exponents)
    whole = scaled.round()
    if (np.abs(scaled - whole) > 4 * EPSILON * scaled)[parts > 1e-290].any():
        return None
    digits = 14 - (whole[:, None] % 10.0 ** np.arange(1, 15) == 0).sum(axis=1)
    return int(digits.max()), int((digits - 1 - exponents)[parts > 1e-290].max(initial=0))


def _are_doubles(values: Sequence[Gaussian], numbers: Complexes) -> bool:
    return Doubles(numbers.tolist()) == tuple(values)
