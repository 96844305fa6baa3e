"""The search of powers, under weights that follow their noise.

Without error bars, σ² = level²·(floor² + P^growth) for a power P. Even noise in the power, the
modulus and the decibels has the growth 0, 1 and 2. Counting noise also has 1.
"""

import math
from dataclasses import replace

import numpy as np

from ...numerics.grid import Reals
from ..search.colour import colour_of
from ..search.ladder import refined
from ..search.noise import scatter_along
from ..search.order import Order
from ..search.scores import Scorer, least_variance, parameters
from ..search.search import Ladder, explore
from ..search.trial import Data, Solved
from .powers import Form, smoothed

_OWN_GROWTH = {"power": 0, "abs": 1, "db": 2}
_FLOORS = 10.0 ** -np.arange(0.25, 7, 0.25)
# What minus twice the log likelihood must gain, for another growth than the form's, or a floor.
_OTHER_GROWTH, _A_FLOOR = 6.0, 3.0
# A change of the weights by a factor of more than e to this power calls for a new search.
_FAR = 1.0


def explore_powers(data: Data, order: Order, form: Form) -> Ladder:
    """Search, then take the weights from the model: those from the data favour low values."""
    if data.sigma_known and form.sigma is None:
        return explore(data, order)
    if not data.sigma_known:
        at, squares = scatter_along(data)
        share = min(1, len(data.nodes) / 3 / max(len(at), 1))
        data = _weighed(data, form, smoothed(data.values.real), squares, at, share)
    ladder = explore(data, order)
    data = _reweighed(ladder.likeliest, form)
    change = np.log(data.weights / ladder.likeliest.data.weights)
    if np.ptp(np.quantile(change, [0.02, 0.98])) > _FAR:
        ladder = explore(data, order)
        data = _reweighed(ladder.likeliest, form)
    solved, scorer = refined(Solved(data, ladder.likeliest.trial), 0), Scorer(data)
    if solved.misfit == math.inf:
        return ladder
    return Ladder([scorer.seen(Solved(data, seen.trial)) for seen in ladder.rungs], solved)


def sizes_by(solved: Solved) -> Reals:
    """Return the model's powers, except where it falls far under the data."""
    data = solved.data
    modelled: Reals = np.abs(solved.model / data.weights)
    return np.asarray(np.maximum(modelled, 0.3 * smoothed(data.values.real)))


def _reweighed(solved: Solved, form: Form) -> Data:
    data = solved.data
    if form.sigma is not None:
        return replace(data, weights=1 / form.carried(sizes_by(solved)))
    spare = 1 - parameters(data, solved.trial) / data.reals
    if spare < 0.3 or solved.misfit < data.reals * least_variance(data):
        return data
    # A sample that the model bends to shows only a part of its noise.
    leverage = (np.abs(solved.basis) ** 2).sum(axis=2)
    squares = np.abs(solved.residual / data.weights) ** 2 / np.maximum(1 - leverage, 1e-2)
    share = spare * colour_of(solved.residual, 1).share
    return _weighed(data, form, sizes_by(solved), squares, np.arange(len(data.nodes)), share)


def _weighed(
    data: Data, form: Form, sizes: Reals, squares: Reals, at: np.ndarray, share: float
) -> Data:
    """Choose the law of the noise from `squares` at the nodes `at`, each worth `share`."""
    sizes = sizes / (sizes.max(axis=1, keepdims=True) + 1e-300)
    own = _OWN_GROWTH[form.name]
    if not len(at):
        return replace(data, weights=_scaled(np.sqrt(sizes**own + 1e-4**own)))
    deviations = np.sqrt(squares + 1e-12 * squares.mean(axis=1, keepdims=True) + 1e-300)

    def levels(shape: Reals) -> Reals:
        return np.asarray((deviations / shape[:, at]).mean(axis=1, keepdims=True))

    def law(growth: int, floor: float) -> tuple[float, Reals]:
        shape = np.sqrt(sizes**growth + floor**2 + 1e-24)
        if growth == 1:
            # A power that is under its own noise is no surer for being smaller.
            noise = levels(np.sqrt(sizes + 1e-3)) / np.abs(data.values).max(axis=1, keepdims=True)
            shape = np.sqrt(shape**2 + np.nan_to_num(noise**2) / 2)
        sigma = shape * levels(shape)
        # Mean deviations, and not squares, so that an outlier does not choose the law.
        cost = 3 * share * float(np.log(sigma[:, at]).sum())
        return cost + _OTHER_GROWTH * (growth != own) + _A_FLOOR * bool(floor), sigma

    laws = [(0, 0.0), *((growth, floor) for growth in (1, 2) for floor in (0.0, *_FLOORS))]
    best = min(laws, key=lambda pair: law(*pair)[0])
    return replace(data, weights=_scaled(law(*best)[1]))


def _scaled(sigma: Reals) -> Reals:
    return np.asarray(1 / np.maximum(sigma / sigma.max(), 1e-12))
