"""Chooses the number of poles, the background's degree and the phase."""

import math

import numpy as np

from .descent import descend, relocate
from .moves import MOST_POLES, Order
from .scores import Scorer, Seen
from .trial import Data, Solved

# The models along one path of growth.
Path = list[Seen]


class Search:
    """Grows models term by term from a few phases, then prunes and exchanges terms."""

    def __init__(self, data: Data, order: Order) -> None:
        self._data, self._order, self._scorer = data, order, Scorer(data)
        self._seen: list[Seen] = []

    def run(self, rough: Solved | None = None) -> list[Seen]:
        """Return the models of an allowed order that were seen, the best first.

        `rough` is a fit to a part of the data, to go on from.
        """
        starts, holds = [], False
        if rough is not None:
            starts.append(Solved(self._data, rough.trial))
            expected = rough.misfit * self._data.values.size / rough.target.size
            holds = starts[0].misfit < 1.3 * expected
        if not holds:
            starts += [Solved(self._data, trial) for trial in self._order.starts(self._data)]
        self._grow([[self._noted(self._refined(start))] for start in starts], patience=2)
        for _ in range(8):
            before = self._best()
            self._simplify()
            if not self._best().coloured < before.coloured - 1:
                break
            self._grow([[self._best()]], patience=1)
        found = (s for s in self._seen if self._order.allows(s.trial) and s.misfit < math.inf)
        return sorted(found, key=lambda seen: seen.coloured)

    def _best(self) -> Seen:
        return min(self._seen, key=lambda seen: (not self._order.allows(seen.trial), seen.coloured))

    def _noted(self, solved: Solved) -> Seen:
        self._seen.append(self._scorer.seen(solved))
        return self._seen[-1]

    def _refined(self, solved: Solved, rival: float = math.inf) -> Solved:
        """Descend far enough to compare scores, unless the score `rival` is out of reach."""
        scorer = self._scorer
        if solved.misfit < scorer.floor * 1e-3:
            return solved
        goal = scorer.misfit_for(rival, solved.trial)
        return descend(solved, enough=0.3 / scorer.reals, steps=12, goal=goal)

    def _grow(self, paths: list[Path], patience: int) -> None:
        """Extend each path in turn, and drop those that stall or fall far behind."""
        while paths:
            going = []
            for path in paths:
                if (grown := self._grown(Solved(self._data, path[-1].trial))) is not None:
                    path.append(self._noted(grown))
                    going += [] if self._has_ended(path, patience) else [path]
            paths = self._contenders(going)

    def _grown(self, solved: Solved) -> Solved | None:
        """Return the best model that is one move larger."""
        if solved.misfit == math.inf:
            return None
        scorer, best, rival = self._scorer, None, math.inf
        much = 1.5 * scorer.pole_cost * max(solved.misfit, scorer.floor) / scorer.reals
        for trial in self._order.larger(solved, much):
            if self._order.can_afford(self._data, trial):
                tried = Solved(self._data, trial)
                if len(trial.poles) > len(solved.trial.poles):
                    tried = relocate(tried, steps=3)
                if (score := scorer.score(tried := self._refined(tried, rival))) < rival:
                    best, rival = tried, score
        return best

    def _has_ended(self, path: Path, patience: int) -> bool:
        if not self._order.allows(path[-1].trial):
            return False
        path = [seen for seen in path if self._order.allows(seen.trial)]
        scorer, best, last = self._scorer, self._best(), path[-1]
        stalled = len(path) - 1 - int(np.argmin([seen.score for seen in path]))
        if stalled >= patience or scorer.deviance(last.misfit) < scorer.term_cost:
            return True
        excess = scorer.cost(last.trial) - scorer.cost(best.trial) - 3 * scorer.pole_cost
        if excess > 0 and best.score < min(best.coloured + 1, last.score):
            # A much smaller model has left nothing but white noise.
            return True
        if len(path) > 2 and self._is_clearing(path[-3], last):
            return False
        stalled = len(path) - 1 - int(np.argmin([seen.coloured for seen in path]))
        is_dear = excess > scorer.cost(best.trial) and last.coloured > best.coloured
        return stalled >= 6 or (len(path) > 6 and is_dear)

    def _is_clearing(self, before: Seen, after: Seen) -> bool:
        """Say whether new poles gain so much that they could use up the residual.

        Until the last of many like resonances is fitted, the rest pass for correlated noise.
        """
        added = len(after.trial.poles) - len(before.trial.poles)
        gain = (before.score - after.score) / max(added, 1)
        return gain > max(self._scorer.pole_cost, self._scorer.reals / MOST_POLES)

    def _contenders(self, paths: list[Path]) -> list[Path]:
        """Drop the paths that have met a better one, or lag behind it.

        A row of resonances turns like a delay, so a false delay leads at first. The path that
        began with no phase is therefore kept until it is far behind.
        """
        paths.sort(key=lambda path: path[-1].score)
        kept = paths[:1]
        for path in paths[1:]:
            last, leader = path[-1], kept[0]
            met = any(np.abs(last.trial.phase - p[-1].trial.phase).max() < 0.3 for p in kept)
            margin = self._scorer.reals * (0.2 if path[0].trial.free else 2.5)
            if not met and not (len(leader) > 3 and last.score > leader[-3].score + margin):
                kept.append(path)
        return kept

    def _simplify(self) -> None:
        """Drop or exchange the best model's terms, for as long as that improves the score."""
        while (current := self._best()).misfit < math.inf:
            for trial in self._order.smaller(Solved(self._data, current.trial)):
                if not (self._order.allows(trial) and self._order.can_afford(self._data, trial)):
                    continue
                tried = Solved(self._data, trial)
                if tried.misfit > 2 * current.misfit:
                    tried = relocate(tried, steps=2)
                tried = self._refined(tried, 2 * current.score - current.coloured)
                if self._noted(tried).coloured < current.coloured - 0.5:
                    break
            else:
                return
