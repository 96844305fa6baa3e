"""Looks for each pole in a few other interpolants of the same samples, made in doubles.

Each leaves out different samples, turns the phase a little, and carries fresh noise. A resonance
belongs to the data, so it stays. A pole that the noise or a cut has made moves.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...numerics.grid import EPSILON, Complexes, Reals
from ..search.barycentric import poles_near

# Of the samples that a variant leaves out, the shares at the low end and at the high end; the
# others are spread evenly. Then the radians by which it tilts and bends the phase at the ends.
VARIANTS = np.array(
    [
        (0, 0, 1.5, 0),
        (0.5, 0, -1.5, 0),
        (0, 0, 0, -1.5),
        (0, 0.5, 1, 0),
        (0, 0, -1, 0),
        (0.25, 0.25, 0, 1),
    ]
)
LEFT_OUT = 0.1
# With fewer samples, there are not so many ways to leave some out.
MIN_SAMPLES = 8
# Matrix entries in memory at once.
_BLOCK = 2**20


class Counterparts(NamedTuple):
    """Arrays with a row for each variant and a column for each pole; NaN where it has none."""

    moves: Reals
    log_residues: Complexes
    """With the samples' own phase removed."""


def counterparts(
    nodes: Complexes, values: Complexes, noise: Reals, poles: Complexes
) -> Counterparts:
    """Find the poles again, from values with no phase to which noise of these sizes is added."""
    kept, scatter = _design(len(nodes))
    points = nodes if nodes.imag.any() else nodes.real
    tilts, bends = VARIANTS[:, 2:3], VARIANTS[:, 3:]
    # Rounding is added too, since equal values would make the systems singular.
    spoiled = values + scatter * np.maximum(noise, EPSILON / 4 * np.abs(values) + 1e-100)
    spoiled *= np.exp(-1j * points * (tilts + bends * points))
    x, f = points[kept], np.take_along_axis(spoiled, kept, axis=1)
    step = max(4 * _BLOCK // len(nodes) ** 2, 1)
    parts = [
        _nearest_poles(x[k : k + step], f[k : k + step], poles) for k in range(0, len(x), step)
    ]
    places, doubts, residues = map(np.concatenate, zip(*parts, strict=True))
    turns = places * (tilts + bends * places)
    return Counterparts(np.abs(places - poles) + doubts, np.log(residues) + 1j * turns)


@lru_cache(maxsize=16)
def _design(count: int) -> tuple[np.ndarray, Complexes]:
    """Return the odd number of samples that each variant keeps, and its noise of modulus 1."""
    dropped = max(round(LEFT_OUT * count), 1)
    dropped += (count - dropped + 1) % 2
    rows = []
    for k, (low, high) in enumerate((dropped * VARIANTS[:, :2] + 0.5).astype(int)):
        inner, gaps = np.arange(low, count - high), max(dropped - low - high, 0)
        offset = (k + 0.5) / len(VARIANTS)
        rows.append(
            np.delete(inner, ((np.arange(gaps) + offset) * len(inner) / max(gaps, 1)).astype(int))
        )
    turns = np.random.default_rng(0).random((len(VARIANTS), count))
    return np.array(rows), np.exp(2j * np.pi * turns)


def _nearest_poles(
    x: Complexes | Reals, f: Complexes, poles: Complexes
) -> tuple[Complexes, Reals, Complexes]:
    """Interpolate each row. Return where the poles lead, the last step there, and the residues."""
    support, held = x[:, None, ::2], f[:, None, ::2]
    loewner = (f[:, 1::2, None] - held) * (1 / (x[:, 1::2, None] - support))
    size = support.shape[2]
    last = np.broadcast_to(np.exp(1j * np.arange(size) ** 2.5), held.shape)
    try:
        weights = np.linalg.solve(
            np.concatenate([loewner, last], axis=1), np.eye(size)[None, :, -1:]
        )
    except np.linalg.LinAlgError:
        weights = np.full((len(x), size, 1), np.nan, complex)
    weights /= np.abs(weights).max(axis=1, keepdims=True)
    return poles_near(poles, x[:, ::2], f[:, ::2], weights[:, :, 0])
