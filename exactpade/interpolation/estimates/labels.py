"""Each pole's uncertainty and its label: true, froissart or border.

The thresholds were set on the families of benchmarks/labels.py, with seeds below its default.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq

from ...core.gaussian import to_float
from ...core.problem import Problem
from ...core.solution import Solution
from ...numerics.grid import Grid, Reals, log_of
from ...numerics.persistence import resonant_side
from ...results.estimates import Analysis, Assessment, Kind
from ..search.loewner import ordinary_size
from .evidence import FIRM, LOG_PEAK, Evidence, gather

# As fractions of its scale: the most that a true pole moves in the other interpolants …
MAX_MOVE = 0.065
# … and its largest uncertainty, where the noise is known.
MAX_BLUR = 0.25
# It may move further if its derivatives predict a move below this …
STEADY = 0.3
# … but never so far.
LOST = 0.25
# The least significance of a pole whose whole peak the samples show, and of any other.
LEAST_SIGNIFICANCE = 1, 3
# A pole is clear of a string if its significance differs by this factor from its neighbours'.
CLEAR_STEP = 5
# The gap to its zero makes it suspect from the first of these down to the second.
CLEAR_GAP, LEAST_GAP = 0.2, 0.002
# Past the ends, a pole with no zero within this gap is suspect from so many half-spans on.
BROAD_GAP, FAR = 0.3, 0.35
# Peaks that move less than this show on which side of the axis the resonances lie.
MAX_VOTER_MOVE = 0.09
# The factor against a pole on the other side: beside the nodes, and past their ends, where the
# poles of S(J) do cross over.
ASTRAY = 30, 2
# So few poles make no string. If all are firm, the samples have no slack by which to judge them.
FEW_POLES = 6
# A doublet's zero is within this fraction of the pole's scale.
MAX_DOUBLET_GAP = 0.05
# Least squares is advised above this noise, relative to the values.
MIN_NOISE_TO_FIT = 3e-5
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
        labels = _labels(evidence, grid, stated=bool(noise_level))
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
        ),
        _suggests_fit(evidence, grid),
    )


def _labels(evidence: Evidence, grid: Grid, *, stated: bool) -> list[tuple[Kind, str]]:
    found, measures = evidence.found, evidence.measures
    significances, blurs = _exp(measures.significance), _exp(measures.uncertainty) / found.scales
    all_firm = stated and len(blurs) <= FEW_POLES and significances.min() >= FIRM
    only_noise = evidence.rational or all_firm
    moves = evidence.moves * np.sqrt(np.minimum(evidence.predicted / STEADY, 1))
    moves[evidence.conclusive & (evidence.moves > LOST)] = 1
    suspicions = _suspicions(evidence, grid, moves)
    factors = np.array(list(suspicions.values()))
    weighted, gravest = moves * factors.prod(axis=0), factors.argmax(axis=0)
    needed = np.where(only_noise, FIRM, np.where(found.are_peaks, *LEAST_SIGNIFICANCE))
    orders = {k: len(group) for group in evidence.groups for k in group.tolist()}

    def doubt(k: int) -> str | None:
        if not significances[k] >= needed[k]:
            return f"a change of {significances[k]:.2g} times the noise removes it"
        if not blurs[k] <= (MAX_BLUR if only_noise or stated else 1):
            return "the noise leaves its position open"
        if only_noise or weighted[k] <= MAX_MOVE:
            return None
        if moves[k] <= MAX_MOVE:
            return list(suspicions)[int(gravest[k])]
        return "it moves with the choice of samples and phase"

    def label(k: int) -> tuple[Kind, str]:
        if k in orders:
            return "true", f"it and its close neighbours are {_perhaps(orders[k])}"
        if reason := doubt(k):
            if found.gaps[k] < MAX_DOUBLET_GAP:
                return "froissart", f"a zero nearly cancels it, and {reason}"
            return "border", f"no zero cancels it, but {reason}"
        if evidence.rational:
            return "true", "a rational function of lower degree, with this pole, fits the data"
        return "true", f"it is stable, and removing it takes {significances[k]:.2g} times the noise"

    return list(map(label, range(len(moves))))


def _suspicions(evidence: Evidence, grid: Grid, moves: Reals) -> dict[str, Reals]:
    """Return the factors by which a pole must be steadier where stand-ins are common."""
    found = evidence.found
    string = (CLEAR_STEP / np.clip(_exp(evidence.steps), 1, CLEAR_STEP)) ** 1.5
    # Doublets gather beside the nodes, so a close zero counts for less past the ends.
    weak = CLEAR_GAP / np.clip(found.gaps, LEAST_GAP, CLEAR_GAP)
    weak **= np.where(found.are_outside, 0.4, 0.75)
    is_broad = found.are_outside & (found.gaps > BROAD_GAP)
    far = np.where(is_broad, np.clip(found.scales / FAR, 1, 10) ** 2.5, 1)
    off_axis = np.abs(found.poles.imag) > _exp(evidence.measures.uncertainty)
    voters = off_axis & found.are_peaks & (moves * string * weak < MAX_VOTER_MOVE)
    heights = _exp(found.log_coefficients.real) / found.scales
    side = 0 if grid.nodes.imag.any() else resonant_side(found.poles, np.where(voters, heights, 0))
    astray = np.where(found.are_outside, ASTRAY[1], ASTRAY[0])
    return {
        "it is one of a string, such as imitates a cut or unresolved poles": string,
        "it is too weak to be told from a doublet": weak,
        "the samples show too little of its peak": np.where(found.are_peaks, 1, 2),
        "it is broad, and too far from the samples to be told from a cut": far,
        "it lies across the axis from the resonances": np.where(
            off_axis & (side * found.poles.imag < 0), astray, 1
        ),
    }


def _perhaps(order: int) -> str:
    return "perhaps one " + _ORDERS.get(order, f"pole of order {order}")


def _group_remark(solution: Solution, group: np.ndarray) -> str:
    centre = sum(complex(solution.poles[k].position) for k in group) / len(group)
    return (
        f"the {len(group)} true poles near {centre.real:.6g}{centre.imag:+.6g}i are "
        f"{_perhaps(len(group))} that the noise has split; their separate residues mean nothing"
    )


def _tail_remark(problem: Problem, solution: Solution) -> Iterator[str]:
    """Say so if equal values have outvoted a run of others, which then has no poles to show."""
    missed = solution.unattainable
    if not solution.poles and len(missed) > FEW_POLES:
        yield (
            f"{len(problem) - len(missed)} samples lie on a constant or a polynomial and outvote "
            f"the other {len(missed)}, so the approximant has no poles: leave most of them out "
            "with --range, or `Samples.between`"
        )


def _suggests_fit(evidence: Evidence, grid: Grid) -> bool:
    """Say whether the noise is large, and has made most of the poles."""
    if evidence.rational or len(grid.nodes) < 24:
        return False
    noise = np.median(evidence.log_errors) > math.log(MIN_NOISE_TO_FIT * ordinary_size(grid.values))
    return bool(noise and (evidence.found.gaps < 0.3).mean() > 0.5)


def _exp(logarithms: Reals) -> Reals:
    with np.errstate(over="ignore"):
        return np.exp(logarithms)
