"""The functions that a formula may use, under SymPy's names, and their values on balls.

A ball that meets a cut gets values from both sides, so a finite value does not prove analyticity.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb, fmpq

_I, _HALF = acb(0, 1), fmpq(1, 2)
_MOST_TERMS = 200


class Function(NamedTuple):
    """How many arguments a function takes (None for `hyper`), and how to enclose it."""

    arity: int | None
    enclose: Callable[..., acb]


def hyper(upper: int, *arguments: acb, regularized: bool = False) -> acb:
    """Enclose pFq, whose first `upper` arguments are the upper parameters."""
    tops, bottoms, z = arguments[:upper], arguments[upper:-1], arguments[-1]
    if regularized or not any(b.contains_integer() and not b.real > 0 for b in bottoms):
        return z.hypgeom(list(tops), list(bottoms), regularized=regularized)
    # Only a series that ends first has a value, and Arb's transformations of it are wrong here.
    ends = [-n for n in map(_whole_order, tops) if n is not None and -_MOST_TERMS <= n <= 0]
    if not ends:
        return acb("nan", "nan")
    total = acb(1)
    for k in reversed(range(min(ends))):
        ratio = (
            math.prod(a + k for a in tops) * z / math.prod((b + k for b in bottoms), start=k + 1)
        )
        total = 1 + total * ratio
    return total


def whole_power(base: acb, count: int) -> acb:
    """Raise to a whole power by products, since Arb's own power of a ball about 0 may be NaN."""
    result = base if count else acb(1)
    for bit in f"{abs(count):b}"[1:]:
        result = result * result * base if bit == "1" else result * result
    return 1 / result if count < 0 else result


def _whole_order(order: acb) -> int | None:
    whole = order.unique_fmpz() if order.is_exact() else None
    return int(whole) if whole is not None and whole.bit_length() < 32 else None


def _jn(order: acb, z: acb) -> acb:
    if (whole := _whole_order(order)) is None:
        return z.bessel_j(order + _HALF) * (arb.pi() / 2).sqrt() * z.rsqrt()
    # A whole order has no cut.
    series = (-z * z / 4).hypgeom_0f1(order + 3 * _HALF, regularized=True)
    return whole_power(z / 2, whole) * series * arb.pi().sqrt() / 2


def _yn(order: acb, z: acb) -> acb:
    if (whole := _whole_order(order)) is None:
        return z.bessel_y(order + _HALF) * (arb.pi() / 2).sqrt() * z.rsqrt()
    return _jn(acb(-whole - 1), z) * (1 if whole % 2 else -1)


def _hyperu(a: acb, b: acb, z: acb) -> acb:
    # At the branch point, Arb may give a finite ball for an infinite value.
    return acb("nan", "nan") if z.contains(0) and not b.real < 1 else z.hypgeom_u(a, b)


_METHODS = {
    **{name: name for name in ("exp", "log", "sin", "cos", "tan", "cot", "sec", "csc", "sinc")},
    **{name: name for name in ("sinh", "cosh", "tanh", "coth", "sech", "csch")},
    **{name: name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")},
    **{name: name for name in ("gamma", "rgamma", "digamma", "zeta", "erf", "erfc", "erfi")},
    **{"loggamma": "lgamma", "airyai": "airy_ai", "airybi": "airy_bi"},
    **{"Si": "si", "Ci": "ci", "Ei": "ei", "LambertW": "lambertw"},
}
FUNCTIONS: dict[str, Function] = {
    **{name: Function(1, getattr(acb, method)) for name, method in _METHODS.items()},
    "airyaiprime": Function(1, lambda z: z.airy_ai(derivative=1)),
    "airybiprime": Function(1, lambda z: z.airy_bi(derivative=1)),
    "expint": Function(2, lambda order, z: z.expint(order)),
    "besselj": Function(2, lambda order, z: z.bessel_j(order)),
    "bessely": Function(2, lambda order, z: z.bessel_y(order)),
    "besseli": Function(2, lambda order, z: z.bessel_i(order)),
    "besselk": Function(2, lambda order, z: z.bessel_k(order)),
    "hankel1": Function(2, lambda order, z: z.bessel_j(order) + _I * z.bessel_y(order)),
    "hankel2": Function(2, lambda order, z: z.bessel_j(order) - _I * z.bessel_y(order)),
    "jn": Function(2, _jn),
    "yn": Function(2, _yn),
    "hn1": Function(2, lambda order, z: _jn(order, z) + _I * _yn(order, z)),
    "hn2": Function(2, lambda order, z: _jn(order, z) - _I * _yn(order, z)),
    # SymPy lacks these three, so they have mpmath's names.
    "coulombf": Function(3, lambda order, eta, z: z.coulomb_f(order, eta)),
    "coulombg": Function(3, lambda order, eta, z: z.coulomb_g(order, eta)),
    "hyperu": Function(3, _hyperu),
    "hyper": Function(None, hyper),
}
CONSTANTS: dict[str, Callable[[], arb]] = {"pi": arb.pi, "EulerGamma": arb.const_euler}
