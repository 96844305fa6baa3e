"""Gathers what speaks for or against each pole. Lengths and errors are in the grid's units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ...core.problem import Problem
from ...core.solution import Solution
from ...numerics.grid import EPSILON, Grid, Reals, log_of, sorted_order
from ..search.loewner import ordinary_size
from . import thresholds as limit
from .agreement import MIN_SAMPLES, counterparts
from .clusters import steps
from .noise import log_noise_beside_tails, log_plateau_noise
from .noisy_copy import twin
from .rounding import log_rounding
from .sensitivity import Sensitivity

LOG_PEAK = math.log(limit.PEAK_ERROR)
# Doubles cannot carry errors below this.
LOG_FINEST = math.log(EPSILON / 100)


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


class Spread(NamedTuple):
    """How the other interpolants differ on each pole."""

    agreed: np.ndarray
    """They move the pole so little that they measure it."""
    log_move: Reals
    log_residue_change: Reals
    """The second largest of each: one may lack the very sample that shows a narrow pole."""
    log_typical_move: Reals
    conclusive: bool
    """Their doubles hold all that the samples say."""


@dataclass
class Evidence:
    """Everything that the labels rest on."""

    grid: Grid
    found: Sensitivity
    log_errors: Reals
    """Each sample's typical error."""
    measures: Measures
    rational: bool
    """Samples beyond those that determine R lie on it too."""
    stated: bool
    """The user gave the noise."""
    only_noise: bool
    """The noise alone decides the labels, and the moves do not count."""
    steps: Reals
    """log of the factor between a pole's significance and its neighbours'."""
    predicted: Reals
    """The move that the derivatives predict, in units of the pole's scale, and at most 1."""
    moves: Reals
    """Likewise the typical move in the other interpolants."""
    spread: Spread | None = None
    """None if there are no such interpolants."""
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
        if hidden > errors.max() + math.log(limit.HIDDEN_NOISE):
            errors = np.maximum(errors, hidden)
    if in_floats:
        errors = np.maximum(errors, _log_float_errors(found, solution, grid, rational))
    measures, too_fine = Measures.of(found, errors), not rational and errors.max() < LOG_FINEST
    if too_fine and _is_hypersensitive(measures) and (other := twin(problem, grid, errors)):
        _adopt(measures, found, other, Measures.of(other, errors))
    predicted = np.fmin(np.exp(np.maximum(measures.uncertainty, measures.wobble)) / found.scales, 1)
    evidence = Evidence(
        grid,
        found,
        errors,
        measures,
        rational,
        stated=bool(given),
        only_noise=rational,
        steps=steps(found, measures.significance),
        predicted=predicted,
        moves=np.ones(len(predicted)),
    )
    if not rational and len(problem) >= MIN_SAMPLES:
        # An estimated noise is in the samples already.
        added = errors if given else _log_typical(problem, grid, least)
        evidence.moves, evidence.spread = _compare(found, grid, added, conclusive=not too_fine)
        if too_fine:
            # The variants' own rounding then moves the poles more than the samples' errors do.
            evidence.moves = np.minimum(evidence.moves, predicted)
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
    weak = measures.significance < math.log(limit.HYPERSENSITIVE)
    return bool(
        len(weak) * limit.HYPERSENSITIVE_SHARE >= 1 and weak.mean() > limit.HYPERSENSITIVE_SHARE
    )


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
    better = theirs["uncertainty"] < measures.uncertainty - math.log(limit.MIN_SHARPENING)
    for name, column in theirs.items():
        getattr(measures, name)[better] = column[better]


def _compare(
    found: Sensitivity, grid: Grid, log_added: Reals, *, conclusive: bool
) -> tuple[Reals, Spread]:
    """Return each pole's typical move in the other interpolants, and their spread."""
    moves, log_residues = counterparts(grid.nodes, found.reduced, np.exp(log_added), found.poles)
    changes = np.abs(np.expm1(log_residues - found.log_coefficients))
    shares = np.fmin(np.maximum(moves / found.scales, changes / limit.RESIDUE_WEIGHT), 1)
    typical = np.exp(np.log(np.maximum(shares, limit.LEAST_MOVE)).mean(axis=0))
    ranked = np.log(np.sort(moves, axis=0))
    return typical, Spread(
        agreed=(typical < limit.MAX_MEASURED) & (found.orders == 1),
        log_move=ranked[-2],
        log_residue_change=np.log(np.sort(changes, axis=0)[-2]),
        log_typical_move=ranked[(len(ranked) - 1) // 2],
        conclusive=conclusive,
    )
