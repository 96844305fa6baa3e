"""Each fitted pole's uncertainty: what noise does to it, and what the choice of order does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...numerics.grid import Complexes, Reals
from ..search.trial import Solved
from .residuals import Noise
from .spread import Spread, spread_of


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """In local units. Those of the residues, for each channel and pole, are shares of them."""

    spread: Spread
    poles: Reals
    residues: Reals


def uncertainty_of(
    solved: Solved, rivals: Sequence[Solved], noise: Noise, log_slope: Complexes
) -> Uncertainty:
    """Return twice the root mean square error, plus the largest drift to a rival model."""
    spread = spread_of(solved, noise, log_slope)
    poles, residues = solved.trial.poles, _residues(solved)
    drift, residue_drift = np.zeros(len(poles)), np.zeros(residues.shape)
    for rival in rivals:
        places, shares = _counterparts(solved, rival)
        drift = np.fmax(drift, np.abs(places - poles))
        shares *= 1 + log_slope * (places - poles)
        residue_drift = np.fmax(residue_drift, np.abs(shares / residues - 1))
    factor = _coverage_factor(math.inf if noise.is_known else noise.freedoms)
    return Uncertainty(
        spread, factor * spread.poles + drift, factor * spread.residues + residue_drift
    )


def _coverage_factor(freedoms: float) -> float:
    """Return 2 for a known variance, and what covers as much if it is estimated (Fisher's F)."""
    if freedoms == math.inf:
        return 2
    return math.sqrt(freedoms / 2 * math.expm1(8 / freedoms)) if freedoms > 0 else math.inf


def _residues(solved: Solved) -> Complexes:
    trial = solved.trial
    angles = trial.phase @ solved.data.phase_terms_at(trial.poles)
    return np.asarray(solved.coefficients[:, : len(trial.poles)] * np.exp(1j * angles))


def _counterparts(solved: Solved, rival: Solved) -> tuple[Complexes, Complexes]:
    """Return the place and residues of what stands for each pole in a rival model.

    A spare pole often splits a good one in two. The pair then counts as one, at its centre.
    """
    poles, others = solved.trial.poles, rival.trial.poles
    if not len(others):
        return poles + solved.data.reach(poles), np.zeros((len(solved.target), len(poles)), complex)
    gaps, theirs = np.abs(poles[:, None] - others), _residues(rival)
    places, residues = others[gaps.argmin(axis=1)], theirs[:, gaps.argmin(axis=1)]
    parts = (gaps == gaps.min(axis=0)) & (gaps < solved.data.reach(poles)[:, None])
    for k in np.flatnonzero(parts.sum(axis=1) > 1):
        total = theirs[:, parts[k]].sum(axis=1)
        centre = np.vdot(total, theirs[:, parts[k]] @ others[parts[k]]) / np.vdot(total, total)
        if abs(centre - poles[k]) < abs(places[k] - poles[k]):
            places[k], residues[:, k] = centre, total
    return places, residues
