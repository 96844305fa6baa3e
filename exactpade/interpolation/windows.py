"""Looks on narrower ranges of the samples for true poles that the whole range hides.

One quadratic phase cannot suit a long range, and a threshold spends poles on its cut. A window
that leaves out the trouble may show a pole that the whole range misses.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.disc import centre_of
from ..core.errors import NotProvedError
from ..core.gaussian import to_float
from ..core.progress import report
from ..core.samples import Samples, are_real, subset
from ..numerics.grid import Complexes, Grid, Reals
from ..numerics.persistence import follow, scales
from ..results.approximant import Pole
from .estimates import thresholds as limit
from .rational_function import Estimates
from .reconstruction import Reconstruction, problem_of


class WindowPole(NamedTuple):
    """A true pole that a window adds to those of the whole range."""

    window: Reconstruction
    pole: Pole
    improves: Pole | None
    """The whole range's own true pole, if it has this one but places it far worse."""


def find_windows(
    solve: Callable[[Samples], Reconstruction], whole: Reconstruction
) -> tuple[Reconstruction, ...]:
    """Reconstruct on each window by `solve`, and keep those that add a true pole."""
    samples = whole.samples
    if len(samples) > limit.MOST_SAMPLES_FOR_WINDOWS:
        return ()
    # A lower degree means that one function fits all samples, which no window can better.
    if not are_real(samples.nodes) or (whole.poles and sum(whole.degrees) < len(samples) - 2):
        return ()
    order = sorted(range(len(samples)), key=lambda j: samples.nodes[j].re)
    tried = []
    for span in _spans(len(samples)):
        report(f"looking at a window of {span.stop - span.start} samples")
        try:
            tried.append(solve(subset(samples, order[span])))
        except NotProvedError:
            continue
    grid = Grid.of(problem_of(whole))
    views = [_View.of(window, grid) for window in tried if window.poles]
    windows = [_cross_checked(view, views, grid) for view in views if view.are_true.any()]
    useful = {id(added.window): added.window for added in window_poles(whole, windows)}
    return tuple(useful.values())


def window_poles(whole: Reconstruction, windows: Sequence[Reconstruction]) -> list[WindowPole]:
    """Return what the windows add, the least uncertain first, and each from its best window."""
    if not windows:
        return []
    grid = Grid.of(problem_of(whole))
    own, views = _View.of(whole, grid), [_View.of(window, grid) for window in windows]
    candidates = [(view, int(k)) for view in views for k in np.flatnonzero(view.are_true)]
    candidates.sort(key=lambda item: item[0].result.poles[item[1]].uncertainty)
    added: list[WindowPole] = []
    for place, (view, k) in enumerate(candidates):
        better = (other for other, j in candidates[:place] if view.match(k, other) == j)
        if any(other is not view for other in better):
            continue
        pole, known = view.result.poles[k], view.match(k, own)
        if known is None:
            added.append(WindowPole(view.result, pole, None))
            continue
        uncertainty = whole.poles[known].uncertainty
        negligible = limit.WELL_PLACED * own.scales[known] * to_float(grid.half_span)
        if uncertainty > max(limit.MIN_WINDOW_GAIN * pole.uncertainty, negligible):
            added.append(WindowPole(view.result, pole, whole.poles[known]))
    return added


def _spans(count: int) -> Iterator[slice]:
    """Yield the windows, as slices of the sorted samples."""
    for share in limit.WINDOW_SHARES:
        if (length := round(share * count)) >= limit.MIN_WINDOW:
            steps = round(2 * (1 - share) / share)
            for step in range(steps + 1):
                start = round(step * (count - length) / steps)
                yield slice(start, start + length)


class _View(NamedTuple):
    """A result's nodes and poles as doubles, in the units of the whole range's grid."""

    result: Reconstruction
    nodes: Complexes
    poles: Complexes
    scales: Reals
    are_true: np.ndarray

    @classmethod
    def of(cls, result: Reconstruction, grid: Grid) -> "_View":
        nodes = np.sort([grid.local(node) for node in result.samples.nodes])
        poles = np.array([grid.local(centre_of(pole.position)) for pole in result.poles], complex)
        are_true = np.array([pole.kind == "true" for pole in result.poles], bool)
        return cls(result, nodes, poles, scales(poles, nodes), are_true)

    def match(self, k: int, other: "_View") -> int | None:
        """Return the index of pole k among another result's poles, if it is true there too."""
        tracks = follow(self.poles, self.scales, [other.poles])
        partner = int(tracks.partners[0, k])
        return partner if tracks.moves[0, k] < limit.SAME_POLE and other.are_true[partner] else None


def _cross_checked(view: _View, views: Sequence[_View], grid: Grid) -> Reconstruction:
    """Return the window with only those poles left true that a second window has true too.

    So many windows are tried that some label a false pole true by chance.
    """
    others = [other for other in views if other is not view and other.are_true.any()]
    tracks = follow(view.poles, view.scales, [other.poles for other in others])
    are_true = tracks.of_partners([other.are_true for other in others]) == 1
    moves = np.where(are_true, tracks.moves, math.inf).min(axis=0, initial=math.inf)
    # Past an end that is not the data's own, poles stand in for the samples that were cut off.
    low = view.nodes[0].real if view.nodes[0] != grid.nodes[0] else -math.inf
    high = view.nodes[-1].real if view.nodes[-1] != grid.nodes[-1] else math.inf
    estimates = view.result._estimates
    assessments = list(estimates.analysis.poles)
    for k in np.flatnonzero(view.are_true):
        if not low <= view.poles[k].real <= high:
            reason = "it is stable, but lies past the end of its window"
            assessments[k] = replace(assessments[k], kind="border", reason=reason)
        elif moves[k] > limit.MAX_WINDOW_MOVE:
            reason = "it is stable, but no other window has it"
            assessments[k] = replace(assessments[k], kind="border", reason=reason)
        else:
            apart = float(moves[k] * view.scales[k]) * to_float(grid.half_span)
            uncertainty = max(assessments[k].uncertainty, apart)
            assessments[k] = replace(assessments[k], uncertainty=uncertainty)
    analysis = replace(estimates.analysis, poles=tuple(assessments))
    return replace(view.result, _estimates=Estimates(estimates.claims, from_file=analysis))
