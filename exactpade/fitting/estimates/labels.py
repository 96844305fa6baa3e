"""Which fitted poles are true, and which stand in for a background, a delay or a cut.

A pole that stands in for something else is added when the misfit is only a few steps from the
noise, so the data never fix it sharply. Hence one test: the pole's distance from the nodes, in
standard errors, must reach a bar. Each sign of a stand-in raises that bar.
"""

from collections.abc import Iterator

import numpy as np

from ...numerics.grid import Complexes, Reals
from ...results.estimates import Kind
from ..search.trial import Data, Solved

_BAR = 4.0
_LEADING_BAR = 2.5
_BAR_PER_DOUBT = 6.0
_MOST_DOUBTS = 4
# Two poles are neighbours if their gap is under this share of their distances from the nodes.
_NEAR = 0.85
# A peak is faint under this share of the data's variation.
_FAINT = 0.03
# A pole is broad beyond this distance from the nodes, whose span is 2.
_BROAD = 0.5


def significance_of(solved: Solved, uncertainty: Reals) -> Reals:
    """Return each pole's distance from the nodes, in halves of its uncertainty."""
    return np.nan_to_num(2 * solved.data.reach(solved.trial.poles) / uncertainty, posinf=np.inf)


def labels_of(solved: Solved, significance: Reals) -> list[tuple[Kind, str]]:
    """Return each pole's label, and the reason for it."""
    scene = _Scene(solved, significance)
    labels: list[tuple[Kind, str]] = []
    for k, found in enumerate(significance):
        doubts = list(scene.doubts(k))
        bar = _LEADING_BAR if scene.dominates(k) else _BAR
        bar *= _BAR_PER_DOUBT ** min(sum(weight for weight, _ in doubts), _MOST_DOUBTS)
        # The farther a pole, the better a few like it imitate any smooth function.
        bar *= 1 + min(scene.reach[k], 30) ** 4
        signs = ["is far from the nodes, like a smooth background"] * bool(scene.reach[k] > 1)
        signs += [sign for _, sign in doubts]
        verdict = f"significance {found:.3g}, and {bar:.3g} is needed"
        if found >= bar:
            labels.append(("true", f"noise and the choice of order hardly move it: {verdict}"))
        elif scene.support[k] == 1 and found < _BAR:
            labels.append(("background", f"it rests on one node, as an outlier would: {verdict}"))
        else:
            cause = f"it {signs[0]}" if signs else "noise or another order moves it too far"
            labels.append(("background", f"{cause}: {verdict}"))
    return labels


class _Scene:
    """Where the poles lie, and how tall their peaks are, among each other and the nodes."""

    def __init__(self, solved: Solved, significance: Reals) -> None:
        data, poles = solved.data, solved.trial.poles
        distances = np.abs(data.distinct[0][:, None] - poles)
        self.reach = distances.min(axis=0)
        self.support = (distances < 2 * self.reach).sum(axis=0)
        self._heights = _heights(solved) / self.reach
        self._beyond = _beyond(data, poles, distances.argmin(axis=0))
        above = _above_axis(data, poles, distances.argmin(axis=0))
        sides = np.sign(above) * (np.abs(above) * significance > 2 * self.reach)
        self._leader = (significance * np.minimum(self._heights, 1) / (1 + self.reach**4)).argmax()
        self._wrong_side = sides * sides[self._leader] < 0
        images = np.abs((poles - 2j * above)[:, None] - poles) < self.reach[:, None] / 2
        self._mirrored = (images & (sides[:, None] * sides < 0)).any(axis=1)
        gaps = np.abs(poles[:, None] - poles) + np.diag(np.full(len(poles), np.inf))
        spans = self.reach[:, None] + self.reach
        # Past the last node, a cut's first pole can be very much nearer than its second.
        self._near = gaps < np.where(self._beyond[:, None] & self._beyond, 0.98, _NEAR) * spans
        # Neighbours of like height, one of which lies behind the other as seen from the nodes.
        self._stacked = (
            self._near
            & (np.abs(self.reach[:, None] - self.reach) > 0.8 * gaps)
            & (gaps > 0.2 * spans)
            & (np.abs(np.log(self._heights[:, None] / self._heights)) < 3)
        )

    def dominates(self, k: int) -> bool:
        """Say whether a pole makes the data's main feature, over many nodes."""
        is_tallest = self._heights[k] >= max(self._heights.max(), 1)
        return bool(k == self._leader and is_tallest and self.support[k] > 10)

    def doubts(self, k: int) -> Iterator[tuple[int, str]]:
        """Yield each sign that a pole is a stand-in, with its weight, the most telling first."""
        faint, broad = bool(self._heights[k] < _FAINT), bool(self.reach[k] > _BROAD)
        near, beyond, wrong_side = self._near[k], self._beyond[k], self._wrong_side[k]
        if mates := self._string_mates(k):
            yield min(mates, 2), "is one of a string of poles, like those that stand in for a cut"
        if self._mirrored[k] and (faint or broad):
            yield 2, "has a mirror image, like a stand-in for a bump or a kink"
        if wrong_side:
            like = ", like a stand-in for a delay" * broad
            yield 1 + broad, f"is across the axis from the leading pole{like}"
        if (self._heights[near] > 3 * self._heights[k]).any():
            yield 1, "lies under a much stronger pole, and may only correct its shape"
        if beyond:
            yield 1, "lies beyond the nodes, where it may stand in for a cut"
        if faint:
            yield 1, "makes only a faint peak"
        alike = near & (self._heights > self._heights[k] / 20)
        if alike.any() and (faint or broad or beyond or wrong_side):
            yield 1 + broad, "is one of a cluster, like those that stand in for a background"

    def _string_mates(self, k: int) -> int:
        """Count the poles within two links of this one, in a row that leads away from the nodes."""
        linked = self._stacked[k]
        # Heights change steadily along a string, so a peak that towers over it is foreign.
        height, behind = self._heights[k], self._heights[linked & (self.reach > self.reach[k])]
        towers = height > self._heights[self._near[k]].max(initial=0)
        towers &= len(behind) > 0 and height > 3 * behind.max()
        if not linked.any() or towers or (self.dominates(k) and self.reach[k] < _BROAD):
            return 0
        return int((linked | self._stacked[linked].any(axis=0)).sum()) - 1


def _beyond(data: Data, poles: Complexes, nearest: np.ndarray) -> np.ndarray:
    """Say which poles lie past an end of the nodes' line.

    Beside the end is a natural place for a pole at a threshold, or if the line is not the real
    axis. There only those within 45° of the line's direction count.
    """
    nodes = data.distinct[0]
    found, slant = np.zeros(len(poles), bool), not data.is_real or data.threshold is not None
    for end, inner in ((0, 1), (len(nodes) - 1, -2)) if data.ordered else ():
        if abs(nodes[0] - nodes[-1]) > 1:
            ahead = (poles - nodes[end]) / (nodes[end] - nodes[inner])
            found |= (nearest == end) & (ahead.real > slant * np.abs(ahead.imag))
    return found


def _above_axis(data: Data, poles: Complexes, nearest: np.ndarray) -> Reals:
    """Return each pole's height over the real axis, or 0 where either side is natural.

    That is so away from real nodes, and at a threshold, where the bound states are.
    """
    nodes, axis = data.distinct[0], data.middle.imag - data.lift
    is_plain = np.abs(nodes[nearest].imag - axis) < 1e-9
    if data.threshold is not None:
        is_plain &= (poles - data.threshold).real > np.abs(poles.imag - axis)
    return np.where(is_plain, poles.imag - axis, 0)


def _heights(solved: Solved) -> Reals:
    """Return each residue over the data's variation, in the channel where that is largest."""
    values = solved.target / solved.rows
    variation = np.quantile(np.abs(values - values.mean(axis=1, keepdims=True)), 0.95, axis=1)
    residues = np.abs(solved.amplitudes[:, : len(solved.trial.poles)])
    return np.asarray(np.nan_to_num(residues / variation[:, None]).max(axis=0))
