"""Certified reconstruction in balls: search, prove, and raise the precision until both succeed."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from flint import acb, arb, ctx

from ..core import disc as discs
from ..core.balls import bits_for, product, working_precision
from ..core.disc import Disc, decimal_exponent
from ..core.errors import NotProvedError
from ..core.gaussian import ZERO, Gaussian
from ..core.problem import Problem
from ..core.progress import report
from ..core.solution import Singularity, Solution, Zero
from ..trusted import precision
from ..trusted.exact_interpolant import ExactInterpolant
from ..trusted.interpolant import BallInterpolant, Factor, ball_interpolant, degenerate_interpolant
from ..trusted.residues import principal_parts
from ..trusted.roots import Factorisation, Root, isolating_discs
from .roots import prove_roots

Result = TypeVar("Result")
# Digits kept beyond those asked for, so that a centre rounds correctly to that many.
GUARD_DIGITS = 2


class BallArithmetic:
    """The interpolant in ball arithmetic."""

    def __init__(self, problem: Problem, digits: int, max_bits: int | None = None) -> None:
        self.problem, self.digits, self.max_bits = problem, digits, max_bits
        self._enclosed: tuple[int, BallInterpolant] | None = None
        self._factors: Factorisation | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        # Balls do not pickle; everything here can be computed again.
        return type(self), (self.problem, self.digits, self.max_bits)

    @cached_property
    def exact(self) -> ExactInterpolant | None:
        """The exact interpolant, where the proof goes through it."""
        return degenerate_interpolant(self.problem)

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
        with working_precision(min(bits, _coefficient_accuracy(interpolant) + 64)):
            factors = prove_roots(self.problem, interpolant, accuracy, bits_for(self.digits))
            solution = _round(self.problem, factors, self.digits, accuracy)
        self._factors = factors
        return solution

    def values(self, points: list[Gaussian]) -> list[Disc | None]:
        """Enclose R to 10^−digits of its size, or of the largest sample's where it vanishes."""
        # Until the roots are separated, a common factor might hide an unattainable sample.
        self.proved_roots()
        return [self._value(point) for point in points]

    def _escalate(self, attempt: Callable[[int], Result]) -> Result:
        problem = self.problem
        cap = self.max_bits or precision.default_cap(problem, self.digits)
        bits = self._enclosed[0] if self._enclosed else precision.first_bits(problem, self.digits)
        exact = self.exact
        try:
            return precision.escalate(attempt, bits, cap)
        except NotProvedError as failure:
            advice = "raise the cap with --max-bits or max_bits="
            if exact is None and not problem.phase.is_constant():
                advice += "; if the data are degenerate, try another phase or none"
            raise NotProvedError(f"not proved: {failure}; {advice}") from None

    def _accuracy(self, bits: int) -> int:
        """Give the roots a share of any precision added after the first attempt."""
        added = max(bits - precision.first_bits(self.problem, self.digits), 0)
        return precision.root_accuracy(self.problem, self.digits) + added // 2

    def _enclose(self, bits: int) -> BallInterpolant:
        if self._enclosed is None or self._enclosed[0] != bits:
            self._enclosed = bits, ball_interpolant(self.problem, self.exact)
        return self._enclosed[1]

    @cached_property
    def _sample_at(self) -> dict[Gaussian, Gaussian]:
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
                largest = max(sample.norm() for sample in self.problem.samples.values)
                return _tight(value, arb(largest).sqrt(), self.digits)
            return _tight(value, value, self.digits)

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


def _tight(ball: acb, size: acb | arb, digits: int) -> Disc:
    """Round to a disc of radius at most 10^−digits·|size|."""
    if not size.is_finite():
        raise NotProvedError("an enclosure is not finite")
    return discs.enclosing_tightly(ball, decimal_exponent(size) - digits - GUARD_DIGITS)


def _round(problem: Problem, factors: Factorisation, digits: int, accuracy: int) -> Solution:
    """Turn proved boxes into decimal discs, sorted by position."""
    boxes = [root.box for root in factors.poles + factors.zeros]
    positions = isolating_discs(boxes, _last_digits(problem, boxes, digits))
    report("enclosing the residues")
    product_bits = bits_for(digits) + 64 if _all_simple(factors.poles) else accuracy
    poles = []
    parts = principal_parts(factors, problem.phase, product_bits)
    for position, part in zip(positions, parts, strict=False):
        largest = max(part, key=acb.abs_lower) if len(part) > 1 else part[0]
        poles.append(Singularity(position, tuple(_tight(c, largest, digits) for c in part)))
    zeros = [
        Zero(position, root.multiplicity)
        for position, root in zip(positions[len(poles) :], factors.zeros, strict=True)
    ]
    constant = factors.constant
    return Solution(
        tuple(sorted(poles, key=lambda pole: discs.centre_of(pole.position).key())),
        tuple(sorted(zeros, key=lambda zero: discs.centre_of(zero.position).key())),
        discs.exact(ZERO) if constant.is_zero() else _tight(constant, constant, digits),
        factors.unattainable,
    )


def _all_simple(roots: list[Root]) -> bool:
    return all(root.multiplicity == 1 for root in roots)


def _last_digits(problem: Problem, boxes: list[acb], digits: int) -> list[int]:
    """Choose each centre's last decimal place: lower where another pole or zero is near."""
    span, origin = arb(problem.span), problem.origin.ball()
    local = np.array([complex((box - origin) / span) for box in boxes])
    with np.errstate(all="ignore"):
        sizes = np.abs(local[:, None]) + 1
        near = ~(np.abs(local[:, None] - local) > 1e-5 * sizes)
    np.fill_diagonal(near, False)
    span_exponent, exponents = decimal_exponent(span), []
    for box, size, neighbours in zip(boxes, sizes[:, 0].tolist(), near, strict=True):
        magnitude = span_exponent if box.contains(0) else max(decimal_exponent(box), span_exponent)
        spacing = (span_exponent if size < 10 else decimal_exponent(box - origin)) - 5
        if neighbours.any():
            gaps = (decimal_exponent(box - boxes[j]) for j in np.flatnonzero(neighbours).tolist())
            spacing = min(spacing, *gaps)
        exponents.append(min(magnitude - digits - GUARD_DIGITS, spacing - 3))
    return exponents
