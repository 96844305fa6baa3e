"""Exact P and Q, in lowest terms, of a series or a given function.

Proof: proofs/11-series-and-given-functions.md.
"""

from collections.abc import Sequence

from flint import fmpq_mat

from ...core.definitions import BarycentricForm, Quotient, Series, Unsampled
from ...core.gaussian import ONE, ZERO, Gaussian
from ...core.progress import report
from .exact_interpolant import ExactInterpolant
from .polynomial import GaussianPolynomial, gcd

Pair = tuple[GaussianPolynomial, GaussianPolynomial]


def exact_function(definition: Unsampled) -> ExactInterpolant:
    """Return coprime P and Q in x − origin, and for a series their order of contact."""
    report("forming the numerator and the denominator")
    if isinstance(definition, Series):
        return _pade(definition)
    if isinstance(definition, Quotient):
        top, bottom = map(GaussianPolynomial.of, (definition.numerator, definition.denominator))
    else:
        top, bottom = _cleared(definition)
    return ExactInterpolant(*_lowest_terms(top, bottom))


def _lowest_terms(top: GaussianPolynomial, bottom: GaussianPolynomial) -> Pair:
    if top.degree() < 0:
        return top, GaussianPolynomial.of([ONE])
    common = gcd(top, bottom)
    return (top // common, bottom // common) if common.degree() else (top, bottom)


def _cleared(form: BarycentricForm) -> Pair:
    """Multiply both sums by Π(x − node), over the nodes that have a weight."""
    top = bottom = GaussianPolynomial.of([])
    product = GaussianPolynomial.of([ONE])
    for node, value, weight in zip(form.nodes, form.values, form.weights, strict=True):
        if weight:
            factor = GaussianPolynomial.of([form.origin - node, ONE])
            top = top * factor + product * GaussianPolynomial.of([weight * value])
            bottom = bottom * factor + product * GaussianPolynomial.of([weight])
            product = product * factor
    return top, bottom


def _pade(series: Series) -> ExactInterpolant:
    (m, n), terms = series.degrees, series.coefficients
    rows = [
        [terms[k - j] if k >= j else ZERO for j in range(n + 1)] for k in range(m + 1, m + n + 1)
    ]
    function, bottom = map(GaussianPolynomial.of, (terms, _null_vector(rows)))
    top, bottom = _lowest_terms((function * bottom).truncated(m + 1), bottom)
    # With P and Q coprime, Q(0) ≠ 0, so f − P/Q starts at the same power as f·Q − P.
    error = (function * bottom - top).truncated(len(terms)).coefficients()
    contact = next((k for k, term in enumerate(error) if term), len(terms))
    return ExactInterpolant(top, bottom, contact=contact)


def _null_vector(rows: Sequence[Sequence[Gaussian]]) -> list[Gaussian]:
    """Return the shortest nonzero solution of n homogeneous equations in n + 1 unknowns."""
    if not rows:
        return [ONE]
    is_real = not any(entry.im for row in rows for entry in row)
    if is_real:
        system = [[entry.re for entry in row] for row in rows]
    else:
        system = [[part for c in row for part in (c.re, -c.im)] for row in rows]
        system += [[part for c in row for part in (c.im, c.re)] for row in rows]
    reduced, rank = fmpq_mat(system).rref()
    free = next((k for k in range(rank) if not reduced[k, k]), rank)
    unknowns = [-reduced[k, free] for k in range(free)] + [ONE.re, ZERO.re]
    if is_real:
        return [Gaussian(part) for part in unknowns]
    return [Gaussian(*pair) for pair in zip(unknowns[::2], unknowns[1::2], strict=False)]
