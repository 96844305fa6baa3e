"""Guesses for all roots of a ball polynomial, for the trusted check to prove or refuse.

The monomial form of a high degree is too ill-conditioned for doubles. Evaluated at high precision
on guesses b_i, though, it gives the form 1 + Σ W_i/(z − b_i), which doubles solve well and which
improves as the guesses do (the secular iteration of Bini and Robol's MPSolve). Newton's method
then adds digits. Roots that doubles cannot tell apart get Aberth's method at full precision.
"""

import cmath
from collections.abc import Sequence
from operator import sub
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb

from ...core.balls import binary_exponent, working_precision
from ...core.progress import report
from ...numerics.grid import EPSILON, Complexes, Reals
from .precise_roots import aberth, polygon_points

# Beyond this ratio to the nodes' span, or below its inverse, a root is not handled in doubles.
_RANGE = 2.0**200
# The bits of a point in doubles with a step in doubles.
_SECULAR_BITS = 96
_MIN_HINTED = 64


class Guesses(NamedTuple):
    """One point a root, and the bits that they have.

    Where there is a `clearance`, the proof doubles those bits.
    """

    points: list[acb]
    bits: int
    clearance: arb | None = None


def guess_roots(
    polynomial: acb_poly, scale_exponent: int, accuracy: int, hints: Sequence[acb] = ()
) -> Guesses:
    """Guess well enough for boxes of about 2^−accuracy of max(|root|, 2^scale_exponent).

    `hints` are points that many of the roots may be near.
    """
    degree = polynomial.degree()
    if degree < 1:
        return Guesses([], accuracy)
    report(f"searching for {degree} roots")
    scale, power = arb(2) ** scale_exponent, 1 / polynomial[degree]
    shrink, coefficients = 1 / scale, []
    for coefficient in reversed(polynomial.coeffs()):
        coefficients.append(coefficient * power)
        power *= shrink
    monic = acb_poly(coefficients[::-1])
    with np.errstate(all="ignore"):
        start = _hinted_roots(degree, hints, shrink)
        points, bits, gap = _search(
            monic, _companion_roots(monic) if start is None else start, accuracy
        )
    return Guesses([(point * scale).mid() for point in points], bits, gap and gap * scale)


def _search(monic: acb_poly, start: Complexes | None, accuracy: int) -> Guesses:
    if start is None:
        guesses = polygon_points(monic)
        return Guesses(aberth(monic, guesses, list(range(len(guesses))), accuracy), accuracy)
    points, steps, settled = _regenerate(monic, start, accuracy)
    gaps = _separations(points - steps)
    guesses = list(map(sub, map(acb, points.tolist()), map(acb, steps.tolist())))
    bits = _bits_needed(points, gaps, accuracy) if settled.all() else accuracy
    if bits > _SECULAR_BITS or not settled.all():
        points = points - steps
        guesses = list(map(acb, points.tolist()))
        _polish(monic, guesses, np.flatnonzero(settled).tolist(), points, bits)
    if bits < accuracy:
        return Guesses(guesses, bits, arb(gaps.min() / 4))
    loose = np.flatnonzero(~settled).tolist()
    for index in loose:
        # Aberth's method keeps any symmetry of its start, such as a real pair's.
        guesses[index] += acb(cmath.rect(1e-12 * (abs(points[index]) + 1), index + 0.7))
    return Guesses(aberth(monic, guesses, loose, accuracy), accuracy)


def _bits_needed(points: Complexes, gaps: Reals, accuracy: int) -> int:
    """The proof turns an error e into count·e²/clearance, if that is less."""
    crowding = np.log2(4 * len(points) * (np.abs(points).max() + 1) / gaps.min())
    return int(accuracy + crowding) // 2 + 2 if crowding < 40 else accuracy


def _hinted_roots(degree: int, hints: Sequence[acb], shrink: arb) -> Complexes | None:
    """At a high degree, eigenvalues in doubles cost more than they tell."""
    if degree < _MIN_HINTED or abs(degree - len(hints)) > 1:
        return None
    points = np.array([complex(hint * shrink) for hint in hints] + [0.3 + 0.7j])[:degree]
    return _spread(points * (1 + 1e-12))


def _companion_roots(monic: acb_poly) -> Complexes | None:
    coefficients = np.array([complex(c) for c in reversed(monic.coeffs())])
    if not np.isfinite(coefficients).all():
        return None
    # Small coefficients come in as zeros and give equal roots.
    return _spread(np.roots(coefficients).astype(complex))


def _spread(points: Complexes) -> Complexes | None:
    if not np.abs(points).max() < _RANGE:
        return None
    crowded = _separations(points) < 1e-9
    return np.asarray(points + crowded * 1e-3 * np.exp(1j * (np.arange(len(points)) + 0.7)))


def _separations(points: Complexes) -> Reals:
    distances = np.abs(points[:, None] - points)
    np.fill_diagonal(distances, np.inf)
    return np.asarray(np.minimum(distances.min(axis=1), np.abs(points) + 1))


def _regenerate(
    monic: acb_poly, points: Complexes, accuracy: int
) -> tuple[Complexes, Complexes, np.ndarray]:
    """Return better points, a last step for each, and which are near enough for Newton's method."""
    count = len(points)
    logarithms, moved = np.zeros(count, complex), np.ones(count, bool)
    for _ in range(16 + count // 10):
        logarithms[moved] = _logarithms(list(map(monic, map(acb, points[moved].tolist()))))
        differences = points[:, None] - points
        np.fill_diagonal(differences, 1)
        sizes = np.abs(differences)
        turns = (differences / sizes).prod(axis=1)
        corrections = np.exp(logarithms - np.log(sizes).sum(axis=1)) / turns
        if not np.isfinite(corrections).all():
            break
        np.fill_diagonal(differences, np.inf)
        np.fill_diagonal(sizes, np.inf)
        lengths, scales = np.abs(corrections), np.abs(points) + 1
        gaps = np.minimum(sizes.min(axis=1), scales)
        settled = lengths * count < 1e-2 * gaps
        # A second-order step, which is all that a settled point needs.
        steps = corrections / (1 + (1 / differences) @ corrections)
        if settled.all():
            bits = _bits_needed(points, gaps, accuracy)
            errors = lengths * (lengths * (sizes**-2 @ lengths) + 2.0**-46)
            moved = (errors > 2.0**-bits * scales) & (lengths > 4 * EPSILON * scales)
            if bits > _SECULAR_BITS or not moved.any():
                return points, steps, settled
            improved = points - steps
        else:
            moved = ~settled
            improved = _solve_secular(points, corrections, np.where(settled, steps, np.nan))
        if not np.isfinite(improved).all():
            return points, np.zeros(count, complex), settled & ~moved
        points = np.where(moved, improved, points)
    return points, np.zeros(count, complex), ~moved & np.isfinite(corrections).all()


def _logarithms(values: list[acb]) -> Complexes:
    rounded = np.array([complex(value) for value in values])
    logarithms = np.log(rounded)
    with working_precision(64):
        for index in np.flatnonzero(~(np.abs(logarithms.real) < 650)):
            logarithms[index] = (
                -np.inf if values[index].mid().is_zero() else complex(values[index].mid().log())
            )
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
