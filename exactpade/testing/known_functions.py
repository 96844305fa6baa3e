"""Series and given functions with known answers, and the errors that rounding may cause in them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
from flint import fmpq
from numpy.polynomial.polynomial import polyvander
from numpy.typing import NDArray

from ..core import disc as discs
from ..core.definitions import BarycentricForm, Quotient, Series
from ..core.disc import Disc
from ..core.gaussian import Gaussian
from ..core.numerals import brief
from ..core.solution import Singularity
from ..numerics.grid import Complexes
from .first_order import effect
from .known import Known
from .roots import Roots, listed

Form = TypeVar("Form", bound=Series | Quotient | BarycentricForm, covariant=True)
# Real, so no pole, and off the eighths, so no node.
_PROBES = [Gaussian(fmpq(16 * k + 5, 16)) for k in range(-3, 3)]
# No other pole, common root or node is nearer to a pole than this.
_CLEARANCE = 1 / 8


@dataclass(frozen=True, repr=False)
class KnownFunction(Known, ABC, Generic[Form]):
    """An exact description of a rational function, and the function's poles, zeros and constant."""

    kind: str
    definition: Form
    poles: tuple[Singularity, ...]
    zeros: tuple[Disc, ...]
    constant: Disc
    noise: ClassVar[float] = 0.0
    unattainable: ClassVar[tuple[int, ...]] = ()

    @classmethod
    def of(cls, kind: str, definition: Any, roots: Roots, **more: Any) -> Self:
        """Pair a description with the function that it was made from."""
        parts = roots.laurent().items()
        poles = tuple(Singularity(discs.exact(pole), _exact(part)) for pole, part in parts)
        constant = discs.exact(roots.constant)
        return cls(kind, definition, poles, _exact(roots.zeros), constant, **more)

    @property
    def x(self) -> Complexes:
        """A few real points at which to try the function."""
        return np.array(_PROBES, complex).real

    @property
    def y(self) -> Complexes:
        """The function's values at `x`, in doubles."""
        return np.array(list(map(self._roots.value, _PROBES)), complex)

    def allowances(self, roundoff: float) -> list[tuple[float, float]]:
        """Return how far N roundings of the largest number given can move each pole and residue."""
        rounding, allowed = len(self.definition) * roundoff, []
        for pole in self.poles:
            position, strength = complex(pole.position), abs(complex(pole.residue))
            move, change = effect(pole, self._changes, rounding, _CLEARANCE)
            blur = rounding * max(abs(position), 1)
            allowed.append((move + blur, change + strength * blur / abs(position.imag)))
        return allowed

    @abstractmethod
    def _changes(self, points: NDArray[Any]) -> Complexes:
        """Return the first-order change of R at each point (row) for each number given (column)."""


@dataclass(frozen=True, repr=False)
class KnownSeries(KnownFunction[Series]):
    """Taylor coefficients, and their Padé approximant, which shares the first `contact` of them."""

    contact: int

    @property
    def coefficients(self) -> tuple[Disc, ...]:
        """The m + n + 1 exact coefficients, the constant term first."""
        return _exact(self.definition.coefficients)

    @property
    def centre(self) -> Disc:
        """The point about which the series is expanded."""
        return discs.exact(self.definition.origin)

    @property
    def degrees_requested(self) -> tuple[int, int]:
        """The place (m, n) in the Padé table."""
        return self.definition.degrees

    def _changes(self, points: NDArray[Any]) -> Complexes:
        # Term k changes R by z^k·Q², cut off at the series' length, over Q².
        origin, count = self.definition.origin, sum(self.degrees) + 1
        top, bottom = (np.array(part, complex) for part in self._roots.polynomials(origin))
        square = np.pad(np.convolve(bottom, bottom), (0, count))
        powers = polyvander(points - complex(origin), count - 1)
        cut = np.column_stack([powers[:, k:] @ square[: count - k] for k in range(count)])
        size = np.abs(np.array(self.definition.coefficients, complex)).max()
        of_terms = size * cut / (powers[:, : len(bottom)] @ bottom)[:, None] ** 2
        # A solver rounds the coefficients of P and Q too.
        return np.hstack([of_terms, _of_ratio(powers, top, bottom)])

    def __repr__(self) -> str:
        return (
            f"KnownSeries({self.kind}, coefficients={listed(self.definition.coefficients)}, "
            f"centre={brief(self.definition.origin)}, degrees_requested={self.degrees_requested}, "
            f"contact={self.contact}, {self._roots})"
        )


class KnownQuotient(KnownFunction[Quotient]):
    """Two polynomials, and their ratio in lowest terms."""

    @property
    def numerator(self) -> tuple[Disc, ...]:
        """Exact coefficients, the constant term first."""
        return _exact(self.definition.numerator)

    @property
    def denominator(self) -> tuple[Disc, ...]:
        """Exact coefficients, the constant term first."""
        return _exact(self.definition.denominator)

    def _changes(self, points: NDArray[Any]) -> Complexes:
        top, bottom = np.array(self.numerator, complex), np.array(self.denominator, complex)
        return _of_ratio(polyvander(points, len(self.definition)), top, bottom)

    def __repr__(self) -> str:
        form = self.definition
        return (
            f"KnownQuotient({self.kind}, numerator={listed(form.numerator)}, "
            f"denominator={listed(form.denominator)}, {self._roots})"
        )


class KnownBarycentric(KnownFunction[BarycentricForm]):
    """The form Σ weight·value/(x − node) over Σ weight/(x − node), and its function."""

    @property
    def nodes(self) -> tuple[Disc, ...]:
        """The exact nodes, which are real."""
        return _exact(self.definition.nodes)

    @property
    def values(self) -> tuple[Disc, ...]:
        """The exact values. One whose weight is zero is not the function's."""
        return _exact(self.definition.values)

    @property
    def weights(self) -> tuple[Disc, ...]:
        """The exact weights."""
        return _exact(self.definition.weights)

    def _changes(self, points: NDArray[Any]) -> Complexes:
        nodes, values, weights = np.array([self.nodes, self.values, self.weights], complex)
        return _of_ratio(1 / (points[:, None] - nodes), weights * values, weights)

    def __repr__(self) -> str:
        form = self.definition
        return (
            f"KnownBarycentric({self.kind}, nodes={listed(form.nodes)}, "
            f"values={listed(form.values)}, weights={listed(form.weights)}, {self._roots})"
        )


def _exact(numbers: Iterable[Gaussian]) -> tuple[Disc, ...]:
    return tuple(map(discs.exact, numbers))


def _of_ratio(basis: NDArray[Any], top: Complexes, bottom: Complexes) -> Complexes:
    """Return the changes of A/B, where A and B have these coefficients in the basis' columns."""
    above, below = basis[:, : len(top)], basis[:, : len(bottom)]
    a, b = (above @ top)[:, None], (below @ bottom)[:, None]
    return np.hstack([np.abs(top).max() * above / b, np.abs(bottom).max() * below * a / b**2])
