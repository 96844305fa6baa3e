"""Bessel functions on balls, where Arb's own enclosures are too wide or not finite."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx, fmpq

from ...core.balls import whole_power, widen, working_precision
from .cuts import is_off_negatives
from .equations import NARROW_PARAMETER, Equation, Z, enclose_solution, is_wide, tighter
from .hypergeometric import hyper, whole_number

_I, _HALF = acb(0, 1), fmpq(1, 2)
# Arb's enclosures are of no use for an order whose ball is wider than this.
_WIDE_ORDER = 0.1


def _bessel_y(z: acb, order: acb) -> acb:
    # For a whole order Arb goes through K(iz), whose cut is the positive imaginary axis.
    if z.imag > 0 and whole_number(order) is not None:
        return z.conjugate().bessel_y(order).conjugate()
    return z.bessel_y(order)


def _bessel_k(z: acb, order: acb) -> acb:
    if z.imag.is_zero() and z.real > 0:
        # For a real argument Arb may integrate, which takes fifty times as long as its series.
        z = widen(z, z.real * arb(2) ** -ctx.prec)
    # Arb's asymptotic series serves up to 2|z| bits. Its other series loses 2.9·Re z, and is slow.
    asymptotic_bits = 2 * float(z.abs_lower()) - 2
    if 32 < asymptotic_bits < ctx.prec < asymptotic_bits + 2.9 * float(z.real.mid()):
        with working_precision(int(asymptotic_bits)):
            value = z.bessel_k(order)
        if value.rel_accuracy_bits() > asymptotic_bits / 2:
            return value
    return z.bessel_k(order)


def _hankel(sign: int, z: acb, order: acb) -> acb:
    """Enclose J + sign·iY. Where it decays, that sum cancels, so take K (DLMF 10.27.8)."""
    if sign * z.imag > 0:
        phase = (-sign * order / 2).exp_pi_i()
        return 2 * phase * _bessel_k(-sign * _I * z, order) / (sign * _I * arb.pi())
    return z.bessel_j(order) + sign * _I * _bessel_y(z, order)


class Cylinder(NamedTuple):
    """A solution w_ν of Bessel's equation, or of the modified one."""

    direct: Callable[[acb, acb], acb]
    is_modified: bool = False
    next_sign: int = -1
    """w′_ν = (ν/z)·w_ν + next_sign·w_(ν+1)."""

    def equation(self, order: acb) -> Equation:
        """Return z²w″ + zw′ + (±z² − ν²)w = 0."""
        return Equation([acb_poly([-order * order, 0, -1 if self.is_modified else 1]), Z], 2)

    def start(self, order: acb, z: acb) -> list[acb]:
        """Enclose the value and the derivative."""
        value = self.direct(z, order)
        return [value, order / z * value + self.next_sign * self.direct(z, order + 1)]

    def enclose(self, order: acb, z: acb) -> acb:
        """Enclose the values on balls of any width."""
        if order.rad() > _WIDE_ORDER and z.real > 0:
            return widen(acb(0), self._largest(order, z))
        if is_wide(z) and is_off_negatives(z):
            start, direct = partial(self.start, order), lambda box: self.direct(box, order)
            value = enclose_solution(self.equation(order), start, direct, z)
        else:
            value = self.direct(z, order)
        if order.rad() > NARROW_PARAMETER and z.real > 0:
            return tighter(value, widen(acb(0), self._largest(order, z)))
        return value

    def _largest(self, order: acb, z: acb) -> arb:
        """Bound the function for Re z > 0, by Schläfli's integrals."""
        x, power = z.real.lower(), order.real.abs_upper().ceil()
        growth = (z.real if self.is_modified else z.imag).abs_upper().exp()
        tail = (x / 2).exp() * (x / 2).expint(1 - power)
        return 2 * (arb.pi() * order.imag.abs_upper()).exp() * (growth + tail)


CYLINDERS = {
    "besselj": Cylinder(acb.bessel_j),
    "bessely": Cylinder(_bessel_y),
    "hankel1": Cylinder(partial(_hankel, 1)),
    "hankel2": Cylinder(partial(_hankel, -1)),
    "besseli": Cylinder(acb.bessel_i, is_modified=True, next_sign=1),
    "besselk": Cylinder(_bessel_k, is_modified=True),
}
SPHERICAL = {"jn": "besselj", "yn": "bessely", "hn1": "hankel1", "hn2": "hankel2"}


def spherical(name: str, order: acb, z: acb) -> acb:
    """Enclose √(π/2z) times the function of order ν + ½. A whole order has no cut."""
    whole = whole_number(order)
    if whole is None:
        value = CYLINDERS[SPHERICAL[name]].enclose(order + _HALF, z)
        return value * (arb.pi() / 2).sqrt() * z.rsqrt()
    if name == "jn":
        series = hyper(0, order + 3 * _HALF, -z * z / 4, regularized=True)
        return whole_power(z / 2, whole) * series * arb.pi().sqrt() / 2
    irregular = spherical("jn", acb(-whole - 1), z) * (1 if whole % 2 else -1)
    if name == "yn":
        return irregular
    return spherical("jn", order, z) + (_I if name == "hn1" else -_I) * irregular
