"""Guesses for all roots of a ball polynomial, for the trusted check to prove or refuse.

The monomial form of a high degree is too ill-conditioned for doubles. Evaluated at high precision
on guesses b_i, though, it gives the form 1 + Σ W_i/(z − b_i), which doubles solve well and which
improves as the guesses do (the secular iteration of Bini and Robol's MPSolve). Newton's method
then adds digits. Roots that doubles cannot tell apart get Aberth's method at full precision.
"""

import cmath

import numpy as np
from flint import acb, acb_poly, arb

from ..core.balls import binary_exponent, working_precision
from ..core.progress import report
from .grid import EPSILON, Complexes, Reals
from .precise_roots import aberth, polygon_points

# Beyond this ratio to the nodes' span, or below its inverse, a root is not handled in doubles.
_RANGE = 2.0**200


def guess_roots(polynomial: acb_poly, scale_exponent: int, accuracy: int) -> list[acb]:
    """Return one point a root, good to about 2^−accuracy of max(|root|, 2^scale_exponent)."""
    degree = polynomial.degree()
    if degree < 1:
        return []
    report(f"searching for {degree} roots")
    scale, power = arb(2) ** scale_exponent, 1 / polynomial[degree]
    coefficients = []
    for coefficient in reversed(polynomial.coeffs()):
        coefficients.append(coefficient * power)
        power /= scale
    monic = acb_poly(coefficients[::-1])
    with np.errstate(all="ignore"):
        guesses = _search(monic, accuracy)
    return [(guess * scale).mid() for guess in guesses]


def _search(monic: acb_poly, accuracy: int) -> list[acb]:
    start = _companion_roots(monic)
    if start is None:
        guesses = polygon_points(monic)
        return aberth(monic, guesses, list(range(len(guesses))), accuracy)
    points, settled = _regenerate(monic, start)
    guesses = [acb(point) for point in points.tolist()]
    _polish(monic, guesses, np.flatnonzero(settled).tolist(), points, accuracy)
    loose = np.flatnonzero(~settled).tolist()
    for index in loose:
        # Aberth's method keeps any symmetry of its start, such as a real pair's.
        guesses[index] += acb(cmath.rect(1e-12 * (abs(points[index]) + 1), index + 0.7))
    return aberth(monic, guesses, loose, accuracy)


def _companion_roots(monic: acb_poly) -> Complexes | None:
    coefficients = np.array([complex(c) for c in reversed(monic.coeffs())])
    if not np.isfinite(coefficients).all():
        return None
    # Small coefficients come in as zeros and give equal roots, so spread them.
    roots = np.roots(coefficients).astype(complex)
    if np.abs(roots).max() > _RANGE:
        return None
    crowded = _separations(roots) < 1e-9
    return np.asarray(roots + crowded * 1e-3 * np.exp(1j * (np.arange(len(roots)) + 0.7)))


def _separations(points: Complexes) -> Reals:
    distances = np.abs(points[:, None] - points)
    np.fill_diagonal(distances, np.inf)
    return np.asarray(np.minimum(distances.min(axis=1), np.abs(points) + 1))


def _regenerate(monic: acb_poly, points: Complexes) -> tuple[Complexes, np.ndarray]:
    """Improve all points; also say which are close enough for Newton's method."""
    count = len(points)
    logarithms = np.zeros(count, complex)
    moved = np.ones(count, bool)
    for _ in range(12 + count // 10):
        values = [monic(acb(point)).mid() for point in points[moved].tolist()]
        logarithms[moved] = _logarithms(values)
        differences = points[:, None] - points
        np.fill_diagonal(differences, 1)
        sizes = np.abs(differences)
        turns = (differences / sizes).prod(axis=1)
        corrections = np.exp(logarithms - np.log(sizes).sum(axis=1)) / turns
        if not np.isfinite(corrections).all():
            return points, np.zeros(count, bool)
        settled = np.abs(corrections) * count < 1e-2 * _separations(points)
        moved = ~settled
        # A second-order step, which is all that a settled point needs.
        np.fill_diagonal(differences, np.inf)
        steps = corrections / (1 + (1 / differences) @ corrections)
        if settled.all():
            return points - steps, settled
        improved = _solve_secular(points, corrections, np.where(settled, steps, np.nan))
        if not np.isfinite(improved).all():
            break
        points = np.where(moved, improved, points)
    return points, settled


def _logarithms(values: list[acb]) -> Complexes:
    rounded = np.array([complex(value) for value in values])
    logarithms = np.log(rounded)
    with working_precision(64):
        for index in np.flatnonzero(~(np.abs(logarithms.real) < 650)):
            logarithms[index] = -np.inf if values[index].is_zero() else complex(values[index].log())
    return np.asarray(logarithms)


def _solve_secular(basis: Complexes, weights: Complexes, known_steps: Complexes) -> Complexes:
    """Solve 1 + Σ w_i/(z − b_i) = 0 by Aberth's method, for the roots whose step is NaN."""
    active = np.flatnonzero(np.isnan(known_steps))
    first_steps = weights * np.minimum(1, 0.3 * _separations(basis) / np.abs(weights))
    points = basis - np.where(np.isnan(known_steps), first_steps, known_steps)
    sizes = np.abs(weights)
    for _ in range(60):
        if not len(active):
            break
        here = points[active]
        cauchy = 1 / (here[:, None] - basis)
        value = 1 + cauchy @ weights
        between = here[:, None] - points
        between[np.arange(len(active)), active] = np.inf
        slope = cauchy.sum(axis=1) - ((cauchy * cauchy) @ weights) / value
        step = 1 / (slope - (1 / between).sum(axis=1))
        usable = np.isfinite(step) & (np.abs(value) > 4 * EPSILON * (np.abs(cauchy) @ sizes))
        points[active[usable]] -= step[usable]
        active = active[usable & (np.abs(step) > 1e-4 * np.abs(here - basis[active]) + 1e-15)]
    return points


def _polish(
    monic: acb_poly, guesses: list[acb], active: list[int], points: Complexes, accuracy: int
) -> None:
    """Refine the `active` guesses in place, keeping them short since that speeds evaluation.

    The first step is Aberth's, with the other roots' pull taken in doubles, and the rest are
    Newton's. A slope is used again when it is good enough for the bits still wanted.
    """
    derivative = monic.derivative()
    differences = points[:, None] - points
    np.fill_diagonal(differences, np.inf)
    pulls = (1 / differences).sum(axis=1).tolist()
    crowding = np.log2(len(points) / _separations(points)).tolist()
    slopes: dict[int, tuple[acb, float]] = {}
    bits = 160
    for sweep in range(accuracy.bit_length() + 4):
        values = [monic(guesses[i]) for i in active]
        stale = {i: slopes.pop(i) for i in active if i in slopes}
        used = [stale[i][0] if i in stale else derivative(guesses[i]).mid() for i in active]
        unfinished = []
        with working_precision(min(bits, accuracy) + 10):
            for index, value, slope in zip(active, values, used, strict=True):
                value = value.mid()
                step = value / (slope if sweep else slope - value * pulls[index])
                if not step.is_finite() or (size := binary_exponent(step)) is None:
                    continue
                guesses[index] = (guesses[index] - step).mid()
                # Exponents of the slope's relative error after this step, and of the root's error.
                wear = stale[index][1] if index in stale else size + crowding[index]
                error = max(
                    size + (wear if sweep else max(wear + size, wear - 50) + crowding[index]), -bits
                )
                if error > -accuracy:
                    unfinished.append(index)
                    if error + wear < -accuracy:
                        slopes[index] = slope, wear
        active, bits = unfinished, 2 * bits
        if not active:
            return
