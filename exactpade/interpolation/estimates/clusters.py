"""Finds poles that stand together: a multiple pole that noise has split, or a string."""

from collections.abc import Iterator

import numpy as np

from ...numerics.grid import Reals
from .noise import TIGHT_GAP
from .sensitivity import Sensitivity
from .thresholds import (
    CROWD_HEIGHT,
    CROWD_REACH,
    ISOLATION,
    MAX_LINK,
    MAX_ORDER,
    MAX_SPLIT,
    MIN_CROWD,
)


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


def crowds(
    found: Sensitivity, nodes: Reals, are_open: np.ndarray, log_errors: Reals
) -> Iterator[tuple[float, float]]:
    """Yield the ends of each run of strong, unplaced poles that are about as dense as the nodes.

    An interpolant has one pole for two nodes, so it cannot follow a function that has more.
    """
    # In these units the nodes are 1 apart.
    places = np.interp(found.poles.real, nodes, np.arange(len(nodes)))
    spacings = np.interp(found.poles.real, nodes, np.gradient(nodes))
    log_heights = found.log_residues - np.log(found.scales)
    are_strong = log_heights > np.interp(found.poles.real, nodes, log_errors) + np.log(CROWD_HEIGHT)
    are_near = (np.abs(found.poles.imag) < CROWD_REACH * spacings) & ~found.are_outside
    members = np.flatnonzero(are_open & are_strong & are_near)
    members = members[places[members].argsort()]
    for run in np.split(members, np.flatnonzero(np.diff(places[members]) > CROWD_REACH) + 1):
        if len(run) >= MIN_CROWD:
            first, last = run[[0, -1]]
            yield found.poles[first].real - spacings[first], found.poles[last].real + spacings[last]


def neighbours(found: Sensitivity) -> np.ndarray:
    """Return a row for each pole that marks those close to it, apart from doublets."""
    near = (found.log_between < np.log(MAX_LINK * found.scales)[:, None]) & (
        found.gaps >= TIGHT_GAP
    )
    np.fill_diagonal(near, False)
    return np.asarray(near)


def steps(found: Sensitivity, log_significance: Reals) -> Reals:
    """Return log of the factor between each pole's significance and its neighbours'.

    Along a row of true poles it falls steeply. Poles that together imitate a cut, or more poles
    than the samples resolve, are all about as firm. The nearest neighbour counts, and the nearest
    that is not much firmer. A pole with neither gets infinity.
    """
    falls, near = log_significance[:, None] - log_significance, neighbours(found)
    least = np.full(len(falls), np.inf)
    for among in (near, near & (falls > -np.log(2))):
        nearest = np.where(among, found.log_between, np.inf).argmin(axis=1)
        np.fmin(
            least, np.abs(falls[np.arange(len(falls)), nearest]), least, where=among.any(axis=1)
        )
    return least
