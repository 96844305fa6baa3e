"""How balls become the discs that a cross section holds."""

import math
from dataclasses import dataclass
from typing import Any

from flint import acb, arb, fmpq

from ...core import disc as discs
from ...core.balls import bits_for
from ...core.coercion import exact_real
from ...core.disc import Disc
from ...core.errors import InputError, NotProvedError
from ...core.gaussian import ZERO, Gaussian
from ...core.numerals import brief
from ...interpolation.arithmetic.rounding import GUARD_DIGITS


@dataclass(frozen=True)
class Rounding:
    """The digits to keep, and whether the discs that went into a ball were proved."""

    digits: int
    proved: bool

    @classmethod
    def of(cls, result: Any) -> "Rounding":
        """Follow an approximant's own arithmetic."""
        proved = result._is_proved
        return cls(result.digits if proved else 15, proved)

    @property
    def bits(self) -> int:
        """A precision whose rounding is far below the approximant's own radii."""
        return bits_for(self.digits) + 128

    def __call__(self, ball: acb | arb) -> Disc:
        """Return a disc that holds the ball, or else an estimate."""
        value = acb(ball)
        if not value.is_finite():
            raise NotProvedError("an enclosure is not finite; ask for more digits")
        if not self.proved:
            return discs.estimate(value)
        if value.is_zero():
            return discs.exact(ZERO)
        return discs.enclosing_loosely(value, abs(value) / 10 ** (self.digits + GUARD_DIGITS))


def size(ball: acb | arb) -> float:
    """Return the modulus as a double, for an estimate: infinite where it is not known."""
    return float(abs(ball.mid())) if ball.is_finite() else math.inf


def spread(*terms: tuple[acb | arb, float]) -> float:
    """Add up |derivative|·uncertainty. A term in which either is zero counts nothing."""
    return sum((size(d) * blur for d, blur in terms if blur and size(d)), 0.0)


def positive(value: object, name: str) -> fmpq:
    """Return the exact value of an option that must be positive."""
    if (number := exact_real(value, name)) <= 0:
        raise InputError(f"{name} must be positive, not {brief(Gaussian(number))}")
    return number
