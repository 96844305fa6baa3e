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
from .agreement import MIN_SAMPLES, counterparts
from .clusters import neighbours, steps, tight_groups
from .noise import log_noise_beside_tails, log_plateau_noise
from .noisy_copy import twin
from .refit import refit
from .rounding import log_rounding
from .sensitivity import Sensitivity

# The largest error among the samples, as a multiple of a typical one.
LOG_PEAK = math.log(2)
# A pole with this significance is not made by the noise.
FIRM = 7
# Doubles cannot carry errors below this.
LOG_FINEST = math.log(EPSILON / 100)
# A twin is then made if a quarter of the poles have less significance than this.
HYPERSENSITIVE = 1e-2
# A relative change of the residue counts as a move of this many times less.
RESIDUE_WEIGHT = 12
# A move below this fraction of the scale is luck, and says no more than one of this size.
LEAST_MOVE = 1e-3
# The variants measure a pole that they move by less than this, as so many times their spread.
MAX_MEASURED, SPREADS = 0.15, 3
# That replaces the estimate from the derivatives only if it is this many times smaller.
MIN_SHARPENING = 3
# Least squares is tried on noise above this.
MIN_REFIT_NOISE = 1e-5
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
    wobble: Reals
    """The movement when every sample changes by its slack."""

    @classmethod
    def of(cls, found: Sensitivity, log_errors: Reals) -> "Measures":
        """Measure every pole against typical errors of these sizes."""
        peaks = log_errors + LOG_PEAK
        return cls(
            found.log_support(log_errors),
            found.log_position(peaks) / found.orders,
            found.log_residue(peaks),
            found.log_position(found.log_slack()) / found.orders,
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
    """log of the factor between a pole's significance and its neighbours'."""
    predicted: Reals
    """The move that the derivatives predict, in units of the pole's scale, and at most 1."""
    moves: Reals
    """Likewise the typical move in the other interpolants."""
    conclusive: bool = False
    """There are such interpolants, and their doubles hold all that the samples say."""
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
    if in_floats:
        errors = np.maximum(errors, _log_float_errors(found, solution, grid, rational))
    measures, too_fine = Measures.of(found, errors), not rational and errors.max() < LOG_FINEST
    if too_fine and _is_hypersensitive(measures) and (other := twin(problem, grid, errors)):
        _adopt(measures, found, other, Measures.of(other, errors))
    predicted = np.fmin(np.exp(np.maximum(measures.uncertainty, measures.wobble)) / found.scales, 1)
    falls = steps(found, measures.significance)
    evidence = Evidence(found, errors, measures, rational, falls, predicted, np.ones(len(falls)))
    if not rational and len(problem) >= MIN_SAMPLES:
        evidence.conclusive = not too_fine
        # An estimated noise is in the samples already.
        _compare(evidence, grid, errors if given else _log_typical(problem, grid, least))
        if too_fine:
            # The variants' own rounding then moves the poles more than the samples' errors do.
            evidence.moves = np.minimum(evidence.moves, predicted)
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


def _adopt(measures: Measures, found: Sensitivity, other: Sensitivity, its: Measures) -> None:
    """Give each pole the measures of its counterpart in the twin, where those are much better."""
    distances = np.abs(found.poles[:, None] - other.poles)
    match, apart = distances.argmin(axis=1), distances.min(axis=1)
    theirs = {name: column[match] for name, column in vars(its).items()}
    change = np.abs(other.log_residues[match] - found.log_residues) + apart / found.scales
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


def _compare(evidence: Evidence, grid: Grid, log_added: Reals) -> None:
    """Measure how far the other interpolants move each pole.

    Where they agree, that bounds the uncertainty. The derivatives alone can be far off, since one
    doublet near a pole enlarges them tenfold.
    """
    found, measures = evidence.found, evidence.measures
    moves, log_residues = counterparts(grid.nodes, found.reduced, np.exp(log_added), found.poles)
    changes = np.abs(np.expm1(log_residues - found.log_coefficients))
    shares = np.fmin(np.maximum(moves / found.scales, changes / RESIDUE_WEIGHT), 1)
    evidence.moves = np.exp(np.log(np.maximum(shares, LEAST_MOVE)).mean(axis=0))
    agreed = (evidence.moves < MAX_MEASURED) & (found.orders == 1)
    # The largest is left out: a variant may lack the very sample that shows a narrow pole.
    ranked, change = np.log(np.sort(moves, axis=0)), np.log(np.sort(changes, axis=0)[-2])
    np.fmax(measures.significance, -change, measures.significance, where=agreed)
    spread = ranked[-2] + math.log(SPREADS)
    sharper = agreed & (spread + math.log(MIN_SHARPENING) < measures.uncertainty)
    measures.uncertainty[sharper] = spread[sharper]
    residue_spread = change + math.log(SPREADS) + found.log_residues
    np.fmin(
        measures.residue_uncertainty, residue_spread, measures.residue_uncertainty, where=sharper
    )
    # Past the ends, having too few samples causes more error than their noise does.
    beyond, typical = (
        agreed & found.are_outside & evidence.conclusive,
        ranked[(len(ranked) - 1) // 2],
    )
    np.fmax(measures.uncertainty, typical, measures.uncertainty, where=beyond)


def _confirm(evidence: Evidence, grid: Grid) -> None:
    """Give the poles that least squares finds too its far sharper measures."""
    found, measures = evidence.found, evidence.measures
    errors = np.maximum(np.exp(evidence.log_errors), EPSILON)
    strengths = np.exp(found.log_coefficients.real)
    step = refit(grid.nodes, found.reduced, errors, found.poles, strengths)
    if step is None:
        return
    k = step.indices
    uncertainty = np.log(step.moves + 4 * step.position_errors)
    change = step.residue_changes + 4 * step.residue_errors
    significance = -np.log(np.maximum(step.residue_errors, step.residue_changes / 10))
    plain = found.are_peaks[k] & (step.inflations < MAX_INFLATION)
    needed = np.log(np.where(plain, *REFIT_SIGNIFICANCE))
    close = uncertainty < np.log(MAX_REFIT_MOVE * found.scales[k])
    confirmed = close & (significance > needed)
    shares = np.exp(uncertainty) / found.scales[k] / SPREADS
    evidence.moves[k[confirmed]] = np.minimum(evidence.moves[k], shares)[confirmed]
    # A pole that is plainly there may still be too far off to be true.
    present = (significance > math.log(FIRM)) & (step.moves < found.scales[k] / 2)
    firm = confirmed | (present & (measures.significance[k] < math.log(FIRM)))
    for column, sharper, choose in (
        (measures.significance, significance, np.maximum),
        (measures.uncertainty, uncertainty, np.minimum),
        (measures.residue_uncertainty, np.log(2 * change) + found.log_residues[k], np.minimum),
    ):
        column[k[firm]] = choose(column[k], sharper)[firm]
