"""Each pole's uncertainty and its label: true, froissart or border."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq

from ...core.gaussian import to_float
from ...core.problem import Problem
from ...core.solution import Solution
from ...numerics.grid import Grid, Reals, log_of
from ...results.estimates import Analysis, Assessment, Kind
from ..search.loewner import ordinary_size
from . import thresholds as limit
from .clusters import crowds
from .evidence import LOG_PEAK, Evidence, gather
from .rules import doubts

_ORDERS = {2: "double pole", 3: "triple pole"}


def analyse(
    problem: Problem,
    solution: Solution,
    *,
    in_floats: bool,
    noise_level: Sequence[fmpq] | None = None,
    least_noise: Sequence[fmpq] | None = None,
) -> Analysis:
    """Assess every pole, for the given noise of each sample or one estimated from the data."""
    stated = to_float(max(noise_level or least_noise or [fmpq(0)]))
    if not solution.poles:
        return Analysis(stated, (), tuple(_tail_remark(problem, solution)))
    grid = Grid.of(problem)
    with np.errstate(all="ignore"):
        evidence = gather(problem, solution, grid, in_floats, noise_level, least_noise)
        labels = _labels(evidence)
        found, measures = evidence.found, evidence.measures
        length, size, ones = log_of(grid.half_span), log_of(grid.size), np.zeros(len(problem))
        logarithms = [
            found.log_position(ones) + length - size,
            measures.uncertainty + length,
            found.log_residue(ones) + length,
            measures.residue_uncertainty + length + size,
            measures.significance,
        ]
        columns = _exp(np.array(logarithms))
        multiple = found.orders > 1
        columns[[0, 2]] = np.where(multiple, np.inf, columns[[0, 2]])
        columns[3, multiple & (columns[3] > 0)] = np.inf
        crowded = list(_crowd_remarks(evidence, [kind for kind, _ in labels]))
    # A value on a pole has an error of its own size, which says nothing of the others.
    ordinary = np.abs(grid.values) <= ordinary_size(grid.values)
    level = float(_exp(evidence.log_errors[ordinary].max() + LOG_PEAK + size))
    return Analysis(
        level if level > 1.001 * stated else stated,
        tuple(
            Assessment(*numbers, *label)  # type: ignore[call-arg]
            for numbers, label in zip(columns.T.tolist(), labels, strict=True)
        ),
        (
            *(_group_remark(solution, group) for group in evidence.groups),
            *_tail_remark(problem, solution),
            *crowded,
        ),
        _suggests_fit(evidence, grid),
    )


def _labels(evidence: Evidence) -> list[tuple[Kind, str]]:
    reasons = doubts(evidence)
    significances = _exp(evidence.measures.significance)
    orders = {k: len(group) for group in evidence.groups for k in group.tolist()}

    def label(k: int) -> tuple[Kind, str]:
        if k in orders:
            return "true", f"it and its close neighbours are {_perhaps(orders[k])}"
        if reasons[k] and evidence.found.gaps[k] < limit.MAX_DOUBLET_GAP:
            return "froissart", f"a zero nearly cancels it, and {reasons[k]}"
        if reasons[k]:
            return "border", f"no zero cancels it, but {reasons[k]}"
        if evidence.rational:
            return "true", "a rational function of lower degree, with this pole, fits the data"
        return "true", f"it is stable, and removing it takes {significances[k]:.2g} times the noise"

    return list(map(label, range(len(reasons))))


def _perhaps(order: int) -> str:
    return "perhaps one " + _ORDERS.get(order, f"pole of order {order}")


def _group_remark(solution: Solution, group: np.ndarray) -> str:
    centre = sum(complex(solution.poles[k].position) for k in group) / len(group)
    return (
        f"the {len(group)} true poles near {centre.real:.6g}{centre.imag:+.6g}i are "
        f"{_perhaps(len(group))} that the noise has split; their separate residues mean nothing"
    )


def _crowd_remarks(evidence: Evidence, kinds: Sequence[Kind]) -> Iterator[str]:
    """Say where strong poles crowd beside the nodes, and none of them can be placed."""
    grid = evidence.grid
    if evidence.rational or grid.nodes.imag.any():
        return
    are_open = np.array([kind == "border" for kind in kinds])
    for crowd in crowds(evidence.found, grid.nodes.real, are_open, evidence.log_errors):
        yield (
            f"{_range_text(grid, *crowd)} the poles seem too dense for the nodes, or else a "
            "threshold or a fast turn of the phase lies there; closer nodes would tell"
        )


def _range_text(grid: Grid, start: float, end: float) -> str:
    """Write a range of the grid in the user's units, with enough digits to tell its ends apart."""
    centre, unit = to_float(grid.centre.re), to_float(grid.half_span)
    low, high = centre + unit * float(start), centre + unit * float(end)
    if not 0 < high - low < math.inf:
        return "in a part of the range"
    digits = 1 + max(math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))), 1)
    return f"from about {low:.{digits}g} to {high:.{digits}g}"


def _tail_remark(problem: Problem, solution: Solution) -> Iterator[str]:
    """Say so if equal values have outvoted a run of others, which then has no poles to show."""
    missed = solution.unattainable
    if not solution.poles and len(missed) > limit.FEW_POLES:
        yield (
            f"{len(problem) - len(missed)} samples lie on a constant or a polynomial and outvote "
            f"the other {len(missed)}, so the approximant has no poles: leave most of them out "
            "with --range, or `Samples.between`"
        )


def _suggests_fit(evidence: Evidence, grid: Grid) -> bool:
    """Say whether the noise is large, and has made most of the poles."""
    if evidence.rational or len(grid.nodes) < limit.MIN_SAMPLES_TO_FIT:
        return False
    least = math.log(limit.MIN_NOISE_TO_FIT * ordinary_size(grid.values))
    are_doublets = evidence.found.gaps < limit.NOISE_GAP
    return bool(np.median(evidence.log_errors) > least and are_doublets.mean() > 1 / 2)


def _exp(logarithms: Reals) -> Reals:
    with np.errstate(over="ignore"):
        return np.exp(logarithms)
