"""Estimates about a sum over J: what its truncation leaves out, and the phase's branch."""

import itertools
import math
import statistics
from collections.abc import Callable, Sequence

from flint import acb

from ...core.problem import Phase

# The sum counts as converged if the missing terms are below this share of those present.
CONVERGED = 1e-4
# Terms within this many times the noise say nothing of the rate of decay.
_NOISE_MARGIN = 3
# The tail of the sum is where the terms are below this share of the largest.
_TAIL = 0.1
# A mean slope within this many radians of ±π could as well be on the next branch.
_BRANCH_MARGIN = math.pi / 5


def noise_floor(sizes: Sequence[float]) -> float:
    """Return the size of the last |T_J| if they are small, level and ragged like noise; else 0."""
    tail = sizes[-10:]
    if len(sizes) < 2 * len(tail) or max(tail) > _TAIL**2 * max(sizes):
        return 0.0
    rises = [after > before for before, after in itertools.pairwise(tail)]
    bends = sum(first != second for first, second in itertools.pairwise(rises))
    is_level = 2 * statistics.median(tail[5:]) > statistics.median(tail[:5])
    return statistics.fmean(tail) if bends >= 3 and is_level else 0.0


def missing_terms(sizes: Sequence[float], noise: float) -> tuple[float, float]:
    """Estimate Σ(2J + 1)·|T_J| and Σ(2J + 1)·|T_J|² past the last J, from the last |T_J|."""
    count = len(sizes)
    window = min(2, count // 2) or 1
    last, before = max(sizes[-window:]), max(sizes[-2 * window : -window], default=0.0)
    if last <= min(_NOISE_MARGIN * noise, max(sizes) / 10):
        return 0.0, 0.0
    if last > max(sizes) * _TAIL:
        # No tail has begun, and a dip among terms that oscillate says nothing of those to come.
        last = before = max(sizes[count // 2 :])
    ratio = (last / before) ** (1 / window) if last < before else 1.0
    # Twice the geometric series, which covers a power law too; at most as many terms again.
    terms = min(2 * ratio / (1 - ratio), count) if ratio < 1 else count
    linear = (2 * count + 1 + terms) * last * terms
    return linear, linear * last


def mean_slope(phase: Phase, count: int) -> float:
    """Return the mean of φ′ over J = 0, …, count − 1."""
    return float(phase.c1 + phase.c2 * (count - 1))


def is_near_branch_edge(slope: float) -> bool:
    """Say whether the rule that picks the aliasing branch was a close call."""
    return abs(abs(slope) - math.pi) < _BRANCH_MARGIN


def tail_slope(function: Callable[[acb], acb], sizes: Sequence[float]) -> float | None:
    """Return d(arg S)/dJ between the last nodes where S is near 1, if it is steady there.

    `sizes` are the |S_J − 1|. On the physical branch, the result is near 0.
    """
    start = 1 + max((j for j, size in enumerate(sizes) if not size < 0.1), default=-1)
    step, slopes = 2.0**-10, []
    for j in range(start, min(start + 7, len(sizes) - 1)):
        ratio = function(acb(j + 0.5 + step)).mid() / function(acb(j + 0.5)).mid()
        slopes.append(float(ratio.arg()) / step)
    if len(slopes) < 2 or not all(map(math.isfinite, slopes)):
        return None
    slope = statistics.median(slopes)
    return slope if abs(math.remainder(slope, math.pi)) < 0.5 else None
