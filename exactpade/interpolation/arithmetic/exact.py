"""Reconstruction over the Gaussian rationals."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ...core import disc as discs
from ...core.definitions import Definition
from ...core.disc import Disc
from ...core.errors import InputError
from ...core.gaussian import ONE, Gaussian
from ...core.problem import NO_PHASE, Problem
from ...core.solution import Solution
from ...trusted.enclosure.continued_fraction import expand
from ...trusted.enclosure.exact_interpolant import ExactInterpolant
from ...trusted.enclosure.interpolant import exact_form
from ...trusted.enclosure.polynomial import GaussianPolynomial
from .ball import BallArithmetic


@dataclass(frozen=True)
class ContinuedFraction:
    """a_0 + (x − x_0)/(a_1 + (x − x_1)/(a_2 + …)), as exact values.

    The nodes are in the samples' order, except that one at which the expansion would divide by
    zero waits for a later place. A function of lower degree needs fewer terms than samples.
    """

    nodes: tuple[Disc, ...]
    coefficients: tuple[Disc, ...]


class ExactArithmetic(BallArithmetic):
    """Exact P and Q. Their roots are irrational, so balls enclose those."""

    def __init__(self, problem: Definition, digits: int, max_bits: int | None = None) -> None:
        if problem.phase != NO_PHASE:
            raise InputError(
                "exact arithmetic takes no phase, since exp(iφ) is not rational; "
                "use no phase, or ball arithmetic"
            )
        if isinstance(problem, Problem) and problem.exact_values is None:
            raise InputError("exact arithmetic takes the parity change only at integer nodes")
        super().__init__(problem, digits, max_bits)

    @cached_property
    def exact(self) -> ExactInterpolant:
        """P and Q in lowest terms, in x − origin."""
        found = exact_form(self.problem, insist=True)
        assert found is not None
        return found

    def solve(self) -> Solution:
        """Prove a disc for every pole, zero and residue. The constant factor is exact."""
        constant = self.exact.numerator.leading() / self.exact.denominator.leading()
        return replace(super().solve(), constant=discs.exact(constant))

    def values(self, points: list[Gaussian]) -> list[Disc | None]:
        """Return exact values."""
        shifted = [point - self.problem.origin for point in points]
        pairs = [(self.exact.numerator(x), self.exact.denominator(x)) for x in shifted]
        return [discs.exact(top / bottom) if bottom else None for top, bottom in pairs]

    @cached_property
    def polynomials(self) -> tuple[tuple[Disc, ...], tuple[Disc, ...]]:
        """The coefficients of P and of the monic Q in x, the constant term first."""

        def unshifted(polynomial: GaussianPolynomial) -> tuple[Disc, ...]:
            polynomial = polynomial.divided_by(self.exact.denominator.leading())
            terms = polynomial.shifted(-self.problem.origin).coefficients()
            return tuple(map(discs.exact, terms or [polynomial.leading()]))

        return unshifted(self.exact.numerator), unshifted(self.exact.denominator)

    @cached_property
    def continued_fraction(self) -> ContinuedFraction | None:
        """Thiele's fraction, or None when no fraction takes every sample's value."""
        problem = self.problem
        if not isinstance(problem, Problem) or problem.degrees is not None:
            raise InputError("Thiele's fraction is that of samples, with the default degrees")
        if self.exact.unattainable:
            return None
        nodes, coefficients = expand(problem.samples.nodes, problem.exact_values or (), ONE, bool)
        return ContinuedFraction(*(tuple(map(discs.exact, part)) for part in (nodes, coefficients)))

    def expression(self, symbol: Any) -> Any:
        """Return P/Q as a SymPy expression."""
        import sympy

        top, bottom = (
            sympy.Add(*(term.to_sympy() * symbol**power for power, term in enumerate(terms)))
            for terms in self.polynomials
        )
        return top / bottom
