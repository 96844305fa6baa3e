"""Builds the function that a file is about, exactly or in balls (sections 2 and 3)."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Generic

from . import guesses
from .arithmetic import IMAGINARY, ONE, ZERO, Ball, Exact, Hopeless, exp, pi
from .polynomials import N, derivative, divide, minus_multiple, solve, times_linear, trimmed, value


@dataclass
class Ratio(Generic[N]):
    """P/Q in the variable t = x − origin. It is in lowest terms once its roots are isolated."""

    top: list[N]
    bottom: list[N]
    missed: list[int] = field(default_factory=list)
    """The indices of the samples that it misses, or of the coefficients past its contact."""


@dataclass
class Given:
    """R(x) = exp(i·(c1·x + c2·x²))·P/Q, where P/Q is defined by the member called `kind`."""

    kind: str
    nodes: list[Exact]
    """For a series, its centre once for each coefficient. For a quotient, just 0."""
    data: list[Exact]
    """The values, the coefficients or the numerator."""
    weights: list[Exact] = field(default_factory=list)
    """The barycentric weights, or the denominator."""
    degrees: tuple[int, int] = (0, 0)
    phase: tuple[Exact, ...] = (ZERO, ZERO, ZERO)
    parity: bool = False

    @cached_property
    def origin(self) -> Exact:
        return min(self.nodes, key=lambda x: Fraction(abs(x.re) + abs(x.im), x.den))

    @cached_property
    def shifted(self) -> list[Exact]:
        return [x - self.origin for x in self.nodes]

    def angle(self, x: N) -> N:
        """The phase without c0, which cancels from everything but K."""
        return x * (x.like(self.phase[1]) + x * x.like(self.phase[2]))

    @cached_property
    def rational_data(self) -> list[Exact] | None:
        """The values of P/Q after the parity change, if they are plainly rational."""
        if any(c.is_nonzero() for c in self.phase[1:]):
            return None
        if not self.parity:
            return self.data
        pairs = [(x + x, f) for x, f in zip(self.nodes, self.data, strict=True)]
        if any(f.is_nonzero() and (twice.im or twice.den > 1) for twice, f in pairs):
            return None
        powers_of_i = (ONE, IMAGINARY, Exact(-1), Exact(0, -1))
        return [f * powers_of_i[twice.re % 4] for twice, f in pairs]

    @cached_property
    def needs_exact(self) -> bool:
        """A guess, which decides only which proof is tried."""
        if self.kind in ("quotient", "barycentric") or self._vanishes():
            return True
        data, series = self.rational_data, self.kind == "series"
        return bool(data and guesses.looks_degenerate(self.shifted, data, self.degrees, series))

    def _vanishes(self) -> bool:
        return self.kind == "samples" and sum(f.is_zero() for f in self.data) > self.degrees[0]

    def in_balls(self, bits: int) -> Ratio[Ball]:
        nodes = [Ball.of(t, bits) for t in self.shifted]
        data = [Ball.of(f, bits) for f in self.rational_data or self.data]
        if self.rational_data is None:
            i, turn = Ball.of(IMAGINARY, bits), pi(bits) if self.parity else Ball.of(ZERO, bits)
            angles = (turn * i.like(x) - i.like(self.angle(x)) for x in self.nodes)
            data = [f * exp(i * angle) for f, angle in zip(data, angles, strict=True)]
        if self.kind == "samples":
            # Any order is right. One that spreads the nodes out loses fewer bits.
            order = sorted(range(len(nodes)), key=lambda j: f"{j:032b}"[::-1])
            nodes, data = [nodes[j] for j in order], [data[j] for j in order]
        return Ratio(*solve(nodes, data, self.degrees, self.kind == "series"))

    @cached_property
    def exactly(self) -> Ratio[Exact] | None:
        """P/Q with no rounding, or None if the data are not rational."""
        if self.kind == "quotient":
            return _cancelled(self.data, self.weights)
        if self.kind == "barycentric":
            return _cancelled(*self._cleared())
        if self._vanishes():
            return Ratio([], [ONE], [j for j, f in enumerate(self.data) if f.is_nonzero()])
        if (data := self.rational_data) is None:
            return None
        found = guesses.solutions(self.shifted, data, self.degrees, self.kind == "series")
        while True:
            top, bottom = map(trimmed, next(found))
            missed = self._missed(top, bottom, data)
            m, n = (degree - len(missed) for degree in self.degrees)
            if 0 < len(bottom) <= n + 1 and len(top) <= max(m + 1, 0):
                return Ratio(top, bottom, missed)

    def _missed(self, top: list[Exact], bottom: list[Exact], data: list[Exact]) -> list[int]:
        if self.kind == "samples":
            pairs = enumerate(zip(self.shifted, data, strict=True))
            return [j for j, (t, f) in pairs if value(top, t) != f * value(bottom, t)]
        for k, coefficient in enumerate((top + [ZERO] * len(data))[: len(data)]):
            if coefficient != sum((q * data[k - j] for j, q in enumerate(bottom[: k + 1])), ZERO):
                return list(range(k, len(data)))
        return []

    def _cleared(self) -> tuple[list[Exact], list[Exact]]:
        """Multiply both barycentric sums by −Π(t − t_j)."""
        product, top, bottom = [ONE], [ZERO], [ZERO]
        for t, f, weight in zip(self.shifted, self.data, self.weights, strict=True):
            if weight.is_nonzero():
                top = minus_multiple(times_linear(top, t), weight * f, product)
                bottom = minus_multiple(times_linear(bottom, t), weight, product)
                product = times_linear(product, t)
        return top, bottom


def _split(a: list[Exact], b: list[Exact]) -> tuple[list[Exact], list[Exact], list[Exact]]:
    """Return g, a/g and b/g for a common factor g, which is guessed to be the greatest."""
    found = guesses.common_factors(a, b)
    while True:
        common = trimmed(next(found))
        (a_part, a_rest), (b_part, b_rest) = divide(a, common), divide(b, common)
        if not a_rest and not b_rest:
            return common, a_part, b_part


def _cancelled(top: list[Exact], bottom: list[Exact]) -> Ratio[Exact]:
    return Ratio(*_split(trimmed(top), trimmed(bottom))[1:])


def factors(poly: list[Exact]) -> list[list[Exact]]:
    """Return F_1, F_2, … such that poly is a constant times F_1·F_2²·F_3³·…"""
    found: list[list[Exact]] = []
    while len(poly) > 1:
        poly, layer, _ = _split(poly, derivative(poly))
        if found:
            found[-1], rest = divide(found[-1], layer)
            if rest:
                raise Hopeless("the multiple roots were not found")
        found.append(layer)
    return found
