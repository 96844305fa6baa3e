"""What every model offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TypeVar, overload

import numpy as np
from flint import acb, arb, fmpq
from numpy.typing import NDArray

from ..core import disc as discs
from ..core.balls import bits_for
from ..core.coercion import as_list, exact_complex, is_scalar
from ..core.disc import Disc, decimal_exponent
from ..core.errors import InputError, LimitError, NotProvedError
from ..core.gaussian import ZERO, Gaussian
from ..core.guides.precision import escalate
from ..core.limits import whole_number
from ..core.numerals import brief
from ..core.samples import Samples
from ..core.solution import PoleBounds
from ..reading.samples import make_samples
from ..trusted.formula import tree
from ..trusted.formula.parser import parse
from ..trusted.formula.tree import Node
from ..trusted.max_error.image import image, region_of_ball

Result = TypeVar("Result")


class Model(ABC):
    """A meromorphic function that can certify its own values, poles and residues."""

    @abstractmethod
    def _value(self, point: Gaussian) -> acb:
        """Enclose the function at the working precision."""

    @abstractmethod
    def _pole(self, guess: Gaussian) -> tuple[acb, acb]:
        """Enclose a simple pole near the guess, and its residue, at the working precision."""

    def _formula(self) -> Node:
        """Return the function as a formula in one name, for `locate`."""
        raise InputError(f"{type(self).__name__} has no formula; write it as a models.Formula")

    @overload
    def __call__(
        self, point: list[Any] | tuple[Any, ...] | NDArray[Any], *, digits: int = 15
    ) -> NDArray[np.complex128]: ...
    @overload
    def __call__(self, point: object, *, digits: int = 15) -> Any: ...
    def __call__(self, point: Any, *, digits: int = 15) -> Any:
        """Enclose the value, to about 10^−digits of its size. An array gives doubles.

        A disc or a ball gives a disc that holds every value on it.
        """
        if (region := region_of_ball(point)) is not None:
            return image(self._formula(), region)
        if is_scalar(point):
            return self._enclosed(point, digits)
        points = np.array(point, object)
        values = [complex(self._enclosed(x, max(digits, 17))) for x in points.flat]
        return np.array(values, complex).reshape(points.shape)

    def _enclosed(self, point: object, digits: int) -> Disc:
        return at_point(point, lambda exact: rounded(self._value(exact), digits), digits)

    def _where_defined(self, points: list[Gaussian], digits: int) -> dict[Gaussian, Disc]:
        """Enclose the value at each point that has one."""
        found = {}
        for point in points:
            with suppress(NotProvedError):
                found[point] = self._enclosed(point, digits)
        return found

    def samples(self, nodes: Iterable[object], *, digits: int = 15) -> Samples:
        """Return decimal values that are within about 10^−digits of the function, relatively."""
        points = as_list(nodes, "nodes")
        values = []
        for point in points:
            try:
                values.append(discs.centre_of(self(point, digits=digits)))
            except OverflowError:
                place = brief(exact_complex(point, "point"))
                raise LimitError(
                    f"the value at {place} is too large or too small for a sample"
                ) from None
        return make_samples(points, values)

    def pole_near(self, guess: object, *, digits: int = 15) -> PoleBounds:
        """Prove discs for a simple pole of the function itself, and for its residue."""
        start = exact_complex(guess, "guess")

        def attempt() -> PoleBounds:
            return PoleBounds(*(rounded(ball, digits + 2) for ball in self._pole(start)))

        return refined(attempt, digits)


def filled(text: str, **values: Node | Gaussian | fmpq) -> Node:
    """Parse a formula, and put formulas or numbers in place of some of its names."""
    nodes = {n: tree.number(v) if isinstance(v, Gaussian | fmpq) else v for n, v in values.items()}
    return tree.substitute(parse(text), nodes)


def at_point(point: object, attempt: Callable[[Gaussian], Result], digits: int) -> Result:
    """Evaluate at rising precision; a failure names the point."""
    exact = exact_complex(point, "point")
    try:
        return refined(lambda: attempt(exact), digits)
    except NotProvedError as failure:
        raise NotProvedError(f"the model at {brief(exact)}: {failure}") from None


def refined(attempt: Callable[[], Result], digits: int) -> Result:
    """Repeat an attempt at rising precision until it succeeds."""
    bits = bits_for(whole_number("digits", digits, least=1)) + 128
    return escalate(lambda _: attempt(), bits, 32 * bits)


def rounded(ball: acb, digits: int, size: acb | None = None) -> Disc:
    """Return a disc with a radius of about 10^−digits of `size`, by default the ball's own."""
    if ball.is_zero():
        return discs.exact(ZERO)
    if not ball.is_finite():
        raise NotProvedError("the value is not finite")
    # The factor keeps values of modulus 1 from straddling a power of ten.
    exponent = decimal_exponent((ball if size is None else size) * arb(1.25))
    return discs.enclosing_tightly(ball, exponent - digits)
