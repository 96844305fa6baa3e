"""The conditions under which one node is analytic in its parts. Proof: proofs/13-locate.md."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from flint import acb

from ...core.balls import is_nonzero
from ...core.errors import NotProvedError
from .cuts import COULOMB, CUTS, ENTIRE, FROM_ONE, GAMMA_POLES, NEGATIVE, POLE, Cut
from .tree import Call, Node, Power, whole_value


class Condition(NamedTuple):
    """The parts of `node` at these places must avoid the cut."""

    node: Node
    places: tuple[int, ...]
    cut: Cut

    @property
    def arguments(self) -> list[Node]:
        """The parts that the condition is about."""
        return [self.node.parts[place] for place in self.places]

    def test(self) -> Callable[..., bool]:
        """Return the test for those parts' balls, which is milder if none of them varies."""
        orders = self.node.orders if isinstance(self.node, Call) else ()
        is_differentiated = bool(orders) and any(orders[place] for place in self.places)
        if is_differentiated or any(argument.has_names for argument in self.arguments):
            return self.cut.is_avoided
        return self.cut.allows_constant or self.cut.is_avoided


def conditions_of(node: Node) -> list[Condition]:
    """Return what must hold of a node's parts, for it to be an analytic function of them."""
    if isinstance(node, Power):
        count = whole_value(node.exponent)
        if count is None:
            return [Condition(node, (0,), NEGATIVE)]
        return [Condition(node, (0,), POLE)] if count < 0 else []
    if not isinstance(node, Call) or node.function in ENTIRE:
        return []
    if node.function in ("hyper", "regularized hyper"):
        return _of_hyper(node)
    if node.function not in CUTS:
        raise NotProvedError(f"{node.function} is not an analytic function")
    last = (len(node.arguments) - 1,)
    if node.function in ("coulombf", "coulombg"):
        return [Condition(node, last, NEGATIVE), Condition(node, (0, 1), COULOMB)]
    order = fixed_whole_value(node, 0) if len(node.arguments) == 2 else None
    if order is not None:
        if node.function in ("besselj", "besseli") or (node.function == "jn" and order >= 0):
            return []
        if node.function in ("jn", "yn", "hn1", "hn2"):
            return [Condition(node, last, POLE)]
    return [Condition(node, last, CUTS[node.function])]


def fixed_whole_value(node: Call, place: int) -> int | None:
    """Return an argument's value, if it is a whole number in which nothing is differentiated."""
    return None if node.orders and node.orders[place] else whole_value(node.arguments[place])


def _of_hyper(node: Call) -> list[Condition]:
    last = len(node.arguments) - 1
    tops = [fixed_whole_value(node, place) for place in range(node.upper)]
    degree = min((-top for top in tops if top is not None and top <= 0), default=None)
    poles = GAMMA_POLES if degree is None else Cut(partial(_misses_first_poles, degree))
    found = [Condition(node, (place,), poles) for place in range(node.upper, last)]
    excess = node.upper - len(found)
    if node.function == "regularized hyper":
        found = []
    if degree is not None or excess < 1:
        return found
    if excess > 1:
        raise NotProvedError("hyper diverges, with so many more upper than lower parameters")
    return [*found, Condition(node, (last,), FROM_ONE)]


def _misses_first_poles(degree: int, bottom: acb) -> bool:
    """A series of this degree divides by b, b + 1, …, b + degree − 1."""
    return GAMMA_POLES.is_avoided(bottom) or is_nonzero(bottom.rising(degree))
