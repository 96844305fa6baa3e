"""Which fitted poles are true, and which stand in for a background, a delay or a cut.

A pole that stands in for something else is added when the misfit is only a few steps from the
noise, so the data never fix it sharply. Hence one test: the pole's distance from the nodes, in
standard errors, must reach a bar. Each sign of a stand-in raises that bar.
"""

from collections.abc import Iterator

import numpy as np

from ...core.estimates import Kind
from ...numerics.fitting.trial import Solved
from ...numerics.grid import Reals

_BAR = 4.0
_BAR_PER_DOUBT = 6.0
_MOST_DOUBTS = 4
# Two poles are neighbours if their gap is under this share of their distances from the nodes.
_NEAR = 0.85
# A peak is faint under this share of the data's variation.
_FAINT = 0.03


def significance_of(solved: Solved, uncertainty: Reals) -> Reals:
    """Return each pole's distance from the nodes, in halves of its uncertainty."""
    return np.nan_to_num(2 * solved.data.reach(solved.trial.poles) / uncertainty, posinf=np.inf)


def labels_of(
    solved: Solved, significance: Reals, *, has_threshold: bool
) -> list[tuple[Kind, str]]:
    """Return each pole's label, and the reason for it."""
    scene = _Scene(solved, significance, has_threshold)
    labels: list[tuple[Kind, str]] = []
    for k, found in enumerate(significance):
        doubts = list(scene.doubts(k))
        bar = _BAR * _BAR_PER_DOUBT ** min(sum(weight for weight, _ in doubts), _MOST_DOUBTS)
        # The farther a pole, the better a few like it imitate any smooth function.
        bar *= 1 + min(scene.reach[k], 30) ** 4
        signs = ["is far from the nodes, like a smooth background"] * bool(scene.reach[k] > 1)
        signs += [sign for _, sign in doubts]
        verdict = f"significance {found:.3g}, and {bar:.3g} is needed"
        if found >= bar:
            labels.append(("true", f"noise and the choice of order hardly move it: {verdict}"))
        elif scene.is_spike(k) and found < _BAR:
            labels.append(("background", f"it rests on one node, as an outlier would: {verdict}"))
        else:
            cause = f"it {signs[0]}" if signs else "noise or another order moves it too far"
            labels.append(("background", f"{cause}: {verdict}"))
    return labels


class _Scene:
    """Where the poles lie, and how tall their peaks are, among each other and the nodes."""

    def __init__(self, solved: Solved, significance: Reals, has_threshold: bool) -> None:
        data, poles = solved.data, solved.trial.poles
        self._nodes, self._poles = data.distinct[0], poles
        self.reach = data.reach(poles)
        self._heights = _heights(solved) / self.reach
        self._gaps = np.abs(poles[:, None] - poles) + np.diag(np.full(len(poles), np.inf))
        self._beyond = self._mirrored = self._wrong_side = np.zeros(len(poles), bool)
        if data.is_real and not has_threshold:
            self._beyond = (poles.real < self._nodes[0].real) | (poles.real > self._nodes[-1].real)
            sides = np.sign(poles.imag) * (np.abs(poles.imag) * significance > 2 * self.reach)
            leader = (significance * np.minimum(self._heights, 1) / (1 + self.reach**4)).argmax()
            self._wrong_side = sides * sides[leader] < 0
            images = np.abs(poles.conj()[:, None] - poles) < self.reach[:, None] / 2
            self._mirrored = (images & (sides[:, None] * sides < 0)).any(axis=1)
        # Past the last node, a cut's first pole can be very much nearer than its second.
        near = np.where(self._beyond[:, None] & self._beyond, 0.98, _NEAR)
        self._near = self._gaps < near * (self.reach[:, None] + self.reach)

    def doubts(self, k: int) -> Iterator[tuple[int, str]]:
        """Yield each sign that a pole is a stand-in, with its weight, the most telling first."""
        faint, broad = self._heights[k] < _FAINT, self.reach[k] > 0.5
        if self._is_in_string(k):
            yield 2, "is one of a string of poles, like those that stand in for a cut"
        if self._mirrored[k] and (faint or broad):
            yield 2, "has a mirror image, like a stand-in for a bump or a kink"
        if self._wrong_side[k]:
            like = ", like a stand-in for a delay" * bool(broad)
            yield 1 + int(broad), f"is across the axis from the leading pole{like}"
        if (self._heights[self._near[k]] > 3 * self._heights[k]).any():
            yield 1, "lies under a much stronger pole, and may only correct its shape"
        if self._beyond[k]:
            yield 1, "lies beyond the nodes, where it may stand in for a cut"
        if faint:
            yield 1, "makes only a faint peak"
        if self._near[k].any() and (faint or broad or self._beyond[k] or self._wrong_side[k]):
            yield 1 + int(broad), "is one of a cluster, like those that stand in for a background"

    def is_spike(self, k: int) -> bool:
        """Say whether one node is much nearer to the pole than any other."""
        return bool((np.abs(self._nodes - self._poles[k]) < 2 * self.reach[k]).sum() == 1)

    def _is_in_string(self, k: int) -> bool:
        """Say whether a pole is in a row that leads away from the nodes, and is like the rest."""
        rise, gaps = self.reach - self.reach[k], self._gaps[k]
        stacked = (
            self._near[k]
            & (np.abs(rise) > 0.8 * gaps)
            & (gaps > 0.2 * (self.reach + self.reach[k]))
        )
        towers = (self._heights[k] > 2 * self._heights[self._near[k]]).all()
        return bool(stacked.any() and not (towers and (rise[stacked] > 0).any()))


def _heights(solved: Solved) -> Reals:
    """Return each residue over the data's variation, in the channel where that is largest."""
    values = solved.target / solved.rows
    variation = np.quantile(np.abs(values - values.mean(axis=1, keepdims=True)), 0.95, axis=1)
    residues = np.abs(solved.amplitudes[:, : len(solved.trial.poles)])
    return np.asarray(np.nan_to_num(residues / variation[:, None]).max(axis=0))
