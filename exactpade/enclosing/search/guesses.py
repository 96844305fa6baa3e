"""Guesses the poles in the unit disc by least squares, beside any analytic function."""

from typing import NamedTuple

import numpy as np

from ...numerics.grid import Complexes
from .sketch import Ridge

_RIM = 1 - 1e-9
_STARTS, _STEPS, _PEAKS, _CHUNK = 3, 40, 6, 64


class Trial(NamedTuple):
    """Poles with their best residues, and what these leave of the whitened values."""

    poles: Complexes
    residues: Complexes
    residual: Complexes
    span: Complexes
    """An orthonormal basis of the poles' whitened columns."""

    @property
    def misfit(self) -> float:
        """The length of the residual."""
        return float(np.linalg.norm(self.residual))


def guess_poles(ridge: Ridge, values: Complexes, count: int) -> Trial:
    """Add one pole at a time where it explains most, and refine all of them."""
    search = _Search(ridge, values)
    best = search.trial(np.empty(0, complex))
    for _ in range(count):
        starts = (np.append(best.poles, start) for start in search.starts(best))
        best = min(map(search.refine, starts), key=lambda trial: trial.misfit)
    return best


class _Search:
    def __init__(self, ridge: Ridge, values: Complexes) -> None:
        self._ridge, self._nodes = ridge, ridge.nodes[:, None]
        self._target = ridge.whiten(values[:, None])[:, 0]
        # A loose prior on the residues keeps a pole that the data do not need from mimicking noise.
        self._prior = 0.1 / max(1, abs(values).max())

    def trial(self, poles: Complexes) -> Trial:
        columns = self._ridge.whiten(1 / (self._nodes - poles))
        span, triangle = np.linalg.qr(np.vstack([columns, self._prior * np.eye(len(poles))]))
        target = np.append(self._target, np.zeros(len(poles)))
        parts = span.conj().T @ target
        return Trial(poles, np.linalg.lstsq(triangle, parts)[0], target - span @ parts, span)

    def starts(self, trial: Trial) -> list[complex]:
        """Return the candidates that match the residual best, and are well apart."""
        candidates, count = self._candidates(trial), len(self._nodes)
        span, gains = trial.span[:count], []
        for at in range(0, len(candidates), _CHUNK):
            columns = self._ridge.whiten(1 / (self._nodes - candidates[at : at + _CHUNK]))
            columns -= span @ (span.conj().T @ columns)
            lengths = np.hypot(np.linalg.norm(columns, axis=0), self._prior)
            gains += list(abs(trial.residual[:count].conj() @ columns) / lengths)
        starts: list[complex] = []
        for point in candidates[np.argsort(gains)[::-1]]:
            apart = abs(self._nodes - point).min()
            if len(starts) < _STARTS and all(abs(point - start) > apart for start in starts):
                starts.append(point)
        return starts

    def _candidates(self, trial: Trial) -> Complexes:
        """Cover the disc coarsely, and finely about the residual's peaks and the poles so far."""
        nodes = self._nodes[:, 0]
        peaks, heights = [], abs(trial.residual[: len(nodes)])
        for _ in range(_PEAKS):
            peaks.append(peak := nodes[heights.argmax()])
            heights = np.where(abs(nodes - peak) < 0.05, 0, heights)
        turns = np.exp(2j * np.pi * (np.arange(24) + 0.37) / 24)
        steps = np.outer(0.2 / 3.0 ** np.arange(7), turns[::6] * turns[2]).ravel()
        around = np.add.outer(np.append(peaks, trial.poles), steps).ravel()
        points = np.append(np.outer([0.15, 0.3, 0.45, 0.6, 0.75, 0.88], turns), around)
        return np.array([point for point in points if self._is_allowed(np.array([point]))])

    def _is_allowed(self, poles: Complexes) -> bool:
        return bool(abs(poles).max() < _RIM and abs(self._nodes - poles).min() > 1e-14)

    def refine(self, poles: Complexes) -> Trial:
        """Apply Gauss and Newton's method, with the residues projected out."""
        best = self.trial(poles)
        for _ in range(_STEPS):
            slopes = self._ridge.whiten(best.residues / (self._nodes - best.poles) ** 2)
            slopes = np.vstack([slopes, np.zeros((len(poles), len(poles)))])
            slopes -= best.span @ (best.span.conj().T @ slopes)
            step = np.linalg.lstsq(slopes, best.residual)[0]
            moves = (best.poles + step / 3**k for k in range(12))
            trials = (self.trial(moved) for moved in moves if self._is_allowed(moved))
            better = next((trial for trial in trials if trial.misfit < best.misfit), best)
            gain, best = best.misfit**2 - better.misfit**2, better
            if gain < 1e-3 + 1e-7 * best.misfit**2:
                break
        return best
