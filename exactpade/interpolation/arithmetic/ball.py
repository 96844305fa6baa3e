"""Certified reconstruction in balls: search, prove, and raise the precision until both succeed."""

from collections.abc import Callable
from contextlib import suppress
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
from ...trusted.enclosure.attempts import Roots, search_and_prove
from ...trusted.enclosure.exact_interpolant import ExactInterpolant
from ...trusted.enclosure.interpolant import BallInterpolant, Factor, ball_interpolant, exact_form
from ...trusted.enclosure.roots import Factorisation
from ..search.fraction_roots import guess_roots
from ..search.product_form import ProductForm
from .roots import prove_roots
from .rounding import round_guesses, round_solution, tight_disc

Result = TypeVar("Result")


class BallArithmetic:
    """The interpolant in ball arithmetic."""

    def __init__(self, problem: Definition, digits: int, max_bits: int | None = None) -> None:
        self.problem, self.digits, self.max_bits = problem, digits, max_bits
        self._enclosed: tuple[int, BallInterpolant] | None = None
        self._proved: tuple[Factorisation, int] | None = None
        self._solved_bits = 0

    def __reduce__(self) -> tuple[Any, ...]:
        # Balls do not pickle; everything here can be computed again.
        return type(self), (self.problem, self.digits, self.max_bits)

    @cached_property
    def exact(self) -> ExactInterpolant | None:
        """The exact interpolant, where the proof goes through it."""
        return exact_form(self.problem)

    def solve(self) -> Solution:
        """Prove a disc for every pole, zero and residue."""
        solution = self._by_residual(self._rounded) or self._escalate(self._solve_at)
        self._solved_bits = self.proved_roots()[1]
        return solution

    def proved_roots(self) -> tuple[Factorisation, int]:
        """Return the boxes behind the discs, and a precision fit for working with them."""
        if self._proved is None:
            self.solve()
        assert self._proved is not None
        return self._proved

    def _by_residual(
        self, accept: Callable[[Factorisation, Roots], Result], least_bits: int = 0
    ) -> Result | None:
        """Try proof 14 where it is the faster one. None leaves the work to the ball fraction."""
        problem, digits = self.problem, self.digits
        if self.exact is not None or not precision.suits_residual_proof(problem):
            return None
        assert isinstance(problem, Problem)
        cap = self.max_bits or precision.default_cap(problem, digits)
        return search_and_prove(
            problem, digits, guess_roots, accept, cap=cap, least_bits=least_bits
        )

    def _rounded(self, factors: Factorisation, guesses: Roots) -> Solution:
        solution = round_solution(self.problem, factors, self.digits, ctx.prec)
        self._proved = factors, ctx.prec
        return replace(solution, guesses=round_guesses(*guesses))

    def _solve_at(self, bits: int) -> Solution:
        interpolant, accuracy = self._enclose(bits), self._accuracy(bits)
        useful = _coefficient_accuracy(interpolant) + 64
        if self.exact is None and bits == self._first_bits:
            # Evaluating loses about a bit a degree; if it loses more, the next attempt has them.
            useful = min(useful, accuracy + 5 * len(self.problem) // 8 + 64)
        with working_precision(min(bits, useful)):

            def rounded(factors: Factorisation) -> tuple[Factorisation, Solution]:
                return factors, round_solution(self.problem, factors, self.digits, accuracy)

            factors, solution = prove_roots(
                self.problem, interpolant, accuracy, bits_for(self.digits), rounded
            )
        self._proved = factors, bits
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
        return self._value_from_roots(point) or self._value_from_polynomials(point)

    def _value_from_roots(self, point: Gaussian) -> Disc | None:
        """Evaluate the product form, where proof 14 has left no polynomials."""
        factors, bits = self.proved_roots()
        if factors.residues is None:
            return None

        def attempt(factors: Factorisation, _: Roots | None = None) -> Disc:
            at = point.ball()
            top = product([at - zero.box for zero in factors.zeros])
            bottom = product([at - pole.box for pole in factors.poles])
            is_retry = ctx.prec > self._solved_bits
            value = self._value_disc(point, factors.constant * top / bottom, is_retry)
            self._proved = factors, ctx.prec
            return value

        with suppress(NotProvedError), working_precision(bits):
            return attempt(factors)
        return self._by_residual(attempt, least_bits=2 * bits)

    def _value_from_polynomials(self, point: Gaussian) -> Disc | None:
        kept, first = self._enclosed, max(self._solved_bits, self._first_bits)

        def attempt(bits: int) -> Disc:
            interpolant, at = self._enclose(bits), (point - self.problem.origin).ball()
            ratio = _monic(interpolant.numerator, at) / _monic(interpolant.denominator, at)
            return self._value_disc(point, interpolant.constant * ratio, bits > first)

        try:
            return self._escalate(attempt)
        except NotProvedError:
            self._enclosed = kept
            return None

    def _value_disc(self, point: Gaussian, ratio: acb, is_retry: bool) -> Disc:
        """Give P/Q its phase, and round it. On a retry, a value that may be zero is let pass."""
        value = ratio * self.problem.phase.factor(point.ball())
        if is_retry and value.is_finite() and value.contains(0):
            largest = max(sample.norm() for sample in self.problem.data)
            return tight_disc(value, arb(largest).sqrt(), self.digits)
        return tight_disc(value, value, self.digits)


def _coefficient_accuracy(interpolant: BallInterpolant) -> int:
    """Return the bits left in the leading coefficients. Arithmetic far beyond them is wasted."""
    factors = interpolant.numerator + interpolant.denominator
    bits = min((f[f.degree()].rel_accuracy_bits() for f, _ in factors), default=ctx.prec)
    if bits < 10:
        raise NotProvedError("a leading coefficient cannot be told from zero")
    return bits


def _monic(factors: list[Factor], point: acb) -> acb:
    return product([(f(point) / f[f.degree()]) ** power for f, power in factors])
