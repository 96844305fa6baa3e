"""Guesses for all roots of a ball polynomial, for the trusted check to prove or refuse.

The secular iteration finds them in doubles, from values that are worked out at high precision, and
Newton's method adds digits. Roots that doubles cannot tell apart get Aberth's method in balls.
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
from .secular import logarithms, secular_form, separations, solve_secular

# Beyond this ratio to the nodes' span, or below its inverse, a root is not handled in doubles.
_RANGE = 2.0**200
# The bits of a point in doubles with a step in doubles.
_SECULAR_BITS = 96
# The relative error of such a step.
_STEP_ROUNDING = 2.0**-46
# From this degree on, eigenvalues in doubles cost more than a start from the hints.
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
    gaps = separations(points - steps)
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
    """Return the hints as a start, if there are about as many as roots."""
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
    crowded = separations(points) < 1e-9
    return np.asarray(points + crowded * 1e-3 * np.exp(1j * (np.arange(len(points)) + 0.7)))


def _regenerate(
    monic: acb_poly, points: Complexes, accuracy: int
) -> tuple[Complexes, Complexes, np.ndarray]:
    """Return better points, a last step for each, and which are near enough for Newton's method."""
    count = len(points)
    log_values, moved = np.zeros(count, complex), np.ones(count, bool)
    for _ in range(16 + count // 10):
        log_values[moved] = logarithms(list(map(monic, map(acb, points[moved].tolist()))))
        form = secular_form(points, log_values)
        if not np.isfinite(form.weights).all():
            return points, np.zeros(count, complex), np.zeros(count, bool)
        settled = form.settled
        if settled.all():
            bits = _bits_needed(points, form.gaps, accuracy)
            lengths, scales = np.abs(form.weights), np.abs(points) + 1
            errors = lengths * (lengths * (form.nearness**2 @ lengths) + _STEP_ROUNDING)
            moved = (errors > 2.0**-bits * scales) & (lengths > 4 * EPSILON * scales)
            if bits > _SECULAR_BITS or not moved.any():
                return points, form.steps, settled
        else:
            moved = ~settled
        improved = solve_secular(form)
        if not np.isfinite(improved).all():
            break
        points = np.where(moved, improved, points)
    return points, np.zeros(count, complex), ~moved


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
    crowding = np.log2(len(points) / separations(points)).tolist()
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
