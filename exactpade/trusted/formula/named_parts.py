"""Puts a formula's named parts in their places, and takes its derivatives."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from ...core.errors import InputError
from ...core.numerals import excerpt
from . import tree
from .derivative import derivative
from .tree import Call, Name, Node


def resolve(formula: Node, parts: Mapping[str, Node]) -> Node:
    """Return the formula with no `diff`, and with none of the parts' names."""
    return resolve_all(formula, parts)[0]


def resolve_all(formula: Node, parts: Mapping[str, Node]) -> tuple[Node, dict[str, Node]]:
    """Resolve the formula, and each of its parts.

    A name in which something is differentiated gets its value last. So with x = 2*k,
    diff(sin(x), x) is cos(2*k), and diff(sin(x), k) is 2*cos(2*k).
    """
    last = set()
    for node in tree.ordered(formula, *parts.values()):
        match node:
            case Call("diff", (_, Name(name), _)):
                last.add(name)
    early: dict[str, Node] = {}
    late: dict[str, Node] = {}
    values: dict[str, Node] = {}
    for name in _in_order(parts):
        part = _differentiated(parts[name], early, late)
        (late if name in last else early)[name] = part
        values[name] = tree.substitute(part, values) if late else part
    found = _differentiated(formula, early, late)
    return tree.within_limits(tree.substitute(found, values) if late else found), values


def _in_order(parts: Mapping[str, Node]) -> list[str]:
    """Return the names, each after those that its part holds."""
    needs = {name: [n for n in tree.names(part) if n in parts] for name, part in parts.items()}
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as cycle:
        raise InputError(f"the value of {excerpt(cycle.args[1][0])} depends on itself") from None


def _differentiated(node: Node, early: Mapping[str, Node], late: Mapping[str, Node]) -> Node:
    """Put in the early parts, and take the derivatives, which see through the late ones."""
    new: dict[Node, Node] = {}
    for each in tree.ordered(node):
        parts = [new[part] for part in each.parts]
        match each:
            case Name(name):
                new[each] = early.get(name, each)
            case Call("diff", (_, Name(name), _)):
                new[each] = derivative(parts[0], name, _order(parts[2]), late)
            case _:
                new[each] = tree.rebuilt(each, parts)
    return new[node]


def _order(node: Node) -> int:
    order = tree.whole_value(node)
    if order is None or not 0 <= order <= tree.MAX_DERIVATIVE:
        raise InputError(
            f"the order of diff must be a whole number from 0 to {tree.MAX_DERIVATIVE}"
        )
    return order
