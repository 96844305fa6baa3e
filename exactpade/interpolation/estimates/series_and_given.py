"""Estimates for the poles of a series' approximant, or of a function that is given whole.

A condition here is Σ|a·∂p/∂a| over the given numbers a: the effect of their relative errors.
"""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np
from flint import acb, acb_poly, arb, fmpq

from ...core.balls import product, working_precision
from ...core.definitions import (
    AnySeries,
    BarycentricForm,
    FormulaSeries,
    Quotient,
    Series,
    Unsampled,
)
from ...core.disc import centre_ball, precision_of
from ...core.errors import InputError, NotProvedError
from ...core.gaussian import Gaussian, from_complex
from ...core.solution import Singularity, Solution
from ...numerics.grid import EPSILON
from ...results.estimates import Analysis, Assessment, Kind
from ..arithmetic.ball import BallArithmetic
from .rounding import log_rounding
from .series_errors import lowered

# A true pole of a series, and its residue, change by less than this fraction with the degrees.
MAX_CHANGE = 1e-3
# A doublet's zero is within this fraction of the distance to any other root, or to the origin.
MAX_DOUBLET_GAP = 1e-3
# Half a unit of the last place, over the typical error that `log_rounding` gives.
_WORST_ROUNDING = math.sqrt(6) / 2


def analyse_unsampled(
    definition: Unsampled | FormulaSeries, solution: Solution, errors: Sequence[fmpq] | None = None
) -> Analysis:
    """Assess every pole. The noise level is relative: that of doubles, or 0 for exact numbers.

    A series' `errors`, one for each coefficient, are by default those of its printed digits.
    """
    is_series = isinstance(definition, AnySeries)
    is_exact = isinstance(definition, FormulaSeries) or errors is not None
    noise = EPSILON / 2 if not is_exact and _look_rounded(definition) else 0.0
    if not solution.poles:
        return Analysis(noise, ())
    lower = None
    if isinstance(definition, AnySeries):
        lower = _lower_poles(definition, solution)
    bits = 4 * len(definition) + max(precision_of(pole.position) for pole in solution.poles)
    assessments = []
    with working_precision(bits):
        poles = [centre_ball(pole.position) for pole in solution.poles]
        zeros = [centre_ball(zero.position) for zero in solution.zeros]
        rivals = [(centre_ball(pole.position), pole) for pole in lower or ()]
        conditions = _effects(definition, solution, [term.ball() for term in definition.data])
        blurs = [(c * noise, r * noise) if noise else (0.0, 0.0) for c, r in conditions]
        sizes = [acb(error) for error in errors or ()]
        if isinstance(definition, Series) and errors is None and lower is not None:
            sizes = _printing_errors(definition, noise)
        if any(not size.is_zero() for size in sizes):
            blurs = _effects(definition, solution, sizes)
            noise = max(noise, _relative_size(sizes, definition.data))
        for index, (pole, at) in enumerate(zip(solution.poles, poles, strict=True)):
            if _is_at_centre(definition, pole):
                reason = "the formula has this pole at the centre"
                assessments.append(Assessment(0.0, 0.0, 0.0, 0.0, math.inf, "true", reason))
                continue
            others = [definition.origin.ball()] if is_series else []
            others += poles[:index] + poles[index + 1 :]
            gaps = sorted(_size(at - zero) for zero in zeros) or [math.inf]
            scale = min(
                [*(_size(at - p) for p in others), *gaps[1:2]], default=float(definition.span)
            )
            (condition, residue_condition), (blur, residue_blur) = conditions[index], blurs[index]
            kind: Kind = "unjudged"
            reason = "no zero cancels it; there are no data by which to judge it"
            if lower is not None:
                move, change = _changes(pole, at, rivals)
                blur = move + (blur if pole.multiplicity == 1 else 0)
                residue_blur += change * _size(centre_ball(pole.residue))
                stable = blur < MAX_CHANGE * scale and change < MAX_CHANGE
                kind = "true" if stable else "border"
                reason = f"it {'stays' if stable else 'moves'} when both degrees are lowered by one"
            elif is_series:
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


def _printing_errors(series: Series, least: float) -> list[acb]:
    """Return how far each coefficient may be off, by its digits, and at least by a share of it."""
    with np.errstate(divide="ignore"):
        logarithms = log_rounding(series.coefficients).tolist()
    errors = []
    for term, logarithm in zip(series.coefficients, logarithms, strict=True):
        # A zero is most likely one by symmetry.
        is_rounded = bool(term) and math.isfinite(logarithm)
        last_place = arb(logarithm).exp() * _WORST_ROUNDING if is_rounded else arb(0)
        parts = arb(2 if term.re and term.im else 1).sqrt()
        errors.append(acb((last_place * parts).max(abs(term.ball()) * least).mid()))
    return errors


def _relative_size(errors: list[acb], terms: Sequence[Gaussian]) -> float:
    """Return the median share of a coefficient that its error is."""
    shares = [_size(error / term.ball()) for error, term in zip(errors, terms, strict=True) if term]
    return float(np.median(shares)) if shares else 0.0


def _is_at_centre(definition: Unsampled | FormulaSeries, pole: Singularity) -> bool:
    has_one = isinstance(definition, FormulaSeries) and definition.pole_order > 0
    return has_one and pole.position.contains(definition.origin)


def _look_rounded(definition: Unsampled | FormulaSeries) -> bool:
    """Say whether every number is a double, and some number uses most of a double's bits."""
    rounded = np.array(definition.data, complex)
    if not np.isfinite(rounded).all() or list(map(from_complex, rounded.tolist())) != list(
        definition.data
    ):
        return False
    return bool((np.frexp(rounded.view(float))[0] * 2.0**40 % 1).any())


def _lower_poles(series: AnySeries, solution: Solution) -> tuple[Singularity, ...] | None:
    """Return the poles of the approximant before this one, or None if the series looks rational."""
    m, n = solution.degrees
    # Coefficients that vanish by symmetry are matched for nothing.
    gaps = [len(list(run)) for is_term, run in groupby(series.data, bool) if not is_term]
    if solution.contact == len(series.data) and len(series) - (m + n + 1) > max(gaps, default=0):
        return None
    try:
        return BallArithmetic(lowered(series, (max(m - 1, 0), n - 1)), 20).solve().poles
    except (NotProvedError, InputError):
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


def _effects(
    definition: Unsampled | FormulaSeries, solution: Solution, sizes: list[acb]
) -> list[tuple[float, float]]:
    """Return how far each pole and its residue move, if each coefficient changes by its size.

    For a given function, the sizes are the numbers themselves.
    """
    origin = definition.origin.ball()
    places = {
        index: centre_ball(pole.position) - origin
        for index, pole in enumerate(solution.poles)
        if not _is_at_centre(definition, pole)
    }
    repeated = [at for index, at in places.items() for _ in solution.poles[index].laurent]
    is_series = isinstance(definition, AnySeries)
    square = (acb_poly.from_roots(repeated) ** 2).coeffs() if is_series else []
    effects = [(math.inf, math.inf)] * len(solution.poles)
    for index, at in places.items():
        residue = centre_ball(solution.poles[index].residue)
        if solution.poles[index].multiplicity > 1:
            continue
        if isinstance(definition, AnySeries):
            gaps = [at - other for other in repeated if other is not at]
            slopes = _of_series(sizes, len(sizes) - len(definition), square, at, residue, gaps)
        else:
            slopes = _of_ratio(definition, at, residue)
        position, strength = (sum(map(_size, part)) for part in zip(*slopes, strict=True))
        effects[index] = position, strength
    return effects


def _of_series(
    sizes: list[acb], lowest: int, square: list[acb], at: acb, residue: acb, gaps: list[acb]
) -> list[tuple[acb, acb]]:
    """A change of c_k changes R by W/Q², where W is z^k·Q² cut off at the series' length.

    The first coefficient is that of the power `lowest`.
    """
    rest, pull = product(gaps) ** 2, sum((1 / gap for gap in gaps), acb(0))
    value, slope, power, slopes = acb(0), acb(0), acb(1), []
    for j, size in enumerate(reversed(sizes)):
        if j < len(square):
            value += square[j] * power
            slope += j * square[j] * power
            power *= at
        k = lowest + len(sizes) - 1 - j
        front = size * at**k / rest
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
