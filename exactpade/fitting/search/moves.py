"""The models from which a search starts, and those that are one move from another."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...numerics.grid import Reals
from .candidates import best_new_poles
from .phase_starts import phase_starts
from .scores import parameters, room
from .trial import Data, Solved, Trial

MOST_POLES = 60
_MOST_DEGREE = 16


@dataclass(frozen=True, eq=False)
class Order:
    """What the user fixed. None is for the search to choose."""

    poles: int | None = None
    degree: int | None = None
    phase: Reals | None = None

    def allows(self, trial: Trial) -> bool:
        """Say whether a model could be the answer."""
        return self.poles in (None, len(trial.poles)) and len(trial.poles) + trial.degree >= 0

    def can_afford(self, data: Data, trial: Trial) -> bool:
        """Say whether the nodes leave something over by which to judge each term that is chosen."""
        is_bare = self.poles is not None and not trial.free and trial.degree <= (self.degree or 0)
        is_bare |= self.degree == -1 and len(trial.poles) == 1 and not trial.free
        wanted = max((self.poles or 0) - len(trial.poles), 0) * (2 + 2 * len(trial.phase))
        return parameters(trial) + wanted + (0 if is_bare else 2) <= room(data)

    def starts(self, data: Data) -> list[Trial]:
        """Return models with no poles: with no phase, and with each phase that the data suggest."""
        phase = np.zeros((len(data.values), 2)) if self.phase is None else self.phase
        trials = [Trial(np.zeros(0, complex), self.degree or 0, phase, 0)]
        for free, phase in enumerate(phase_starts(data) if self.phase is None else [], 1):
            trial = replace(trials[0], phase=phase, free=free)
            if np.abs(phase - trials[-1].phase).max() > 0.5 and self.can_afford(data, trial):
                trials.append(trial)
        return trials

    def larger(self, solved: Solved, much: float) -> Iterator[Trial]:
        """Yield models with one more term; or with several poles, if each would gain `much`."""
        trial = solved.trial
        if left := (MOST_POLES if self.poles is None else self.poles) - len(trial.poles):
            spare = (room(solved.data) - parameters(trial)) // (4 * len(trial.phase) + 4)
            count = max(min(2 + len(trial.poles) // 2, left, spare), 1)
            yield replace(trial, poles=np.append(trial.poles, best_new_poles(solved, count, much)))
        if self.phase is None and trial.free < 2:
            yield replace(trial, free=trial.free + 1)
        if self.degree is None and trial.degree < _MOST_DEGREE:
            yield replace(trial, degree=trial.degree + 1)

    def smaller(self, solved: Solved) -> Iterator[Trial]:
        """Yield models with a term dropped, or exchanged for a cheaper or a better one."""
        trial, data, count = solved.trial, solved.data, len(solved.trial.poles)
        inverse = np.linalg.inv(solved.triangle)[:, :count]
        losses = np.abs(solved.amplitudes[:, :count]) ** 2 / (np.abs(inverse) ** 2).sum(axis=2)
        weakest = np.argsort(losses.sum(axis=0))[:2]
        fewer = [replace(trial, poles=np.delete(trial.poles, k)) for k in weakest]
        yield from fewer
        if self.degree is None and trial.degree >= 0:
            yield replace(trial, degree=trial.degree - 1)
            if trial.degree > 1:
                yield replace(trial, degree=0)
        for free in range(trial.free):
            yield replace(trial, free=free, phase=trial.phase * (np.arange(2) < free))
        if self.phase is None and self.degree is None and trial.free < 2 and trial.degree > 0:
            yield replace(trial, degree=trial.degree - 1, free=trial.free + 1)
        if count and self.degree is None:
            farthest = np.abs(trial.poles - data.middle).argmax()
            near = np.delete(trial.poles, farthest)
            for more in (1, 2) if data.reach(trial.poles)[farthest] > 0.3 else ():
                yield replace(trial, poles=near, degree=min(trial.degree + more, _MOST_DEGREE))
        if self.poles and count and (rest := Solved(data, fewer[0])).misfit < math.inf:
            for place in best_new_poles(rest, 3):
                yield replace(trial, poles=np.append(rest.trial.poles, place))
