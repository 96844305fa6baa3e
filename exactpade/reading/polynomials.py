"""Coefficients from the forms in which other libraries keep polynomials and series."""

import sys
from collections.abc import Callable
from typing import Any

import flint
import numpy as np
from flint import fmpq

from ..core.coercion import exact_numbers, without_floats
from ..core.errors import InputError, LimitError
from ..core.gaussian import ONE, ZERO, Gaussian
from ..core.numerals import excerpt
from ..trusted.enclosure.polynomial import GaussianPolynomial

MAX_COEFFICIENTS = 100_000
_MAX_CONVERTED = 2000
# Their `coeffs()` lists every power from the constant term up. Other types' may skip or reverse.
_POLYNOMIALS = (flint.fmpz_poly, flint.fmpq_poly, flint.arb_poly, flint.acb_poly)
_SERIES = (flint.fmpz_series, flint.fmpq_series, flint.arb_series, flint.acb_series)
# NumPy's bases: (a, b, c, d) in d·p[k+1] = (a·x + b)·p[k] − c·p[k−1], from p[0] = 1.
_RECURRENCES: dict[str, Callable[[int], tuple[int, int, int, int]]] = {
    "Polynomial": lambda k: (1, 0, 0, 1),
    "Chebyshev": lambda k: (2 if k else 1, 0, 1, 1),
    "Legendre": lambda k: (2 * k + 1, 0, k, k + 1),
    "Laguerre": lambda k: (-1, 2 * k + 1, k, k + 1),
    "Hermite": lambda k: (2, 0, 2 * k, 1),
    "HermiteE": lambda k: (1, 0, k, 1),
}


def is_expression(given: Any) -> bool:
    """Recognise a SymPy expression or polynomial, without importing SymPy."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(given, sympy.Expr | sympy.Poly)


def is_polynomial(given: Any) -> bool:
    """Tell an object that knows which power each coefficient has from a plain sequence."""
    return is_expression(given) or hasattr(given, "coeffs") or hasattr(given, "mapparms")


def is_series(given: Any) -> bool:
    """Recognise FLINT's power series, which end in an O(…)."""
    return isinstance(given, _SERIES)


def polynomial_terms(given: Any, name: str, *, padded: bool = False) -> list[Gaussian]:
    """Return the coefficients, the constant term first, which is a plain sequence's order.

    With `padded`, a series has the zeros between its last other term and its O(…).
    """
    if min(_matrix_shape(given)) > 1:
        raise InputError(f"{name} must be one row of numbers, and not a matrix")
    if is_expression(given):
        expression, symbol = in_one_symbol(given)
        if (polynomial := without_floats(expression).as_poly(symbol)) is None:
            raise InputError(f"{name} is not a polynomial: {excerpt(str(given))}")
        given = polynomial.all_coeffs()[::-1]
    elif isinstance(given, np.poly1d):
        given = given.coeffs[::-1]
    elif hasattr(given, "mapparms"):
        return _in_powers(given, name)
    elif padded and is_series(given):
        length = max(min(given.prec, MAX_COEFFICIENTS), 0)
        given = [*given.coeffs(), *[0] * length][:length]
    elif isinstance(given, _POLYNOMIALS + _SERIES):
        given = given.coeffs() or [0]
    elif hasattr(given, "coeffs"):
        raise InputError(
            f"{name}: the order of the coefficients in a {type(given).__name__} is not known; "
            "pass a list with the constant term first"
        )
    return exact_numbers(given, name)


def _matrix_shape(given: Any) -> tuple[int, int]:
    """Return the rows and columns of a matrix of mpmath, SymPy or FLINT, which iterate flat."""
    if hasattr(given, "nrows"):
        return given.nrows(), given.ncols()
    return (given.rows, given.cols) if hasattr(given, "cols") else (1, 1)


def _in_powers(given: Any, name: str) -> list[Gaussian]:
    """Expand one of NumPy's classes in powers of x. Its own `convert` and `mapparms` round."""
    kinds = [kind for kind in _RECURRENCES if isinstance(given, getattr(np.polynomial, kind))]
    if not kinds:
        raise InputError(f"{name}: the basis of a {type(given).__name__} is not known")
    terms = exact_numbers(given.coef, name)
    (a, b), (c, d) = (exact_numbers(getattr(given, k), f"{name}.{k}") for k in ("domain", "window"))
    if a == b:
        raise InputError(f"{name}: its domain is a single point")
    if kinds == ["Polynomial"] and (a, b) == (c, d):
        return terms
    if len(terms) > _MAX_CONVERTED:
        raise LimitError(f"{name}: more than {_MAX_CONVERTED} coefficients to turn into powers")
    slope, of = (d - c) / (b - a), GaussianPolynomial.of
    offset, total, before, current = c - slope * a, of([]), of([]), of([ONE])
    for k, term in enumerate(terms):
        total += of([term]) * current
        *steps, divisor = _RECURRENCES[kinds[0]](k)
        times, plus, back = (Gaussian(fmpq(step, divisor)) for step in steps)
        factor = of([times * offset + plus, times * slope])
        before, current = current, factor * current - of([back]) * before
    return [*total.coefficients(), *[ZERO] * len(terms)][: len(terms)]


def in_one_symbol(given: Any) -> tuple[Any, Any]:
    """Return a SymPy object as an expression, and its symbol."""
    import sympy

    expression = given.as_expr()
    if isinstance(given, sympy.Poly):
        if given.domain.is_FiniteField:
            raise InputError(f"{excerpt(str(given))} has a modulus, so it has no complex values")
        if given.free_symbols_in_domain & expression.free_symbols:
            raise InputError(
                f"{excerpt(str(given))} must have one symbol, and none in coefficients"
            )
    if len(symbols := expression.free_symbols) > 1:
        listed = ", ".join(sorted(map(str, symbols)))
        raise InputError(f"{excerpt(str(expression))} must have one symbol, not {listed}")
    return expression, next(iter(symbols), sympy.Dummy("x"))
