"""The interpolant over Q(i), in lowest terms. Proof: proofs/01-interpolant.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...core.errors import NotProvedError
from ...core.gaussian import ONE, Gaussian
from ...core.problem import Problem
from .continued_fraction import collapse, expand
from .polynomial import GaussianPolynomial, squarefree_factors

Factors = list[tuple[GaussianPolynomial, int]]


@dataclass(frozen=True)
class ExactInterpolant:
    """Coprime P and Q in the variable x − origin, and the indices of the samples they miss."""

    numerator: GaussianPolynomial
    denominator: GaussianPolynomial
    unattainable: tuple[int, ...] = ()
    contact: int | None = None

    @cached_property
    def factors(self) -> tuple[Factors, Factors]:
        """The squarefree factors of P and of Q."""
        return squarefree_factors(self.numerator), squarefree_factors(self.denominator)


def rational_values(problem: Problem) -> Sequence[Gaussian] | None:
    """Return exact values whose interpolant is R itself, or None if none are known."""
    values = problem.samples.values
    if sum(not value for value in values) > problem.full_degrees[0]:
        # P has more roots than its degree, so R = 0 whatever multiplies the other values.
        return values
    return problem.exact_values if problem.phase.is_constant() else None


def exact_interpolant(
    problem: Problem, values: Sequence[Gaussian], max_bits: int | None = None
) -> ExactInterpolant:
    """Interpolate `values` at the problem's nodes; give up if numbers outgrow `max_bits`."""

    def is_nonzero(number: Gaussian) -> bool:
        if max_bits is not None and number.height() > max_bits:
            raise NotProvedError(
                "the data are degenerate, which only exact arithmetic can prove, and its numbers "
                f"outgrew the cap of {max_bits} bits; use fewer points, or exact arithmetic"
            )
        return bool(number)

    nodes = [node - problem.origin for node in problem.samples.nodes]
    order = problem.order
    used, coefficients = expand(
        [nodes[j] for j in order], [values[j] for j in order], ONE, is_nonzero, problem.excess
    )
    numerator, denominator = collapse(
        used, coefficients, ONE, GaussianPolynomial.of, problem.excess
    )
    suspects = [j for j, node in enumerate(nodes) if not denominator(node)]
    for j in suspects:
        common = GaussianPolynomial.of([-nodes[j], ONE])
        numerator, denominator = numerator // common, denominator // common
    missed = [j for j in suspects if numerator(nodes[j]) != values[j] * denominator(nodes[j])]
    return ExactInterpolant(numerator, denominator, tuple(missed))
