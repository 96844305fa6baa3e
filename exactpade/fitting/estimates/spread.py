"""How far noise moves a fit's poles and residues, to first order. All is in local units."""

from dataclasses import dataclass

import numpy as np

from ...numerics.grid import Complexes, Reals
from ..search.descent import Linearised
from ..search.trial import Solved
from .residuals import Noise


@dataclass(frozen=True, eq=False)
class Spread:
    """Root mean square errors, and sums of |derivatives| by the values."""

    poles: Reals
    residues: Reals
    """For each channel and pole, as a share of the residue."""
    condition: Reals
    residue_condition: Reals
    """For the first channel, as a share of the residue."""


def spread_of(solved: Solved, noise: Noise, log_slope: Complexes) -> Spread:
    """Propagate the noise, with the fitted terms of the phases free.

    `log_slope` is d log(dx/du)/du at each pole, since residues are wanted in x.
    """
    trial, data = solved.trial, solved.data
    count, free = len(trial.poles), trial.free
    near = Linearised(solved, free)
    # The steps along which the misfit rises by one, as changes of the poles and of each phase.
    steps = near.axes.T / np.maximum(near.strengths, 1e-16) / near.scales[:, None]
    shifts = steps[:count] + 1j * steps[count : 2 * count]
    changes = [
        np.concatenate([shifts, steps[2 * count + c * free :][:free]])
        for c in range(len(data.values))
    ]
    scatter = np.sum(
        [noise.covariance(near.slopes[c] @ change, c).real for c, change in enumerate(changes)], 0
    )
    inverse = np.linalg.inv(solved.triangle)[:, :count]
    imitated = inverse @ (solved.adjoint @ solved.slopes(free))
    terms = data.phase_terms_at(trial.poles)[:free].T
    residues, conditions = [], np.zeros(2 * count)
    for c, change in enumerate(changes):
        own, amplitudes = c % len(inverse), solved.amplitudes[c, :count, None]
        turning = trial.phase[c, 0] + 2 * trial.phase[c, 1] * (
            trial.poles - data.middle + 1j * data.lift
        )
        drawn = (1j * turning + log_slope)[:, None] * shifts + 1j * terms @ change[count:]
        drawn -= imitated[c] @ change / amplitudes
        direct = solved.basis[own] @ (inverse[own] / amplitudes).conj().T
        residues.append(
            _variances(drawn, scatter) + 2 * noise.covariance(direct, c).diagonal().real
        )
        if not c:
            watched = np.concatenate([shifts, drawn]).T
        moved = near.slopes[c] @ change
        plain, mirrored = moved.conj() @ watched / 2, moved @ watched / 2
        plain[:, count:] += direct.conj() * (not c)
        conditions += data.weights[c] @ (np.abs(plain) + np.abs(mirrored))
    return Spread(
        np.sqrt(_variances(shifts, scatter)),
        np.sqrt(residues),
        conditions[:count],
        conditions[count:],
    )


def _variances(rows: Complexes, scatter: Reals) -> Reals:
    return np.asarray(np.vecdot(rows, rows @ scatter).real)
