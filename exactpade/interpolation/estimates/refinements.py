"""Second opinions on the poles, which change the evidence in place. rules.py lists them."""

import math

import numpy as np

from ...numerics.grid import EPSILON
from . import thresholds as limit
from .clusters import neighbours, tight_groups
from .evidence import LOG_PEAK, Evidence
from .refit import refit


def trust_steady_residues(evidence: Evidence) -> None:
    """Raise the significance of a pole whose residue the other interpolants agree on."""
    if (spread := evidence.spread) is not None:
        significance = evidence.measures.significance
        np.fmax(significance, -spread.log_residue_change, significance, where=spread.agreed)


def measure_by_spread(evidence: Evidence) -> None:
    """Take the uncertainty from the other interpolants, where they agree far more closely.

    The derivatives alone can be far off, since one doublet near a pole enlarges them tenfold.
    """
    if (spread := evidence.spread) is None:
        return
    measures = evidence.measures
    position = spread.log_move + math.log(limit.SPREADS)
    residue = spread.log_residue_change + math.log(limit.SPREADS) + evidence.found.log_residues
    sharper = spread.agreed & (position + math.log(limit.MIN_SHARPENING) < measures.uncertainty)
    measures.uncertainty[sharper] = position[sharper]
    np.fmin(measures.residue_uncertainty, residue, measures.residue_uncertainty, where=sharper)


def widen_past_the_ends(evidence: Evidence) -> None:
    """Past the ends, having too few samples causes more error than their noise does."""
    if (spread := evidence.spread) is not None and spread.conclusive:
        uncertainty, beyond = evidence.measures.uncertainty, evidence.found.are_outside
        np.fmax(uncertainty, spread.log_typical_move, uncertainty, where=spread.agreed & beyond)


def confirm_by_least_squares(evidence: Evidence) -> None:
    """Give the poles that least squares finds too its far sharper measures."""
    if evidence.rational or evidence.log_errors.max() <= math.log(limit.MIN_REFIT_NOISE):
        return
    found, measures = evidence.found, evidence.measures
    errors = np.maximum(np.exp(evidence.log_errors), EPSILON)
    strengths = np.exp(found.log_coefficients.real)
    step = refit(evidence.grid.nodes, found.reduced, errors, found.poles, strengths)
    if step is None:
        return
    k = step.indices
    uncertainty = np.log(step.moves + limit.STANDARD_ERRORS * step.position_errors)
    change = step.residue_changes + limit.STANDARD_ERRORS * step.residue_errors
    doubt = np.maximum(step.residue_errors, step.residue_changes / limit.REFIT_CHANGE_WEIGHT)
    significance = -np.log(doubt)
    alone = found.are_peaks[k] & (step.inflations < limit.MAX_INFLATION)
    needed = np.log(np.where(alone, limit.REFIT_PEAK_SIGNIFICANCE, limit.REFIT_SIGNIFICANCE))
    close = uncertainty < np.log(limit.MAX_REFIT_MOVE * found.scales[k])
    confirmed = close & (significance > needed)
    shares = np.exp(uncertainty) / found.scales[k] / limit.SPREADS
    evidence.moves[k[confirmed]] = np.minimum(evidence.moves[k], shares)[confirmed]
    # A pole that is plainly there may still be too far off to be true.
    log_firm = math.log(limit.FIRM)
    present = (significance > log_firm) & (step.moves < limit.MAX_PRESENT_MOVE * found.scales[k])
    firm = confirmed | (present & (measures.significance[k] < log_firm))
    residue_uncertainty = np.log(change) + LOG_PEAK + found.log_residues[k]
    for column, sharper, choose in (
        (measures.significance, significance, np.maximum),
        (measures.uncertainty, uncertainty, np.minimum),
        (measures.residue_uncertainty, residue_uncertainty, np.minimum),
    ):
        column[k[firm]] = choose(column[k], sharper)[firm]


def merge_split_poles(evidence: Evidence) -> None:
    """Measure as one multiple pole each tight group that the noise may have split."""
    found, measures = evidence.found, evidence.measures
    for group in tight_groups(found):
        first, order = group[0], len(group)
        apart = found.log_between[first, group[1:]]
        if measures.uncertainty[first] < apart.min() + math.log(limit.MIN_MERGING):
            continue
        radius = (measures.uncertainty[first] + apart.sum()) / order
        significance = order * (math.log(found.scales[first]) - radius) - LOG_PEAK
        alone = found.are_peaks[first] and neighbours(found)[first].sum() < order
        needed = limit.GROUP_PEAK_SIGNIFICANCE if alone else limit.GROUP_SIGNIFICANCE
        if significance > math.log(needed):
            measures.significance[group] = significance
            measures.uncertainty[group] = max(radius, apart.max())
            evidence.groups.append(group)


def judge_few_poles_by_noise(evidence: Evidence) -> None:
    """With no samples to spare, leaving some out says nothing, so a stated noise decides."""
    significance = evidence.measures.significance
    are_firm = significance.min() >= math.log(limit.FIRM)
    if evidence.stated and len(significance) <= limit.FEW_POLES and are_firm:
        evidence.only_noise = True


def excuse_steady_poles(evidence: Evidence) -> None:
    """Count a move for less where the derivatives predict a small one."""
    evidence.moves *= np.sqrt(np.minimum(evidence.predicted / limit.STEADY, 1))
