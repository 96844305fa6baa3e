"""The models that the search offers for a certificate, the best first."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...core.errors import InputError
from .candidates import best_new_poles
from .descent import descend, settle
from .moves import Order
from .scores import Seen, least_variance, parameters, room
from .search import Search
from .trial import Data, Solved, Trial
from .weights import better_weights

_MOST_TRIED = 6
_MOST_OFFERED = 3
# A model is not worth a certificate if its misfit is this many times the best.
_MOST_LOSS = 100
_MOST_REWEIGHTINGS = 3
_MANY_NODES = 1800
# Models whose scores differ by less than this are about as likely.
_TIE = 4.0


@dataclass(frozen=True, eq=False)
class Choice:
    """A model at its minimum, and the others that scored about as well or better."""

    solved: Solved
    ties: list[Seen]

    @property
    def phase_step(self) -> float:
        """A change of a phase's terms that the data cannot notice."""
        data = self.solved.data
        variance = max(self.solved.misfit / data.values.size, least_variance(data))
        return min(1e-3 * math.sqrt(variance) / (float(np.linalg.norm(data.weighted)) or 1), 1e-4)

    def rivals(self) -> list[Solved]:
        """Return the ties, and the models with one more term of each kind."""
        solved, data, trial = self.solved, self.solved.data, self.solved.trial
        larger = [
            replace(trial, degree=trial.degree + 1),
            replace(trial, poles=np.append(trial.poles, best_new_poles(solved))),
            *[replace(trial, free=trial.free + 1)] * (trial.free < 2),
        ]
        found = [Solved(data, seen.trial) for seen in self.ties[:4]] + [
            descend(Solved(data, model), enough=0.05 / data.values.size, steps=4)
            for model in larger
            if parameters(model) < room(data)
        ]
        return [rival for rival in found if rival.misfit < math.inf]


def choose(data: Data, order: Order) -> Iterator[Choice]:
    """Yield the best models whose minimum is attained; or, if there are none, the best of all."""
    data, ranked = _searched(data, order)
    offered, fallback = 0, None
    for seen in islice(_ever_smaller(data, ranked), _MOST_TRIED):
        solved = descend(Solved(data, seen.trial), enough=1e-3 / data.values.size, steps=30)
        solved, settled = settle(solved)
        ties = [s for s in ranked if s is not seen and s.coloured < seen.coloured + _TIE]
        fallback = fallback or Choice(solved, ties)
        if settled:
            yield Choice(solved, ties)
            if (offered := offered + 1) == _MOST_OFFERED:
                return
    if not offered:
        assert fallback is not None
        yield fallback


def _ever_smaller(data: Data, ranked: list[Seen]) -> Iterator[Seen]:
    """Yield the best models. Spare terms are what keeps a minimum from being attained."""
    floor = 2 * data.values.size * least_variance(data) * (1 if data.sigma_known else 1e4)
    tried: list[Trial] = []
    for seen in ranked:
        trial = seen.trial
        if len(tried) == 1:
            is_new = parameters(trial) != parameters(tried[0])
        else:
            count = len(trial.poles)
            is_new = all((count, trial.degree) < (len(t.poles), t.degree) for t in tried)
        if is_new and seen.misfit < _MOST_LOSS * max(ranked[0].misfit, floor):
            tried.append(trial)
            yield seen


def _searched(data: Data, order: Order) -> tuple[Data, list[Seen]]:
    """Search, and again if the residuals show that the samples need other weights."""
    if not (ranked := _ranked(data, order)):
        raise InputError("the data cannot tell this many terms apart; ask for fewer poles")
    # At an order that the user fixed, the residuals need not be noise.
    for _ in range(0 if data.sigma_known or order.poles is not None else _MOST_REWEIGHTINGS):
        # Spare poles go to the noisiest samples and hide them, so smaller models are asked too.
        count = len(ranked[0].trial.poles)
        limits = [count, count // 2, count // 4][: 1 if count < 6 else 3]
        models = (next((s for s in ranked if len(s.trial.poles) <= n), ranked[0]) for n in limits)
        proposed = (better_weights(Solved(data, seen.trial)) for seen in models)
        if (weights := next((w for w in proposed if w is not None), None)) is None:
            break
        other = replace(data, weights=weights)
        if not (again := _ranked(other, order)) or _total(other, again[0]) > _total(
            data, ranked[0]
        ):
            break
        data, ranked = other, again
    return data, ranked


def _total(data: Data, seen: Seen) -> float:
    """Return a score that can be compared between sets of weights."""
    scale = 2 * data.values.size * math.log(least_variance(data))
    return seen.coloured + scale - 4 * float(np.log(data.weights).sum())


def _ranked(data: Data, order: Order) -> list[Seen]:
    """Search many nodes from a fit to some of them, where most steps cost much less."""
    rough = None
    if len(data.distinct[0]) > _MANY_NODES:
        # A regular choice could fall in step with a delay.
        kept = np.random.default_rng(0).random(len(data.nodes)) < 1 / 6
        part = replace(
            data, nodes=data.nodes[kept], values=data.values[:, kept], weights=data.weights[:, kept]
        )
        rough = next((Solved(part, seen.trial) for seen in _ranked(part, order)), None)
    return Search(data, order).run(rough)
