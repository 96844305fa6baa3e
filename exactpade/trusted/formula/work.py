"""Estimates of what an operation costs, and the limit on their sum. No proof depends on them."""

import math
from collections.abc import Callable
from typing import Any

from flint import acb, acb_series, ctx

from ...core.errors import LimitError
from .equations import NAN, is_wide
from .tree import Call, Node, Power, whole_value

# Costs are in rough microseconds at low precision.
ARITHMETIC, ELEMENTARY, SPECIAL = 1, 4, 100
_ELEMENTARY_FUNCTIONS = ("exp", "log", "sin", "cos", "sinh", "cosh", "sinc", "tan", "tanh")
# FLINT cannot be interrupted, so no call is made that may take longer than this.
_MOST_IN_ONE_CALL = 2e6
# The precision at which an operation costs twice as much.
_DOUBLING_BITS = 400
ADVICE = "take a smaller region or fewer digits, or raise the limit (--max-points, max_points=)"


class Work:
    """Counts operations, and stops a run that needs too many."""

    def __init__(self, limit: float = math.inf) -> None:
        self.limit, self.spent = limit, 0.0

    def spend(self, cost: float) -> None:
        """Count operations at the working precision, before they are done."""
        self.spent += at_this_precision(cost)
        if self.spent > self.limit:
            raise LimitError(f"the formula needs more work in this region than the limit; {ADVICE}")


def at_this_precision(cost: float) -> float:
    """Scale a cost from low precision to the working precision."""
    return float(cost * (1 + (ctx.prec / _DOUBLING_BITS) ** 1.5))


def usual_cost(node: Node) -> int:
    """Return the cost of one node, for arguments of moderate size."""
    if isinstance(node, Call):
        if node.function == "det":
            return len(node.arguments) * (1 + math.isqrt(len(node.arguments)) // 8)
        is_elementary = node.function in _ELEMENTARY_FUNCTIONS and not node.orders
        return ELEMENTARY if is_elementary else SPECIAL
    if isinstance(node, Power):
        count = whole_value(node.exponent)
        return ELEMENTARY if count is None else 1 + count.bit_length()
    return ARITHMETIC * max(len(node.parts) - 1, 1)


def metered(node: Node, operation: Callable[..., Any], work: Work) -> Callable[..., Any]:
    """Return the operation, made to count first what large arguments add to its cost."""
    if not isinstance(node, Call) or not (len(node.arguments) > 1 or "zeta" in node.function):
        return operation
    if node.function == "det":
        return operation

    def counted(*arguments: Any) -> Any:
        balls = [x[0] if isinstance(x, acb_series) else x for x in arguments]
        if all(map(acb.is_finite, balls)):
            cost = _added_cost(node, balls)
            if cost > _MOST_IN_ONE_CALL:
                if any(map(is_wide, balls)) and all(isinstance(x, acb) for x in arguments):
                    return NAN
                name = node.function.split()[-1]
                raise LimitError(f"an argument of {name} is so large that one value takes too long")
            work.spend(cost)
        return operation(*arguments)

    return counted


def _added_cost(node: Call, balls: list[acb]) -> float:
    if "zeta" in node.function:
        # Euler and Maclaurin's sum has a term for every few units of Im s.
        return float(balls[0].imag.abs_upper()) / 4
    # A wide ball takes two values and a bound.
    return 2.0 * SPECIAL if is_wide(balls[-1]) else 0.0
