"""Compares two phases that both fit the samples, by how firmly each fixes the leading poles."""

from typing import NamedTuple

import numpy as np

from ...numerics.grid import Complexes, Reals
from ...numerics.persistence import are_peaks, scales
from ..search import loewner
from ..search.barycentric import Barycentric, poles_near

# The leading poles are first looked for in at most this many samples, which is much quicker.
MAX_SEARCHED = 65
# Two interpolants share a pole if they place it within this fraction of its scale.
MAX_MOVE = 0.3
# A peak leads if the noise moves it by less than its scale. If the other interpolant lacks it,
# it must be this many times firmer.
UNSHARED = 4
# No pole's condition counts as changed by more than this factor.
MAX_CHANGE = 20


class _Poles(NamedTuple):
    places: Complexes
    doubts: Reals
    """The last step of the search for each."""
    strengths: Reals
    """The moduli of the residues."""
    conditions: Reals


def is_firmer(nodes: Complexes, values: Complexes, rival: Complexes, noise: float) -> bool:
    """Say whether the values give the rival's leading poles smaller conditions.

    The mean is geometric, and tall peaks count for more than the weak poles at thresholds.
    """
    function = searched = loewner.evenly_supported(nodes, rival)
    if len(nodes) > MAX_SEARCHED:
        some = np.linspace(0, len(nodes) - 1, MAX_SEARCHED).astype(int)
        searched = loewner.evenly_supported(nodes[some], rival[some])
    theirs = _poles(nodes, function, searched.poles())
    ours = _poles(nodes, loewner.evenly_supported(nodes, values), theirs.places)
    lengths = scales(theirs.places, nodes)
    shared = np.abs(ours.places - theirs.places) + ours.doubts < MAX_MOVE * lengths
    conditions = np.where(shared, ours.conditions, np.inf)
    best = np.where(shared, np.minimum(conditions, theirs.conditions), UNSHARED * theirs.conditions)
    leading = are_peaks(theirs.places, lengths, nodes) & (best * noise < lengths)
    leading &= theirs.doubts < MAX_MOVE * lengths
    heights = np.minimum(theirs.strengths / lengths, np.abs(rival).max())
    changes = np.clip(conditions / theirs.conditions, 1 / MAX_CHANGE, MAX_CHANGE)
    return bool(np.sqrt(heights[leading]) @ np.log(changes[leading]) < 0)


def _poles(nodes: Complexes, function: Barycentric, guesses: Complexes) -> _Poles:
    """Find the poles near the guesses, and sum |∂p/∂S_j| as in proofs/05-sensitivity.md."""
    support, weights = function.support, function.weights
    places, doubts, residues = poles_near(guesses, support, function.values, weights)
    held = (nodes[:, None] == support).any(axis=1)
    # Q is the barycentric denominator times the product over the support.
    signs, sums = np.where(held, 1.0, -1.0), np.zeros(len(nodes), complex)
    sums[held], sums[~held] = weights, (1 / (nodes[~held, None] - support)) @ weights
    spacings = np.abs(nodes.real[:, None] - nodes.real) + np.eye(len(nodes))
    loads = np.exp(np.log(spacings) @ signs) * np.abs(sums) ** 2
    distances, slopes = np.abs(places[:, None] - nodes), (places[:, None] - support) ** -2 @ weights
    levers = np.exp(-np.log(distances) @ signs) / np.abs(residues * slopes**2)
    return _Poles(places, doubts, np.abs(residues), levers * ((1 / distances) @ loads))
