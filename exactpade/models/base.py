"""What every model offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import TypeVar

from flint import acb, arb

from ..core import disc as discs
from ..core.balls import bits_for
from ..core.coercion import as_list, exact_complex
from ..core.disc import Disc, decimal_exponent
from ..core.errors import NotProvedError
from ..core.gaussian import ZERO, Gaussian
from ..core.limits import whole_number
from ..core.numerals import brief
from ..core.samples import Samples, make_samples
from ..core.solution import PoleBounds
from ..trusted.precision import escalate

Result = TypeVar("Result")


class Model(ABC):
    """A meromorphic function that can certify its own values, poles and residues."""

    @abstractmethod
    def _value(self, point: Gaussian) -> acb:
        """Enclose the function at the working precision."""

    @abstractmethod
    def _pole(self, guess: Gaussian) -> tuple[acb, acb]:
        """Enclose a simple pole near the guess, and its residue, at the working precision."""

    def __call__(self, point: object, *, digits: int = 15) -> Disc:
        """Enclose the value, with a radius of about 10^−digits of its size."""
        exact = exact_complex(point, "point")
        try:
            return _refined(lambda: _rounded(self._value(exact), digits), digits)
        except NotProvedError as failure:
            raise NotProvedError(f"the model at {brief(exact)}: {failure}") from None

    def samples(self, nodes: Iterable[object], *, digits: int = 15) -> Samples:
        """Return decimal values that are within about 10^−digits of the function, relatively."""
        points = as_list(nodes, "nodes")
        return make_samples(points, [discs.centre_of(self(x, digits=digits)) for x in points])

    def pole_near(self, guess: object, *, digits: int = 15) -> PoleBounds:
        """Prove discs for a simple pole of the function itself, and for its residue."""
        start = exact_complex(guess, "guess")

        def attempt() -> PoleBounds:
            return PoleBounds(*(_rounded(ball, digits + 2) for ball in self._pole(start)))

        return _refined(attempt, digits)


def _refined(attempt: Callable[[], Result], digits: int) -> Result:
    bits = bits_for(whole_number("digits", digits, least=1)) + 128
    return escalate(lambda _: attempt(), bits, 32 * bits)


def _rounded(ball: acb, digits: int) -> Disc:
    if ball.is_zero():
        return discs.exact(ZERO)
    if not ball.is_finite():
        raise NotProvedError("the value is not finite")
    # The factor keeps values of modulus 1 from straddling a power of ten.
    return discs.enclosing_tightly(ball, decimal_exponent(ball * arb(1.25)) - digits)
