"""Thiele's continued fraction for any degrees. Proof: proofs/02-continued-fraction.md."""

from collections.abc import Callable, Sequence
from itertools import repeat
from operator import mul, sub
from typing import Any, TypeVar

from ...core.progress import report

Scalar = TypeVar("Scalar", bound=Any)
Polynomial = TypeVar("Polynomial", bound=Any)


def expand(
    nodes: Sequence[Scalar],
    values: Sequence[Scalar],
    one: Scalar,
    is_nonzero: Callable[[Scalar], bool],
    excess: int = 0,
) -> tuple[list[Scalar], list[Scalar]]:
    """Return the nodes used, in order, and the coefficients a_k of a_0 + (x − x_0)/(a_1 + …).

    `excess` is m − n. If it is negative the reciprocal is expanded, and the first |m − n| − 1
    steps are Newton's, a_k + (x − x_k)·(…).

    Each difference is carried as a pair top/bottom, so equal values divide nothing by zero. Each
    step uses the first node whose bottom passes `is_nonzero`, and the expansion ends when none
    does. The fraction solves the linearised problem if every node was used, or if `is_nonzero`
    is exact. With balls, a short expansion proves nothing.
    """
    nodes, tops, bottoms = list(nodes), list(values), [one] * len(values)
    if excess < 0:
        tops, bottoms = bottoms, tops
    used: list[Scalar] = []
    coefficients: list[Scalar] = []
    while (pivot := next((j for j, b in enumerate(bottoms) if is_nonzero(b)), None)) is not None:
        if len(nodes) % 64 == 63:
            report(f"continued fraction: {len(used)} of {len(values)} terms")
        node, coefficient = nodes.pop(pivot), tops.pop(pivot) / bottoms.pop(pivot)
        used.append(node)
        coefficients.append(coefficient)
        tops, bottoms = (
            list(map(sub, tops, map(mul, repeat(coefficient), bottoms))),
            list(map(mul, map(sub, nodes, repeat(node)), bottoms)),
        )
        if len(used) >= abs(excess):
            tops, bottoms = bottoms, tops
    return used, coefficients


def collapse(
    nodes: Sequence[Scalar],
    coefficients: Sequence[Scalar],
    one: Scalar,
    polynomial: Callable[[list[Scalar]], Polynomial],
    excess: int = 0,
    tail: tuple[Polynomial, Polynomial] | None = None,
) -> tuple[Polynomial, Polynomial]:
    """Return the numerator and denominator of what `expand` found, not reduced.

    `tail` is the pair that later terms have given.
    """
    top, bottom = tail or (polynomial([one]), polynomial([]))
    for step in range(len(nodes), 0, -1):
        if step >= abs(excess):
            top, bottom = bottom, top
        node, coefficient = nodes[step - 1], coefficients[step - 1]
        top = bottom * polynomial([coefficient]) + top * polynomial([-node, one])
    return (bottom, top) if excess < 0 else (top, bottom)
