"""Checks the strong poles of noisy, oversampled data by one step of least squares.

An interpolant spends most of its poles on the noise, and they inflate the derivatives of the few
that matter. The step shows directly where the samples put those few, and how firmly.
"""

from typing import NamedTuple

import numpy as np

from ...numerics.grid import Complexes, Reals

# A pole is strong if its term exceeds the errors by this factor, in Euclidean norm.
MIN_STRENGTH = 10
# The step needs this many samples for each unknown.
OVERSAMPLING = 2
# It counts only if it leaves a misfit within this factor of the errors.
MAX_MISFIT = 6


class Refit(NamedTuple):
    """What the step found for each strong pole."""

    indices: np.ndarray
    moves: Reals
    position_errors: Reals
    """Standard errors."""
    residue_changes: Reals
    residue_errors: Reals
    """Both relative to the residue."""
    inflations: Reals
    """How much the other poles, which can imitate this one, enlarge its residue's error."""


def refit(
    nodes: Complexes, values: Complexes, errors: Reals, poles: Complexes, strengths: Reals
) -> Refit | None:
    """Take the step from the residues' moduli, for values with no phase; None if it fails."""
    cauchy = 1 / (nodes[:, None] - poles)
    norms = strengths * np.linalg.norm(cauchy / errors[:, None], axis=0)
    count = min((norms > MIN_STRENGTH).sum(), (len(nodes) // OVERSAMPLING - 2) // 2)
    if count < 1:
        return None
    strong = np.argsort(-norms)[:count]
    terms = (cauchy[:, strong, None] ** [1, 2]).reshape(len(nodes), -1)
    design = np.column_stack([np.ones(len(nodes)), nodes, terms]) / errors[:, None]
    norms = np.linalg.norm(design, axis=0)
    if not np.isfinite(norms).all() or not norms.all():
        return None
    triangle = np.asarray(np.linalg.qr(np.column_stack([design / norms, values / errors]), "r"))
    # One decomposition gives the misfit with any number of the poles, and Schwarz's rule picks one.
    unknowns = np.arange(4, len(triangle), 2)
    squares = np.cumsum(np.abs(triangle[::-1, -1]) ** 2)[::-1][unknowns] / (len(nodes) - unknowns)
    count = 1 + (len(nodes) * np.log(squares) + 2 * unknowns * np.log(len(nodes))).argmin()
    misfit, kept, strong = np.sqrt(squares[count - 1]), unknowns[count - 1], strong[:count]
    if not (misfit < MAX_MISFIT and triangle.diagonal()[:kept].all()):
        return None
    inverse = np.linalg.inv(triangle[:kept, :kept]) / norms[:kept, None]
    found = (inverse @ triangle[:kept, -1])[2:].reshape(-1, 2).T
    spread = max(misfit, 1) * np.linalg.norm(inverse, axis=1)[2:].reshape(-1, 2).T
    sizes = np.abs(found[0])
    return Refit(
        strong,
        np.abs(found[1]) / sizes,
        spread[1] / sizes,
        np.abs(sizes / strengths[strong] - 1),
        spread[0] / sizes,
        spread[0] * norms[2:kept:2] / max(misfit, 1),
    )
