"""Certified reconstruction in balls: search, prove, and raise the precision until both succeed."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from flint import acb, arb, ctx

from ...core import disc as discs
from ...core.balls import bits_for, product, working_precision
from ...core.definitions import Definition
from ...core.disc import Disc
from ...core.errors import LooksDegenerate, NotProvedError
from ...core.gaussian import ZERO, Gaussian
from ...core.guides import precision
from ...core.problem import Problem
from ...core.solution import Solution
from ...numerics.grid import Complexes
from ...trusted.enclosure.exact_interpolant import ExactInterpolant
from ...trusted.enclosure.interpolant import BallInterpolant, Factor, ball_interpolant, exact_form
from ...trusted.enclosure.roots import Factorisation
from ..search.product_form import ProductForm
from .roots import prove_roots
from .rounding import round_solution, tight_disc

Result = TypeVar("Result")


class BallArithmetic:
    """The interpolant in ball arithmetic."""

    def __init__(self, problem: Definition, digits: int, max_bits: int | None = None) -> None:
        self.problem, self.digits, self.max_bits = problem, digits, max_bits
        self._enclosed: tuple[int, BallInterpolant] | None = None
        self._factors: Factorisation | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        # Balls do not pickle; everything here can be computed again.
        return type(self), (self.problem, self.digits, self.max_bits)

    @cached_property
    def exact(self) -> ExactInterpolant | None:
        """The exact interpolant, where the proof goes through it."""
        return exact_form(self.problem)

    def solve(self) -> Solution:
        """Prove a disc for every pole, zero and residue."""
        return self._escalate(self._solve_at)

    def proved_roots(self) -> tuple[Factorisation, int]:
        """Return the boxes behind the discs, and a precision fit for working with them."""
        if self._factors is None:
            self.solve()
        assert self._factors is not None
        assert self._enclosed is not None
        return self._factors, self._enclosed[0]

    def _solve_at(self, bits: int) -> Solution:
        interpolant, accuracy = self._enclose(bits), self._accuracy(bits)
        useful = _coefficient_accuracy(interpolant) + 64
        if self.exact is None and bits == self._first_bits:
            # Evaluating loses about a bit a degree; if it loses more, the next attempt has them.
            useful = min(useful, accuracy + 5 * len(self.problem) // 8 + 64)
        with working_precision(min(bits, useful)):

            def rounded(factors: Factorisation) -> tuple[Factorisation, Solution]:
                return factors, round_solution(self.problem, factors, self.digits, accuracy)

            self._factors, solution = prove_roots(
                self.problem, interpolant, accuracy, bits_for(self.digits), rounded
            )
        return replace(solution, contact=self.exact.contact if self.exact else None)

    def values(self, points: list[Gaussian]) -> list[Disc | None]:
        """Enclose R to 10^−digits of its size, or of the largest sample's where it vanishes."""
        # Until the roots are separated, a common factor might hide an unattainable sample.
        self.proved_roots()
        return [self._value(point) for point in points]

    def doubles(self, points: Complexes) -> Complexes:
        """Evaluate the product form in doubles; NaN where that would lose accuracy."""
        return self._product_form(points)

    @cached_property
    def _product_form(self) -> ProductForm:
        factors, bits = self.proved_roots()
        zeros, poles = (
            [box for box, order in side for _ in range(order)]
            for side in (factors.zeros, factors.poles)
        )
        with working_precision(bits):
            return ProductForm(self.problem, factors.constant, zeros, poles)

    def _escalate(self, attempt: Callable[[int], Result]) -> Result:
        problem = self.problem
        usual_cap = precision.default_cap(problem, self.digits)
        cap = self.max_bits or usual_cap
        bits = self._enclosed[0] if self._enclosed else self._first_bits
        exact = self.exact
        try:
            return precision.escalate(attempt, bits, cap)
        except NotProvedError as failure:
            advice = "raise the cap with --max-bits or max_bits="
            undecidable = exact is None and not problem.phase.is_constant()
            if undecidable and isinstance(failure, LooksDegenerate) and cap >= usual_cap:
                advice = (
                    "under this phase the data look exactly degenerate, which no precision can "
                    "prove; try another phase or none"
                )
            raise type(failure)(f"not proved: {failure}; {advice}") from None

    @cached_property
    def _first_bits(self) -> int:
        return precision.first_bits(self.problem, self.digits)

    @cached_property
    def _first_accuracy(self) -> int:
        return precision.root_accuracy(self.problem, self.digits)

    def _accuracy(self, bits: int) -> int:
        """Give the roots a share of any precision added after the first attempt."""
        added = max(bits - self._first_bits, 0)
        return self._first_accuracy + added // 2

    def _enclose(self, bits: int) -> BallInterpolant:
        if self._enclosed is None or self._enclosed[0] != bits:
            self._enclosed = bits, ball_interpolant(self.problem, self.exact)
        return self._enclosed[1]

    @cached_property
    def _sample_at(self) -> dict[Gaussian, Gaussian]:
        if not isinstance(self.problem, Problem):
            return {}
        missed = set(self.exact.unattainable) if self.exact else set()
        pairs = zip(self.problem.samples.nodes, self.problem.exact_values or (), strict=False)
        return {node: value for j, (node, value) in enumerate(pairs) if j not in missed}

    def _value(self, point: Gaussian) -> Disc | None:
        if point in self._sample_at:
            return discs.exact(self._sample_at[point])
        shifted = point - self.problem.origin
        if self.exact is not None:
            if not self.exact.denominator(shifted):
                return None
            if not self.exact.numerator(shifted):
                return discs.exact(ZERO)
        kept, first = self._enclosed, self._enclosed[0] if self._enclosed else 0

        def attempt(bits: int) -> Disc:
            interpolant, at = self._enclose(bits), shifted.ball()
            value = interpolant.constant * self.problem.phase.factor(point.ball())
            value *= _monic(interpolant.numerator, at) / _monic(interpolant.denominator, at)
            if bits > first and value.is_finite() and value.contains(0):
                largest = max(sample.norm() for sample in self.problem.data)
                return tight_disc(value, arb(largest).sqrt(), self.digits)
            return tight_disc(value, value, self.digits)

        try:
            return self._escalate(attempt)
        except NotProvedError:
            self._enclosed = kept
            return None


def _coefficient_accuracy(interpolant: BallInterpolant) -> int:
    """Return the bits left in the leading coefficients. Arithmetic far beyond them is wasted."""
    factors = interpolant.numerator + interpolant.denominator
    bits = min((f[f.degree()].rel_accuracy_bits() for f, _ in factors), default=ctx.prec)
    if bits < 10:
        raise NotProvedError("a leading coefficient cannot be told from zero")
    return bits


def _monic(factors: list[Factor], point: acb) -> acb:
    return product([(f(point) / f[f.degree()]) ** power for f, power in factors])
