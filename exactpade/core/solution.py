"""Poles and zeros as discs: what every arithmetic returns."""

from __future__ import annotations

from dataclasses import dataclass, field

from .disc import Disc
from .gaussian import Gaussian


@dataclass(frozen=True)
class Zero:
    """A zero of the approximant."""

    position: Disc
    multiplicity: int = 1


@dataclass(frozen=True)
class Singularity:
    """A pole with its principal part: `laurent[k]` multiplies (z − position)^−(k+1)."""

    position: Disc
    laurent: tuple[Disc, ...]

    @property
    def multiplicity(self) -> int:
        """The order of the pole."""
        return len(self.laurent)

    @property
    def residue(self) -> Disc:
        """The residue of R, phase factor included."""
        return self.laurent[0]


@dataclass(frozen=True)
class PoleBounds:
    """Discs for the position and the residue of one simple pole."""

    position: Disc
    residue: Disc


@dataclass(frozen=True)
class Guesses:
    """The points from which proof 14 succeeded, and its precision. They spare a search."""

    zeros: tuple[Gaussian, ...]
    poles: tuple[Gaussian, ...]
    bits: int


@dataclass(frozen=True)
class Solution:
    """R(z) = constant·exp(iφ(z))·Π(z − zero)/Π(z − pole), and the samples that it misses."""

    poles: tuple[Singularity, ...]
    zeros: tuple[Zero, ...]
    constant: Disc
    unattainable: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    contact: int | None = None
    """For a series: how many of its leading coefficients R shares."""
    guesses: Guesses | None = field(default=None, compare=False, repr=False)

    @property
    def degrees(self) -> tuple[int, int]:
        """The degrees of P and Q in lowest terms; (0, 0) for the zero function."""
        return (
            sum(zero.multiplicity for zero in self.zeros),
            sum(pole.multiplicity for pole in self.poles),
        )
