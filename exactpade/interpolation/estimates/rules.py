"""Every rule that decides whether a pole of an interpolant is true, in one table.

docs/reference/labels.md gives them in words, and `benchmarks/labels.py --rules` switches each off.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...numerics.grid import Reals
from ...numerics.persistence import resonant_side
from . import refinements
from . import thresholds as limit
from .evidence import Evidence


class Refinement(NamedTuple):
    """A second opinion, which changes the evidence."""

    apply: Callable[[Evidence], None]


class Veto(NamedTuple):
    """A test that a true pole must pass."""

    passes: Callable[[Evidence], np.ndarray]
    reason: str


class Suspicion(NamedTuple):
    """A factor by which a pole must be steadier than MAX_MOVE, where false poles are common."""

    factors: Callable[[Evidence], Reals]
    reason: str


def _stands_above_noise(evidence: Evidence) -> np.ndarray:
    significances = np.exp(evidence.measures.significance)
    if evidence.only_noise:
        return np.asarray(significances >= limit.FIRM)
    are_peaks = evidence.found.are_peaks
    needed = np.where(are_peaks, limit.LEAST_PEAK_SIGNIFICANCE, limit.LEAST_SIGNIFICANCE)
    return np.asarray(significances >= needed)


def _is_placed(evidence: Evidence) -> np.ndarray:
    blurs = np.exp(evidence.measures.uncertainty) / evidence.found.scales
    is_noise_known = evidence.only_noise or evidence.stated
    return np.asarray(blurs <= (limit.MAX_BLUR if is_noise_known else limit.MAX_ESTIMATED_BLUR))


def _in_a_string(evidence: Evidence) -> Reals:
    shortfall = limit.CLEAR_STEP / np.clip(np.exp(evidence.steps), 1, limit.CLEAR_STEP)
    return np.asarray(shortfall**limit.STRING_POWER)


def _nearly_cancelled(evidence: Evidence) -> Reals:
    found = evidence.found
    shortfall = limit.CLEAR_GAP / np.clip(found.gaps, limit.LEAST_GAP, limit.CLEAR_GAP)
    power = np.where(found.are_outside, limit.WEAK_POWER_OUTSIDE, limit.WEAK_POWER)
    return np.asarray(shortfall**power)


def _half_seen(evidence: Evidence) -> Reals:
    return np.where(evidence.found.are_peaks, 1.0, limit.HALF_SEEN)


def _far_and_broad(evidence: Evidence) -> Reals:
    found = evidence.found
    is_broad = found.are_outside & (found.gaps > limit.BROAD_GAP)
    excess = np.clip(found.scales, limit.FAR, limit.FARTHEST) / limit.FAR
    return np.where(is_broad, excess**limit.FAR_POWER, 1)


def _across_the_axis(evidence: Evidence) -> Reals:
    found = evidence.found
    if evidence.grid.nodes.imag.any():
        return np.ones(len(found.poles))
    off_axis = np.abs(found.poles.imag) > np.exp(evidence.measures.uncertainty)
    moves = evidence.moves * _in_a_string(evidence) * _nearly_cancelled(evidence)
    voters = off_axis & found.are_peaks & (moves < limit.MAX_VOTER_MOVE)
    heights = np.exp(found.log_coefficients.real) / found.scales
    side = resonant_side(found.poles, np.where(voters, heights, 0))
    factors = np.where(found.are_outside, limit.ASTRAY_OUTSIDE, limit.ASTRAY)
    return np.where(off_axis & (side * found.poles.imag < 0), factors, 1.0)


# Refinements act in this order, and the first veto that fails gives the reason.
RULES: dict[str, Refinement | Veto | Suspicion] = {
    "steady residue": Refinement(refinements.trust_steady_residues),
    "close agreement": Refinement(refinements.measure_by_spread),
    "past the ends": Refinement(refinements.widen_past_the_ends),
    "least squares": Refinement(refinements.confirm_by_least_squares),
    "split pole": Refinement(refinements.merge_split_poles),
    "few poles": Refinement(refinements.judge_few_poles_by_noise),
    "small derivatives": Refinement(refinements.excuse_steady_poles),
    "above the noise": Veto(
        _stands_above_noise, "a change of {significance:.2g} times the noise removes it"
    ),
    "placed": Veto(_is_placed, "the noise leaves its position open"),
    "string": Suspicion(
        _in_a_string, "it is one of a string, such as imitates a cut or unresolved poles"
    ),
    "weak": Suspicion(_nearly_cancelled, "it is too weak to be told from a doublet"),
    "half seen": Suspicion(_half_seen, "the samples show too little of its peak"),
    "far": Suspicion(
        _far_and_broad, "it is broad, and too far from the samples to be told from a cut"
    ),
    "wrong side": Suspicion(_across_the_axis, "it lies across the axis from the resonances"),
}


def doubts(evidence: Evidence) -> list[str | None]:
    """Apply every rule. Return why each pole is not true, or None if it is."""
    for rule in RULES.values():
        if isinstance(rule, Refinement):
            rule.apply(evidence)
    vetoes = [rule for rule in RULES.values() if isinstance(rule, Veto)]
    suspicions = [rule for rule in RULES.values() if isinstance(rule, Suspicion)]
    passed = [veto.passes(evidence) for veto in vetoes]
    factors = np.array([suspicion.factors(evidence) for suspicion in suspicions])
    weighted = evidence.moves * factors.prod(axis=0)

    def doubt(k: int) -> str | None:
        for veto, passes in zip(vetoes, passed, strict=True):
            if not passes[k]:
                return veto.reason.format(significance=np.exp(evidence.measures.significance[k]))
        if evidence.only_noise or weighted[k] <= limit.MAX_MOVE:
            return None
        if evidence.moves[k] <= limit.MAX_MOVE:
            return suspicions[int(factors[:, k].argmax())].reason
        return "it moves with the choice of samples and phase"

    return [doubt(k) for k in range(len(weighted))]
