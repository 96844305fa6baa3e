"""Estimates each sample's error from the poles that the errors made.

A pole's *support* is the size of the smallest change of the data that would, to first order,
remove it. Noise makes doublets and the border, so their supports form a plateau at the noise level.
"""

import math

import numpy as np

from ...numerics.grid import Complexes, Reals
from ..search.loewner import ordinary_size, singular_values
from .sensitivity import Sensitivity

# A doublet that shows the noise has a zero within this fraction of its scale.
TIGHT_GAP = 0.01
# Fewer samples show their function, and not their noise.
MIN_SAMPLES = 24
# Relative errors are considered if the moduli differ by this factor.
MIN_RANGE = 30


def log_plateau_noise(found: Sensitivity, values: Complexes) -> Reals:
    """Return the logarithm of each sample's typical error: uniform, or relative to the value."""
    shape, sizes = np.zeros(len(values)), np.abs(values)
    support = found.log_support(shape)
    if sizes.min() > 0 and sizes.max() > MIN_RANGE * sizes.min():
        relative = found.log_support(np.log(sizes))
        if _spread(relative) < 0.7 * _spread(support):
            shape, support = np.log(sizes), relative
    ranked = np.sort(support)
    # At least a third of the poles are taken for noise; the plateau grows until a gap of a decade.
    quartiles = np.interp(0.75 * np.arange(len(ranked)), np.arange(len(ranked)), ranked)
    ends = np.append(ranked[1:] >= quartiles[:-1] + math.log(10), True)
    least = (len(ranked) - 1) // 3
    level = quartiles[least + ends[least:].argmax()]
    # Noise may be far larger in one region. A run of doublets there shows it.
    doublets = (found.gaps < TIGHT_GAP) & (support < math.log(1e-3))
    along = support[doublets][np.argsort(found.poles[doublets].real)]
    if (width := min(5, len(along))) >= 3:
        runs = np.sort(along[np.arange(len(along) - width + 1)[:, None] + np.arange(width)])
        level = max(level, runs[:, (width - 1) // 2].max())
    return np.asarray(shape + level)


def log_noise_beside_tails(nodes: Complexes, values: Complexes, reduced: Complexes) -> float:
    """Estimate the noise of the samples between flat ends, which hide it from the supports."""
    inside = np.flatnonzero((values != values[0]) & (values != values[-1]))
    if not MIN_SAMPLES <= len(inside) < len(values) - 4:
        return -math.inf
    least = singular_values(nodes[inside], reduced[inside])[-1]
    return float(np.log(least * ordinary_size(reduced[inside])))


def _spread(support: Reals) -> float:
    """Return the width of the range that holds the middle of the supports."""
    ranked = np.sort(support)
    return float(ranked[7 * len(ranked) // 10] - ranked[len(ranked) // 10])
