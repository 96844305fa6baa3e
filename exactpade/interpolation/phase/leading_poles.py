"""Compares two phases that both fit the samples, by how firmly each fixes the leading poles."""

from typing import NamedTuple

import numpy as np

from ...numerics.grid import Complexes, Reals
from ...numerics.persistence import are_peaks, follow, scales
from ..search import loewner

# Two interpolants share a pole if they place it within this fraction of its scale.
MAX_MOVE = 0.1
# A peak leads if the noise moves it by less than this fraction. If the other interpolant lacks it,
# it must be four times firmer.
MAX_BLUR = 0.3


class _Poles(NamedTuple):
    places: Complexes
    conditions: Reals


def is_firmer(nodes: Complexes, values: Complexes, rival: Complexes, noise: float) -> bool:
    """Say whether the values give each of the rival's leading poles a smaller condition."""
    ours, theirs = _poles(nodes, values), _poles(nodes, rival)
    lengths = scales(theirs.places, nodes)
    tracks = follow(theirs.places, lengths, [ours.places])
    conditions = tracks.of_partners([ours.conditions])[0].real
    conditions[tracks.moves[0] > MAX_MOVE] = np.inf
    best = np.where(
        conditions < np.inf, np.minimum(conditions, theirs.conditions), 4 * theirs.conditions
    )
    leading = are_peaks(theirs.places, lengths, nodes) & (best * noise < MAX_BLUR * lengths)
    return bool(leading.any() and (conditions < theirs.conditions)[leading].all())


def _poles(nodes: Complexes, values: Complexes) -> _Poles:
    """Interpolate, and sum |∂p/∂S_j| by the formula of proofs/05-sensitivity.md."""
    function = loewner.evenly_supported(nodes, values)
    places, weights = function.poles(), function.weights
    held = (nodes[:, None] == function.support).any(axis=1)
    # Q is the barycentric denominator times the product over the support.
    signs, sums = np.where(held, 1.0, -1.0), np.zeros(len(nodes), complex)
    sums[held], sums[~held] = weights, (1 / (nodes[~held, None] - function.support)) @ weights
    spacings = np.abs(nodes.real[:, None] - nodes.real) + np.eye(len(nodes))
    loads = np.exp(np.log(spacings) @ signs) * np.abs(sums) ** 2
    distances, cauchy = np.abs(places[:, None] - nodes), 1 / (places[:, None] - function.support)
    slopes = np.abs((cauchy @ (weights * function.values)) * (cauchy**2 @ weights))
    return _Poles(places, np.exp(-np.log(distances) @ signs) / slopes * ((1 / distances) @ loads))
