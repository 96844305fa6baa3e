"""Weights for samples whose σ was not given, where their residuals are plainly unequal."""

import math

import numpy as np

from ...numerics.grid import Reals
from .noise import colour_of, luck
from .scores import least_variance, parameters
from .trial import Solved

# Chance gives unequal weights to equal noise about once in exp(this) fits.
_SURPRISE = 12.0
# Ratios of the noise that does not grow with |F| to that at the largest |F|.
_FLOORS = 10.0 ** -np.arange(0.25, 8, 0.25)


def better_weights(solved: Solved) -> Reals | None:
    """Return 1/σ for a level in each channel and, if it helps, a part that grows with |F|.

    The answer is None unless that is far likelier than the weights in use. Each σ has 2 digits.
    """
    data = solved.data
    channels, count = data.values.shape
    spare = 1 - parameters(solved.trial) / (2 * data.values.size)
    share = colour_of(solved.residual).share if data.ordered else 1
    # What many parameters leave of a smooth function is no sample of the noise.
    if spare < (0.5 if share > 0.7 else 0.8):
        return None
    if solved.misfit < 2 * data.values.size * least_variance(data):
        return None
    # A sample that the model bends to shows only a part of its noise.
    leverage = (np.abs(solved.basis) ** 2).sum(axis=2)
    squares = np.abs(solved.residual / data.weights) ** 2 / np.maximum(1 - leverage, 1e-3)
    squares += 1e-12 * squares.mean()
    sizes = np.abs(solved.model / data.weights) ** 2
    sizes /= sizes.max(axis=1, keepdims=True) + 1e-300
    # Correlated residuals are fewer witnesses than they seem.
    witnesses = spare * share

    def levelled(shape: Reals) -> Reals:
        return np.asarray(shape * (squares / shape).mean(axis=1, keepdims=True))

    def deviance(variance: Reals) -> float:
        scale = math.log((squares / variance).mean())
        return float(2 * witnesses * (np.log(variance).sum() + channels * count * scale))

    flat = levelled(np.ones(squares.shape))
    growing = min((levelled(floor**2 + sizes) for floor in _FLOORS), key=deviance)
    best = growing if deviance(growing) < deviance(flat) - luck(1, _SURPRISE) else flat
    if deviance(best) > deviance(data.weights**-2.0) - luck(channels, _SURPRISE):
        return None
    sigma = np.sqrt(best / best.max())
    unit = 10 ** (np.floor(np.log10(sigma)) - 1)
    return np.asarray(1 / (np.round(sigma / unit) * unit))
