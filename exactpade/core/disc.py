"""The form in which every computed number is returned."""

from __future__ import annotations

import cmath
import math
import re
from decimal import Context
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq, fmpz

from .balls import binary_exponent, bits_for, widen, working_precision
from .coercion import exact_complex
from .errors import InputError, NotProvedError
from .gaussian import ONE, Gaussian, from_complex, to_fraction
from .numerals import format_complex, format_real, ten_to

# A far pole's residue holds exp(i·c2·p²), whose exponent may itself have dozens of digits.
# Past this size the power of ten is kept apart instead of being multiplied out.
MAX_EXPANDED_EXPONENT = 20_000
_FORMAT_SPEC = re.compile(
    r"(?P<align>(?:.?[<>^])?)(?P<sign>[-+ ]?)(?P<width>\d*)(?P<group>,?)"
    r"\.(?P<places>\d+)(?P<form>[eEfFgG]?)"
)
_TEN, _HALF = arb(10), acb(0.5, 0.5)


class Disc:
    """A closed disc in the complex plane, with an exact centre and radius.

    `rad` is a proved bound on the distance from the centre to the number that the disc stands
    for. It is 0 for an exact value and None for a float estimate, which proves nothing.

    >>> import exactpade
    >>> disc = exactpade.reconstruct([0, 1, 2], ["3", "-3/2", "-3/5"]).poles[0].position
    >>> disc.contains("1/3"), disc.rad < 1e-15, complex(disc)
    (True, True, (0.3333333333333333+0j))
    """

    # Not a dataclass, which pandas would take apart into these private fields.
    __slots__ = ("_centre", "_radius", "_scale")

    def __init__(self, _centre: Gaussian, _radius: fmpq | None, _scale: int = 0) -> None:
        self._centre, self._radius, self._scale = _centre, _radius, _scale

    def __eq__(self, other: object) -> bool:
        return parts_of(self) == parts_of(other) if isinstance(other, Disc) else NotImplemented

    def __hash__(self) -> int:
        return hash(parts_of(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Disc, parts_of(self)

    @property
    def re(self) -> Fraction:
        """The real part of the centre."""
        return to_fraction(centre_of(self).re)

    @property
    def im(self) -> Fraction:
        """The imaginary part of the centre."""
        return to_fraction(centre_of(self).im)

    @property
    def rad(self) -> Fraction | None:
        """The proved radius, or None for an estimate."""
        return None if self._radius is None else to_fraction(self._radius * _power(self))

    def __complex__(self) -> complex:
        if not self._scale:
            return complex(self._centre)
        with working_precision(precision_of(self)):
            return complex(centre_ball(self))

    def __float__(self) -> float:
        if self._centre.im:
            raise TypeError("this disc's centre is not real; use complex() or .real")
        return self.real

    @property
    def real(self) -> float:
        """The real part of the centre, rounded to a double."""
        return complex(self).real

    @property
    def imag(self) -> float:
        """The imaginary part of the centre, rounded to a double."""
        return complex(self).imag

    def __abs__(self) -> float:
        return math.hypot(self.real, self.imag)

    def __format__(self, spec: str) -> str:
        """Format the centre as a complex number, with its own digits where a double has too few."""
        if not spec:
            return str(self)
        text, parts = format(complex(self), spec), _FORMAT_SPEC.fullmatch(spec)
        if parts is None or self._scale:
            return text
        places = int(parts["places"])
        whole = len(f"{abs(self):.0f}") if parts["form"] in ("f", "F") else 0
        if whole + places <= 15 and cmath.isfinite(self):
            return text
        context = Context(prec=self._centre.height() + places + 20)
        re, im = (context.divide(x.numerator, x.denominator) for x in (self.re, self.im))
        form = f"{parts['group']}.{places}{parts['form']}"
        return format(
            f"{re:{parts['sign']}{form}}{im:+{form}}j", (parts["align"] or ">") + parts["width"]
        )

    def contains(self, number: object) -> bool:
        """Say whether a number, or all of a ball or of another disc, certainly lies inside."""
        if isinstance(number, acb | arb):
            with working_precision(precision_of(self) + number.bits()):
                return holds(self, acb(number))
        other = number if isinstance(number, Disc) else exact(exact_complex(number, "number"))
        return _within(self, other, -1)

    def overlaps(self, other: Disc) -> bool:
        """Say whether two discs certainly have a point in common."""
        return _within(self, other, 1)

    def to_acb(self) -> acb:
        """Return a python-flint box that holds the whole disc; for an estimate, the centre."""
        with working_precision(precision_of(self)):
            if self._radius is None:
                return centre_ball(self).mid()
            return widen(centre_ball(self), radius_ball(self))

    def to_mpmath(self) -> Any:
        """Return the centre as an `mpmath.mpc` with all its digits. The radius is dropped."""
        import mpmath

        bits = precision_of(self)
        with working_precision(bits), mpmath.workprec(bits):
            centre = centre_ball(self).mid()
            parts = (tuple(map(int, part.man_exp())) for part in (centre.real, centre.imag))
            return mpmath.mpc(*map(mpmath.mpf, parts))

    def to_sympy(self) -> Any:
        """Return the centre as an exact SymPy number. The radius is dropped."""
        import sympy

        return sympy.Rational(self.re) + sympy.I * sympy.Rational(self.im)

    def exact_value(self) -> Gaussian:
        """Let an exact value or an estimate serve as input. A proper disc is not a number."""
        if self._radius:
            raise InputError("a disc with a radius is not an exact number; pass its centre")
        return centre_of(self)

    def _mpmath_(self, precision: int, rounding: str) -> Any:
        return self.to_mpmath()

    @property
    def _mpc_(self) -> Any:
        # `mpmath.mpc(disc)` looks only for this.
        return self.to_mpmath()._mpc_

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def __str__(self) -> str:
        if self._radius is None:
            rounded = complex(self)
            if not self._scale and cmath.isfinite(rounded) and (rounded or not self._centre):
                return f"≈{rounded}"
            return "≈" + format_complex(self._centre, self._scale)
        centre = format_complex(self._centre, self._scale)
        return f"{centre} ± {format_real(self._radius, self._scale)}" if self._radius else centre

    def __repr__(self) -> str:
        return f"Disc({self})"


def exact(value: Gaussian) -> Disc:
    """Return the disc of radius zero at an exact value."""
    return Disc(value, fmpq(0))


def estimate(value: complex | acb) -> Disc:
    """Return a finite float result, which has no radius. A ball may be past a double's range."""
    if isinstance(value, acb):
        rounded = complex(value)
        if not cmath.isfinite(rounded) or (abs(rounded) < 1e-300 and not value.is_zero()):
            exponent = decimal_exponent(value) - 16
            with working_precision(exponent.bit_length() + 96):
                return scaled(_enclosing(value.mid(), exponent)[0], None, exponent)
        value = rounded
    return Disc(from_complex(value), None)


def scaled(centre: Gaussian, radius: fmpq | None, exponent: int) -> Disc:
    """Return the disc whose centre and radius are those given, times 10^exponent."""
    if abs(exponent) <= MAX_EXPANDED_EXPONENT:
        unit = ten_to(exponent)
        return Disc(centre.scaled(unit), None if radius is None else radius * unit)
    return Disc(centre, radius, exponent)


def _enclosing(ball: acb, exponent: int, slack: arb | None = None) -> tuple[Gaussian, fmpq]:
    """Return, in units of 10^exponent, a whole centre and a radius that holds `ball` with room.

    It also holds every point within `slack` of the ball. The room, at least a hundredth of the
    last digit, lets a checker prove the disc again with arithmetic of its own.
    """
    units = _TEN**-exponent
    in_units = ball * units
    rounded = in_units + _HALF
    re, im = _floor(rounded.real), _floor(rounded.imag)
    distance = (in_units - acb(re, im)).abs_upper()
    if slack is not None:
        distance += slack * units
    return Gaussian(fmpq(re), fmpq(im)), fmpq(_floor((distance * 100).upper()) + 2, 100)


def nearest_decimal(ball: acb, exponent: int) -> Gaussian:
    """Round the midpoint to a multiple of 10^exponent. This proves nothing."""
    rounded, unit = ball * _TEN**-exponent + _HALF, ten_to(exponent)
    return Gaussian(_floor(rounded.real) * unit, _floor(rounded.imag) * unit)


def enclosing_tightly(ball: acb, exponent: int) -> Disc:
    """Return a decimal disc of radius at most 10^exponent that holds `ball`, or refuse."""
    # Rounding the centre costs up to 0.71, which leaves room for a ball of radius 0.1 or more.
    centre, radius = _enclosing(ball, exponent)
    if radius > 1:
        raise NotProvedError("an enclosure is wider than the digits asked for")
    return scaled(centre, radius, exponent)


def enclosing_loosely(ball: acb, slack: arb) -> Disc:
    """Return a decimal disc that holds all within `slack` of `ball`, with a 3-digit radius."""
    size = slack.abs_upper() + ball.rad()
    if not size.is_finite():
        raise NotProvedError("an enclosure is not finite")
    exponent = decimal_exponent(size if size > 0 else ball / 10**30) - 2
    centre, radius = _enclosing(ball, exponent, slack)
    return scaled(centre, fmpq(radius.ceil()), exponent)


def decimal_exponent(ball: acb | arb) -> int:
    """Return e with 10^e ≤ |midpoint| < 20·10^e, or 0 at zero. For choosing digits only."""
    exponent = binary_exponent(ball)
    if exponent is None:
        return 0
    if abs(exponent) < 10**6:
        return (exponent - 1) * 301_029_995_664 // 10**12
    with working_precision(exponent.bit_length() + 32):
        return int(_floor((exponent - 1) * arb.const_log2() / arb.const_log10()))


def _floor(value: arb) -> fmpz:
    """Return the exact floor of the midpoint."""
    if not value.is_finite():
        raise NotProvedError("an enclosure is not finite")
    mantissa, exponent = value.mid().man_exp()
    shift = int(exponent)
    if shift > 10**7:
        raise NotProvedError("an enclosure is too wide to write down")
    return mantissa << shift if shift >= 0 else mantissa >> min(-shift, mantissa.bit_length())


def conjugate(disc: Disc) -> Disc:
    """Return the mirror image in the real axis."""
    centre, radius, scale = parts_of(disc)
    return Disc(Gaussian(centre.re, -centre.im), radius, scale)


def parts_of(disc: Disc) -> tuple[Gaussian, fmpq | None, int]:
    """Return the centre, the radius and the power of ten that multiplies both."""
    return disc._centre, disc._radius, disc._scale


def centre_of(disc: Disc) -> Gaussian:
    """Return the exact centre."""
    return disc._centre.scaled(_power(disc)) if disc._scale else disc._centre


def radius_about_double(disc: Disc) -> float | None:
    """Return a double that bounds the distance from `complex(disc)` to all of the disc."""
    if disc._radius is None:
        return None
    with working_precision(precision_of(disc)):
        bound = abs(centre_ball(disc) - acb(complex(disc))) + radius_ball(disc)
        if not bound.is_finite():
            return math.inf
        return 0.0 if bound.is_zero() else math.nextafter(float(bound.upper()), math.inf)


def _power(disc: Disc) -> fmpq:
    if abs(disc._scale) > 10**6:
        raise OverflowError("this disc's exponent is too large for a fraction; use to_acb()")
    return ten_to(disc._scale)


def centre_ball(disc: Disc) -> acb:
    """Enclose the centre at the working precision."""
    ball = disc._centre.ball()
    return ball * _power_ball(disc._scale) if disc._scale else ball


def radius_ball(disc: Disc) -> arb:
    """Enclose the radius at the working precision."""
    if disc._radius is None:
        raise NotProvedError("a float estimate has no radius, so it contains nothing for certain")
    return arb(disc._radius) * _power_ball(disc._scale) if disc._scale else arb(disc._radius)


def _power_ball(exponent: int) -> arb:
    return _TEN**exponent


def precision_of(disc: Disc) -> int:
    """Return a precision at which rounding the centre costs far less than the radius."""
    sizes = [disc._centre.height(), (disc._radius or ONE.re).height_bits()]
    return sum(sizes) + disc._scale.bit_length() + bits_for(20)


def holds(disc: Disc, ball: acb, slack: arb | int = 0) -> bool:
    """Prove that the disc holds every point within `slack` of the ball."""
    return ball.is_finite() and abs(ball - centre_ball(disc)) + slack <= radius_ball(disc)


def misses(disc: Disc, ball: acb, slack: arb | int = 0) -> bool:
    """Prove that the disc holds no point within `slack` of the ball."""
    return ball.is_finite() and abs(ball - centre_ball(disc)) - slack > radius_ball(disc)


def _within(first: Disc, second: Disc, sign: int) -> bool:
    """Decide |c1 − c2| ≤ r1 + sign·r2."""
    if first._radius is not None and second._radius is not None and first._scale == second._scale:
        reach = first._radius + sign * second._radius
        return reach >= 0 and (first._centre - second._centre).norm() <= reach * reach
    with working_precision(precision_of(first) + precision_of(second)):
        reach_ball = radius_ball(first) + sign * radius_ball(second)
        return abs(centre_ball(first) - centre_ball(second)) <= reach_ball
