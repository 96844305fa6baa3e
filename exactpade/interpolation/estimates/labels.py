"""Each pole's uncertainty and its label: true, froissart or border.

The thresholds were set on the families of benchmarks/labels.py, with seeds below its default.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ...core.gaussian import to_float
from ...core.problem import Problem
from ...core.solution import Solution
from ...numerics.grid import Grid, Reals, log_of
from ...results.estimates import Analysis, Assessment, Kind
from ..search.loewner import ordinary_size
from .clusters import continued_rows
from .evidence import FIRM, LOG_PEAK, Evidence, gather
from .noise import TIGHT_GAP

# A true pole has at least this significance; if a zero all but cancels it, the second.
MIN_SIGNIFICANCE = 1, 80
# As fractions of its scale: its uncertainty, its movement under the slack of the samples, and its
# movement under a radian of phase.
MAX_BLUR = 0.25
MAX_WOBBLE = 0.063
MAX_DRIFT = 0.04
# Radians of phase across its uncertainty, each of which changes the residue by a factor of e.
MAX_TURN = 3
# A pole is one of a string if the significance falls by less than this to the next …
MIN_STEP = 3
# … and it stands less than this far above the slack.
STRING_STANDING = 15
# A pole this far above the noise, the slack and the next pole may move by MAX_BLUR under the slack.
LONE_STANDING = 10
# More than a half-span from the nodes, a pole with no zero within this gap needs this standing.
BROAD_GAP, FAR_STANDING = 0.3, 1000
# On nearly rational data the first-order drift is far too large. It does not count against a pole
# with this standing, or with the second if the significance falls tenfold to the next.
CLEAR_STANDING = 1e4, 200
# A true pole that moves less than this under the slack vouches for the next in its row, which
# then needs only this significance and this uncertainty.
MAX_ANCHOR_WOBBLE = 0.02
ROW_LIMITS = 0.3, 1
# So few poles make no string. If all are firm, the samples have no slack by which to judge them.
FEW_POLES = 6
# A doublet's zero is within this fraction of the pole's scale.
MAX_DOUBLET_GAP = 0.05
# Least squares is advised above this noise, relative to the values.
MIN_NOISE_TO_FIT = 3e-5
_ORDERS = {2: "double pole", 3: "triple pole"}


class _Pole(NamedTuple):
    """One pole's evidence, with lengths in units of its scale."""

    significance: float
    blur: float
    wobble: float
    drift: float
    standing: float
    step: float
    turn: float
    """How much the phase changes across the uncertainty."""
    gap: float
    scale: float
    """In half-spans of the nodes."""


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
        labels = _labels(evidence, stated=bool(noise_level))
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


def _labels(evidence: Evidence, *, stated: bool) -> list[tuple[Kind, str]]:
    found, measures = evidence.found, evidence.measures
    lengths = np.array([measures.uncertainty, measures.wobble, measures.drift])
    logarithms = [
        measures.significance,
        *(lengths - np.log(found.scales)),
        measures.standing,
        evidence.steps,
        measures.uncertainty + np.log(np.abs(found.slopes)),
    ]
    rows = np.vstack([_exp(np.array(logarithms)), found.gaps, found.scales]).T
    poles = [_Pole(*row) for row in rows.tolist()]
    all_firm = stated and len(poles) <= FEW_POLES and min(p.significance for p in poles) >= FIRM
    doubts = [
        _noise_doubt(pole, FIRM)
        if evidence.rational or all_firm
        else _noise_doubt(pole, MIN_SIGNIFICANCE[pole.gap < TIGHT_GAP]) or _sampling_doubt(pole)
        for pole in poles
    ]
    wobbles = np.array([pole.wobble for pole in poles])
    anchors = (wobbles < MAX_ANCHOR_WOBBLE) & [not (doubt or evidence.rational) for doubt in doubts]
    in_row = continued_rows(found, wobbles, anchors)
    # An estimate of the noise may yield to the row's evidence, but the user's word does not.
    row_limits = (MIN_SIGNIFICANCE[0], MAX_BLUR) if stated else ROW_LIMITS
    orders = {k: len(group) for group in evidence.groups for k in group.tolist()}

    def label(k: int, pole: _Pole, doubt: str | None) -> tuple[Kind, str]:
        firmness = f"removing it takes {pole.significance:.2g} times the noise"
        if k in orders:
            return "true", f"it and its close neighbours are {_perhaps(orders[k])}"
        if evidence.confirmed[k]:
            return "true", f"least squares finds it too, and {firmness}"
        if not doubt and evidence.rational:
            return "true", "a rational function of lower degree, with this pole, fits the data"
        if not doubt:
            return "true", f"it is stable, and {firmness}"
        if in_row[k] and not _noise_doubt(pole, *row_limits):
            return "true", "it continues a row of true poles, with much the same residue"
        if pole.gap < MAX_DOUBLET_GAP:
            return "froissart", f"a zero nearly cancels it, and {doubt}"
        return "border", f"no zero cancels it, but {doubt}"

    return list(map(label, range(len(poles)), poles, doubts))


def _noise_doubt(pole: _Pole, least_significance: float, most_blur: float = MAX_BLUR) -> str | None:
    if not pole.significance >= least_significance:
        return f"a change of {pole.significance:.2g} times the noise removes it"
    return None if pole.blur <= most_blur else "the noise leaves its position open"


def _sampling_doubt(pole: _Pole) -> str | None:
    if not (pole.step >= MIN_STEP or pole.standing >= STRING_STANDING):
        return "it is one of a string, such as stands in for a cut or for unresolved poles"
    if not pole.turn <= MAX_TURN:
        return "the phase changes too much across its uncertainty to fix its residue"
    if pole.scale > 1 and pole.gap > BROAD_GAP and not pole.standing >= FAR_STANDING:
        return "it is broad, and too far from the samples to be told from a stand-in"
    is_lone = min(pole.significance, pole.standing, pole.step) >= LONE_STANDING
    if not pole.wobble <= (MAX_BLUR if is_lone else MAX_WOBBLE):
        return "it moves with the choice of samples"
    if not (pole.drift <= MAX_DRIFT or pole.standing >= CLEAR_STANDING[pole.step >= 10]):
        return "it moves with the choice of phase"
    return None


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
