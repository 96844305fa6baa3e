"""Coefficients from the forms in which other libraries keep polynomials."""

from typing import Any

import numpy as np

from ..core.coercion import exact_numbers
from ..core.errors import InputError
from ..core.gaussian import Gaussian


def polynomial_terms(given: Any, name: str) -> list[Gaussian]:
    """Return the coefficients, the constant term first, which is a plain sequence's order."""
    if isinstance(given, np.poly1d):
        given = given.coeffs[::-1]
    elif hasattr(given, "all_coeffs"):
        given = given.all_coeffs()[::-1]
    elif hasattr(given, "mapparms"):
        if not isinstance(given, np.polynomial.Polynomial) or tuple(given.mapparms()) != (0, 1):
            raise InputError(
                f"{name} is not a series in powers of x itself; "
                "pass its .convert(kind=numpy.polynomial.Polynomial)"
            )
        given = given.coef
    elif callable(getattr(given, "coeffs", None)):
        given = given.coeffs()
    return exact_numbers(given, name)
