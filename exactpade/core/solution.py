"""What every arithmetic returns, and what a certificate claims."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from .definitions import Definition
from .disc import Disc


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
    contact: int | None = None
    """For a series: how many of its leading coefficients R shares."""

    @property
    def degrees(self) -> tuple[int, int]:
        """The degrees of P and Q in lowest terms; (0, 0) for the zero function."""
        return (
            sum(zero.multiplicity for zero in self.zeros),
            sum(pole.multiplicity for pole in self.poles),
        )


@dataclass(frozen=True)
class EnclosureClaims:
    """The rigorous content of a reconstruction."""

    problem: Definition
    arithmetic: str
    digits: int
    degrees: tuple[int, int]
    solution: Solution
    data_error: tuple[fmpq, ...] | None
    under_data_error: tuple[PoleBounds | None, ...]
    anchor: int | None = None
    """The node from which `under_data_error` was proved: a guess, which spares a search."""

    @classmethod
    def of(
        cls,
        problem: Definition,
        arithmetic: str,
        digits: int,
        solution: Solution,
        data_error: tuple[fmpq, ...] | None = None,
    ) -> EnclosureClaims:
        """Return the claims of a fresh solution, with no discs under a data error yet."""
        nothing = (None,) * len(solution.poles)
        return cls(problem, arithmetic, digits, solution.degrees, solution, data_error, nothing)

    def assumptions(self) -> tuple[str, ...]:
        """State what the user gave and the proofs take for granted."""
        if not any(self.under_data_error):
            return ()
        return ("the under_data_error discs are about data within the file's data_error",)
