"""A formula as a power of t times an analytic function of t, at an end of the axis.

At the origin r = t^root, and at infinity r = t^−root. Proof: section 5.
"""

import math
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, NamedTuple

from flint import acb, acb_poly, acb_series, arb, fmpq

from ...core.balls import series_length, whole_power, widen
from ...core.errors import InputError, NotProvedError
from ...core.gaussian import ZERO
from ..formula import tree
from ..formula.conditions import conditions_of
from ..formula.evaluation import evaluate
from ..formula.operations import on_series
from ..formula.parser import parse
from ..formula.series import taylor
from ..formula.tree import Call, Name, Node, Number, Power, Product, Sum
from ..formula.writer import mention
from .equation import RADIUS

MAX_ROOT = 20
# So many whole powers of r may cancel in a formula. Damped dispersion terms cancel up to 17.
_SPARE_POWERS = 20
# The functions with a pole at 0.
_QUOTIENTS = {
    "csch": "1/sinh(u)",
    "coth": "cosh(u)/sinh(u)",
    "csc": "1/sin(u)",
    "cot": "cos(u)/sin(u)",
}


class NotExpanded(NotProvedError):
    """One part of a formula was not proved to have the form that this end needs."""

    def __init__(self, end: str, part: Node, cause: str) -> None:
        super().__init__(f"{end}, {mention(part)} {cause}")

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return NotProvedError, (str(self),)


class Expansion(NamedTuple):
    """f = t^order·g(t), where g is analytic near a ball that holds 0."""

    order: int
    at_zero: acb_poly
    """The Taylor series of g at 0."""
    on_ball: acb_poly
    """Its coefficients enclose those of g's Taylor series at every point of the ball."""
    lost: int
    """Both are known to so many terms fewer than they began with."""

    def coefficient(self, power: int) -> acb:
        """Enclose the coefficient of t^power in f. It must be among the expander's terms."""
        return self.at_zero[power - self.order] if power >= self.order else acb(0)

    def bound(self) -> arb:
        """Bound |g| on the ball."""
        return self.on_ball[0].abs_upper()


class Expander:
    """Expands formulas, for t in a ball that holds 0, to so many terms past the leading one."""

    def __init__(self, *, at_origin: bool, root: int, ball: acb, terms: int) -> None:
        self.end = "at the origin" if at_origin else "far out"
        self.root, self.ball = root, ball
        self._power = root if at_origin else -root
        self._spare = _SPARE_POWERS * root
        self._lengths = terms + self._spare, 1 + self._spare
        self._known: dict[Node, Expansion] = {}

    @classmethod
    def on_disc(cls, *, at_origin: bool, root: int, radius: fmpq, terms: int) -> "Expander":
        """Expand for all complex r inside the radius, or outside it."""
        reach = arb(radius if at_origin else 1 / radius).root(root)
        return cls(at_origin=at_origin, root=root, ball=widen(acb(0), reach), terms=terms)

    def __call__(self, formula: Node) -> Expansion:
        """Expand a formula, or raise `NotExpanded`."""
        for node in tree.ordered(formula):
            if node not in self._known:
                found = self._expanded(node)
                if not found.on_ball[0].is_finite():
                    raise NotExpanded(self.end, node, "has no finite bound")
                self._known[node] = found
        return self._known[formula]

    def divided(self, formula: Node, order: int) -> acb:
        """Enclose f/t^order on the ball, for an order that is at most the formula's own."""
        return self._lowered(self(formula), order).on_ball[0]

    def knows(self, found: Expansion, index: int) -> bool:
        """Say whether a coefficient of the series on the ball is still known."""
        return index < self._lengths[1] - found.lost

    def leading_term(self, formula: Node) -> Node:
        """Return the term of a sum that has the least order, for a message."""
        terms = formula.terms if isinstance(formula, Sum) else (formula,)
        return min(terms, key=lambda term: self(term).order)

    def _expanded(self, node: Node) -> Expansion:
        if not node.has_names:
            value = acb_poly([evaluate(node, {})])
            return Expansion(0 if value.length() else self._lengths[0], value, value, 0)
        if isinstance(node, Name):
            return Expansion(self._power, acb_poly([1]), acb_poly([1]), 0)
        if isinstance(node, Call) and node.function in _QUOTIENTS and not node.orders:
            return self(tree.substitute(parse(_QUOTIENTS[node.function]), {"u": node.parts[0]}))
        parts = [self._known[part] for part in node.parts]
        if isinstance(node, Sum):
            order = min(part.order for part in parts)
            lowered = [self._lowered(part, order) for part in parts]
            return self._stripped(node, self._applied(node, lowered, order))
        if isinstance(node, Product):
            return self._applied(node, parts, sum(part.order for part in parts))
        if isinstance(node, Power) and parts[0].order and isinstance(node.exponent, Number):
            power = parts[0].order * node.exponent.value.re
            if node.exponent.value.im or power.q != 1:
                raise NotExpanded(self.end, node, "is not a series in whole powers of r")
            return self._applied(node, parts, int(power.p))
        if any(part.order < 0 for part in parts):
            raise NotExpanded(self.end, node, "is not a series in powers of r")
        return self._stripped(node, self._applied(node, [self._lowered(p, 0) for p in parts], 0))

    def _lowered(self, part: Expansion, order: int) -> Expansion:
        """Move powers of t into g."""
        shift = part.order - order
        if not shift:
            return part
        with series_length(self._lengths[1]):
            power = whole_power(acb_series([self.ball, 1]), shift)
        on_ball = (part.on_ball * acb_poly(power.coeffs())).truncate(self._lengths[1])
        at_zero = part.at_zero.left_shift(min(shift, self._lengths[0])).truncate(self._lengths[0])
        return Expansion(order, at_zero, on_ball, part.lost)

    def _applied(self, node: Node, parts: list[Expansion], order: int) -> Expansion:
        """Apply the node's operation to the analytic factors of its parts."""
        for condition in conditions_of(node):
            if not condition.test()(*(parts[place].on_ball[0] for place in condition.places)):
                raise NotExpanded(self.end, node, "may have a singularity")
        operation = on_series(node)
        at_zero = _on_series(node, operation, [p.at_zero for p in parts], self._lengths[0])
        on_ball = _on_series(node, operation, [p.on_ball for p in parts], self._lengths[1])
        return Expansion(order, at_zero, on_ball, max(part.lost for part in parts))

    def _stripped(self, node: Node, found: Expansion) -> Expansion:
        """Move into the power of t the leading terms of g that are exactly zero."""
        zeros, most = 0, self._spare - found.lost
        while zeros < most and found.at_zero[zeros].is_zero():
            zeros += 1
        if zeros < most and found.at_zero[zeros].contains(0):
            zeros = max(zeros, self._exact_zeros(node, found.order, most))
        at_zero, on_ball = found.at_zero.right_shift(zeros), found.on_ball.right_shift(zeros)
        return Expansion(found.order + zeros, at_zero, on_ball, found.lost + zeros)

    def _exact_zeros(self, node: Node, order: int, most: int) -> int:
        """Count the leading zeros in rational arithmetic, since balls cannot show 0.1 − 0.1 = 0."""
        t = Name(RADIUS)
        in_t = tree.substitute(node, {RADIUS: tree.power(t, tree.number(self._power))})
        try:
            terms = taylor(tree.multiply([in_t, tree.power(t, tree.number(-order))]), ZERO, most)
        except InputError:
            return 0
        return next((k for k, term in enumerate(terms) if term), most)


def _on_series(
    node: Node, operation: Callable[..., Any], parts: list[acb_poly], length: int
) -> acb_poly:
    """Run an operation, which takes a series for each part that varies, and else a ball."""
    # In a sum, a constant has been multiplied by a power of t.
    is_sum = isinstance(node, Sum)
    with series_length(length):
        arguments = [
            acb_series(terms.coeffs()) if part.has_names or is_sum else terms[0]
            for part, terms in zip(node.parts, parts, strict=True)
        ]
        result = operation(*arguments)
    if result.prec < length:
        return acb_poly([acb("nan")] * length)
    return acb_poly(result.coeffs())


def root_for(formulas: Iterable[Node]) -> int:
    """Return the least common denominator of the powers of r. It is 1 if that is too large."""
    denominators = [
        int(node.exponent.value.re.q)
        for node in tree.ordered(*formulas)
        if isinstance(node, Power) and node.has_names and isinstance(node.exponent, Number)
    ]
    root = reduce(math.lcm, denominators, 1)
    return root if root <= MAX_ROOT else 1
