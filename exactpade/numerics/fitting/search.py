"""Chooses the number of poles, the background's degree and the phase."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..grid import Reals
from .candidates import best_new_poles
from .descent import descend, relocate
from .noise import colour_of, luck
from .phase_starts import phase_starts
from .trial import Data, Solved, Trial

MOST_POLES = 60
MOST_DEGREE = 16
# Below this share of the values, doubles have too few digits left to find a minimum of the misfit.
RESOLUTION = 1e-11


@dataclass(frozen=True, eq=False)
class Order:
    """What the user fixed. None is for the search to choose."""

    poles: int | None = None
    degree: int | None = None
    phase: Reals | None = None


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


def least_variance(data: Data) -> float:
    """Return the variance of a weighted part that is assumed even if the residuals are smaller."""
    rounding = RESOLUTION**2 * float(np.vdot(data.weighted, data.weighted).real) / data.values.size
    return max(rounding, 1.0 if data.sigma_known else 1e-200)


class Search:
    """Grows models term by term from a few phases, then prunes and exchanges terms."""

    def __init__(self, data: Data, order: Order) -> None:
        self.data, self.order = data, order
        self.seen: list[Seen] = []
        channels, count = data.values.shape
        self._reals: int = 2 * channels * count
        self._room: int = 2 * channels * len(data.distinct[0])
        self._least = least_variance(data)
        self._pole_cost = luck(2 * channels, math.log(count) + 1.5)
        self._term_cost = luck(2 * channels, 1.5)
        self._phase_cost = luck(channels, 1.5)

    def run(self, rough: Solved | None = None) -> list[Seen]:
        """Return the models of an allowed order that were seen, the best first.

        `rough` is a fit to a part of the data, to go on from.
        """
        starts = [] if rough is None else [Solved(self.data, rough.trial)]
        if rough is None or not starts[0].misfit < 1.3 * rough.misfit * self._reals / (
            2 * rough.target.size
        ):
            starts += self._starts()
        self._grow([self._note(self._refined(s)) for s in starts])
        for _ in range(8):
            best = self._best()
            self._simplify(Solved(self.data, best.trial))
            if self._best().coloured > best.coloured - 1:
                break
            self._grow([self._best()], patience=1)
        return sorted(filter(self._is_allowed, self.seen), key=lambda seen: seen.coloured)

    def _is_allowed(self, seen: Seen) -> bool:
        return self.order.poles in (None, len(seen.trial.poles))

    def _best(self) -> Seen:
        return min(self.seen, key=lambda seen: (not self._is_allowed(seen), seen.coloured))

    def _cost(self, trial: Trial) -> float:
        cost = len(trial.poles) * self._pole_cost + trial.degree * self._term_cost
        cost += trial.free * self._phase_cost
        # With few samples to spare, each parameter takes a larger share of the noise.
        used = min(max(parameters(trial), 0.5), self._reals - 0.5) / self._reals
        return cost * -math.log(1 - used) / used

    def _deviance(self, misfit: float) -> float:
        ratio = misfit / (self._reals * self._least)
        return self._reals * (ratio if ratio < 1 else 1 + math.log(ratio))

    def _score(self, solved: Solved) -> float:
        return self._deviance(solved.misfit) + self._cost(solved.trial)

    def _note(self, solved: Solved) -> Seen:
        score = coloured = self._score(solved)
        if self.data.ordered and self._reals * self._least / 2 < solved.misfit < math.inf:
            colour = colour_of(solved.residual)
            # The innovations, too, are not taken to be under the least variance.
            innovations = self._deviance(solved.misfit * colour.share)
            coloured = min(score, innovations + colour.cost + self._cost(solved.trial))
        self.seen.append(Seen(solved.trial, solved.misfit, score, coloured))
        return self.seen[-1]

    def _fits(self, trial: Trial) -> bool:
        """Say whether the samples leave something over by which to judge a model."""
        spare = 0 if self.order.poles is not None and not trial.free + trial.degree else 2
        if trial.degree == self.order.degree and self.order.poles is not None and not trial.free:
            spare = 0
        return parameters(trial) + spare <= self._room

    def _refined(self, solved: Solved, rival: float = math.inf) -> Solved:
        """Descend far enough to compare scores, unless the score `rival` is out of reach."""
        if solved.misfit < self._reals * self._least * 1e-3:
            return solved
        ratio = (rival - self._cost(solved.trial)) / self._reals
        goal = self._reals * self._least * (ratio if ratio < 1 else math.exp(min(ratio - 1, 700)))
        return descend(solved, enough=0.3 / self._reals, steps=12, goal=goal)

    def _starts(self) -> list[Solved]:
        data, order = self.data, self.order
        none = np.zeros((len(data.values), 2))
        first = Trial(np.zeros(0, complex), 0 if order.degree is None else order.degree, none, 0)
        if order.phase is not None:
            return [Solved(data, replace(first, phase=order.phase))]
        trials = [first]
        for free, phase in enumerate(phase_starts(data), 1):
            if np.abs(phase - trials[-1].phase).max() > 0.5:
                trials.append(replace(first, phase=phase, free=free))
        return [Solved(data, trial) for trial in trials if trial is first or self._fits(trial)]

    def _grow(self, paths: list[Seen], patience: int = 2) -> None:
        """Extend each path in turn, and drop those that stall or fall far behind."""
        records = [[seen] for seen in paths]
        while records:
            for record in list(records):
                grown = self._grown(Solved(self.data, record[-1].trial))
                if grown is None:
                    records.remove(record)
                    continue
                record.append(self._note(grown))
                if self._has_ended(record, patience):
                    records.remove(record)
            if len(records) > 1:
                records = self._contenders(records)

    def _has_ended(self, record: list[Seen], patience: int) -> bool:
        if self.order.poles is not None and len(record[-1].trial.poles) < self.order.poles:
            return False
        record = [seen for seen in record if self._is_allowed(seen)]
        white = len(record) - 1 - int(np.argmin([seen.score for seen in record]))
        coloured = len(record) - 1 - int(np.argmin([seen.coloured for seen in record]))
        exact = self._deviance(record[-1].misfit) < self._term_cost
        if exact or white >= patience:
            return True
        best, last = self._best(), record[-1]
        if (
            best.score - best.coloured < 1
            and self._cost(last.trial) > self._cost(best.trial) + 3 * self._pole_cost
            and last.score > best.score
        ):
            return True
        if len(record) > 2 and self._is_clearing(record[-3], last):
            return False
        dear = self._cost(last.trial) > 2 * self._cost(best.trial) + 3 * self._pole_cost
        return coloured >= 6 or (len(record) > 6 and dear and last.coloured > best.coloured)

    def _is_clearing(self, before: Seen, after: Seen) -> bool:
        """Say whether new poles gain so much that they could use up the residual.

        Until the last of many like resonances is fitted, the rest pass for correlated noise.
        """
        added = len(after.trial.poles) - len(before.trial.poles)
        gain = (before.score - after.score) / max(added, 1)
        return gain > max(self._pole_cost, self._reals / MOST_POLES)

    def _contenders(self, records: list[list[Seen]]) -> list[list[Seen]]:
        """Drop the paths that have met a better one, or lag behind it.

        A row of resonances turns like a delay, so a false delay leads at first. The path that
        began with no phase is therefore kept until it is far behind.
        """
        records.sort(key=lambda record: record[-1].score)
        kept = records[:1]
        for record in records[1:]:
            last = record[-1].trial
            same = any(np.abs(last.phase - other[-1].trial.phase).max() < 0.3 for other in kept)
            margin = self._reals * (0.2 if record[0].trial.free else 2.5)
            lag = (
                min(len(record), len(kept[0])) > 3 and record[-1].score > kept[0][-3].score + margin
            )
            if not same and not lag:
                kept.append(record)
        return kept

    def _grown(self, solved: Solved) -> Solved | None:
        """Return the best model with one more term."""
        best = None
        if solved.misfit == math.inf:
            return None
        for trial in self._larger(solved):
            if self._fits(trial):
                tried = Solved(self.data, trial)
                if len(trial.poles) > len(solved.trial.poles):
                    tried = relocate(tried, steps=3)
                tried = self._refined(tried, self._score(best) if best else math.inf)
                if tried.misfit < math.inf and (not best or self._score(tried) < self._score(best)):
                    best = tried
        return best

    def _larger(self, solved: Solved) -> Iterator[Trial]:
        trial, order = solved.trial, self.order
        if left := (MOST_POLES if order.poles is None else order.poles) - len(trial.poles):
            spare = (self._room - parameters(trial)) // (4 * len(trial.phase) + 4)
            count = max(min(2 + len(trial.poles) // 2, left, spare), 1)
            # Several poles are added at once if each alone would gain much.
            least = 1.5 * self._pole_cost * max(solved.misfit / self._reals, self._least)
            yield replace(trial, poles=np.append(trial.poles, best_new_poles(solved, count, least)))
        if order.phase is None and trial.free < 2:
            yield replace(trial, free=trial.free + 1)
        if order.degree is None and trial.degree < MOST_DEGREE:
            yield replace(trial, degree=trial.degree + 1)

    def _simplify(self, solved: Solved) -> None:
        """Drop or exchange terms for as long as that improves the score."""
        while solved.misfit < math.inf:
            current = self._best()
            for trial in self._smaller(solved):
                if not self._fits(trial):
                    continue
                tried = Solved(self.data, trial)
                if tried.misfit > 2 * solved.misfit:
                    tried = relocate(tried, steps=2)
                tried = self._refined(tried, current.score + current.score - current.coloured)
                if self._note(tried).coloured < current.coloured - 0.5:
                    solved = tried
                    break
            else:
                return

    def _smaller(self, solved: Solved) -> Iterator[Trial]:
        trial, order = solved.trial, self.order
        count = len(trial.poles)
        inverse = np.linalg.inv(solved.triangle)[:, :count]
        losses = np.abs(solved.amplitudes[:, :count]) ** 2 / (np.abs(inverse) ** 2).sum(axis=2)
        weakest = np.argsort(losses.sum(axis=0))[:2]
        fewer = [replace(trial, poles=np.delete(trial.poles, k)) for k in weakest]
        if order.poles is None and count + trial.degree > 0:
            yield from fewer
        if order.degree is None and trial.degree + bool(count) > 0:
            yield replace(trial, degree=trial.degree - 1)
            if trial.degree > 1:
                yield replace(trial, degree=0)
        for free in range(trial.free):
            yield replace(trial, free=free, phase=trial.phase * (np.arange(2) < free))
        if order.phase is None and order.degree is None and trial.free < 2 and trial.degree > 0:
            yield replace(trial, degree=trial.degree - 1, free=trial.free + 1)
        if count and order.poles is None:
            farthest = np.abs(trial.poles - self.data.middle).argmax()
            near = replace(trial, poles=np.delete(trial.poles, farthest))
            if order.degree is None and self.data.reach(trial.poles)[farthest] > 0.3:
                yield replace(near, degree=trial.degree + 1)
                yield replace(near, degree=trial.degree + 2)
        if order.poles and (rest := Solved(self.data, fewer[0])).misfit < math.inf:
            for place in best_new_poles(rest, 3):
                yield replace(trial, poles=np.append(rest.trial.poles, place))
