"""Rational interpolation in doubles, from a null vector of the Loewner matrix."""

from contextlib import suppress

import numpy as np

from ...core.problem import diagonal_degrees
from ...numerics.grid import Complexes, Reals, leja_points
from .barycentric import Barycentric

Degrees = tuple[int, int]
# Relative to the ordinary values: a misfit or singular value below this is taken for rounding.
ROUNDING = 1e-12
# A few values that exceed all the others by this factor lie on poles, or next to them.
PEAK_GAP = 100


def ordinary_size(values: Complexes) -> float:
    """Return the largest modulus, not counting a few that tower over the rest."""
    sizes = np.abs(values)
    sizes.sort()
    sizes = sizes[: -(len(values) // 3) - 2 : -1]
    if sizes[0] <= PEAK_GAP * sizes[-1]:
        return float(sizes[0])
    gaps = np.flatnonzero((sizes[:-1] > PEAK_GAP * sizes[1:]) & (sizes[1:] > 1e-30 * sizes[0]))
    return float(sizes[gaps[-1] + 1 if len(gaps) else 0])


def peak_heights(values: Complexes) -> Reals:
    """Return 1 for an ordinary value, and for a towering one its ratio to the ordinary size."""
    return np.asarray(np.maximum(np.abs(values) / (ordinary_size(values) or 1), 1))


def singular_values(nodes: Complexes, values: Complexes, degrees: Degrees | None = None) -> Reals:
    """Return the Loewner matrix's singular values, as fractions of the ordinary size.

    Noise of relative size ε in the values puts a floor of about ε under them. With `degrees`, one
    vanishes for each step by which both can be lowered.
    """
    rest: slice | np.ndarray
    chosen: slice | np.ndarray
    size, rest, chosen = ordinary_size(values), np.s_[1::2], np.s_[::2]
    if degrees is not None:
        chosen = spread_support(len(nodes), max(degrees) + 1)
        rest = ~chosen
    if not size or not len(nodes[rest]):
        return np.zeros(len(nodes[rest]))
    cauchy = 1 / (nodes[rest, None] - nodes[chosen])
    system = (values[rest, None] - values[chosen]) * cauchy
    heights = np.maximum(np.abs(values) / size, 1)
    if heights.max() > 1:
        system /= np.outer(heights[rest], heights[chosen])
    if degrees is not None:
        system = system @ _allowed_weights(nodes[chosen], values[chosen], heights[chosen], degrees)
    return np.asarray(np.linalg.svd(system, compute_uv=False) / (size * np.abs(cauchy).max()))


def full_degree(nodes: Complexes, values: Complexes, degrees: Degrees) -> Barycentric:
    """Interpolate sorted, distinct nodes with degrees that add up to N − 1."""
    function = evenly_supported(nodes, values, degrees)
    chosen = (nodes[:, None] == function.support).any(axis=1)
    rest = ~chosen
    error = misfit(function, nodes[rest], values[rest])
    if error > 3 * ROUNDING * ordinary_size(values):
        # Where Q varies slowly, evenly spread nodes are as poor a basis as for a polynomial.
        second = _through(nodes, values, _leja_support(nodes, chosen, function), degrees)
        if misfit(second, nodes, values) < error:
            return second
    return function


def evenly_supported(
    nodes: Complexes, values: Complexes, degrees: Degrees | None = None
) -> Barycentric:
    """Do the same with one solve and no check; by default on the diagonal."""
    degrees = degrees or diagonal_degrees(len(nodes))
    return _through(nodes, values, spread_support(len(nodes), max(degrees) + 1), degrees)


def least_squares(nodes: Complexes, values: Complexes, degrees: Degrees) -> Barycentric:
    """Fit with degrees that add up to less."""
    heights = peak_heights(values)
    chosen = _with_peaks(spread_support(len(nodes), max(degrees) + 1), heights)
    support, held = nodes[chosen], values[chosen]
    basis = _allowed_weights(support, held, heights[chosen], degrees)
    system = _loewner(nodes, values, heights, chosen) @ basis
    rows = np.linalg.svd(system, full_matrices=system.shape[0] < system.shape[1]).Vh
    return Barycentric(support, held, basis @ rows[-1].conj() / heights[chosen], lost_by(degrees))


def misfit(function: Barycentric, nodes: Complexes, values: Complexes) -> float:
    """Return the largest error at the nodes."""
    errors = np.abs(function(nodes) - values)
    return float(errors.max(initial=0)) if np.isfinite(errors).all() else np.inf


def lost_by(degrees: Degrees) -> Degrees:
    """Return how far each degree falls short of the larger."""
    return max(degrees) - degrees[0], max(degrees) - degrees[1]


def spread_support(total: int, count: int) -> np.ndarray:
    """Return a mask of `count` evenly spread nodes, with both ends among them."""
    chosen = np.zeros(total, bool)
    if count == total // 2 + 1:
        chosen[::2] = chosen[-1] = True
    else:
        chosen[np.linspace(0, total - 1, count).round().astype(int)] = True
    return chosen


def degree_conditions(support: Complexes, held: Complexes, degrees: Degrees) -> Complexes:
    """Return rows that annul the weights when the lesser degree is as low as it should be.

    They span the moments Σ w·f·t^k or Σ w·t^k, and are made orthonormal by Arnoldi's process.
    """
    rows = np.zeros((abs(degrees[0] - degrees[1]), len(support)), complex)
    row = held if degrees[0] < degrees[1] else np.ones(len(support), complex)
    for k in range(len(rows)):
        for _ in range(2 if k else 0):
            row = row - (rows[:k].conj() @ row) @ rows[:k]
        rows[k] = row / (np.linalg.norm(row) or 1)
        row = rows[k] * support
    return rows


def _allowed_weights(
    support: Complexes, held: Complexes, heights: Reals, degrees: Degrees
) -> Complexes:
    """Return a basis of the weights, times the heights, that give these degrees."""
    rows = degree_conditions(support, held, degrees) / heights
    return np.asarray(np.linalg.qr(rows.conj().T, mode="complete").Q[:, len(rows) :])


def _with_peaks(chosen: np.ndarray, heights: Reals) -> np.ndarray:
    """Move support points onto towering values, which nothing else could reproduce."""
    for peak in ((heights > 1) & ~chosen).nonzero()[0]:
        if len(free := np.flatnonzero(chosen & (heights == 1))):
            chosen[[free[np.abs(free - peak).argmin()], peak]] = False, True
    return chosen


def _through(
    nodes: Complexes, values: Complexes, chosen: np.ndarray, degrees: Degrees
) -> Barycentric:
    heights = peak_heights(values)
    chosen = _with_peaks(chosen, heights)
    support, held = nodes[chosen], values[chosen]
    conditions = degree_conditions(support, held, degrees) / heights[chosen]
    weights = _null_vector(_loewner(nodes, values, heights, chosen), conditions)
    return Barycentric(support, held, weights / heights[chosen], lost_by(degrees))


def _null_vector(*blocks: Complexes) -> Complexes:
    """Solve a system with one row too few: by elimination, with an arbitrary last row, or by QR."""
    count = blocks[0].shape[1]
    square = np.concatenate([*blocks, np.exp(1j * np.arange(count) ** 2.5)[None]])
    with suppress(np.linalg.LinAlgError):
        found = np.linalg.solve(square, np.eye(1, count, count - 1, complex)[0])
        if (largest := np.abs(found).max()) < 1e100:
            return np.asarray(found / largest)
    return np.asarray(np.linalg.qr(square[:-1].conj().T, mode="complete").Q[:, -1])


def _leja_support(nodes: Complexes, chosen: np.ndarray, function: Barycentric) -> np.ndarray:
    """Pick the support points again, weighted by 1/|Q|."""
    distances = np.abs(nodes[:, None] - function.support)
    sums = np.zeros(len(nodes), complex)
    sums[chosen] = function.weights
    sums[~chosen] = (1 / (nodes[~chosen, None] - function.support)) @ function.weights
    log_q = np.log(np.abs(sums) + 1e-300) + np.log(distances + (distances == 0)).sum(axis=1)
    return leja_points(nodes, -log_q, len(function.support))


def _loewner(nodes: Complexes, values: Complexes, heights: Reals, chosen: np.ndarray) -> Complexes:
    rises = values[~chosen, None] - values[chosen]
    return np.asarray(rises / ((nodes[~chosen, None] - nodes[chosen]) * heights[chosen]))
