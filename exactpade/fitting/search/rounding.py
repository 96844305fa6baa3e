"""The rounding of values that were printed with few digits: a noise that no model can go under."""

import math

import numpy as np

from ...numerics.grid import Complexes, Reals

# Rounding to more digits than this is under what the search resolves.
_MOST_DIGITS = 12
# A decimal that became a double and was scaled is this close to a whole number of its last place.
_DOUBLE_ERROR = 1e-15
# Fewer distinct numbers than this do not show a format: they may be short because they are exact.
_WITNESSES = 8


def rounding_of(values: Complexes) -> Reals:
    """Return the standard deviation of each value's rounding, in the coarser of Re and Im."""
    places = np.maximum(last_places(values.real), last_places(values.imag))
    return np.asarray(places / math.sqrt(12))


def last_places(column: Reals) -> Reals:
    """Return the unit of each number's last printed digit, or zeros if they were not rounded.

    Trailing zeros do not show. So the column is taken to have one format, with a fixed number of
    either significant digits or decimals, and its longest numbers tell how many.
    """
    shown = np.isfinite(column) & (np.abs(column) > np.finfo(float).tiny / _DOUBLE_ERROR)
    sizes = np.abs(column[shown])
    places = np.zeros(len(column))
    if len(np.unique(sizes)) < _WITNESSES:
        return places
    first_places = 10.0 ** np.floor(np.log10(sizes))
    digits = np.full(len(sizes), math.inf)
    for count in range(_MOST_DIGITS, 0, -1):
        scaled = sizes / first_places * 10.0 ** (count - 1)
        digits[np.abs(scaled - scaled.round()) <= _DOUBLE_ERROR * scaled] = count
        if np.isinf(digits).any():
            return places
    by_significant_digits = first_places * 10.0 ** (1 - digits.max())
    by_decimals = (first_places * 10.0 ** (1 - digits)).min()
    places[shown] = by_significant_digits
    return np.asarray(np.maximum(places, by_decimals))
