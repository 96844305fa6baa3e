"""Turns guessed poles into weightings: their grid, their size, their scales and their pivots."""

import math
from collections.abc import Iterator

import numpy as np
from flint import fmpq

from ...core.balls import working_precision
from ...core.gaussian import Gaussian, to_float
from ...core.numerals import parse_real, ten_to
from ...numerics.grid import Complexes, Reals
from ...trusted.true_pole import risk
from ...trusted.true_pole.claims import TruePoleClaims, Weighting
from ...trusted.true_pole.contour import steps_around
from .guesses import guess_poles
from .sketch import Response, Ridge, Sketch

# The scale of a sample that is said to be exact, as a part of the bound.
_EXACT = ten_to(-30)
_SHIFTS = range(-10, 5)
_REWEIGHTINGS = 12
# A guess serves as well as the pole itself if it is this many times nearer to it than any node is.
_FINE = 16


class Plan:
    """The samples to use, the poles that they suggest, and the weightings worth a proof."""

    def __init__(self, posed: TruePoleClaims) -> None:
        self._posed, self._bound = posed, posed.hypothesis.bound
        inside, whole, stride = tuple(posed.hypothesis.inside(posed.problem)), Sketch.of(posed), 1
        self._whole = whole
        # The margin covers the larger sizes and the smaller scales that are tried later.
        margin = 2 if posed.noise else 16
        while True:
            self.used = risk.thinned(inside, posed.problem.samples.nodes, stride)
            self._sketch = whole.subset(np.isin(inside, self.used))
            self._scales = tuple(map(self._scale, self.used))
            pivots = self._sketch.pivots(self._in_sketch(self._scales) / margin)
            if pivots is not None:
                break
            stride *= 2
        self._pivots, self._basis = tuple(self.used[k] for k in pivots), self._sketch.basis(pivots)
        self._ridge = Ridge(self._sketch.nodes, self._basis, self._sketch.scales)
        found = guess_poles(self._ridge, self._sketch.values, posed.hypothesis.poles)
        self.poles, self._residues = found.poles, abs(found.residues) + 1e-100

    def _scale(self, index: int) -> fmpq:
        noise, error = self._posed.noise, self._posed.data_error[index]
        return noise.sigma[index] + error if noise else error or _EXACT * self._bound

    def _in_sketch(self, scales: tuple[fmpq, ...]) -> Reals:
        parts = np.array([to_float(scale / self._bound) for scale in scales]).clip(1e-200, 1e100)
        return np.asarray(parts * self._sketch.factors)

    def expected_reaches(self) -> Reals:
        """Estimate, with a margin, the radii that hold wherever the guesses are."""
        guesses = self._on_grid(self.poles, np.zeros(len(self.poles)))
        shift = self._best_shift(guesses)
        response = self._ridge.response(self.poles, 2.0**shift)
        radii = self._allowances(response, self._deviations(guesses, shift, near=False))
        return np.asarray(1.3 * radii / self._residues)

    def weightings(self, poles: Complexes, reaches: Reals) -> Iterator[Weighting]:
        """Yield weightings for poles that are expected within these reaches."""
        fine = self._on_grid(poles, np.zeros(len(poles)))
        if self._posed.noise is None:
            # Plain scales test the hypothesis best, and the others give the smallest discs.
            yield self._weighting(fine)
            yield Weighting(fine, self._reweighted(poles), self._bound, self._pivots, fine)
            return
        yield self._weighting(near := self._on_grid(poles, reaches))
        offsets = abs(np.array([complex(guess) for guess in near]) - poles)
        if (8 * offsets > self._clearances(poles)).any():
            yield self._weighting(fine)

    def along_the_rim(self, used: tuple[int, ...]) -> Iterator[Weighting]:
        """Yield a weighting of all the samples, if their contour integrals show the poles."""
        count, whole = len(self.poles), self._whole
        steps = steps_around(list(self._posed.hypothesis.inside(self._posed.problem).values()))
        weighted = np.array([complex(step) for step in steps]) * whole.values
        moments = weighted @ np.vander(whole.nodes, 2 * count, increasing=True)
        hankel = moments[np.add.outer(np.arange(count), np.arange(count + 1))]
        poles = np.linalg.eigvals(np.linalg.pinv(hankel[:, :-1]) @ hankel[:, 1:])
        if abs(poles).max() < 1:
            guesses = self._on_grid(poles, np.zeros(count))
            yield Weighting(guesses, tuple(map(self._scale, used)), self._bound, (), guesses)

    def is_improved_by(
        self, centres: Complexes, radii: Reals | None, poles: Complexes, reaches: Reals
    ) -> bool:
        """Say whether a proof's centres and radii are unexpected enough to try again."""
        clearances = self._clearances(centres)
        if not (clearances > 1e-15).all():
            return False
        if radii is not None and self._posed.noise:
            guesses = np.array([complex(guess) for guess in self._on_grid(poles, reaches)])
            steps = 0.5 ** np.array(list(map(risk.level, self._on_grid(poles, reaches))))
            if (_spread(guesses - centres) + radii >= steps).any():
                return True
        return bool((4 * abs(centres - poles) > clearances).any())

    def _clearances(self, poles: Complexes) -> Reals:
        """Return each pole's distance from the nodes, the rim and the other poles."""
        others = abs(poles[:, None] - poles) + 2 * np.eye(len(poles))
        nodes = abs(self._sketch.nodes[:, None] - poles)
        return np.asarray(np.vstack([others, nodes, 1 - abs(poles)]).min(axis=0))

    def _on_grid(self, poles: Complexes, reaches: Reals) -> tuple[Gaussian, ...]:
        """Round each pole to a binary grid: if it can, one whose step also covers its reach."""
        guesses = []
        for pole, reach, clearance in zip(poles, reaches, self._clearances(poles), strict=True):
            finest = math.ceil(math.log2(_FINE / max(clearance, 1e-16)))
            grids = (2**depth for depth in range(finest, finest - 4, -1))
            covering = (g for g in grids if _spread(np.round(pole * g) - pole * g) + reach * g < 1)
            grid = next(covering, 2**finest)
            parts = (fmpq(round(part * grid), grid) for part in (pole.real, pole.imag))
            guesses.append(Gaussian(*parts))
        return tuple(guesses)

    def _weighting(self, guesses: tuple[Gaussian, ...]) -> Weighting:
        size = self._bound * fmpq(2) ** self._best_shift(guesses)
        return Weighting(guesses, self._scales, size, self._pivots, guesses)

    def _best_shift(self, guesses: tuple[Gaussian, ...]) -> int:
        """Return the power of 2, times the bound, that is the best size."""
        poles = np.array([complex(guess) for guess in guesses])

        def width(shift: int) -> float:
            response = self._ridge.response(poles, 2.0**shift)
            allowances = self._allowances(response, self._deviations(guesses, shift, near=True))
            return float(np.log(allowances + 1e-300).sum())

        return min(_SHIFTS, key=width)

    def _deviations(self, guesses: tuple[Gaussian, ...], shift: int, *, near: bool) -> float:
        if (noise := self._posed.noise) is None:
            return 0
        share = risk.total_risk(self._posed, noise) * risk.size_share(fmpq(2) ** shift)
        with working_precision(64):
            return float(risk.deviations(share, guesses, near=near))

    def _allowances(self, response: Response, deviations: float) -> Reals:
        sketch = self._sketch
        total = sketch.errors + sketch.sigma
        random = np.divide(sketch.sigma, total, out=np.zeros_like(total), where=total > 0)
        noise = np.linalg.norm(response.weights * random * sketch.scales, axis=1) * math.sqrt(2)
        fixed = response.leaks + response.weights @ ((1 - random) * sketch.scales)
        return np.asarray(fixed + deviations * noise)

    def _reweighted(self, poles: Complexes) -> tuple[fmpq, ...]:
        """Find scales whose least squares minimise the sum of moduli that bounded errors add."""
        errors, ridge = self._sketch.scales, self._ridge
        for _ in range(_REWEIGHTINGS):
            response = ridge.response(poles, 1)
            totals = self._allowances(response, 0) + 1e-300
            shares = np.linalg.norm(response.weights * errors / totals[:, None], axis=0) + 1e-300
            ratios = np.sqrt(np.linalg.norm(response.leaks / totals) / shares).clip(1 / 16, 1000)
            ridge = Ridge(self._sketch.nodes, self._basis, errors * ratios)
        pairs = zip(self._scales, ratios, strict=True)
        return tuple(scale * parse_real(f"{ratio:.1e}") for scale, ratio in pairs)


def _spread(offsets: Complexes) -> Reals:
    return np.asarray(np.maximum(abs(offsets.real), abs(offsets.imag)))
