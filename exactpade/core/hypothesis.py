"""What the user assumes of the sampled function, and what is claimed under it."""

from dataclasses import dataclass

from flint import fmpq

from .errors import InputError
from .gaussian import Gaussian
from .numerals import format_complex, format_real
from .problem import Problem
from .solution import PoleBounds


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

    def assumptions(self) -> tuple[str, ...]:
        """State what the user gave and the proofs take for granted."""
        return (self.assumption(),)
