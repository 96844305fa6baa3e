"""How likely a model is: its misfit, against what as many parameters would gain by luck."""

import math
from typing import NamedTuple

import numpy as np

from .noise import colour_of, luck
from .trial import Data, Solved, Trial

# Below this share of the values, doubles have too few digits left to find a minimum of the misfit.
_RESOLUTION = 1e-11


class Seen(NamedTuple):
    """A model that the search has visited. Lower scores are better."""

    trial: Trial
    misfit: float
    score: float
    """Minus twice the log likelihood for white noise, plus the cost of the parameters."""
    coloured: float
    """The same for correlated noise, if that is likelier."""


def parameters(trial: Trial) -> int:
    """Count a model's real parameters."""
    channels, count = len(trial.phase), len(trial.poles)
    return 2 * count + channels * (2 * count + 2 * trial.degree + 2 + trial.free)


def room(data: Data) -> int:
    """Count the real parameters that the distinct nodes can determine."""
    return 2 * len(data.values) * len(data.distinct[0])


def least_variance(data: Data) -> float:
    """Return the variance of a weighted part that is assumed even if the residuals are smaller."""
    rounding = _RESOLUTION**2 * float(np.vdot(data.weighted, data.weighted).real) / data.values.size
    return max(rounding, 1.0 if data.sigma_known else 1e-200)


class Scorer:
    """The scores of models of one set of data."""

    def __init__(self, data: Data) -> None:
        channels, count = data.values.shape
        self.reals: int = 2 * channels * count
        self.floor: float = self.reals * least_variance(data)
        # A pole is free to seek out the luckiest of the nodes, and so costs more.
        self.pole_cost = luck(2 * channels, math.log(count) + 1.5)
        self.term_cost = luck(2 * channels, 1.5)
        self._phase_cost = luck(channels, 1.5)

    def cost(self, trial: Trial) -> float:
        """Return what a model's terms must gain, beyond a constant."""
        cost = len(trial.poles) * self.pole_cost + trial.degree * self.term_cost
        cost += trial.free * self._phase_cost
        # With few samples to spare, each parameter takes a larger share of the noise.
        used = min(max(parameters(trial), 0.5), self.reals - 0.5) / self.reals
        return cost * -math.log(1 - used) / used

    def deviance(self, misfit: float) -> float:
        """Return minus twice the log likelihood, at the likeliest variance that is allowed."""
        ratio = misfit / self.floor
        return self.reals * (ratio if ratio < 1 else 1 + math.log(ratio))

    def score(self, solved: Solved) -> float:
        """Return the score for white noise."""
        return self.deviance(solved.misfit) + self.cost(solved.trial)

    def misfit_for(self, score: float, trial: Trial) -> float:
        """Return the misfit at which a model would have this score."""
        ratio = (score - self.cost(trial)) / self.reals
        return self.floor * (ratio if ratio < 1 else math.exp(min(ratio - 1, 700)))

    def seen(self, solved: Solved) -> Seen:
        """Score a model for white and for correlated noise."""
        score = coloured = self.score(solved)
        if solved.data.ordered and self.floor / 2 < solved.misfit < math.inf:
            colour = colour_of(solved.residual)
            # The innovations, too, are not taken to be under the least variance.
            innovations = self.deviance(solved.misfit * colour.share)
            coloured = min(score, innovations + colour.cost + self.cost(solved.trial))
        return Seen(solved.trial, solved.misfit, score, coloured)
