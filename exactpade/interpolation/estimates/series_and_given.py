"""Estimates for the poles of a series' approximant, or of a function that is given whole.

A condition here is Σ|a·∂p/∂a| over the given numbers a: the effect of their relative errors.
"""

import math
from itertools import groupby

import numpy as np
from flint import acb, acb_poly, arb

from ...core.balls import product, working_precision
from ...core.definitions import BarycentricForm, Quotient, Series, Unsampled
from ...core.disc import centre_ball, precision_of
from ...core.errors import NotProvedError
from ...core.gaussian import Gaussian, from_complex
from ...core.solution import Singularity, Solution
from ...numerics.grid import EPSILON
from ...results.estimates import Analysis, Assessment, Kind
from ..arithmetic.ball import BallArithmetic

# A true pole of a series, and its residue, change by less than this fraction with the degrees.
MAX_CHANGE = 1e-3
# A doublet's zero is within this fraction of the distance to any other root, or to the origin.
MAX_DOUBLET_GAP = 1e-3


def analyse_unsampled(definition: Unsampled, solution: Solution) -> Analysis:
    """Assess every pole. The noise level is relative: that of doubles, or 0 for exact numbers."""
    noise = EPSILON / 2 if _look_rounded(definition) else 0.0
    if not solution.poles:
        return Analysis(noise, ())
    lower = _lower_poles(definition, solution) if isinstance(definition, Series) else None
    bits = 4 * len(definition) + max(precision_of(pole.position) for pole in solution.poles)
    assessments = []
    with working_precision(bits):
        poles = [centre_ball(pole.position) for pole in solution.poles]
        zeros = [centre_ball(zero.position) for zero in solution.zeros]
        rivals = [(centre_ball(pole.position), pole) for pole in lower or ()]
        conditions = _conditions(definition, solution)
        for index, (pole, at) in enumerate(zip(solution.poles, poles, strict=True)):
            others = [definition.origin.ball()] * isinstance(definition, Series)
            others += poles[:index] + poles[index + 1 :]
            gaps = sorted(_size(at - zero) for zero in zeros) or [math.inf]
            scale = min(
                [*(_size(at - p) for p in others), *gaps[1:2]], default=float(definition.span)
            )
            condition, residue_condition = conditions[index]
            blur, residue_blur = (c * noise if noise else 0.0 for c in conditions[index])
            kind: Kind = "unjudged"
            reason = "no zero cancels it; there are no data by which to judge it"
            if lower is not None:
                move, change = _changes(pole, at, rivals)
                blur = move + (blur if pole.multiplicity == 1 else 0)
                residue_blur += change * _size(centre_ball(pole.residue))
                stable = blur < MAX_CHANGE * scale and change < MAX_CHANGE
                kind = "true" if stable else "border"
                reason = f"it {'stays' if stable else 'moves'} when both degrees are lowered by one"
            elif isinstance(definition, Series):
                kind, reason = (
                    "true",
                    "a rational function of lower degree matches every coefficient",
                )
            if kind != "true" and gaps[0] < MAX_DOUBLET_GAP * scale:
                kind, reason = "froissart", "a zero nearly cancels it"
            significance = scale / blur if blur else math.inf
            assessments.append(
                Assessment(
                    condition, blur, residue_condition, residue_blur, significance, kind, reason
                )
            )
    return Analysis(noise, tuple(assessments))


def _size(ball: acb | arb) -> float:
    size = float(abs(ball.mid()))
    return math.inf if math.isnan(size) else size


def _look_rounded(definition: Unsampled) -> bool:
    """Say whether every number is a double, and some number uses most of a double's bits."""
    rounded = np.array(definition.data, complex)
    if not np.isfinite(rounded).all() or list(map(from_complex, rounded.tolist())) != list(
        definition.data
    ):
        return False
    return bool((np.frexp(rounded.view(float))[0] * 2.0**40 % 1).any())


def _lower_poles(series: Series, solution: Solution) -> tuple[Singularity, ...] | None:
    """Return the poles of the approximant before this one, or None if the series looks rational."""
    m, n = solution.degrees
    # Coefficients that vanish by symmetry are matched for nothing.
    gaps = [len(list(run)) for is_term, run in groupby(series.coefficients, bool) if not is_term]
    if solution.contact == len(series) and len(series) - (m + n + 1) > max(gaps, default=0):
        return None
    degrees = max(m - 1, 0), n - 1
    lower = Series(series.coefficients[: sum(degrees) + 1], series.origin, degrees)
    try:
        return BallArithmetic(lower, 20).solve().poles
    except NotProvedError:
        return ()


def _changes(
    pole: Singularity, at: acb, rivals: list[tuple[acb, Singularity]]
) -> tuple[float, float]:
    """Return the distance to the nearest rival, and the relative change of the top coefficient."""
    if not rivals:
        return math.inf, math.inf
    place, rival = min(rivals, key=lambda pair: _size(pair[0] - at))
    return _size(place - at), _size(
        centre_ball(rival.laurent[-1]) / centre_ball(pole.laurent[-1]) - 1
    )


def _conditions(definition: Unsampled, solution: Solution) -> list[tuple[float, float]]:
    """Return the conditions of each pole and of its residue."""
    origin = definition.origin.ball()
    places = [centre_ball(pole.position) - origin for pole in solution.poles]
    repeated = [p for p, pole in zip(places, solution.poles, strict=True) for _ in pole.laurent]
    square = (acb_poly.from_roots(repeated) ** 2).coeffs() if isinstance(definition, Series) else []
    conditions = []
    for pole, at in zip(solution.poles, places, strict=True):
        residue = centre_ball(pole.residue)
        if pole.multiplicity > 1:
            conditions.append((math.inf, math.inf))
            continue
        if isinstance(definition, Series):
            gaps = [at - other for other in repeated if other is not at]
            slopes = _of_series(definition, square, at, residue, gaps)
        else:
            slopes = _of_ratio(definition, at, residue)
        position, strength = (math.fsum(map(_size, part)) for part in zip(*slopes, strict=True))
        conditions.append((position, strength))
    return conditions


def _of_series(
    series: Series, square: list[acb], at: acb, residue: acb, gaps: list[acb]
) -> list[tuple[acb, acb]]:
    """A change of c_k changes R by W/Q², where W is z^k·Q² cut off at the series' length."""
    rest, pull = product(gaps) ** 2, sum((1 / gap for gap in gaps), acb(0))
    value, slope, power, slopes = acb(0), acb(0), acb(1), []
    for j, term in enumerate(reversed(series.coefficients)):
        if j < len(square):
            value, slope, power = (
                value + square[j] * power,
                slope + j * square[j] * power,
                power * at,
            )
        k = len(series) - 1 - j
        front = term.ball() * at**k / rest
        slopes.append(
            (front * value / residue, front * ((k * value + slope) / at - 2 * pull * value))
        )
    return slopes


def _of_ratio(form: Quotient | BarycentricForm, at: acb, residue: acb) -> list[tuple[acb, acb]]:
    """R = A/B, where each given number scales a term of A, of B, or of both."""
    zero = [acb(0)] * 3

    def powers(coefficient: Gaussian, k: int) -> list[acb]:
        return [coefficient.ball() * math.perm(k, d) * at ** max(k - d, 0) for d in range(3)]

    def fractions(weight: Gaussian, node: Gaussian) -> list[acb]:
        inverse = 1 / (at - (node - form.origin).ball())
        return [weight.ball() * inverse * factor for factor in (acb(1), -inverse, 2 * inverse**2)]

    if isinstance(form, Quotient):
        tops, bottoms = (
            [powers(c, k) for k, c in enumerate(part)]
            for part in (form.numerator, form.denominator)
        )
        terms = [(top, zero) for top in tops] + [(zero, bottom) for bottom in bottoms]
    else:
        kept = [j for j, weight in enumerate(form.weights) if weight]
        bottoms = [fractions(form.weights[j], form.nodes[j]) for j in kept]
        tops = [[form.values[j].ball() * x for x in b] for j, b in zip(kept, bottoms, strict=True)]
        terms = [(top, zero) for top in tops] + list(zip(tops, bottoms, strict=True))
    a, b = ([sum(column, acb(0)) for column in zip(*side, strict=True)] for side in (tops, bottoms))
    slopes = []
    for top, bottom in terms:
        move = -bottom[0] / b[1]
        slopes.append(
            (move, (top[0] - residue * bottom[1] + move * (a[1] - residue * b[2])) / b[1])
        )
    return slopes
