"""What every arithmetic returns, and what a certificate claims."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from .disc import Disc
from .errors import InputError
from .gaussian import Gaussian
from .numerals import format_complex, format_real
from .problem import Problem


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
class Solution:
    """R(z) = constant·exp(iφ(z))·Π(z − zero)/Π(z − pole), and the samples that it misses."""

    poles: tuple[Singularity, ...]
    zeros: tuple[Zero, ...]
    constant: Disc
    unattainable: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def degrees(self) -> tuple[int, int]:
        """The degrees of P and Q in lowest terms; (0, 0) for the zero function."""
        return (
            sum(zero.multiplicity for zero in self.zeros),
            sum(pole.multiplicity for pole in self.poles),
        )


@dataclass(frozen=True)
class Hypothesis:
    """In this closed disc f = S·exp(−iφ) is analytic but for one simple pole inside it, and
    |f| ≤ bound on its rim."""

    centre: Gaussian
    radius: fmpq
    bound: fmpq

    def __post_init__(self) -> None:
        if self.radius <= 0 or self.bound <= 0:
            raise InputError("the disc's radius and the bound must be positive")


@dataclass(frozen=True)
class EnclosureClaims:
    """The rigorous content of a reconstruction."""

    problem: Problem
    arithmetic: str
    digits: int
    degrees: tuple[int, int]
    solution: Solution
    data_error: tuple[fmpq, ...] | None
    under_data_error: tuple[PoleBounds | None, ...]


@dataclass(frozen=True)
class TruePoleClaims:
    """The rigorous content of a true-pole enclosure."""

    problem: Problem
    hypothesis: Hypothesis
    data_error: tuple[fmpq, ...]
    used: tuple[int, ...]
    bounds: PoleBounds

    def assumption(self) -> str:
        """State the hypothesis in words, with its exact numbers."""
        stated, errors = self.hypothesis, self.data_error
        change = "*exp(i*pi*z)" if self.problem.parity else ""
        error = format_real(errors[0]) if len(set(errors)) == 1 else "its own data error"
        return (
            f"in the closed disc of centre {format_complex(stated.centre)} and radius "
            f"{format_real(stated.radius)}, f = S{change}*exp(-i*phi) is analytic but for one "
            f"simple pole; |f| <= {format_real(stated.bound)} on the rim; and each sample is "
            f"within {error} of S"
        )
