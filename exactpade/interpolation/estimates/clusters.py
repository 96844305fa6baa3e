"""Finds poles that stand together: a multiple pole that noise has split, a string, or a row."""

from collections.abc import Iterator

import numpy as np

from ...numerics.grid import Reals
from .noise import TIGHT_GAP
from .sensitivity import Sensitivity

# The parts of a split pole lie within this fraction of their scale …
MAX_SPLIT = 0.3
# … and every other root is this many times farther away.
ISOLATION = 3
MAX_ORDER = 8
# Neighbours in a string lie within this fraction of their scale.
MAX_LINK = 0.8
# Along a row of true poles the residue changes as it did before, or less, by at most this
# fraction, give or take the second.
MAX_TREND, MAX_SURPRISE = 0.15, 0.04


def tight_groups(found: Sensitivity) -> Iterator[np.ndarray]:
    """Yield the indices of each group of simple poles that is far from every other root."""
    count, to_zero = len(found.poles), found.gaps * found.scales
    distances = np.exp(found.log_between)
    np.fill_diagonal(distances, np.inf)
    reach = np.minimum(MAX_SPLIT * found.scales, to_zero / ISOLATION)
    (candidates,) = np.nonzero((distances.min(axis=1) < reach) & (found.orders == 1))
    nearest = distances[candidates].argsort(axis=1)[:, :MAX_ORDER]
    radii = distances[candidates[:, None], nearest]
    closed = (radii[:, :-1] < reach[candidates, None]) & (ISOLATION * radii[:, :-1] < radii[:, 1:])
    taken = np.zeros(count, bool)
    for row, last in np.argwhere(closed)[::-1]:
        group = np.sort(np.append(nearest[row, : last + 1], candidates[row]))
        if not taken[group].any() and (found.orders[group] == 1).all():
            taken[group] = True
            yield group


def neighbours(found: Sensitivity) -> np.ndarray:
    """Return a row for each pole that marks those close to it, apart from doublets."""
    near = (found.log_between < np.log(MAX_LINK * found.scales)[:, None]) & (
        found.gaps >= TIGHT_GAP
    )
    np.fill_diagonal(near, False)
    return np.asarray(near)


def steps_down(found: Sensitivity, log_significance: Reals) -> Reals:
    """Return log of the fall in significance to the nearest neighbour that is not much firmer.

    Along a row of true poles it falls steeply. Poles that together imitate a cut, or more poles
    than the samples resolve, are all about as firm. A pole with no such neighbour gets infinity.
    """
    falls = log_significance[:, None] - log_significance
    near = neighbours(found) & (falls > -np.log(2))
    nearest = np.where(near, found.log_between, np.inf).argmin(axis=1)
    return np.where(near.any(axis=1), falls[np.arange(len(falls)), nearest], np.inf)


def continued_rows(found: Sensitivity, wobbles: Reals, anchors: np.ndarray) -> np.ndarray:
    """Mark each pole whose nearest steadier neighbour is an anchor with much the same residue."""
    near = neighbours(found) & (wobbles < wobbles[:, None])
    nearest = np.where(near, found.log_between, np.inf).argmin(axis=1)
    changes = np.where(near.any(axis=1), found.log_residues - found.log_residues[nearest], 0)
    trend = np.clip(changes[nearest], -MAX_TREND, MAX_TREND)
    alike = np.abs(changes - trend / 2) < np.abs(trend / 2) + MAX_SURPRISE
    return np.asarray(near.any(axis=1) & anchors[nearest] & alike & (found.gaps >= TIGHT_GAP))
