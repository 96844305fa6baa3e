"""The Padé approximant of a formula's series. Proof: proofs/17-inexact-series.md."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, fmpq

from ...core.balls import is_nonzero, working_precision
from ...core.coercion import exact_number
from ...core.definitions import AnySeries, FormulaSeries, Series
from ...core.errors import InputError, LooksDegenerate, NotProvedError
from ...core.gaussian import ONE, ZERO, Gaussian
from ...core.guides.precision import escalate
from ...core.numerals import nearest_integer
from ..enclosure.exact_function import exact_function
from ..enclosure.exact_interpolant import ExactInterpolant
from ..enclosure.polynomial import GaussianPolynomial
from ..formula import tree
from ..formula.evaluation import evaluate
from ..formula.parser import parse
from ..formula.tree import Name, Node, Power, Product, Sum, whole_value
from .expansion import ExactSeries, Expansion, Laurent, leading_zeros, moved_to

# The first precision is so many bits, and so many more for each coefficient.
_FIRST_BITS, _BITS_PER_TERM = 192, 6
# What cannot be told from zero at this multiple of the first precision is left undecided.
_MOST_RISE = 16
# The coefficients that guide the search and the estimates are rounded to this many bits.
_GUIDE_BITS = 80
_REMEMBERED = 32
_UNIT = tree.number(1)
Degrees = tuple[int, int]


class EnclosedPade(NamedTuple):
    """constant·Π numerator/Π denominator, over polynomials made monic, each with its power."""

    numerator: list[tuple[acb_poly, int]]
    denominator: list[tuple[acb_poly, int]]
    constant: acb
    contact: int


def series_of_formula(text: str, origin: Gaussian, degrees: Degrees) -> FormulaSeries:
    """Expand a formula, and decide the order of its pole and its approximant's contact.

    Raises:
        InputError: It has no Laurent series there, or its pole needs a higher degree.
        NotProvedError: Balls cannot decide something that the approximant depends on.
    """
    count = sum(degrees) + 1

    def attempt(_: int) -> FormulaSeries:
        laurent = _expansion(text, origin, count).enclose()
        order = -laurent.low
        if order > degrees[1]:
            raise InputError(
                f"it has a pole of order {order} there, so the denominator's degree must be at "
                f"least {order}"
            )
        rounded = tuple(map(_rounded, laurent.terms[: count - order]))
        guide = Series(rounded, origin, (degrees[0], degrees[1] - order))
        contact = enclosed_pade(FormulaSeries(text, origin, degrees, order, 0, guide)).contact
        return FormulaSeries(text, origin, degrees, order, contact, guide)

    bits = _FIRST_BITS + _BITS_PER_TERM * count + origin.height()
    return escalate(attempt, bits, _MOST_RISE * bits)


def _rounded(ball: acb) -> Gaussian:
    """Round a coefficient for the guide, which no proof believes."""
    if ball.contains(0):
        return ZERO
    parts = []
    for part in exact_number(ball.mid()).key():
        unit = fmpq(2) ** (part.p.bit_length() - part.q.bit_length() - _GUIDE_BITS)
        parts.append(nearest_integer(part / unit) * unit)
    return Gaussian(*parts)


@lru_cache(_REMEMBERED)
def _expansion(text: str, origin: Gaussian, end: int) -> Expansion:
    formula = parse(text)
    if len(names := tree.names(formula)) > 1:
        raise InputError(f"it must have one variable, not {' and '.join(names[:2])}")
    shown = {moved_to(Name(name), origin): name for name in names}
    return Expansion(moved_to(formula, origin), end, shown)


def coefficient_balls(series: AnySeries) -> list[acb]:
    """Enclose the coefficients that the approximant is made from."""
    if isinstance(series, Series):
        return [term.ball() for term in series.coefficients]
    laurent: Laurent = _expansion(series.formula, series.origin, len(series)).enclose()
    if laurent.low != -series.pole_order:
        raise NotProvedError("the order of the pole at the centre is in doubt")
    return laurent.terms[: len(series) - series.pole_order]


def exact_coefficients(series: FormulaSeries) -> tuple[Node, tuple[Gaussian, ...]] | None:
    """Return a constant and exact numbers whose products are the coefficients, if known."""
    exact: ExactSeries | None = _expansion(series.formula, series.origin, len(series)).exact
    count = len(series) - series.pole_order
    if exact is None or exact.low != -series.pole_order:
        return _without_radii(series)
    rows = {key: terms[:count] for key, terms in exact.parts.items() if any(terms[:count])}
    if not rows:
        return _UNIT, (ZERO,) * count
    first = next(iter(rows.values()))
    place = next(k for k, term in enumerate(first) if term)
    multiples = []
    for constant, terms in rows.items():
        ratio = terms[place] / first[place]
        if terms != [ratio * term for term in first]:
            return None
        multiples.append(tree.multiply([tree.number(ratio), constant]))
    return tree.add(multiples), tuple(first)


def _without_radii(series: FormulaSeries) -> tuple[Node, tuple[Gaussian, ...]] | None:
    """A ball without a radius is an exact number, as the coefficients of a polynomial may be."""
    with suppress(NotProvedError), working_precision(_FIRST_BITS):
        balls = coefficient_balls(series)
        if all(ball.is_exact() for ball in balls):
            return _UNIT, tuple(map(exact_number, balls))
    return None


def rational_coefficients(series: FormulaSeries) -> tuple[Gaussian, ...] | None:
    """Return the coefficients, if they are known to be rational."""
    found = exact_coefficients(series)
    return found[1] if found is not None and found[0] is _UNIT else None


def rational_pade(series: FormulaSeries) -> ExactInterpolant | None:
    """Return exact P and Q, if the coefficients are known to be rational."""
    found = _scaled_pade(series)
    return found[1] if found is not None and found[0] is _UNIT else None


@lru_cache(_REMEMBERED)
def _scaled_pade(series: FormulaSeries) -> tuple[Node, ExactInterpolant] | None:
    """Return a constant, and the exact approximant of the series divided by it."""
    if (found := exact_coefficients(series)) is None:
        return None
    (m, n), order = series.degrees, series.pole_order
    regular = exact_function(Series(found[1], series.origin, (m, n - order)))
    bottom = regular.denominator * GaussianPolynomial.of([*[ZERO] * order, ONE])
    return found[0], ExactInterpolant(regular.numerator, bottom, contact=regular.contact)


def enclosed_pade(series: FormulaSeries) -> EnclosedPade:
    """Enclose the approximant. It is in lowest terms once its roots have been separated."""
    if (scaled := _scaled_pade(series)) is not None:
        return _from_exact(evaluate(scaled[0], {}), scaled[1])
    terms = coefficient_balls(series)
    m, n = series.degrees
    bounds = _rational_degrees(parse(series.formula))
    is_whole_function = bounds is not None and bounds[0] <= m and bounds[1] <= n
    if bounds is not None and is_whole_function:
        m, n = bounds
    n -= series.pole_order
    found = _from_balls(terms[: m + n + 1], m, n)
    centre = [(acb_poly([0, 1]), series.pole_order)] if series.pole_order else []
    contact = len(terms) if is_whole_function else found.contact()
    return EnclosedPade(found.numerator, [(found.bottom, 1), *centre], found.constant(), contact)


def _from_exact(scale: acb, exact: ExactInterpolant) -> EnclosedPade:
    if not is_nonzero(scale):
        raise LooksDegenerate("the common factor of the coefficients cannot be told from zero")
    numerator, denominator = (
        [(factor.ball(), power) for factor, power in side] for side in exact.factors
    )
    ratio = exact.numerator.leading() / exact.denominator.leading()
    return EnclosedPade(numerator, denominator, scale * ratio.ball(), exact.contact or 0)


class _Solved(NamedTuple):
    """h^shift·top/bottom shares `sure` of the terms, and perhaps those after them."""

    terms: Sequence[acb]
    shift: int
    top: acb_poly
    bottom: acb_poly
    sure: int

    @property
    def numerator(self) -> list[tuple[acb_poly, int]]:
        if self.top.degree() < 0:
            return []
        return [(self.top, 1), *([(acb_poly([0, 1]), self.shift)] if self.shift else [])]

    def constant(self) -> acb:
        if self.top.degree() < 0:
            return acb(0)
        top, bottom = self.top[self.top.degree()], self.bottom[self.bottom.degree()]
        if not (is_nonzero(top) and is_nonzero(bottom)):
            raise LooksDegenerate("a leading coefficient cannot be told from zero")
        return top / bottom

    def contact(self) -> int:
        if self.sure >= len(self.terms):
            return len(self.terms)
        # The numerator has no term of this power.
        pairs = zip(self.bottom.coeffs(), self.terms[self.sure :: -1], strict=False)
        if not is_nonzero(sum((q * c for q, c in pairs), acb(0))):
            raise LooksDegenerate("the order of contact cannot be decided")
        return self.sure


def _from_balls(terms: Sequence[acb], m: int, n: int) -> _Solved:
    """Solve for [m/n], after taking out what the exact zeros say of the table's block."""
    shift, one = leading_zeros(terms), acb_poly([1])
    if shift > m:
        return _Solved(terms, 0, acb_poly([]), one, shift)
    if all(term.is_zero() for term in terms[m + 1 :]):
        return _Solved(terms, shift, acb_poly(list(terms[shift:])), one, len(terms))
    # The series is h^shift times one in h^period.
    period = math.gcd(*(k for k, term in enumerate(terms[shift:]) if not term.is_zero()))
    above, below = (m - shift) // period, n // period
    inner = list(terms[shift::period])
    bottom = [acb(1), *solve_denominator(inner, above, below)]
    top = (acb_poly(inner[: above + 1]) * acb_poly(bottom)).coeffs()[: above + 1]
    sure = shift + period * (above + below + 1)
    return _Solved(terms, shift, _spread(top, period), _spread(bottom, period), sure)


def toeplitz(terms: Sequence[acb], m: int, n: int) -> acb_mat:
    """Return the matrix that takes q_1 … q_n to the terms m + 1 … m + n of f·(Q − 1)."""
    places = [m + row - column for row in range(n) for column in range(n)]
    return acb_mat(n, n, [terms[k] if k >= 0 else acb(0) for k in places])


def solve_denominator(terms: Sequence[acb], m: int, n: int) -> list[acb]:
    """Enclose q_1 … q_n, and prove that they are the only solution with q_0 = 1."""
    if not n:
        return []
    right = acb_mat(n, 1, [-term for term in terms[m + 1 : m + n + 1]])
    solution: list[acb] = toeplitz(terms, m, n).solve(right, nonstop=True).entries()
    if not all(entry.is_finite() for entry in solution):
        raise LooksDegenerate("the Padé table's determinant cannot be told from zero")
    return solution


def _spread(terms: Sequence[acb], period: int) -> acb_poly:
    """Return the polynomial in h^period that has these terms."""
    return acb_poly([x for term in terms for x in (term, *[acb(0)] * (period - 1))])


def _rational_degrees(formula: Node) -> Degrees | None:
    """Bound the degrees of a formula that is written as a rational function."""
    known: dict[Node, Degrees] = {}
    for node in tree.ordered(formula):
        parts = [known[part] for part in node.parts]
        count = whole_value(node.exponent) if isinstance(node, Power) else None
        if not node.has_names:
            known[node] = 0, 0
        elif isinstance(node, Name):
            known[node] = 1, 0
        elif isinstance(node, Sum):
            below = sum(n for _, n in parts)
            known[node] = below + max(m - n for m, n in parts), below
        elif isinstance(node, Product):
            known[node] = sum(m for m, _ in parts), sum(n for _, n in parts)
        elif count is not None:
            m, n = parts[0] if count > 0 else parts[0][::-1]
            known[node] = abs(count) * m, abs(count) * n
        else:
            return None
    return known[formula]
