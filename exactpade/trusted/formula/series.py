"""Exact Taylor coefficients of a formula. Proof: proofs/11-series-and-given-functions.md."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from flint import fmpq

from ...core.errors import InputError, LimitError
from ...core.gaussian import ONE, ZERO, Gaussian
from ...core.limits import MAX_NUMBER_BITS
from ..enclosure.polynomial import GaussianPolynomial
from . import tree
from .identities import IDENTITIES
from .parser import parse
from .tree import Call, Constant, Name, Node, Number, Power, Product, Sum

_MAX_ROOT = 12
_MAX_ORDER = 1000
# The expansion is recursive.
_MAX_DEPTH = 100
# Terms beyond those wanted, for what cancels.
_SPARE_TERMS = (4, 16, 64, 256)
_STEP = Name("h")
_of = GaussianPolynomial.of


class NotExpanded(InputError):
    """This arithmetic cannot expand the formula, which may have a Taylor series all the same."""


class NoTaylorSeries(InputError):
    """The expansion has a negative or a fractional power."""


class _TooShort(Exception):
    """A leading term is needed, and all the known terms have cancelled."""


@dataclass(frozen=True)
class _Series:
    """π^pi·(t^low·terms(t) + O(t^order)). Either terms(0) ≠ 0, or terms = 0 and low = order."""

    terms: GaussianPolynomial
    low: int
    order: int
    pi: fmpq

    @property
    def length(self) -> int:
        return self.order - self.low

    def at(self, power: int) -> Gaussian:
        k = power - self.low
        return Gaussian(self.terms.re[k], self.terms.im[k]) if k >= 0 else ZERO

    def leading(self) -> Gaussian:
        if not self.length:
            raise _TooShort
        return self.at(self.low)

    def between(self, low: int, order: int) -> GaussianPolynomial:
        """Return the terms below t^order, divided by t^low, for low ≤ self.low."""
        return _of([self.at(power) for power in range(low, order)])

    def __add__(self, other: _Series) -> _Series:
        if self.pi != other.pi:
            raise NotExpanded("a sum has different powers of pi")
        low, order = min(self.low, other.low), min(self.order, other.order)
        return _series(self.between(low, order) + other.between(low, order), low, order, self.pi)

    def __mul__(self, other: _Series) -> _Series:
        low, length = self.low + other.low, min(self.length, other.length)
        return _Series(
            _times(self.terms, other.terms, length), low, low + length, self.pi + other.pi
        )

    def inverse(self) -> _Series:
        result, known = _of([ONE / self.leading()]), 1
        while known < self.length:
            known = min(2 * known, self.length)
            result = _times(result, _of([ONE + ONE]) - _times(self.terms, result, known), known)
        return _Series(result, -self.low, self.length - self.low, -self.pi)


def _series(terms: GaussianPolynomial, low: int, order: int, pi: fmpq | int = 0) -> _Series:
    known = terms.truncated(order - low).coefficients()
    zeros = next((k for k, term in enumerate(known) if term), order - low)
    return _Series(_of(known[zeros:]), low + zeros, order, fmpq(pi))


def _times(a: GaussianPolynomial, b: GaussianPolynomial, length: int) -> GaussianPolynomial:
    product = (a.truncated(length) * b.truncated(length)).truncated(length)
    for part in (product.re, product.im):
        _check_bits(max(part.numer().height_bits(), part.denom().bit_length()))
    return product


def _check_bits(bits: int) -> None:
    # A common denominator, and the spare terms, need more than any one coefficient that is kept.
    if bits > 4 * MAX_NUMBER_BITS:
        raise LimitError(f"a coefficient needs more than the limit of {MAX_NUMBER_BITS} bits")


def taylor(formula: Node, centre: Gaussian, count: int) -> list[Gaussian]:
    """Return the first coefficients in powers of z − centre, where z is the formula's one name.

    >>> taylor(parse("besselj(2, x + x^2)/x"), ZERO, 4)
    [Gaussian(0, 0), Gaussian(1/8, 0), Gaussian(1/4, 0), Gaussian(11/96, 0)]
    """
    if formula.size > tree.MAX_SIZE or formula.depth > _MAX_DEPTH:
        raise NotExpanded("it is too large")
    (name,) = tree.names(formula) or ("z",)
    moved = tree.substitute(formula, {name: tree.add([_STEP, tree.number(centre)])})
    root = math.lcm(*(int(power.q) for power in map(_power_of_step, tree.ordered(moved)) if power))
    if root > _MAX_ROOT:
        raise NotExpanded(f"it has a root of degree {root}")
    for spare in _SPARE_TERMS:
        try:
            found = _Expansion(root * count + spare, root).of(moved)
        except _TooShort:
            continue
        if found.order >= root * count:
            break
    else:
        raise NotExpanded("too many terms cancel")
    powers = range(found.low, root * count)
    if any(found.at(power) and (power < 0 or power % root) for power in powers):
        raise NoTaylorSeries("it has a pole or a branch point there")
    if found.pi and powers:
        raise InputError(f"its coefficients are not rational; divide it by pi**({found.pi})")
    return [found.at(root * k) for k in range(count)]


def _power_of_step(node: Node) -> fmpq | None:
    """Return a, if the node is h^a or (c·h)^a for a number c and a rational a."""
    match node:
        case Power(Name() | Product((Number(), Name())), Number(value)) if not value.im:
            return value.re
    return None


@dataclass(frozen=True)
class _Expansion:
    """Expands formulas in t, where h = t^root, starting from `length` terms of each leaf."""

    length: int
    root: int

    def number(self, value: Gaussian, low: int = 0, pi: fmpq | int = 0) -> _Series:
        return _series(_of([value]), low, low + self.length, pi)

    def of(self, node: Node, u: _Series | None = None) -> _Series:
        """Expand a formula in h or, given the series of u, the right side of an identity."""
        match node:
            case Number():
                return self.number(node.value)
            case Name():
                return self.number(ONE, self.root) if u is None else u
            case Constant("pi"):
                return self.number(ONE, pi=1)
            case Sum():
                return reduce(_Series.__add__, (self.of(part, u) for part in node.parts))
            case Product():
                return reduce(_Series.__mul__, (self.of(part, u) for part in node.parts))
            case Power(base, Number(exponent)):
                return self.power(self.of(base, u), exponent, _power_of_step(node) is not None)
            case Power(base, exponent):
                return self.of(Call("exp", (Product((exponent, Call("log", (base,)))),)), u)
            case Call():
                return self.call(node, u)
        raise NotExpanded(f"it has the constant {node.name}")

    def call(self, node: Call, u: _Series | None) -> _Series:
        name, (*parameters, last) = node.function, node.arguments
        if node.orders:
            raise NotExpanded(f"it has a derivative of {name}")
        values = [part.value for part in parameters if isinstance(part, Number)]
        if len(values) < len(parameters):
            raise NotExpanded(f"a parameter of {name} is not a number")
        if name == "gamma" and 0 < (whole := tree.whole_value(last) or 0) <= 2 * _MAX_ORDER + 2:
            return self.number(Gaussian(fmpq(math.factorial(whole - 1))))
        if name == "hyper":
            return self.hyper(values[: node.upper], values[node.upper :], self.of(last, u))
        if name == "LambertW":
            terms = (fmpq((-k) ** (k - 1), math.factorial(k)) for k in range(1, self.length))
            return self.composed([ZERO, *map(Gaussian, terms)], self.of(last, u))
        order = tree.whole_value(parameters[0]) if parameters else 0
        if name not in IDENTITIES or order is None or not 0 <= order <= _MAX_ORDER:
            raise NotExpanded(f"it has the function {name}")
        identity = tree.substitute(parse(IDENTITIES[name]), {"n": tree.number(order)})
        return self.of(identity, self.of(last, u))

    def power(self, base: _Series, exponent: Gaussian, is_step: bool) -> _Series:
        if not exponent.im and exponent.re.q == 1:
            result, factor = self.number(ONE), base.inverse() if exponent.re < 0 else base
            for bit in f"{abs(int(exponent.re.p)):b}":
                result = result * result * factor if bit == "1" else result * result
            return result
        first = base.leading()
        if (base.low and not is_step) or (exponent.im and base.pi):
            raise NotExpanded("a power has a branch point there")
        low, pi = int(base.low * exponent.re), base.pi * exponent.re
        scale = self.number(_exact_power(first, exponent), low, pi)
        rest = base * self.number(-ONE / first, -base.low, -base.pi) + self.number(ONE)
        return scale * self.hyper([-exponent], [], rest)

    def hyper(self, upper: Sequence[Gaussian], lower: Sequence[Gaussian], z: _Series) -> _Series:
        # The series must end before a lower parameter makes it divide by zero.
        if _last_power(lower) <= _last_power(upper) and _last_power(lower) < math.inf:
            raise NotExpanded("a lower parameter of hyper is 0 or a negative whole number")
        terms = [ONE]
        while terms[-1] and len(terms) * max(z.low, 1) < self.length:
            k = Gaussian(fmpq(len(terms) - 1))
            above = math.prod((a + k for a in upper), start=terms[-1])
            terms.append(above / math.prod((b + k for b in lower), start=k + ONE))
            _check_bits(terms[-1].height())
        return self.composed(terms, z)

    def composed(self, terms: list[Gaussian], z: _Series) -> _Series:
        """Return Σ terms[k]·z^k. The terms left out must be zero, or O(t^length) in the sum."""
        if z.pi or (z.low <= 0 and z.leading()):
            raise NotExpanded("a function is needed where its series is not rational")
        order = min(z.order, self.length)
        # Horner's rule in z^block takes about 2·block long products, where that in z takes block².
        block, inner, powers = math.isqrt(len(terms)), z.between(0, order), [_of([ONE])]
        for _ in range(block):
            powers.append(_times(powers[-1], inner, order))
        total = _of([])
        for start in reversed(range(0, len(terms), block)):
            total = _times(total, powers[block], order)
            for term, power in zip(terms[start : start + block], powers, strict=False):
                total += _of([term]) * power
        return _series(total, 0, order)


def _last_power(parameters: Sequence[Gaussian]) -> float:
    """Return the greatest k for which no rising factorial (a)_k is zero."""
    ends = (-int(a.re.p) for a in parameters if not a.im and a.re.q == 1 and a.re <= 0)
    return min(ends, default=math.inf)


def _exact_power(base: Gaussian, exponent: Gaussian) -> Gaussian:
    """Return the principal power, if the base is positive and the power is seen to be rational."""
    if base == ONE:
        return ONE
    degree = int(exponent.re.q)
    if not base.im and base.re > 0 and not exponent.im and degree <= base.height():
        root = fmpq(base.re.p.root(degree), base.re.q.root(degree))
        if root**degree == base.re:
            _check_bits(root.height_bits() * abs(int(exponent.re.p)))
            return Gaussian(root ** int(exponent.re.p))
    raise NotExpanded("a power is not rational there")
