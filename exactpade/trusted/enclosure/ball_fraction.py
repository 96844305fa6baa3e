"""The continued fraction in balls. Proof: proofs/02-continued-fraction.md."""

from collections.abc import Sequence
from operator import mul, sub, truediv

from flint import acb, acb_poly, ctx

from ...core.balls import is_nonzero, working_precision
from ...core.errors import LooksDegenerate
from ...core.guides.precision import MIN_BLOCKED
from ...core.progress import report
from .continued_fraction import collapse, expand

Pair = tuple[acb_poly, acb_poly]
# Steps taken at once. They reach the other nodes as four short polynomials, which FLINT evaluates
# several times faster than Python takes the steps one by one.
BLOCK = 24
_ONE = acb(1)


def ball_solution(nodes: list[acb], values: list[acb], excess: int) -> Pair:
    """Enclose P and Q. Only a fraction that uses every node proves anything."""
    # Off the axes, evaluating the blocks costs more time and more bits than it saves.
    if len(nodes) >= MIN_BLOCKED and all((node * node).imag.is_zero() for node in nodes):
        try:
            if excess >= 0:
                return _in_blocks(nodes, values, excess)
            bottom, top = _in_blocks(nodes, [1 / value for value in values], -excess)
            return top, bottom
        except LooksDegenerate:
            pass  # Step by step, any node can be the pivot, and a difference may be infinite.
    return _step_by_step(nodes, values, excess)


def _step_by_step(nodes: list[acb], values: list[acb], excess: int) -> Pair:
    used, coefficients = _expand_all(nodes, values, excess)
    with working_precision(_useful_bits(coefficients[-2:])):
        return collapse(used, [+c for c in coefficients], _ONE, acb_poly, excess)


def _in_blocks(nodes: list[acb], values: list[acb], excess: int) -> Pair:
    count, blocks, bits = len(nodes), [], ctx.prec
    one, zero = acb_poly([1]), acb_poly([])
    while len(nodes) > 2 * BLOCK:
        report(f"continued fraction: {count - len(nodes)} of {count} terms")
        with working_precision(bits):
            used, coefficients = _expand_all(nodes[:BLOCK], values[:BLOCK], excess)
            (a, c), (b, d) = (
                collapse(used, coefficients, _ONE, acb_poly, excess, tail)
                for tail in ((one, zero), (zero, one))
            )
            nodes, values, excess = nodes[BLOCK:], values[BLOCK:], max(excess - BLOCK, 0)
            tops = map(sub, map(mul, map(d, nodes), values), map(b, nodes))
            bottoms = map(sub, map(a, nodes), map(mul, map(c, nodes), values))
            values = list(map(truediv, tops, bottoms))
            blocks.append((a, b, c, d))
            bits = _useful_bits(values[:: len(values) // 4])
    with working_precision(bits):
        top, bottom = _step_by_step(nodes, values, excess)
        with working_precision(_useful_bits(top.coeffs()[-2:])):
            for a, b, c, d in reversed(blocks):
                top, bottom = a * top + b * bottom, c * top + d * bottom
    return top, bottom


def _expand_all(nodes: list[acb], values: list[acb], excess: int) -> tuple[list[acb], list[acb]]:
    used, coefficients = expand(nodes, values, _ONE, is_nonzero, excess)
    if len(used) < len(nodes) or not all(map(acb.is_finite, values)):
        raise LooksDegenerate("the data cannot be told from a rational function of lower degree")
    return used, coefficients


def _useful_bits(balls: Sequence[acb]) -> int:
    """Bits far beyond those that the balls still have would only cost time."""
    bits = max((ball.rel_accuracy_bits() for ball in balls), default=ctx.prec) + 32
    return min(max(bits, 64), ctx.prec)
