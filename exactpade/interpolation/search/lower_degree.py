"""Finds the function of lower degree that fits the samples to rounding, if there is one."""

from typing import NamedTuple

import numpy as np

from ...numerics.grid import Complexes, Reals
from . import loewner
from .barycentric import Barycentric
from .loewner import ROUNDING, Degrees

# A fall by this factor between singular values marks an exact rank; smooth data fall by about 10.
RANK_GAP = 1e5
# A weight or a leading coefficient of this relative size may be one that rounding left.
FAINT = 1e-5


class Lowered(NamedTuple):
    """A function of lower degree, and the samples that it misses."""

    function: Barycentric
    unattainable: tuple[int, ...]


def lower_degree_fit(
    nodes: Complexes, values: Complexes, degrees: Degrees, spectrum: Reals
) -> Lowered | None:
    """Look within the given degrees. `spectrum` is `singular_values(nodes, values)`."""
    rank = _exact_rank(spectrum)
    if rank is not None and (rank <= min(degrees) or abs(degrees[0] - degrees[1]) <= 1):
        return _reduce(nodes, values, (min(rank, degrees[0]), min(rank, degrees[1])), degrees)
    if abs(degrees[0] - degrees[1]) <= 1:
        return None
    # Far from the diagonal, the larger degree may be out of the square matrix's reach.
    defect = min(degrees) - int((loewner.singular_values(nodes, values, degrees) > ROUNDING).sum())
    start = [degree - defect for degree in degrees]
    if rank is not None and 2 * rank < len(nodes) - 1:
        start = [min(degree, rank) for degree in start]
    found = _reduce(nodes, values, (start[0], start[1]), degrees)
    return found if found and _is_sharp(nodes, values, found) else None


def may_be_lower(function: Barycentric, nodes: Complexes, spectrum: Reals) -> bool:
    """Say whether an interpolant of full degree shows any sign of a lower one. This is cheap."""
    if abs(function.lost[0] - function.lost[1]) > 1 or (spectrum <= ROUNDING).any():
        return True
    sizes = np.abs(function.weights)
    for terms, lost in zip(
        (function.weights * function.values, function.weights), function.lost, strict=True
    ):
        leading = terms * function.support**lost
        if abs(leading.sum()) <= FAINT * np.abs(leading).sum():
            return True
    # Q vanishes at an unattainable sample.
    shares = function.weights / (np.setdiff1d(nodes, function.support)[:, None] - function.support)
    vanishes = np.abs(shares.sum(axis=1)) <= FAINT * np.abs(shares).sum(axis=1)
    return bool(vanishes.any() or sizes.min() <= FAINT * sizes.max())


def _exact_rank(spectrum: Reals) -> int | None:
    """Return the rank where it is beyond doubt."""
    rank = int((spectrum > ROUNDING).sum())
    below = spectrum[rank] if rank < len(spectrum) else ROUNDING / 10
    return rank if rank == 0 or spectrum[rank - 1] > RANK_GAP * below else None


def _reduce(nodes: Complexes, values: Complexes, start: Degrees, full: Degrees) -> Lowered | None:
    """Drop the unattainable samples, and then lower each degree while the rest are fitted."""
    tolerance = 10 * ROUNDING * loewner.ordinary_size(values)
    function = loewner.least_squares(nodes, values, start)
    # A sample that no function of this degree attains raises both degrees by one. It is missed by
    # far more than rounding, or is a support point with next to no weight.
    missed = ~(np.abs(function(nodes) - values) <= 1e3 * tolerance)
    held = np.isin(nodes, function.support)
    sizes = np.abs(function.weights) * loewner.peak_heights(values)[held]
    light = np.isin(nodes, function.support[sizes < 1e3 * ROUNDING * sizes.max()]) & ~missed

    def fitted(left_out: np.ndarray, degrees: Degrees) -> Barycentric | None:
        if min(degrees) < 0:
            return None
        found = loewner.least_squares(nodes[~left_out], values[~left_out], degrees)
        fits = loewner.misfit(found, nodes[~left_out], values[~left_out]) <= tolerance
        return found if fits else None

    def without(left_out: np.ndarray) -> Degrees:
        return start[0] - int(left_out.sum()), start[1] - int(left_out.sum())

    if light.any() and fitted(missed | light, without(missed | light)):
        missed |= light
    degrees, best = without(missed), None
    for side in (0, 1):
        while found := fitted(missed, lower := (degrees[0] - 1 + side, degrees[1] - side)):
            degrees, best = lower, found
    if degrees == full or not (best := best or fitted(missed, degrees)):
        return None
    return Lowered(best, tuple(map(int, np.flatnonzero(missed))))


def _is_sharp(nodes: Complexes, values: Complexes, found: Lowered) -> bool:
    """Say whether one degree less misses by far. Smooth data get worse little by little."""
    nodes, values = (np.delete(column, found.unattainable) for column in (nodes, values))
    m, n = (len(found.function.support) - 1 - lost for lost in found.function.lost)
    return all(
        loewner.misfit(loewner.least_squares(nodes, values, lower), nodes, values)
        > RANK_GAP * ROUNDING * loewner.ordinary_size(values)
        for lower in ((m - 1, n), (m, n - 1))
        if min(lower) >= 0
    )
