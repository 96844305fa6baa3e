"""Gathers what speaks for or against each pole. Lengths and errors are in the grid's units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from flint import fmpq

from ...core.problem import Problem
from ...core.solution import Solution
from ...numerics.grid import EPSILON, Grid, Reals, log_of, sorted_order
from ..search.loewner import ordinary_size
from .clusters import neighbours, steps_down, tight_groups
from .noise import log_noise_beside_tails, log_plateau_noise
from .noisy_copy import Twin, twin
from .refit import refit
from .rounding import log_rounding
from .sensitivity import Sensitivity

# The largest error among the samples, as a multiple of a typical one.
LOG_PEAK = math.log(2)
# A pole with this significance is not made by the noise.
FIRM = 7
# A twin is made if a quarter of the poles have less significance than this.
HYPERSENSITIVE = 1e-2
# Least squares is tried on noise above this.
MIN_REFIT_NOISE = 1e-9
# It confirms a pole whose position it finds within this fraction of the scale.
MAX_REFIT_MOVE = 0.09
# The significance that least squares, or a group, must show: for a peak that lies well inside the
# range, and for a pole that might stand in for the background or belong to a string.
REFIT_SIGNIFICANCE = 25, 300
GROUP_SIGNIFICANCE = 30, 500
# A peak counts as the second kind if other poles imitate it well enough to enlarge its error so.
MAX_INFLATION = 100
# Noise that moves a group's poles by this fraction of their distance may have split them.
MIN_MERGING = 0.05


@dataclass
class Measures:
    """Natural logarithms, with an item for each pole."""

    significance: Reals
    uncertainty: Reals
    residue_uncertainty: Reals
    drift: Reals
    wobble: Reals
    """The movement when every sample changes by its slack."""
    standing: Reals
    """The significance against the slack, in place of the noise."""

    @classmethod
    def of(cls, found: Sensitivity, log_errors: Reals) -> "Measures":
        """Measure every pole against typical errors of these sizes."""
        slack, peaks = found.log_slack(), log_errors + LOG_PEAK
        return cls(
            found.log_support(log_errors),
            found.log_position(peaks) / found.orders,
            found.log_residue(peaks),
            found.log_drift.copy(),
            found.log_position(slack) / found.orders,
            found.log_support(slack),
        )


@dataclass
class Evidence:
    """Everything that the labels rest on."""

    found: Sensitivity
    log_errors: Reals
    """Each sample's typical error."""
    measures: Measures
    rational: bool
    """Samples beyond those that determine R lie on it too."""
    steps: Reals
    confirmed: np.ndarray
    """Whether least squares finds the pole too."""
    groups: list[np.ndarray] = field(default_factory=list)
    """Poles that are perhaps one multiple pole, and are measured as that."""


def gather(
    problem: Problem,
    solution: Solution,
    grid: Grid,
    in_floats: bool,
    given: Sequence[fmpq] | None,
    least: Sequence[fmpq] | None,
) -> Evidence:
    """Weigh the poles of a solution that has some, for a given noise or at least a given one."""
    found, rational = Sensitivity(problem, solution, grid), _is_rational(problem, solution, grid)
    errors = _log_typical(problem, grid, given or least)
    if not given and not rational:
        rounding = log_rounding(problem.samples.values)[sorted_order(problem)] - log_of(grid.size)
        errors = np.maximum.reduce([errors, rounding, log_plateau_noise(found, grid.values)])
        hidden = log_noise_beside_tails(grid.nodes, grid.values, found.reduced)
        if hidden > errors.max() + math.log(30):
            errors = np.maximum(errors, hidden)
    # Doubles bring noise of their own, and a twin would add nothing to it.
    carried = _log_float_errors(found, solution, grid, rational) if in_floats else -np.inf
    errors = np.maximum(errors, carried)
    measures = Measures.of(found, errors)
    needs_twin = not rational and (errors > carried + math.log(10)).mean() > 0.1
    if needs_twin and _is_hypersensitive(measures) and (other := twin(problem, grid, errors)):
        _adopt(measures, found, other)
    steps = steps_down(found, measures.significance)
    evidence = Evidence(found, errors, measures, rational, steps, np.zeros(len(steps), bool))
    if not rational and errors.max() > math.log(MIN_REFIT_NOISE):
        _confirm(evidence, grid)
    _merge_groups(evidence)
    return evidence


def _is_rational(problem: Problem, solution: Solution, grid: Grid) -> bool:
    """Say whether samples beyond those that determine R lie on it too, and not by symmetry."""
    spare = len(problem) - 2 * len(solution.unattainable) - sum(solution.degrees) - 1
    if spare != 1:
        return spare > 1
    return not any(np.allclose(grid.values, sign * grid.values[::-1], 1e-13, 0) for sign in (1, -1))


def _log_typical(problem: Problem, grid: Grid, bounds: Sequence[fmpq] | None) -> Reals:
    if not bounds:
        return np.full(len(problem), -np.inf)
    logarithms = np.array([log_of(bounds[j]) for j in problem.order])
    return np.asarray(logarithms - log_of(grid.size) - LOG_PEAK)


def _log_float_errors(found: Sensitivity, solution: Solution, grid: Grid, lowered: bool) -> Reals:
    """Return the rounding of the solver, or the misfit of a lower degree that it settled for."""
    size, moduli = ordinary_size(grid.values), np.abs(grid.values)
    # Beside a pole, it is the reciprocal that is found to rounding.
    errors = len(moduli) * EPSILON / 4 * np.maximum(moduli, moduli**2 / size)
    # The nodes are rounded too, which tells where they are crowded.
    slopes = np.abs(np.diff(np.where(moduli > size, 0, grid.values)) / np.diff(grid.nodes))
    errors = np.maximum(errors, EPSILON / 2 * np.abs(grid.nodes) * np.append(slopes, slopes[-1]))
    if lowered:
        misfits = np.sort(np.abs(found.moduli - moduli)[moduli <= size])
        errors += misfits[: max(len(misfits) - len(solution.unattainable), 1)][-1]
    return np.asarray(np.log(errors))


def _is_hypersensitive(measures: Measures) -> bool:
    weak = measures.significance < math.log(HYPERSENSITIVE)
    return bool(len(weak) > 3 and weak.mean() > 1 / 4)


def _adopt(measures: Measures, found: Sensitivity, other: Twin) -> None:
    """Give each pole the measures of its counterpart in the twin, where those are much better."""
    distances = np.abs(found.poles[:, None] - other.found.poles)
    match, apart = distances.argmin(axis=1), distances.min(axis=1)
    theirs = {name: column[match] for name, column in vars(Measures.of(*other)).items()}
    change = np.abs(other.found.log_residues[match] - found.log_residues) + apart / found.scales
    theirs["significance"] = np.minimum(theirs["significance"], -np.log(change))
    theirs["uncertainty"] = np.logaddexp(theirs["uncertainty"], np.log(apart))
    theirs["wobble"] = np.maximum(theirs["wobble"], np.log(apart))
    theirs["residue_uncertainty"] = np.logaddexp(
        theirs["residue_uncertainty"], found.log_residues + np.log(change)
    )
    better = theirs["uncertainty"] < measures.uncertainty - math.log(3)
    for name, column in theirs.items():
        getattr(measures, name)[better] = column[better]


def _merge_groups(evidence: Evidence) -> None:
    """Measure as one multiple pole each tight group that the noise may have split."""
    found, measures = evidence.found, evidence.measures
    for group in tight_groups(found):
        first, order = group[0], len(group)
        apart = found.log_between[first, group[1:]]
        if measures.uncertainty[first] < apart.min() + math.log(MIN_MERGING):
            continue
        radius = (measures.uncertainty[first] + apart.sum()) / order
        significance = order * (math.log(found.scales[first]) - radius) - LOG_PEAK
        company = neighbours(found)[first].sum() > order - 1
        if significance > math.log(GROUP_SIGNIFICANCE[bool(company or not found.are_peaks[first])]):
            measures.significance[group] = significance
            measures.uncertainty[group] = max(radius, apart.max())
            evidence.groups.append(group)


def _confirm(evidence: Evidence, grid: Grid) -> None:
    """Give the poles that least squares finds too its far sharper measures."""
    found, measures = evidence.found, evidence.measures
    errors = np.maximum(np.exp(evidence.log_errors), EPSILON)
    step = refit(grid.nodes, found.reduced, errors, found.poles, np.exp(found.log_strengths))
    if step is None:
        return
    k = step.indices
    uncertainty = np.log(step.moves + 4 * step.position_errors)
    change = step.residue_changes + 4 * step.residue_errors
    significance = -np.log(np.maximum(step.residue_errors, step.residue_changes / 10))
    plain = found.are_peaks[k] & (step.inflations < MAX_INFLATION)
    needed = np.log(np.where(plain, *REFIT_SIGNIFICANCE))
    close = uncertainty < np.log(MAX_REFIT_MOVE * found.scales[k])
    evidence.confirmed[k] = close & (significance > needed)
    # A pole that is plainly there may still be too far off to be true.
    present = (significance > math.log(FIRM)) & (step.moves < found.scales[k] / 2)
    firm = evidence.confirmed[k] | (present & (measures.significance[k] < math.log(FIRM)))
    for column, sharper, choose in (
        (measures.significance, significance, np.maximum),
        (measures.uncertainty, uncertainty, np.minimum),
        (measures.residue_uncertainty, np.log(2 * change) + found.log_residues[k], np.minimum),
    ):
        column[k[firm]] = choose(column[k], sharper)[firm]
