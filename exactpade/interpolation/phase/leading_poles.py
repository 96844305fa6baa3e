"""Compares two phases that both fit the samples, by how firmly each fixes the leading poles."""

from typing import NamedTuple

import numpy as np

from ...numerics.grid import Complexes, Reals
from ...numerics.persistence import are_peaks, follow, scales
from ..search import loewner

# Two interpolants share a pole if they place it within this fraction of its scale.
MAX_MOVE = 0.3
# A peak leads if the noise moves it by less than its scale. If the other interpolant lacks it,
# it must be this many times firmer.
UNSHARED = 4
# No pole's condition counts as changed by more than this factor.
MAX_CHANGE = 20


class _Poles(NamedTuple):
    places: Complexes
    strengths: Reals
    """The moduli of the residues."""
    conditions: Reals


def is_firmer(nodes: Complexes, values: Complexes, rival: Complexes, noise: float) -> bool:
    """Say whether the values give the rival's leading poles smaller conditions.

    The mean is geometric, and tall peaks count for more than the weak poles at thresholds.
    """
    ours, theirs = _poles(nodes, values), _poles(nodes, rival)
    lengths = scales(theirs.places, nodes)
    tracks = follow(theirs.places, lengths, [ours.places])
    shared = tracks.moves[0] < MAX_MOVE
    conditions = np.where(shared, tracks.of_partners([ours.conditions])[0].real, np.inf)
    best = np.where(shared, np.minimum(conditions, theirs.conditions), UNSHARED * theirs.conditions)
    leading = are_peaks(theirs.places, lengths, nodes) & (best * noise < lengths)
    heights = np.minimum(theirs.strengths / lengths, np.abs(rival).max())
    changes = np.clip(conditions / theirs.conditions, 1 / MAX_CHANGE, MAX_CHANGE)
    return bool(np.sqrt(heights[leading]) @ np.log(changes[leading]) < 0)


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
    tops, slopes = np.abs(cauchy @ (weights * function.values)), np.abs(cauchy**2 @ weights)
    levers = np.exp(-np.log(distances) @ signs) / (tops * slopes)
    return _Poles(places, tops / slopes, levers * ((1 / distances) @ loads))
