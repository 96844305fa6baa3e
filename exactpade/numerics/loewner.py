"""Rational interpolation in doubles, from a null vector of the Loewner matrix."""

from dataclasses import dataclass

import numpy as np

from .barycentric import Barycentric
from .grid import Complexes, Reals, leja_points

# Relative to the largest value: a misfit or singular value below this is taken for rounding.
ROUNDING = 1e-12
# A fall by this factor between singular values marks an exact rank; smooth data fall by about 10.
RANK_GAP = 1e5


@dataclass(frozen=True)
class Fit:
    """An interpolant and what its Loewner matrix showed."""

    function: Barycentric
    lowered: bool = False
    """A lower degree than N allows fits the data to rounding, and this is that function."""
    rank_deficient: bool = False
    """The full degree was kept, though rounding decides some of it."""
    unattainable: tuple[int, ...] = ()


def singular_values(nodes: Complexes, values: Complexes) -> Reals:
    """Return the Loewner matrix's singular values, as fractions of the largest value.

    Noise of relative size ε in the values puts a floor of about ε under them.
    """
    size = np.abs(values).max()
    if len(nodes) < 2 or not size:
        return np.zeros(len(nodes) // 2)
    cauchy = 1 / (nodes[1::2, None] - nodes[::2])
    loewner = (values[1::2, None] - values[::2]) * cauchy
    return np.asarray(np.linalg.svd(loewner, compute_uv=False) / (size * np.abs(cauchy).max()))


def interpolate(nodes: Complexes, values: Complexes) -> Fit:
    """Interpolate sorted, distinct nodes with deg P ≤ ⌊N/2⌋ and deg Q ≤ ⌊(N−1)/2⌋."""
    spectrum = singular_values(nodes, values)
    return _lowest_degree(nodes, values, spectrum) or Fit(
        full_degree(nodes, values), rank_deficient=bool((spectrum < ROUNDING / 100).any())
    )


def lower_degree_fit(nodes: Complexes, values: Complexes) -> Fit | None:
    """Return a function of lower degree than N allows that fits to rounding, if there is one."""
    return _lowest_degree(nodes, values, singular_values(nodes, values))


def full_degree(nodes: Complexes, values: Complexes) -> Barycentric:
    """Interpolate with the degrees of generic data."""
    chosen = np.arange(len(nodes)) % 2 == 0
    chosen[-1] = True
    function = _through(nodes, values, chosen)
    misfit = _misfit(function, nodes, values)
    if misfit > 3 * ROUNDING * np.abs(values).max():
        # Where Q varies slowly, every second node is as poor a basis as it is for a polynomial.
        second = _through(nodes, values, _leja_support(nodes, chosen, function))
        if _misfit(second, nodes, values) < misfit:
            return second
    return function


def _through(nodes: Complexes, values: Complexes, chosen: np.ndarray) -> Barycentric:
    lost = (0, 1 - len(nodes) % 2)
    system = np.vstack([_loewner(nodes, values, chosen), np.ones((lost[1], chosen.sum()))])
    weights = np.linalg.qr(system.conj().T, mode="complete").Q[:, -1]
    return Barycentric(nodes[chosen], values[chosen], weights, lost)


def _misfit(function: Barycentric, nodes: Complexes, values: Complexes) -> float:
    errors = np.abs(function(nodes) - values)
    return float(errors.max()) if np.isfinite(errors).all() else np.inf


def _leja_support(nodes: Complexes, chosen: np.ndarray, function: Barycentric) -> np.ndarray:
    """Pick the support points again, weighted by 1/|Q|."""
    distances = np.abs(nodes[:, None] - function.support)
    sums = np.zeros(len(nodes), complex)
    sums[chosen] = function.weights
    sums[~chosen] = (1 / (nodes[~chosen, None] - function.support)) @ function.weights
    log_q = np.log(np.abs(sums) + 1e-300) + np.log(distances + (distances == 0)).sum(axis=1)
    return leja_points(nodes, -log_q, len(function.support))


def least_squares(
    nodes: Complexes, values: Complexes, degree: int, lost: tuple[int, int] = (0, 0)
) -> Barycentric:
    """Fit with deg P = degree − lost[0] and deg Q = degree − lost[1]."""
    chosen = np.zeros(len(nodes), bool)
    chosen[np.linspace(0, len(nodes) - 1, degree + 1).round().astype(int)] = True
    support, held = nodes[chosen], values[chosen]
    moments = [held * support**k for k in range(lost[0])] + [support**k for k in range(lost[1])]
    basis = np.eye(degree + 1, dtype=complex)
    if moments:
        basis = np.linalg.qr(np.conj(moments).T, mode="complete").Q[:, len(moments) :]
    system = _loewner(nodes, values, chosen) @ basis
    rows = np.linalg.svd(system, full_matrices=system.shape[0] < system.shape[1]).Vh
    return Barycentric(support, held, basis @ rows[-1].conj(), lost)


def _loewner(nodes: Complexes, values: Complexes, chosen: np.ndarray) -> Complexes:
    rises = values[~chosen, None] - values[chosen]
    return np.asarray(rises / (nodes[~chosen, None] - nodes[chosen]))


def _exact_rank(spectrum: Reals) -> int | None:
    """Return the rank where it is beyond doubt."""
    rank = int((spectrum > ROUNDING).sum())
    below = spectrum[rank] if rank < len(spectrum) else ROUNDING / 10
    return rank if rank == 0 or spectrum[rank - 1] > RANK_GAP * below else None


def _lowest_degree(nodes: Complexes, values: Complexes, spectrum: Reals) -> Fit | None:
    count, rank = len(nodes), _exact_rank(spectrum)
    if rank is None:
        return None
    tolerance = 10 * ROUNDING * np.abs(values).max()
    lost = (0, 1 if 2 * rank == count else 0)
    function = least_squares(nodes, values, rank, lost)
    # A sample that no function of this degree attains raises the rank by one. It is missed by far
    # more than rounding, or is a support point with next to no weight.
    missed = ~(np.abs(function(nodes) - values) <= 1e3 * tolerance)
    sizes = np.abs(function.weights)
    light = np.isin(nodes, function.support[sizes < 1e3 * ROUNDING * sizes.max()]) & ~missed
    if light.any() and (missed | light).sum() <= rank:
        kept = ~(missed | light)
        smaller = least_squares(nodes[kept], values[kept], rank - (~kept).sum())
        if _misfit(smaller, nodes[kept], values[kept]) <= tolerance:
            missed |= light
    if missed.sum() > rank:
        return None
    if missed.any():
        nodes, values, rank, lost = nodes[~missed], values[~missed], rank - missed.sum(), (0, 0)
        function = least_squares(nodes, values, rank)

    def fits(candidate: Barycentric) -> bool:
        return bool(_misfit(candidate, nodes, values) <= tolerance)

    for step in ((1, 0), (0, 1)):
        while sum(function.lost) < rank:
            lower = (function.lost[0] + step[0], function.lost[1] + step[1])
            if not fits(candidate := least_squares(nodes, values, rank, lower)):
                break
            function = candidate
    degrees = (rank - function.lost[0], rank - function.lost[1])
    if not fits(function) or degrees == (count // 2, (count - 1) // 2):
        return None
    return Fit(function, lowered=True, unattainable=tuple(map(int, np.flatnonzero(missed))))
