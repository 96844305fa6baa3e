"""Guesses exact polynomials from their images modulo primes. No proof relies on this file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import count
from math import isqrt

from .arithmetic import Exact, Hopeless
from .polynomials import derivative, divide, solve, trimmed

# Enough for a numerator and a denominator of 400,000 bits each.
MAX_MODULUS_BITS = 1 << 20


class Modular:
    """re + i·im modulo a prime of the form 4k + 3. These numbers are a field."""

    __slots__ = ("im", "prime", "re")

    def __init__(self, re: int, im: int, prime: int) -> None:
        self.re, self.im, self.prime = re % prime, im % prime, prime

    def like(self, number: Exact) -> Modular:
        return Modular(number.re, number.im, self.prime)._over(number.den)

    def _over(self, divisor: int) -> Modular:
        try:
            scale = pow(divisor, -1, self.prime)
        except ValueError:
            raise Hopeless("a denominator is a multiple of the search's prime") from None
        return Modular(self.re * scale, self.im * scale, self.prime)

    def is_zero(self) -> bool:
        return not (self.re or self.im)

    def is_nonzero(self) -> bool:
        return not self.is_zero()

    def __add__(self, other: Modular) -> Modular:
        return Modular(self.re + other.re, self.im + other.im, self.prime)

    def __sub__(self, other: Modular) -> Modular:
        return Modular(self.re - other.re, self.im - other.im, self.prime)

    def __mul__(self, other: Modular) -> Modular:
        a, b, c, d = self.re, self.im, other.re, other.im
        return Modular(a * c - b * d, a * d + b * c, self.prime)

    def inverse(self) -> Modular:
        return Modular(self.re, -self.im, self.prime)._over(self.re**2 + self.im**2)


@cache
def _prime(index: int) -> int:
    return next(p for p in count(4 * (7**90 + (index << 20)) + 3, 4) if pow(3, p - 1, p) == 1)


def _images(index: int, *lists: list[Exact]) -> list[list[Modular]]:
    return [list(map(Modular(0, 0, _prime(index)).like, numbers)) for numbers in lists]


def _gcd(a: list[Modular], b: list[Modular]) -> list[Modular]:
    while b := trimmed(b):
        a, b = b, divide(a, b)[1]
    return divide(a, a[-1:])[0]


def _lifts(images: Callable[[int], list[list[Modular]]]) -> Iterator[list[list[Exact]]]:
    """Yield integer polynomials that are proportional to the images, from ever more primes."""
    shape: list[int] = []
    modulus = 1
    for index in count():
        found, prime = images(index), _prime(index)
        parts = [part for poly in found for c in poly for part in (c.re, c.im)]
        if shape != (shape := [len(poly) for poly in found]):
            known, modulus, next_try = [0] * len(parts), 1, 0
        scale = pow(modulus, -1, prime)
        known = [x + (y - x) * scale % prime * modulus for x, y in zip(known, parts, strict=True)]
        modulus *= prime
        if index >= next_try:
            next_try = index * 5 // 4
            if integers := _cleared(known, modulus):
                numbers = map(Exact, integers[::2], integers[1::2])
                yield [[next(numbers) for _ in range(length)] for length in shape]
        if index * prime.bit_length() > MAX_MODULUS_BITS:
            raise Hopeless("the exact numbers are too long")


def _cleared(residues: list[int], modulus: int) -> list[int]:
    """Multiply by a common denominator that makes all the residues small, or return []."""
    bound, denominator, half = isqrt(modulus) >> 16, 1, modulus // 2
    for residue in residues:
        a, b, s, t = modulus, residue * denominator % modulus, 0, 1
        while b > bound:
            times, rest = divmod(a, b)
            a, b, s, t = b, rest, t, s - times * t
        if (denominator := denominator * abs(t)) > bound:
            return []
    return [(residue * denominator + half) % modulus - half for residue in residues]


def common_factors(a: list[Exact], b: list[Exact]) -> Iterator[list[Exact]]:
    """Yield guesses of gcd(a, b)."""
    return (factor for (factor,) in _lifts(lambda index: [_gcd(*_images(index, a, b))]))


def _reduced(
    index: int, nodes: list[Exact], data: list[Exact], degrees: tuple[int, int], series: bool
) -> list[list[Modular]]:
    x, f = _images(index, nodes, data)
    top, bottom = solve(x, f, degrees, series)
    if not bottom:
        raise Hopeless("two nodes are equal modulo the search's prime")
    common = [c * bottom[-1] for c in _gcd(top, bottom)]
    return [divide(top, common)[0], divide(bottom, common)[0]]


def solutions(
    nodes: list[Exact], data: list[Exact], degrees: tuple[int, int], series: bool
) -> Iterator[list[list[Exact]]]:
    """Yield guesses of P and Q in lowest terms."""
    return _lifts(lambda index: _reduced(index, nodes, data, degrees, series))


def looks_degenerate(
    nodes: list[Exact], data: list[Exact], degrees: tuple[int, int], series: bool
) -> bool:
    """Guess whether P or Q has a lower degree or a multiple root, which balls cannot prove."""
    pairs = zip(_reduced(0, nodes, data, degrees, series), degrees, strict=True)
    return any(len(f) <= degree or len(_gcd(f, derivative(f))) > 1 for f, degree in pairs)
