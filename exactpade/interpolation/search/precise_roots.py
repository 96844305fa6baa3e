"""Guesses for the roots of a ball polynomial, found without doubles: slow, but sure."""

import cmath
import itertools
import math

from flint import acb, acb_poly, arb, ctx

from ...core.balls import binary_exponent, widen
from ...core.progress import report

# Steps of Aberth's method after which slow roots are taken for a cluster.
_PATIENCE = 40


def mend_roots(polynomial: acb_poly, guesses: list[acb], span: arb, accuracy: int) -> list[acb]:
    """Seek again each root whose guess is loose or shared; failing that, all from the start."""
    if not (strays := _strays(polynomial, guesses, span, accuracy)):
        return guesses
    report(f"searching again for {len(strays)} roots")
    guesses = [guess if guess.is_finite() else acb(span) for guess in guesses]
    for index in strays:
        nudge = acb(cmath.rect(1e-6, index + 0.7)) * (
            span if guesses[index].is_zero() else abs(guesses[index])
        )
        guesses[index] = (guesses[index] + nudge).mid()
    guesses = aberth(polynomial, guesses, strays, accuracy)
    if not _strays(polynomial, guesses, span, accuracy, shared=False):
        return guesses
    return aberth(polynomial, polygon_points(polynomial), list(range(len(guesses))), accuracy)


def _strays(
    polynomial: acb_poly, guesses: list[acb], span: arb, accuracy: int, *, shared: bool = True
) -> list[int]:
    """Return the guesses that more work, and not only more precision, could improve."""
    derivative, boxes, strays = polynomial.derivative(), list[acb](), []
    for index, point in enumerate(guesses):
        value = polynomial(point)
        step = abs(value / derivative(point))
        tight = step < (abs(point) + span) * arb(2) ** (8 - accuracy)
        box = widen(point, step * len(guesses))
        loose = not point.is_finite() or not (tight or value.contains(0))
        if loose or (shared and tight and any(map(box.overlaps, boxes))):
            strays.append(index)
        elif tight:
            boxes.append(box)
    return strays


def aberth(polynomial: acb_poly, guesses: list[acb], active: list[int], accuracy: int) -> list[acb]:
    """Refine the `active` guesses until they settle or the coefficients' radii hide the rest."""
    derivative = polynomial.derivative()
    tolerance = arb(2) ** -accuracy
    for sweep in range(1, 12 * _PATIENCE):
        unfinished = []
        for index in active:
            point = guesses[index].mid()
            value = polynomial(point)
            if value.contains(0):
                continue
            others = guesses[:index] + guesses[index + 1 :]
            repulsion = sum((1 / (point - other) for other in others), acb(0)).mid()
            step = (1 / (derivative(point).mid() / value.mid() - repulsion).mid()).mid()
            if step.is_finite():
                guesses[index] = (point - step).mid()
                if abs(step) > tolerance * abs(point):
                    unfinished.append(index)
        if not (active := unfinished):
            break
        if sweep % _PATIENCE == 0:
            _enter_clusters(polynomial, guesses, active)
    return guesses


def _enter_clusters(polynomial: acb_poly, guesses: list[acb], active: list[int]) -> None:
    """Jump to the scale of each tight cluster, which Aberth's method nears by a few bits a step."""
    remaining = set(active)
    while remaining:
        point = guesses[remaining.pop()]
        distances = {j: abs(point - other).mid() for j, other in enumerate(guesses)}
        reach = 100 * min((d for d in distances.values() if d > 0), default=arb(0))
        members = [j for j, distance in distances.items() if distance <= reach]
        remaining -= set(members)
        if any(reach < distance < 100 * reach for distance in distances.values()):
            continue
        # A cluster of k roots is one simple root of the derivative of order k − 1.
        flattened = polynomial
        for _ in members[1:]:
            flattened = flattened.derivative()
        centre = (sum((guesses[j] for j in members), acb(0)) / len(members)).mid()
        for _ in range(ctx.prec.bit_length() + 2):
            step = flattened(centre).mid() / flattened.derivative()(centre).mid()
            centre = (centre - step).mid() if step.is_finite() else centre
        local = acb_poly([])
        for coefficient in reversed(polynomial.coeffs()):
            local = local * acb_poly([centre, 1]) + coefficient
        for index, offset in zip(members, polygon_points(local), strict=False):
            guesses[index] = (centre + offset).mid()


def polygon_points(polynomial: acb_poly) -> list[acb]:
    """Place points on circles whose radii come from the Newton polygon of the coefficients."""
    hull: list[tuple[int, int]] = []
    for power, coefficient in enumerate(polynomial.coeffs()):
        if (height := binary_exponent(coefficient)) is None:
            continue
        while len(hull) > 1:
            (a, a_height), (b, b_height) = hull[-2:]
            if (b_height - a_height) * (power - a) > (height - a_height) * (b - a):
                break
            hull.pop()
        hull.append((power, height))
    points = [acb(0)] * hull[0][0]
    for (low, low_height), (high, high_height) in itertools.pairwise(hull):
        radius = arb(2) ** (arb(low_height - high_height) / (high - low))
        angles = (2 * math.pi * k / (high - low) + low + 0.7 for k in range(high - low))
        points += [(radius * acb(cmath.rect(1, angle))).mid() for angle in angles]
    return points
