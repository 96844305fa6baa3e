"""K·exp(iφ(z))·Π(z − zero)/Π(z − pole) on arrays of doubles, to about 12 digits or better.

Each root is kept as the sum of two doubles, so that z − root is right to its last few bits however
near z is. A product of such factors loses only those to each, whatever the conditioning.
"""

import math
from itertools import zip_longest
from operator import sub
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from ...core.balls import binary_exponent
from ...core.definitions import Definition
from ...core.gaussian import from_complex
from ...numerics.grid import Complexes

# Points handled at once: few enough to stay in the cache.
_BLOCK = 4096
# A run of factors ends when their sizes may multiply to this power of two.
_RUN_BITS = 256
# A larger angle, rounded to a double, would cost the twelfth digit.
_MAX_ANGLE = 4096


class _Run(NamedTuple):
    """Roots as (leading double, remainder), and the power of two that rescales their product."""

    roots: list[tuple[complex, complex]]
    scale: float


class ProductForm:
    """Built from balls at the working precision."""

    def __init__(
        self, definition: Definition, constant: acb, zeros: list[acb], poles: list[acb]
    ) -> None:
        # Points are moved and scaled exactly, or not at all.
        exponent = binary_exponent(arb(definition.span)) or 0
        origin, unit, phase = complex(definition.origin), arb(2) ** exponent, definition.phase
        self._usable = abs(exponent) < 500 and abs(origin) < 2.0 ** (exponent + 200)
        if not self._usable:
            return
        self._shrink, self._origin = 2.0**-exponent, origin * 2.0**-exponent
        roots = list(map(acb(self._shrink).__mul__, zeros + poles))
        centres = list(map(complex, roots))
        self._centres = np.array(centres, complex)
        self._usable = bool((np.abs(self._centres) < 2.0**_RUN_BITS).all())
        if not self._usable:
            return
        # Nearer than this, a root's own uncertainty shows in z − root.
        self._blurs = np.array([float(root.rad()) for root in roots]) * 1e15
        self._blurs += np.abs(self._centres) * 1e-17 + 1e-200
        remainders = map(complex, map(sub, roots, map(acb, centres)))
        pairs = list(zip(centres, remainders, strict=True))
        self._zeros, self._poles = self._runs(pairs[: len(zeros)]), self._runs(pairs[len(zeros) :])
        centre = from_complex(origin)
        front = constant * unit ** (len(zeros) - len(poles)) * phase.factor(centre.ball())
        for sign, runs in ((-1, self._zeros), (1, self._poles)):
            front *= math.prod((arb(run.scale) ** sign for run in runs), start=arb(1))
        self._front = complex(front)
        self._usable = front.is_zero() or (
            1e-200 < abs(self._front) < 1e200 and front.rel_accuracy_bits() > 50
        )
        slope = (centre.ball() * arb(2 * phase.c2) + phase.c1) * unit
        self._slope, self._bend = complex(slope), float(unit**2 * phase.c2)

    def _runs(self, roots: list[tuple[complex, complex]]) -> list[_Run]:
        runs, members, bits = [], [], 0.0
        for count, root in enumerate(roots, 1):
            members.append(root)
            bits += math.log2(abs(root[0] - self._origin) + 0.25)
            if len(members) == 48 or abs(bits) > _RUN_BITS or count == len(roots):
                runs.append(_Run(members, 2.0 ** -round(bits)))
                members, bits = [], 0.0
        return runs

    def __call__(self, points: Complexes) -> Complexes:
        """Return the values, with NaN wherever doubles cannot be trusted."""
        values = np.full(len(points), np.nan, complex)
        for start in range(0, len(points) if self._usable else 0, _BLOCK):
            values[start : start + _BLOCK] = self._guarded(points[start : start + _BLOCK])
        return values

    def _guarded(self, points: Complexes) -> Complexes:
        """Halve the points until those that overflow or underflow are found."""
        try:
            with np.errstate(over="raise", under="raise", invalid="ignore", divide="ignore"):
                return self._values(points * self._shrink)
        except FloatingPointError:
            if len(points) <= 8:
                return np.full(len(points), np.nan, complex)
            return np.concatenate([self._guarded(half) for half in np.array_split(points, 2)])

    def _values(self, points: Complexes) -> Complexes:
        values, factor = np.full(len(points), self._front), np.empty_like(points)
        lowest, highest = float(points.imag.min()), float(points.imag.max())
        for pair in zip_longest(self._zeros, self._poles):
            for combine, run in zip((np.multiply, np.divide), pair, strict=True):
                if run is not None:
                    product = np.full(len(points), run.scale, complex)
                    for leading, remainder in run.roots:
                        np.subtract(points, leading, out=factor)
                        # Far from every point, the remainder changes only the last few bits.
                        reach = abs(leading) / 16
                        if lowest - reach < leading.imag < highest + reach:
                            factor -= remainder
                        product *= factor
                    combine(values, product, out=values)
        if self._slope or self._bend:
            local = points - self._origin
            values *= np.exp(1j * local * (self._slope + self._bend * local))
            size = np.abs(local)
            values[size * (abs(self._slope) + abs(self._bend) * size) > _MAX_ANGLE] = np.nan
        low, high = lowest - self._blurs, highest + self._blurs
        for k in np.flatnonzero((low <= self._centres.imag) & (self._centres.imag <= high)):
            values[np.abs(points - self._centres[k]) <= self._blurs[k]] = np.nan
        return values
