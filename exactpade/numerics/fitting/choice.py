"""The models that the search offers for a certificate, the best first."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.errors import InputError
from .descent import descend, settle
from .search import Order, Search, Seen, least_variance
from .trial import Data, Solved

_MOST_TRIED = 6
_MOST_OFFERED = 2


@dataclass(frozen=True, eq=False)
class Choice:
    """A model at its minimum, and every model that was seen on the way."""

    solved: Solved
    seen: list[Seen]

    @property
    def phase_step(self) -> float:
        """A change of a phase's terms that the data cannot notice."""
        data = self.solved.data
        variance = max(self.solved.misfit / data.values.size, least_variance(data))
        return min(1e-3 * math.sqrt(variance) / (float(np.linalg.norm(data.weighted)) or 1), 1e-4)


def choose(data: Data, order: Order) -> Iterator[Choice]:
    """Yield the best models whose minimum is attained; or, if there are none, the best of all."""
    search = Search(data, order)
    ranked = [seen for seen in search.run() if seen.misfit < math.inf]
    if not ranked:
        raise InputError("the nodes cannot tell the model's terms apart; ask for fewer")
    offered, fallback = 0, None
    for seen in ranked[:_MOST_TRIED]:
        solved = descend(Solved(data, seen.trial), enough=1e-3 / data.values.size, steps=30)
        solved, settled = settle(solved)
        fallback = fallback or solved
        if settled:
            yield Choice(solved, search.seen)
            if (offered := offered + 1) == _MOST_OFFERED:
                return
    if not offered:
        assert fallback is not None
        yield Choice(fallback, search.seen)
