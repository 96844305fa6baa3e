"""The rules that keep a pole from being true, by name. docs/reference/fitting.md has them in words.

A veto returns what it has against a pole, or empty text. A doubt only raises the significance that
the pole needs. `benchmarks/fit_quality.py --compare --without NAME` switches one off.
The rules on distorted lines judge several poles together, and are in labels.py.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..search.scores import variation
from . import thresholds as limit
from .evidence import Evidence
from .lasting import percent


def _at_threshold(evidence: Evidence, k: int) -> str:
    threshold = evidence.solved.data.threshold
    if threshold is not None and abs(evidence.poles[k] - threshold) < evidence.uncertainty.poles[k]:
        return "it is within its uncertainty of the threshold, which is a branch point"
    return ""


def _on_axis(evidence: Evidence, k: int) -> str:
    is_real = abs(evidence.poles[k].imag) < limit.ON_THE_AXIS * evidence.scales[k]
    if evidence.solved.data.paired and is_real:
        return "it is on the real axis, and a resonance of the power is a pair of poles off it"
    return ""


def _one_node(evidence: Evidence, k: int) -> str:
    if not evidence.is_narrow[k]:
        return ""
    if evidence.support[k] < limit.SUPPORT:
        return (
            "it rests on one node, as an outlier would: the others show it at "
            f"{evidence.support[k]:.2g} standard deviations"
        )
    if evidence.is_bad_sample(k):
        return "it rests on one node, as an outlier would: the others are fitted as well without it"
    return ""


def _ends_string(evidence: Evidence, k: int) -> str:
    sizes, scales, firmness = evidence.sizes, evidence.scales, evidence.firmness
    if sizes[k] >= limit.MAIN * variation(evidence.solved.data) or firmness[k] >= limit.FIRM:
        return ""
    missed = evidence.imitation[0]
    step = np.minimum(limit.STRING_STEP * scales[k], limit.STRING_OWN_STEP * scales)
    is_behind = (evidence.gaps[k] < step) & (sizes > sizes[k])
    moves = (missed < limit.STRING_MISSED) & (firmness * missed < limit.BAR)
    if (is_behind & moves).any():
        return "it ends a string of poles that move with the order, as at a branch point"
    return ""


def _untested(evidence: Evidence, k: int) -> str:
    is_cancelled = evidence.sizes[k] > limit.CANCELLED * variation(evidence.solved.data)
    if evidence.ladder.is_capped and is_cancelled and evidence.is_new[k]:
        return "other poles cancel most of its term, and only the largest model allowed has it"
    return ""


VETOES: dict[str, Callable[[Evidence, int], str]] = {
    "at the threshold": _at_threshold,
    "on the axis": _on_axis,
    "one node": _one_node,
    "end of a string": _ends_string,
    "untested": _untested,
}


class Doubt(NamedTuple):
    """A reason to ask more of a pole."""

    applies: Callable[[Evidence, int], bool]
    factor: float
    reason: str


def _is_across(evidence: Evidence, k: int) -> bool:
    return bool(evidence.heights[k] * evidence.side < 0)


def _is_beyond(evidence: Evidence, k: int) -> bool:
    return bool(evidence.is_beyond[k]) and not evidence.is_complete


def _is_faint(evidence: Evidence, k: int) -> bool:
    return bool(evidence.sizes[k] < limit.FAINT * variation(evidence.solved.data))


def _is_capped(evidence: Evidence, k: int) -> bool:
    return evidence.ladder.is_capped


DOUBTS = {
    "across": Doubt(_is_across, limit.DOUBT, "it is across the axis from the resonances"),
    "beyond": Doubt(
        _is_beyond, limit.DOUBT, "it lies past the end of the nodes, where a cut may begin"
    ),
    "faint": Doubt(_is_faint, limit.DOUBT, "it is a very small part of the data"),
    "cap": Doubt(
        _is_capped, limit.CAP_DOUBT, "the search ended before a larger model could test it"
    ),
}


def objection_to(evidence: Evidence, k: int) -> str:
    """Return the most telling thing that was measured against a pole, or empty text."""
    for veto in VETOES.values():
        if objection := veto(evidence, k):
            return objection
    doubts = [doubt for doubt in DOUBTS.values() if doubt.applies(evidence, k)]
    bar = limit.BAR * _imitation_factor(evidence, k) * np.prod([doubt.factor for doubt in doubts])
    firmness, significance = evidence.firmness[k], evidence.significance[k]
    if min(firmness, limit.MOST_FIRMNESS * significance) >= bar and significance >= limit.BAR:
        return ""
    missed, orders = evidence.imitation
    if missed[k] < limit.WELL_IMITATED:
        reason = (
            f"it moves with the order: a model of {orders[k]} poles has none here, and misses "
            f"only {percent(missed[k])} of its term"
        )
    elif doubts:
        reason = doubts[0].reason
    elif limit.MOST_FIRMNESS * firmness < significance:
        reason = f"{limit.MORE_POWERS} more powers in the background can take its place"
    else:
        reason = "noise and larger models move it too far"
    return f"{reason}; significance {min(firmness, significance):.3g}, and {bar:.3g} is needed"


def _imitation_factor(evidence: Evidence, k: int) -> float:
    """Return what multiplies the bar if a smaller model does the pole's work with others."""
    missed = max(evidence.imitation[0][k], limit.LEAST_MISSED)
    power = limit.SHARP_IMITATION_POWER if evidence.are_all_sharp else limit.IMITATION_POWER
    return float(missed**-power)
