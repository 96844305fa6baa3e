"""Coefficients from the forms in which other libraries keep polynomials and series."""

import sys
from typing import Any

import flint
import numpy as np

from ..core import disc as discs
from ..core.coercion import exact_numbers
from ..core.errors import InputError
from ..core.gaussian import Gaussian
from ..core.numerals import brief, excerpt

# Their `coeffs()` lists every power from the constant term up. Other types' may skip or reverse.
_DENSE = (
    *(flint.fmpz_poly, flint.fmpq_poly, flint.arb_poly, flint.acb_poly),
    *(flint.fmpz_series, flint.fmpq_series, flint.arb_series, flint.acb_series),
)


def is_expression(given: Any) -> bool:
    """Recognise a SymPy expression or polynomial, without importing SymPy."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(given, sympy.Expr | sympy.Poly)


def polynomial_terms(given: Any, name: str) -> list[Gaussian]:
    """Return the coefficients, the constant term first, which is a plain sequence's order."""
    if is_expression(given):
        expression, symbol = _in_one_symbol(given)
        if (polynomial := expression.as_poly(symbol)) is None:
            raise InputError(f"{name} is not a polynomial: {excerpt(str(given))}")
        given = polynomial.all_coeffs()[::-1]
    elif isinstance(given, np.poly1d):
        given = given.coeffs[::-1]
    elif hasattr(given, "mapparms"):
        if not isinstance(given, np.polynomial.Polynomial) or tuple(given.mapparms()) != (0, 1):
            raise InputError(
                f"{name} is not a series in powers of x itself; "
                "pass its .convert(kind=numpy.polynomial.Polynomial)"
            )
        given = given.coef
    elif isinstance(given, _DENSE):
        given = given.coeffs()
    elif hasattr(given, "coeffs"):
        raise InputError(
            f"{name}: the order of the coefficients in a {type(given).__name__} is not known; "
            "pass a list with the constant term first"
        )
    return exact_numbers(given, name)


def taylor_terms(given: Any, origin: Gaussian, count: int) -> list[Gaussian]:
    """Expand a SymPy expression about the origin."""
    import sympy

    name, (expression, symbol) = excerpt(str(given.as_expr())), _in_one_symbol(given)
    step, centre = sympy.Dummy("h"), discs.exact(origin).to_sympy()
    if (order := expression.getO()) is not None:
        if order.point != (centre,) or order.getn() < count:
            raise InputError(f"{name} does not give {count} coefficients about {brief(origin)}")
        expression = expression.removeO()
    if expression.has(sympy.Order):
        raise InputError(f"{name} has an O(…) inside it; expand it into one series first")
    moved = expression.subs(symbol, centre + step)
    # SymPy expands from one side, and so finds a series for |x|.
    sides = "+" if moved.is_meromorphic(step, 0) else "+-"
    try:
        expansions = (sympy.series(moved, step, 0, count, side).removeO() for side in sides)
        found = {sympy.Poly(sympy.expand(expansion), step) for expansion in expansions}
    except (sympy.PolynomialError, sympy.PoleError, NotImplementedError, ValueError):
        found = set()
    if len(found) != 1:
        raise InputError(f"{name} has no Taylor series at {brief(origin)}")
    terms = [*found.pop().all_coeffs()[::-1], *[0] * count][:count]
    return exact_numbers(terms, f"{name}: coefficient")


def _in_one_symbol(given: Any) -> tuple[Any, Any]:
    """Return the expression, with each float as its exact value, and its symbol."""
    import sympy

    expression = given.as_expr()
    if len(symbols := expression.free_symbols) > 1:
        listed = ", ".join(sorted(map(str, symbols)))
        raise InputError(f"{excerpt(str(expression))} must have one symbol, not {listed}")
    exact = {number: sympy.Rational(number) for number in expression.atoms(sympy.Float)}
    return expression.xreplace(exact), symbols.pop() if symbols else sympy.Dummy("x")
