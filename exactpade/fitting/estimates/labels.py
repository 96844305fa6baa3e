"""Which poles are resonances: those that persist. docs/reference/fitting.md gives the rules.

The likeliest model also has poles that describe a cut, an echo or a drift. A model of another
order describes those with poles elsewhere, and a resonance with the same pole.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...numerics.grid import Complexes
from ..search.scores import variation
from ..search.trial import Solved
from .evidence import MORE_POWERS, SUPPORT, Evidence, heights_over_axis
from .lasting import MAIN, PARTS, Resonance, lasting_lines, percent

_BAR = 4.0
# The bar is this much higher across the axis from the resonances, past the nodes, and if faint.
_DOUBT = 4.0
# Under this share of the data's variation, a pole is faint.
_FAINT = 1e-3


@dataclass(frozen=True, eq=False)
class Findings:
    """The resonances, and for each pole of the likeliest model why it is none; or empty text."""

    evidence: Evidence
    resonances: list[Resonance]
    objections: list[str]
    simplest: Solved | None = None
    """The model to report, if finding the resonances has already settled that."""


def find_resonances(evidence: Evidence) -> Findings:
    """Judge the poles of the likeliest model, then look for lines that only smaller ones show."""
    poles, found = evidence.poles, evidence.uncertainty if len(evidence.poles) else None
    if found is None:
        return Findings(evidence, [], [])
    objections = [next(_objections(evidence, k), "") for k in range(len(poles))]
    distorted = np.zeros(len(poles), bool)
    for mirror, parts in _mirrors(evidence):
        objections[mirror] = "it is the mirror image of a stronger pole, across the axis"
        for k in parts:
            objections[k], distorted[k] = "it is a part of a distorted line", True
    if evidence.solved.data.parts == 1:
        mates = np.abs(poles[:, None] - poles.conj()).argmin(axis=1)
        objections = [own or objections[mate] for own, mate in zip(objections, mates, strict=True)]
    is_true = np.array([not objection for objection in objections])
    under = _under_jitter(evidence, is_true)
    for k in np.flatnonzero(under.any(axis=0) & is_true).tolist():
        objections[k], is_true[k] = "it is one of many weak poles under a line that jitters", False
    distorted |= under.any(axis=1)
    residues, wider = evidence.solved.residues, evidence.widening(~is_true) - 1
    errors = found.poles + 2 * wider * found.spread.poles
    shares = found.residues + 2 * wider * found.spread.residues
    resonances = [
        Resonance(poles[k], errors[k], residues[:, k], shares[:, k], _merit(evidence, k))
        for k in np.flatnonzero(is_true).tolist()
    ]
    blurs = np.minimum(3 * (found.poles[:, None] + found.poles), 0.1 * evidence.scales)
    is_tight = np.asarray((evidence.gaps < np.maximum(blurs, 0.02 * evidence.scales)).any(axis=0))
    is_tight |= under.any(axis=1)
    settled = poles[is_true & ~is_tight]
    lasting = lasting_lines(evidence, settled, distorted, is_tight)
    for line in lasting:
        reach = PARTS * evidence.solved.data.scale(np.array([line.position]))[0]
        resonances = [own for own in resonances if abs(own.position - line.position) > reach]
    return Findings(evidence, resonances + lasting, objections)


def _bar(evidence: Evidence, k: int) -> float:
    """Return the significance that a pole needs. Poles that imitate each other are never sharp."""
    is_across = evidence.heights[k] * evidence.side < 0
    is_faint = evidence.sizes[k] < _FAINT * variation(evidence.solved.data)
    missed = max(evidence.imitation[0][k], 1e-3)
    is_beyond = evidence.is_beyond[k] and not evidence.is_complete
    doubts = sum(map(float, (is_across, is_faint, is_beyond)))
    doubts += 2 * bool(evidence.is_twinned[k] and not evidence.is_complete)
    # At the cap, no larger model has tested it.
    doubts += 0.5 * evidence.ladder.is_capped
    is_settled = evidence.is_early[k] or evidence.are_all_sharp
    return float(_BAR * _DOUBT**doubts * missed ** (-0.3 if is_settled else -0.7))


def _merit(evidence: Evidence, k: int) -> str:
    return (
        f"noise and larger models move it by {percent(2 / evidence.significance[k])} of its "
        f"distance from the nodes, and it stays when the background gains {MORE_POWERS} powers"
    )


def _objections(evidence: Evidence, k: int) -> Iterator[str]:
    """Yield what was measured against a pole, the most telling first."""
    data, pole, scale = evidence.solved.data, evidence.poles[k], evidence.scales[k]
    missed, orders = evidence.imitation
    if data.threshold is not None and abs(pole - data.threshold) < evidence.uncertainty.poles[k]:
        yield "it is within its uncertainty of the threshold, which is a branch point"
    if data.paired and abs(pole.imag) < 1e-6 * scale:
        yield "it is on the real axis, and a resonance of the power is a pair of poles off it"
    if evidence.is_narrow[k] and evidence.support[k] < SUPPORT:
        yield (
            "it rests on one node, as an outlier would: the others show it at "
            f"{evidence.support[k]:.2g} standard deviations"
        )
    if evidence.sizes[k] < MAIN * variation(data) and evidence.firmness[k] < 300:
        behind = (evidence.gaps[k] < np.minimum(6 * scale, 1.2 * evidence.scales)) & (missed < 0.3)
        behind &= (evidence.sizes > evidence.sizes[k]) & (evidence.firmness * missed < _BAR)
        if behind.any():
            yield "it ends a string of poles that move with the order, as at a branch point"
    bar, firmness, significance = _bar(evidence, k), evidence.firmness[k], evidence.significance[k]
    if min(firmness, 2 * significance) >= bar and significance >= _BAR:
        return
    verdict = f"significance {min(firmness, significance):.3g}, and {bar:.3g} is needed"
    if evidence.is_twinned[k]:
        yield f"a pole as strong lies at its mirror image, as for a bump or a step; {verdict}"
    elif missed[k] < 0.2:
        yield (
            f"it moves with the order: a model of {orders[k]} poles has none here, and misses "
            f"only {percent(missed[k])} of its term; {verdict}"
        )
    elif evidence.heights[k] * evidence.side < 0:
        yield f"it is across the axis from the resonances; {verdict}"
    elif evidence.is_beyond[k]:
        yield f"it lies past the end of the nodes, where a cut may begin; {verdict}"
    elif firmness < significance / 2:
        yield f"{MORE_POWERS} more powers in the background can take its place; {verdict}"
    else:
        yield f"noise and larger models move it too far; {verdict}"


def _mirrors(evidence: Evidence) -> Iterator[tuple[int, list[int]]]:
    """Yield each weak mirror image of a line, with the line's parts if they too are distortion.

    A line whose frequency or width changes as it is swept gains as much on the side that causality
    forbids as on its own. Lines that really overlap gain nothing there.
    """
    solved, poles, sizes = evidence.solved, evidence.poles, evidence.sizes
    is_across = (evidence.heights != 0) & (evidence.heights * evidence.side <= 0)
    for k in np.flatnonzero(is_across & (evidence.significance > 2)).tolist():
        near = np.abs(poles - (poles[k] - 2j * evidence.heights[k])) < evidence.scales[k]
        near &= (evidence.heights * evidence.heights[k] < 0) & (sizes > sizes[k])
        if sizes[near].max(initial=0) < 5 * sizes[k]:
            continue
        line = np.flatnonzero(near)[sizes[near].argmax()]
        near &= evidence.gaps[line] < 1.5 * PARTS * evidence.scales[line]
        parts = np.flatnonzero(near & (sizes > 0.03 * sizes[line]))
        if len(parts):
            parts = np.r_[line, parts]
            centre = _centre(solved.residues[:, parts], poles[parts])
            # A close pair does the work of one pole that is free to move.
            merged = np.r_[np.delete(poles, parts), centre, centre + 1e-3 * evidence.scales[line]]
            rise = Solved(solved.data, replace(solved.trial, poles=merged)).misfit - solved.misfit
            parts = parts if rise < (5 * sizes[k]) ** 2 else parts[:0]
        yield k, parts.tolist()


def _under_jitter(evidence: Evidence, is_true: np.ndarray) -> np.ndarray:
    """Return for each line the weak poles under it, if they lie on both sides of the axis.

    A line whose frequency jitters is noisiest where it is steepest, and poles take that up.
    """
    sizes, heights = evidence.sizes, heights_over_axis(evidence.solved.data, evidence.poles)
    under = (evidence.gaps < 3 * evidence.scales[:, None]) & (sizes < MAIN * sizes[:, None])
    idle = under & ~is_true
    # Outliers have poles on both sides too, which rest on one node each.
    across = idle & (heights[:, None] * heights < 0) & (evidence.support > SUPPORT / 2)
    across &= ~evidence.is_narrow | (idle.sum(axis=1) > 5)[:, None]
    # Under a line that is known to many digits, such poles describe a cut.
    is_noisy = sizes < 3000 * np.sqrt(evidence.solved.misfit)
    jitters = is_true & is_noisy & across.any(axis=1) & (idle.sum(axis=1) > 1)
    # Jitter makes no sharp and well sampled line, so one that is there is a weak mode.
    jitters &= ~(under & is_true & ~evidence.is_narrow & (evidence.significance > 60)).any(axis=1)
    return np.asarray(under & jitters[:, None] & (evidence.solved.data.parts == 2))


def _centre(residues: Complexes, poles: Complexes) -> complex:
    total = residues.sum(axis=1)
    return complex(np.vdot(total, residues @ poles) / np.vdot(total, total))
