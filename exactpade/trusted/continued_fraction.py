"""Thiele's continued fraction over any field. Proof: proofs/02-continued-fraction.md."""

from collections.abc import Callable, Sequence
from itertools import repeat
from operator import mul, sub
from typing import Any, TypeVar

from ..core.progress import report

Scalar = TypeVar("Scalar", bound=Any)
Polynomial = TypeVar("Polynomial", bound=Any)


def expand(
    nodes: Sequence[Scalar],
    values: Sequence[Scalar],
    one: Scalar,
    is_nonzero: Callable[[Scalar], bool],
) -> tuple[list[Scalar], list[Scalar]]:
    """Return the nodes used, in order, and the coefficients a_k of a_0 + (x − x_0)/(a_1 + …).

    Each inverse difference is carried as a pair top/bottom, so equal values divide nothing by
    zero. Each step uses the first node whose bottom passes `is_nonzero`, and the expansion ends
    when none does. The fraction solves the linearised problem if every node was used, or if
    `is_nonzero` is exact. With balls, a short expansion proves nothing.
    """
    nodes, tops, bottoms = list(nodes), list(values), [one] * len(values)
    used: list[Scalar] = []
    coefficients: list[Scalar] = []
    while (pivot := next((j for j, b in enumerate(bottoms) if is_nonzero(b)), None)) is not None:
        if len(nodes) % 16 == 0:
            report(f"continued fraction: {len(used)} of {len(values)} terms")
        node, coefficient = nodes.pop(pivot), tops.pop(pivot) / bottoms.pop(pivot)
        used.append(node)
        coefficients.append(coefficient)
        tops, bottoms = (
            list(map(mul, map(sub, nodes, repeat(node)), bottoms)),
            list(map(sub, tops, map(mul, repeat(coefficient), bottoms))),
        )
    return used, coefficients


def collapse(
    nodes: Sequence[Scalar],
    coefficients: Sequence[Scalar],
    one: Scalar,
    polynomial: Callable[[list[Scalar]], Polynomial],
) -> tuple[Polynomial, Polynomial]:
    """Return the numerator and denominator of a continued fraction, not reduced."""
    numerator, denominator = polynomial([coefficients[-1]]), polynomial([one])
    for node, coefficient in zip(nodes[-2::-1], coefficients[-2::-1], strict=True):
        numerator, denominator = (
            numerator * polynomial([coefficient]) + denominator * polynomial([-node, one]),
            numerator,
        )
    return numerator, denominator


def scattered(indices: Sequence[int]) -> list[int]:
    """Reorder by bit reversal. Any order is valid; this one loses the fewest bits in balls."""
    ranks = sorted(range(len(indices)), key=lambda rank: f"{rank:024b}"[::-1])
    return [indices[rank] for rank in ranks]
