"""Looks at the data modulo a prime to choose between the exact proof and the one in balls.

Balls cannot prove a degeneracy, and exact arithmetic is slow without one. A wrong answer here
costs time or a refusal; no certificate relies on it.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import nmod, nmod_poly

from ..core.gaussian import Gaussian
from ..core.problem import Problem
from .continued_fraction import collapse, expand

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

    try:
        nodes = [reduced(node) for node in problem.samples.nodes]
        used, coefficients = expand(
            nodes, [reduced(value) for value in values], one, bool, problem.excess
        )
    except ZeroDivisionError:
        return Screening(degenerate=True, unattainable=0)
    pair = collapse(used, coefficients, one, lambda terms: nmod_poly(terms, _PRIME), problem.excess)
    both = pair[0] * pair[1]
    degenerate = (
        tuple(polynomial.degree() for polynomial in pair) != problem.full_degrees
        or both.gcd(both.derivative()).degree() > 0
    )
    return Screening(degenerate, sum(not pair[1](node) for node in nodes))
