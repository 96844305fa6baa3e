"""Each pole's uncertainty and its label: true, froissart or border.

A pole's *support* is the size of the smallest change of the data that would, to first order,
remove it. Noise makes doublets and the border, so their supports form a plateau at the noise
level. That plateau is the estimate of the noise, and a true pole stands well above it.
The thresholds were set on seeds 0 to 239 of benchmarks/labels.py.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpq

from ..core.estimates import Analysis, Assessment, Kind
from ..core.problem import Problem
from ..core.solution import Solution
from ..numerics.grid import EPSILON, Complexes, Grid, Reals
from .sensitivity import Sensitivity, sensitivity

# A true pole's support is at least this many times the noise.
MIN_SIGNIFICANCE = 7
# A radian of phase moves a true pole by less than this fraction of its scale …
MAX_DRIFT = 0.01
# … unless it is this significant: on nearly rational data the first-order drift is far too large.
CLEAR_SIGNIFICANCE = 1000
# A true pole's uncertainty is below this fraction of its scale.
MAX_BLUR = 0.2
# A doublet's zero is within this fraction of the pole's scale.
MAX_DOUBLET_GAP = 0.05
# The largest error among the samples, as a multiple of the plateau, which is a typical error.
PEAK_TO_TYPICAL = 2


def scales(poles: Complexes, nodes: Complexes) -> Reals:
    """Return each pole's distance from the nearest node, but at least the node spacing there."""
    distances = np.sort(np.abs(poles[:, None] - nodes), axis=1)
    nearest = nodes[np.abs(poles[:, None] - nodes).argmin(axis=1)]
    spacings = np.sort(np.abs(nearest[:, None] - nodes), axis=1)[:, 1:3].mean(axis=1)
    return np.asarray(np.maximum(distances[:, 0], spacings))


def analyse(
    problem: Problem,
    solution: Solution,
    *,
    in_floats: bool,
    noise_level: Sequence[fmpq] | None = None,
    least_noise: Sequence[fmpq] | None = None,
) -> Analysis:
    """Assess every pole, for the given noise of each sample or one estimated from the data."""
    given, least = (max(bars) if bars else None for bars in (noise_level, least_noise))
    if not solution.poles:
        return Analysis(_exp(_log(given or least or fmpq(0))), ())
    grid = Grid.of(problem)
    with np.errstate(all="ignore"):
        found = sensitivity(problem, solution, grid)
        support = -_log_sum(2 * found.log_strength) / 2
        log_scales = np.log(scales(found.poles, grid.nodes))
        rational = _is_rational(problem, solution, grid)
        if given is not None:
            noise = _log(given / grid.size)
        else:
            plateau = -math.inf if rational else _plateau(support, found, log_scales)
            noise = max(plateau + math.log(PEAK_TO_TYPICAL), _log((least or 0) / grid.size))
        if in_floats:
            noise = max(noise, math.log(len(problem) * EPSILON / 2))
        position, residue = _log_sum(found.log_position), _log_sum(found.log_residue)
    length, size = _log(grid.half_span), _log(grid.size)
    assessments = []
    for k, pole in enumerate(solution.poles):
        blur = (position[k] + noise) / pole.multiplicity
        significance = _exp(support[k] - noise) * PEAK_TO_TYPICAL
        kind, reason = _label(
            significance,
            *(_exp(x - log_scales[k]) for x in (found.log_drift[k], blur, found.log_gap[k])),
        )
        if rational and kind == "true":
            reason = "a rational function of lower degree, with this pole, fits the data"
        simple = pole.multiplicity == 1
        log_residue = residue[k] + found.log_residue_size[k] + length
        assessments.append(
            Assessment(
                condition=_exp(position[k] + length - size) if simple else math.inf,
                uncertainty=_exp(blur + length),
                residue_condition=_exp(log_residue) if simple else math.inf,
                residue_uncertainty=(
                    _exp(log_residue + noise + size) if simple or noise == -math.inf else math.inf
                ),
                significance=significance,
                kind=kind,
                reason=reason,
            )
        )
    return Analysis(_exp(noise + size), tuple(assessments))


def _label(significance: float, drift: float, blur: float, gap: float) -> tuple[Kind, str]:
    if not significance >= MIN_SIGNIFICANCE:
        doubt = f"a change of {significance:.1g} times the noise removes it"
    elif not blur <= MAX_BLUR:
        doubt = "the noise leaves its position open"
    elif not (drift <= MAX_DRIFT or significance >= CLEAR_SIGNIFICANCE):
        doubt = "it moves with the choice of phase"
    else:
        return "true", f"it is stable, and removing it takes {significance:.1g} times the noise"
    if gap < MAX_DOUBLET_GAP:
        return "froissart", f"a zero nearly cancels it, and {doubt}"
    return "border", f"no zero cancels it, but {doubt}"


def _is_rational(problem: Problem, solution: Solution, grid: Grid) -> bool:
    """Say whether samples beyond those that determine R lie on it too, and not by symmetry."""
    spare = len(problem) - 2 * len(solution.unattainable) - sum(solution.degrees) - 1
    mirrored = any(np.allclose(grid.values, sign * grid.values[::-1], 1e-13, 0) for sign in (1, -1))
    return spare > (1 if mirrored else 0)


def _plateau(support: Reals, found: Sensitivity, log_scales: Reals) -> float:
    """Return the log of the typical support of poles that noise made."""
    ranked = np.sort(support)
    # At least a third of the poles are taken for noise; the plateau grows until a gap of a decade.
    count = -(-len(ranked) // 3)
    while count < len(ranked) and ranked[count] < np.quantile(ranked[:count], 0.75) + math.log(10):
        count += 1
    level = float(np.quantile(ranked[:count], 0.75))
    # Noise may be far larger in one region, as when values are rounded to significant digits.
    # A run of doublets there shows it.
    doublets = (found.log_gap < log_scales + math.log(1e-2)) & (support < math.log(1e-3))
    along = support[doublets][np.argsort(found.poles[doublets].real)]
    if len(along) >= 3:
        runs = np.sort(np.lib.stride_tricks.sliding_window_view(along, min(5, len(along))))
        level = max(level, float(runs[:, (runs.shape[1] - 1) // 2].max()))
    return level


def _log_sum(logarithms: Reals) -> Reals:
    return np.asarray(np.logaddexp.reduce(logarithms, axis=1))


def _log(value: fmpq) -> float:
    return math.log(int(value.p)) - math.log(int(value.q)) if value else -math.inf


def _exp(logarithm: float) -> float:
    return math.exp(logarithm) if logarithm < 709 else math.inf
