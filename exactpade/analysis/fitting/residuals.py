"""The noise that a fit's residuals imply."""

import math

import numpy as np

from ...numerics.fitting.noise import WHITE, colour_of, luck
from ...numerics.fitting.search import least_variance, parameters
from ...numerics.fitting.trial import Solved
from ...numerics.grid import Complexes, Reals

# Nodes over which the residuals' size is averaged, to see if it changes along the data.
_WINDOW = 11


class Noise:
    """A covariance for the weighted samples: never less than that of white noise."""

    def __init__(self, solved: Solved) -> None:
        data, residual = solved.data, solved.residual
        self.freedoms = 2 * residual.size - parameters(solved.trial)
        self.reduced = solved.misfit / self.freedoms if self.freedoms > 0 else math.nan
        self.variance = max(least_variance(data), self.reduced)
        self.is_rounding = not self.reduced > least_variance(data) and not data.sigma_known
        self.colour = WHITE
        self._sizes: Reals = np.ones(residual.shape)
        if data.ordered and self.reduced > self.variance / 2:
            self.colour = colour_of(residual)
            self._sizes = _local_sizes(np.abs(residual) ** 2 / self.variance)

    def covariance(self, columns: Complexes, channel: int) -> Complexes:
        """Return Qᴴ·K·Q for the columns Q, where K is a channel's covariance of each part."""
        columns = columns * self._sizes[channel][:, None]
        if not len(self.colour.terms):
            return np.asarray(self.variance * (columns.conj().T @ columns))
        length = 1 << (2 * len(columns) - 1).bit_length()
        waves = np.fft.fft(columns, length, axis=0)
        power = np.maximum(self.colour.spectrum(length), 1) * self.variance / length
        return np.asarray((waves.conj().T * power) @ waves)


def _local_sizes(squares: Reals) -> Reals:
    """Return the residuals' local size where that is more than chance allows, and 1 elsewhere."""
    count = squares.shape[1]
    sums = np.concatenate([np.zeros((len(squares), 1)), squares.cumsum(axis=1)], axis=1)
    variances, window = np.ones(squares.shape), _WINDOW
    while window <= count:
        starts = np.clip(np.arange(count) - window // 2, 0, count - window)
        local = sums[:, starts + window] - sums[:, starts]
        excess = local > luck(2 * window, math.log(squares.size / window) + 1)
        variances = np.where(excess, np.maximum(variances, local / (2 * window)), variances)
        window *= 3
    return np.sqrt(variances)
