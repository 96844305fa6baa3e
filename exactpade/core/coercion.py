"""Exact values of the number types that callers bring."""

import cmath
import sys
from collections.abc import Mapping, Set
from decimal import Decimal
from typing import Any

from flint import acb, arb, fmpq, fmpz

from .balls import working_precision
from .errors import InputError, LimitError
from .gaussian import Gaussian, from_complex
from .limits import MAX_EXPONENT, MAX_NUMBER_BITS
from .numerals import excerpt, parse_complex, parse_real


def exact_complex(value: object, place: str) -> Gaussian:
    """Return the exact value of a number, or raise an error that starts with `place`."""
    try:
        return exact_number(value)
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def exact_numbers(values: Any, name: str) -> list[Gaussian]:
    """Convert a sequence; an error names the item as `name[index]`."""
    items = as_list(values, name)
    try:
        return list(map(exact_number, items))
    except InputError:
        return [exact_complex(item, f"{name}[{index}]") for index, item in enumerate(items)]


def midpoints_and_radii(values: Any, name: str) -> tuple[list[Gaussian], list[fmpq] | None]:
    """Like `exact_numbers`, but a ball gives its midpoint and a bound on the distance from it."""
    items = as_list(values, name)
    balls = [k for k, item in enumerate(items) if isinstance(item, arb | acb)]
    radii = [fmpq(0)] * len(items)
    for index in balls:
        ball = acb(items[index])
        if not ball.is_finite():
            raise InputError(f"{name}[{index}]: {items[index]} is not finite")
        items[index] = ball.mid()
        parts = ball.real.rad(), ball.imag.rad()
        with working_precision(64):
            radii[index] = exact_real(acb(*parts).abs_upper(), f"the radius of {name}[{index}]")
    return exact_numbers(items, name), radii if any(radii[k] for k in balls) else None


def exact_real(value: object, place: str) -> fmpq:
    """Like `exact_complex`, for a number that must be real."""
    number = exact_complex(value, place)
    if number.im:
        raise InputError(f"{place}: must be real, not {complex(number)}")
    return number.re


def as_list(values: Any, name: str) -> list[Any]:
    """Return the items of an ordered collection."""
    if not isinstance(values, str | bytes | Mapping | Set):
        try:
            return list(values.tolist() if hasattr(values, "dtype") else values)
        except (TypeError, AttributeError):
            pass
    raise InputError(f"{name} must be a sequence of numbers, not {type(values).__name__}")


def is_scalar(value: object) -> bool:
    """Tell a single number from a collection of numbers."""
    return isinstance(value, str) or not hasattr(value, "__iter__") or _has_no_axes(value)


def _has_no_axes(value: object) -> bool:
    return getattr(value, "ndim", None) == 0


def exact_number(value: Any) -> Gaussian:
    """Return the exact value of a number. An error does not name its place."""
    if isinstance(value, complex | float):
        if not cmath.isfinite(value):
            raise InputError(f"{value} is not finite")
        return from_complex(value)
    if isinstance(value, Gaussian):
        return value
    if isinstance(value, int):
        return Gaussian(_bounded(fmpq(value)))
    if isinstance(value, str):
        return parse_complex(value)
    if hasattr(value, "exact_value"):
        return exact_number(value.exact_value())
    sympy = sys.modules.get("sympy")
    if sympy is not None and isinstance(value, sympy.Expr):
        return Gaussian(*(_symbolic(part) for part in value.as_real_imag()))
    if _has_no_axes(value) and hasattr(value, "base") and value.base is not value:
        value = value[()]
        if isinstance(value, str) or not hasattr(value, "dtype"):
            return exact_number(value)
    if isinstance(value, acb) or hasattr(value, "_mpc_") or _is_numpy_complex(value):
        return Gaussian(_real(value.real), _real(value.imag))
    return Gaussian(_real(value))


def _is_numpy_complex(value: Any) -> bool:
    return _has_no_axes(value) and value.dtype.kind == "c"


def _real(value: Any) -> fmpq:
    if isinstance(value, int | fmpz | fmpq):
        return _bounded(fmpq(value))
    if isinstance(value, Decimal):
        return parse_real(str(value))
    if isinstance(value, arb):
        if not value.is_finite():
            raise InputError(f"{value} is not finite")
        if not value.is_exact():
            raise InputError(
                "a ball with a radius is not an exact number, and only a sample's value may be "
                "one; pass its .mid()"
            )
        return _dyadic(*value.man_exp())
    if hasattr(value, "_mpf_"):
        return _mpf(value)
    if hasattr(value, "numerator") and hasattr(value, "denominator"):
        return _bounded(fmpq(int(value.numerator), int(value.denominator)))
    if hasattr(value, "as_integer_ratio"):
        try:
            return _bounded(fmpq(*map(int, value.as_integer_ratio())))
        except (ValueError, OverflowError):
            raise InputError(f"{value} is not finite") from None
    raise InputError(f"{excerpt(repr(value))} is not a number")


def _symbolic(value: Any) -> fmpq:
    if value.is_Rational:
        return _bounded(fmpq(int(value.p), int(value.q)))
    if value.is_Float:
        return _mpf(value)
    raise InputError(f"{excerpt(str(value))} is not a finite rational; round it with .evalf(n)")


def _mpf(value: Any) -> fmpq:
    sign, mantissa, exponent, _ = value._mpf_
    if not mantissa and exponent:
        raise InputError(f"{value} is not finite")
    return _dyadic(fmpz(-int(mantissa) if sign else int(mantissa)), fmpz(int(exponent)))


def _dyadic(mantissa: fmpz, exponent: fmpz) -> fmpq:
    if abs(exponent) > MAX_NUMBER_BITS:
        raise LimitError(f"the number is too long, or its exponent is past ±{MAX_EXPONENT}")
    return _bounded(mantissa * fmpq(2) ** int(exponent))


def _bounded(value: fmpq) -> fmpq:
    if value.height_bits() > MAX_NUMBER_BITS:
        raise LimitError(f"the number needs more than the limit of {MAX_NUMBER_BITS} bits")
    return value
