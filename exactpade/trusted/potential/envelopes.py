"""Splits a formula far out into powers of r and a rest with an exponential bound. Proof: section 5.

Everything holds on the wedge x = Re r ≥ X, |Im r| ≤ σ·x.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from flint import acb, arb, fmpq

from ...core.balls import whole_power, widen
from ..formula import tree
from ..formula.evaluation import NotAnalytic, Routine
from ..formula.parser import parse
from ..formula.tree import Call, Name, Node, Power, Product, Sum, whole_value
from .ends import Expander, NotExpanded

_ZERO = tree.number(0)
_ARGUMENT = "u"
# The highest power of r in an exponent.
_MOST_DEGREE = 12
# Functions of a growing argument u. Each identity holds for s = 1 and for s = −1.
_THROUGH_EXP = {
    "sinh": "(exp(u) - exp(-u))/2",
    "cosh": "(exp(u) + exp(-u))/2",
    "sin": "(exp(I*u) - exp(-I*u))/(2*I)",
    "cos": "(exp(I*u) + exp(-I*u))/2",
    "sech": "2/(exp(u) + exp(-u))",
    "csch": "2/(exp(u) - exp(-u))",
    "tanh": "s - 2*s/(exp(2*s*u) + 1)",
    "coth": "s + 2*s/(exp(2*s*u) - 1)",
    "erf": "s - s*erfc(s*u)",
    "erfc": "1 - s + s*erfc(s*u)",
}


@dataclass(frozen=True)
class Envelope:
    """The bound size·exp(−rate·(x − X)). It says nothing unless the size is finite."""

    size: arb
    rate: arb

    def __add__(self, other: Envelope) -> Envelope:
        return Envelope((self.size + other.size).upper(), self.rate.min(other.rate).lower())

    def __mul__(self, other: Envelope) -> Envelope:
        return Envelope((self.size * other.size).upper(), (self.rate + other.rate).lower())

    def __pow__(self, count: int) -> Envelope:
        return Envelope((self.size**count).upper(), (self.rate * count).lower()) if count else _ONE

    def stays_below(self, limit: arb | int) -> bool:
        """Say whether the bound is less than a number on the whole wedge."""
        return self.size < limit and self.rate >= 0


def _constant(size: arb) -> Envelope:
    return Envelope(size.upper(), arb(0))


_ONE = _constant(arb(1))
_UNKNOWN = _constant(arb("inf"))
# Any rate would be true. One above all others leaves their sums as they are.
NOTHING = Envelope(arb(0), arb(2) ** 1000)


class Split(NamedTuple):
    """f is analytic on the wedge, and |f − powers| ≤ rest."""

    powers: Node
    """A formula that has an `Expansion` at infinity."""
    rest: Envelope


class Wedge:
    """Splits and bounds formulas on one wedge."""

    def __init__(self, radius: fmpq, slope: fmpq, root: int) -> None:
        self._radius, self._slope, self._root = arb(radius), slope, root
        self._expand = Expander.on_disc(
            at_origin=False, root=root, radius=radius, terms=_MOST_DEGREE * root
        )
        self._known: dict[Node, Split] = {}

    def split(self, node: Node) -> Split:
        """Split a formula, or raise `NotExpanded`."""
        if node not in self._known:
            try:
                self._expand(node)
                self._known[node] = Split(node, NOTHING)
            except NotExpanded:
                if not node.has_names:
                    raise
                self._known[node] = self._split_by_parts(self._rewritten(node))
        return self._known[node]

    def bound(self, node: Node, real_parts: arb) -> arb:
        """Bound a formula on the part of the wedge with these real parts."""
        whole = self._of_whole(node)
        growth = (-whole.rate).max(arb(0)) * (real_parts - self._radius).max(arb(0))
        return (whole.size * growth.upper().exp()).upper()

    def _rewritten(self, node: Node) -> Node:
        """Write a function of a growing argument through exp, or through erfc where that decays."""
        if isinstance(node, Power) and not node.base.has_names:
            return _exp(tree.multiply([node.exponent, tree.call("log", [node.base])]))
        if not (isinstance(node, Call) and node.function in _THROUGH_EXP and not node.orders):
            return node
        (argument,) = node.arguments
        leading = self._expand(self.split(argument).powers)
        if leading.order >= 0:
            return node
        sign = tree.number(-1 if leading.at_zero[0].real < 0 else 1)
        return tree.substitute(parse(_THROUGH_EXP[node.function]), {"u": argument, "s": sign})

    def _split_by_parts(self, node: Node) -> Split:
        parts = [self.split(part) for part in node.parts]
        if isinstance(node, Sum):
            return Split(tree.add(p.powers for p in parts), _total(p.rest for p in parts))
        if isinstance(node, Product):
            return reduce(self._product, parts)
        count = whole_value(node.exponent) if isinstance(node, Power) else None
        if count is not None:
            return self._power(parts[0] if count >= 0 else self._reciprocal(node), abs(count))
        if all(self._expand(part.powers).order >= 0 for part in parts):
            return self._function_near_limit(node, parts)
        if isinstance(node, Call) and node.function == "exp" and not node.orders:
            return Split(_ZERO, self._exponential(node.arguments[0]))
        if isinstance(node, Call) and node.function == "erfc" and not node.orders:
            # |erfc u| ≤ |exp(−u²)| where Re u ≥ 0.
            (u,) = node.arguments
            is_right = self._exponential(tree.negate(u)).stays_below(1)
            gaussian = self._exponential(tree.negate(tree.power(u, tree.number(2))))
            return Split(_ZERO, gaussian if is_right else _UNKNOWN)
        raise self._refusal(node, "is neither a series in 1/r nor bounded by an exponential")

    def _product(self, first: Split, second: Split) -> Split:
        rest = first.rest * second.rest
        rest += self._of_powers(first.powers) * second.rest
        rest += self._of_powers(second.powers) * first.rest
        if _ZERO in (first.powers, second.powers):
            return Split(_ZERO, rest)
        return Split(tree.multiply([first.powers, second.powers]), rest)

    def _power(self, base: Split, count: int) -> Split:
        """|(A + E)^n − A^n| ≤ n·|E|·(|A| + |E|)^(n − 1)."""
        whole = self._of_powers(base.powers) + base.rest
        rest = _constant(arb(count)) * base.rest * whole ** max(count - 1, 0)
        return Split(tree.power(base.powers, tree.number(count)), rest)

    def _reciprocal(self, node: Node) -> Split:
        """Split 1/f, where f is the base of a negative power."""
        base = node.parts[0]
        powers, rest = self.split(base)
        inverse = self._of_reciprocal(base)
        if not inverse.size.is_finite():
            raise self._refusal(node, "may have a pole")
        of_powers = self._of_reciprocal_powers(powers)
        if not (rest.rate > 0 and of_powers.size.is_finite()):
            return Split(_ZERO, inverse)
        # 1/(A + E) − 1/A = −E/(A·(A + E)).
        return Split(tree.power(powers, tree.number(-1)), rest * of_powers * inverse)

    def _function_near_limit(self, node: Node, parts: list[Split]) -> Split:
        """|F(A + E) − F(A)| ≤ |E|·max |F′|, over a ball that holds both arguments."""
        varying = [part for part in node.parts if part.has_names]
        if len(varying) != 1:
            raise self._refusal(node, "varies in more than one argument")
        powers, rest = self.split(varying[0])
        if not rest.stays_below(arb("inf")):
            raise self._refusal(node, "has an argument that may grow")
        function = tree.rebuilt(node, [Name(_ARGUMENT) if p.has_names else p for p in node.parts])
        ball = widen(self._expand.divided(powers, 0), rest.size)
        try:
            ((_, slope),) = Routine([function], _ARGUMENT).series(ball, 2)
        except NotAnalytic:
            raise self._refusal(node, "may have a singularity") from None
        limit = tree.substitute(function, {_ARGUMENT: powers})
        return Split(limit, _constant(slope.abs_upper()) * rest)

    def _exponential(self, exponent: Node) -> Envelope:
        """Bound exp(u), where u is a sum of growing powers c·r^e and a bounded rest."""
        powers, rest = self.split(exponent)
        series = self._expand(powers)
        count = -series.order
        if not (0 < count <= _MOST_DEGREE * self._root and self._expand.knows(series, count)):
            return _UNKNOWN
        if not rest.stays_below(arb("inf")):
            return _UNKNOWN
        # Re u ≤ H(x) = bounded + Σ h·x^e, since r = x·direction.
        height = series.on_ball[count].real.upper() + rest.size
        direction = acb(1, arb(0, self._slope))
        degree, steepness = fmpq(count, self._root), arb(0)
        for k in range(count):
            e = fmpq(count - k, self._root)
            turned = whole_power(direction, int(e.p)) if e.q == 1 else direction ** arb(e)
            h = (series.at_zero[k] * turned).real.upper()
            height += h * self._radius ** arb(e)
            # H′(x)/x^(degree − 1) ≤ steepness, since the lower powers fall from their values at X.
            steepness += (h.max(arb(0)) if k else h) * e * self._radius ** arb(e - degree)
        steepness = steepness.upper()
        if degree == 1 or (steepness <= 0 if degree > 1 else steepness >= 0):
            rate = -steepness * self._radius ** arb(degree - 1)
            return Envelope(height.exp().upper(), rate.lower())
        return _constant(height.exp()) if steepness <= 0 else _UNKNOWN

    def _of_powers(self, powers: Node) -> Envelope:
        """Bound a formula that has an expansion."""
        if powers == _ZERO:
            return NOTHING
        series = self._expand(powers)
        return self._of_one_power(series.bound(), series.order)

    def _of_reciprocal_powers(self, powers: Node) -> Envelope:
        series = self._expand(powers)
        least = series.on_ball[0].abs_lower()
        return self._of_one_power(1 / least, -series.order) if least > 0 else _UNKNOWN

    def _of_one_power(self, factor: arb, order: int) -> Envelope:
        """Bound factor·|t|^order. A growing power has (x/X)^p ≤ exp(p·(x − X)/X)."""
        power = arb(fmpq(-order, self._root))
        if order >= 0:
            return _constant(factor * self._radius**power)
        farthest = self._radius * arb(1 + self._slope**2).sqrt()
        return Envelope((factor * farthest**power).upper(), (-power / self._radius).lower())

    def _of_whole(self, node: Node) -> Envelope:
        powers, rest = self.split(node)
        return self._of_powers(powers) + rest

    def _of_reciprocal(self, node: Node) -> Envelope:
        """Bound 1/f. A finite bound proves that f has no zero."""
        powers, rest = self.split(node)
        found = _dominant(self._of_reciprocal_powers(powers), rest)
        if found.size.is_finite() or rest.size.is_zero():
            return found
        node = self._rewritten(node)
        if isinstance(node, Product):
            return reduce(operator.mul, map(self._of_reciprocal, node.factors))
        if isinstance(node, Power) and (count := whole_value(node.exponent)) is not None:
            of_base = self._of_reciprocal(node.base) if count > 0 else self._of_whole(node.base)
            return of_base ** abs(count)
        if isinstance(node, Call) and node.function == "exp" and not node.orders:
            return self._exponential(tree.negate(node.arguments[0]))
        for k, term in enumerate(node.terms if isinstance(node, Sum) else ()):
            others = _total(map(self._of_whole, node.parts[:k] + node.parts[k + 1 :]))
            found = _dominant(self._of_reciprocal(term), others)
            if found.size.is_finite():
                return found
        return _UNKNOWN

    def _refusal(self, node: Node, cause: str) -> NotExpanded:
        return NotExpanded(self._expand.end, node, cause)


def _dominant(reciprocal: Envelope, others: Envelope) -> Envelope:
    """Bound 1/(a + b), given bounds on 1/a and on b."""
    ratio = reciprocal * others
    return reciprocal * _constant(1 / (1 - ratio.size)) if ratio.stays_below(1) else _UNKNOWN


def _total(envelopes: Iterable[Envelope]) -> Envelope:
    return reduce(operator.add, envelopes, NOTHING)


def _exp(exponent: Node) -> Node:
    return tree.call("exp", [exponent])
