"""What the user assumes of the sampled function, and what is claimed under it."""

from dataclasses import dataclass, field

from flint import fmpq

from ...core.errors import InputError, LimitError
from ...core.gaussian import Gaussian
from ...core.limits import check_points
from ...core.numerals import brief, format_complex, format_real
from ...core.problem import Problem
from ...core.solution import PoleBounds

# The work of page 09 grows as the samples times the squares of these two.
MAX_POLES = 20
MAX_PIVOTS = 250
MAX_WEIGHTED_POINTS = 20_000
DEFAULT_CONFIDENCE = 0.999


def check_weighted_points(count: int, max_points: int | None) -> None:
    """Refuse more samples than a true-pole enclosure may have."""
    check_points(count, "ball", MAX_WEIGHTED_POINTS if max_points is None else max_points)


@dataclass(frozen=True)
class Hypothesis:
    """In this closed disc f = S·exp(−iφ) is analytic but for so many simple poles inside it, and
    |f| ≤ bound on its rim."""

    centre: Gaussian
    radius: fmpq
    bound: fmpq
    poles: int = 1

    def __post_init__(self) -> None:
        if self.radius <= 0 or self.bound <= 0:
            raise InputError("the disc's radius and the bound must be positive")
        if self.poles > MAX_POLES:
            raise LimitError(f"{self.poles} poles are more than the limit of {MAX_POLES} in a disc")

    def inside(self, problem: Problem) -> dict[int, Gaussian]:
        """Return the nodes in the open disc, moved to the unit disc: by index, in sorted order."""
        nodes, shrink = problem.samples.nodes, 1 / self.radius
        moved = ((j, (nodes[j] - self.centre).scaled(shrink)) for j in problem.order)
        return {j: point for j, point in moved if point.norm() < 1}


@dataclass(frozen=True)
class Noise:
    """Independent Gaussian errors in Re and Im of each sample, and the confidence asked for."""

    sigma: tuple[fmpq, ...]
    confidence: fmpq
    from_data: bool = False
    """Whether the hypothesis and the phase were chosen after seeing the samples."""

    def __post_init__(self) -> None:
        if min(self.sigma) <= 0:
            raise InputError("sigma must be positive; for samples with no noise, leave it out")
        if not 0 < self.confidence < 1:
            raise InputError(
                "confidence must lie strictly between 0 and 1, as 0.999 does, "
                f"not {brief(Gaussian(self.confidence))}"
            )


@dataclass(frozen=True)
class Weighting:
    """All that the search hands to the proof of proofs/09-noise-and-several-poles.md.

    Points are in the unit disc's coordinate.
    """

    guesses: tuple[Gaussian, ...]
    """The poles for which the weights are made."""
    scales: tuple[fmpq, ...]
    """For each sample used, the error that the weights expect."""
    size: fmpq
    """The norm that they expect of the analytic part."""
    pivots: tuple[int, ...]
    """The samples whose nodes make the basis for the analytic part; none for `Contour`."""
    centres: tuple[Gaussian, ...]
    """The points about which the poles are enclosed."""


@dataclass(frozen=True)
class TruePoleClaims:
    """The rigorous content of a true-pole enclosure. Without a weighting, page 07 proves it."""

    problem: Problem
    hypothesis: Hypothesis
    data_error: tuple[fmpq, ...]
    used: tuple[int, ...] = ()
    poles: tuple[PoleBounds, ...] = ()
    noise: Noise | None = None
    weighting: Weighting | None = None
    headline: PoleBounds | None = field(default=None, compare=False)
    """What a file of one pole says of it a second time, outside its list of poles."""

    def assumption(self, *, with_phase: bool = True) -> str:
        """State the hypothesis in words, with its exact numbers."""
        stated = self.hypothesis
        change = "*exp(i*pi*z)" if self.problem.parity else ""
        c0, c1, c2 = map(format_real, self.problem.phase)
        phi = f"({c0}) + ({c1})*z + ({c2})*z^2" if any(self.problem.phase) else "0"
        poles = "one simple pole" if stated.poles == 1 else f"{stated.poles} simple poles"
        return (
            f"in the closed disc of centre {format_complex(stated.centre)} and radius "
            f"{format_real(stated.radius)}, f = S{change}*exp(-i*phi) is analytic but for "
            f"{poles}; |f| <= {format_real(stated.bound)} on the rim; and each sample is "
            f"{self._errors()}"
        ) + f"; here phi = {phi}" * with_phase

    def _errors(self) -> str:
        within = f"within {_common(self.data_error, 'its own data error')} of S"
        if self.noise is None:
            return within
        mean = f"a value {within}," if any(self.data_error) else "S"
        return (
            f"{mean} plus independent Gaussian noise, of standard deviation "
            f"{_common(self.noise.sigma, 'its own sigma')} in each of Re and Im"
        )

    def statement(self) -> str:
        """State in words what follows from the hypothesis."""
        function = "the sampled function" + (" after the parity change" * self.problem.parity)
        holds = (
            f"the discs hold the pole of {function} and its residue"
            if self.hypothesis.poles == 1
            else f"the discs hold the {self.hypothesis.poles} poles of {function}, one each, and "
            "their residues"
        )
        if self.noise is None:
            return f"if the hypothesis holds, {holds}"
        chosen = (
            "The disc, the bound, the number of poles and the phase may have been chosen from "
            "these samples, but not the error bars"
            if self.noise.from_data
            else "The hypothesis, with its error bars, and the phase must not have been "
            "chosen from these samples' noise"
        )
        return (
            f"if the hypothesis holds, {holds}, with confidence "
            f"{format_real(self.noise.confidence)}: the chance of noise for which a disc misses "
            f"is at most {format_real(1 - self.noise.confidence)}. {chosen}"
        )

    def false_alarm(self) -> str:
        """State how often a true hypothesis is said to be contradicted."""
        if self.noise is None:
            return "this is certain, so there is no chance of a false alarm"
        return f"the chance of a false alarm is at most {format_real(1 - self.noise.confidence)}"

    def assumptions(self) -> tuple[str, ...]:
        """State what the user gave and the proofs take for granted."""
        return (self.assumption(), self.statement()) if self.noise else (self.assumption(),)


def _common(numbers: tuple[fmpq, ...], otherwise: str) -> str:
    return format_real(numbers[0]) if len(set(numbers)) == 1 else otherwise
