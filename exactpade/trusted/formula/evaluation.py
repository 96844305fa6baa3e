"""The value of a formula on balls."""

import math
from collections.abc import Mapping

from flint import acb

from .functions import CONSTANTS, FUNCTIONS, hyper, whole_power
from .tree import Call, Constant, Name, Node, Number, Power, Product, Sum, whole_value


def evaluate(node: Node, values: Mapping[str, acb]) -> acb:
    """Enclose the formula at the working precision, given a ball for each of its names.

    The result is not finite where some part of the formula is not, as for sin(z)/z at 0.
    """
    known: dict[Node, acb] = {}

    def value(part: Node) -> acb:
        if (found := known.get(part)) is None:
            found = known[part] = combine(part, [value(below) for below in part.parts])
        return found

    known.update({Name(name): ball for name, ball in values.items()})
    return value(node)


def combine(node: Node, balls: list[acb]) -> acb:
    """Enclose one node, given balls for its parts."""
    if not all(ball.is_finite() for ball in balls):
        return acb("nan", "nan")
    match node:
        case Number():
            return node.value.ball()
        case Constant():
            return acb(CONSTANTS[node.name]())
        case Sum():
            return sum(balls[1:], balls[0])
        case Product():
            return math.prod(balls[1:], start=balls[0])
        case Power():
            count = whole_value(node.exponent)
            return balls[0] ** balls[1] if count is None else whole_power(balls[0], count)
        case Call(function="hyper"):
            return hyper(node.upper, *balls)
        case Call():
            return FUNCTIONS[node.function].enclose(*balls)
    raise KeyError(node.name)
