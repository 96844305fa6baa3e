"""Looks at the data modulo a prime to choose between the exact proof and the one in balls.

Balls cannot prove a degeneracy, and exact arithmetic is slow without one. A wrong answer here
costs time or a refusal; no certificate relies on it.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import nmod, nmod_poly

from ..gaussian import Gaussian
from ..problem import Problem

# A prime that is 1 modulo 4, so that −1 has a square root, and far from any power of 2 or 10.
_PRIME = 3_141_592_653_589_793_281


class Screening(NamedTuple):
    """Whether the data look degenerate, and how many samples look unattainable."""

    degenerate: bool
    unattainable: int


def screen(problem: Problem, values: Sequence[Gaussian]) -> Screening:
    """Look for a lower degree, a common factor or a repeated root."""
    one = nmod(1, _PRIME)
    unit = (-one).sqrt()

    def reduced(number: Gaussian) -> nmod:
        re, im = (one * part.p / (one * part.q) for part in (number.re, number.im))
        return re + unit * im

    through, vanishing = nmod_poly([], _PRIME), nmod_poly([1], _PRIME)
    try:
        nodes = [reduced(node) for node in problem.samples.nodes]
        for node, value in zip(nodes, map(reduced, values), strict=True):
            through += vanishing * ((value - through(node)) / vanishing(node))
            vanishing *= nmod_poly([-node, one], _PRIME)
    except ZeroDivisionError:
        return Screening(degenerate=True, unattainable=0)
    # Euclid's algorithm keeps P = Q·(the polynomial through the values) at every node.
    earlier, pair = (vanishing, nmod_poly([], _PRIME)), (through, nmod_poly([1], _PRIME))
    while pair[0].degree() > problem.full_degrees[0]:
        quotient, remainder = divmod(earlier[0], pair[0])
        earlier, pair = pair, (remainder, earlier[1] - quotient * pair[1])
    both = pair[0] * pair[1]
    degenerate = (
        tuple(polynomial.degree() for polynomial in pair) != problem.full_degrees
        or both.gcd(both.derivative()).degree() > 0
    )
    return Screening(degenerate, sum(not pair[1](node) for node in nodes))
