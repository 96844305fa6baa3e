"""Polynomials over any kind of number: lists from the constant term on, and [] for zero."""

from dataclasses import dataclass
from itertools import zip_longest
from typing import Generic, Protocol, Self, TypeVar

from .arithmetic import ONE, ZERO, Exact, Undecided


class Number(Protocol):
    """An exact number, a ball or a residue class. Both tests mean "certainly"."""

    def like(self, number: Exact) -> Self: ...
    def is_zero(self) -> bool: ...
    def is_nonzero(self) -> bool: ...
    def __add__(self, other: Self) -> Self: ...
    def __sub__(self, other: Self) -> Self: ...
    def __mul__(self, other: Self) -> Self: ...
    def inverse(self) -> Self: ...


N = TypeVar("N", bound=Number)


def trimmed(poly: list[N]) -> list[N]:
    return poly[: max((k + 1 for k, c in enumerate(poly) if not c.is_zero()), default=0)]


def minus_multiple(a: list[N], factor: N, b: list[N]) -> list[N]:
    return [x - factor * y for x, y in zip_longest(a, b, fillvalue=factor.like(ZERO))]


def times_linear(poly: list[N], root: N) -> list[N]:
    return minus_multiple([root.like(ZERO), *poly], root, poly) if poly else []


def derivative(poly: list[N]) -> list[N]:
    return [c * c.like(Exact(k)) for k, c in enumerate(poly) if k]


def divide(a: list[N], b: list[N]) -> tuple[list[N], list[N]]:
    """Return the quotient and the remainder."""
    rest, quotient, scale = list(a), [], b[-1].inverse()
    for k in reversed(range(len(a) - len(b) + 1)):
        quotient.append(rest.pop() * scale)
        rest[k:] = minus_multiple(rest[k:], quotient[-1], b[:-1])
    return quotient[::-1], trimmed(rest)


def taylor(poly: list[N], z: N, count: int) -> list[N]:
    """Return the first Taylor coefficients about z, by Horner's rule repeated."""
    rest = poly + [z.like(ZERO)] * (count - len(poly))
    for k in range(count):
        for j in reversed(range(k, len(rest) - 1)):
            rest[j] = rest[j] + z * rest[j + 1]
    return rest[:count]


def value(poly: list[N], z: N) -> N:
    return taylor(poly, z, 1)[0]


def principal_part(top: list[N], bottom: list[N], pole: N, order: int) -> list[N]:
    """Return the Laurent coefficients of top/bottom, of orders −1, −2, … (section 5)."""
    rest, divisor = taylor(top, pole, order), taylor(bottom, pole, 2 * order)[order:]
    return divide([pole.like(ZERO)] * (order - 1) + rest[::-1], divisor[::-1])[0]


@dataclass
class _Row(Generic[N]):
    excess: int
    """A bound on both deg top − m and deg bottom − n."""
    top: list[N]
    bottom: list[N]
    defects: list[N]
    """top − f·bottom: its values at the unused nodes, or its unused Taylor coefficients."""


def solve(
    nodes: list[N], data: list[N], degrees: tuple[int, int], series: bool
) -> tuple[list[N], list[N]]:
    """Return a solution (P, Q) of P = f·Q, by reducing a basis of all pairs (section 2)."""
    nodes, zero, one = list(nodes), data[0].like(ZERO), data[0].like(ONE)
    low = _Row(-degrees[0], [one], [], [one] + [zero if series else one] * (len(data) - 1))
    high = _Row(-degrees[1], [], [one], [zero - f for f in data])
    while True:
        low, high = sorted((low, high), key=lambda row: row.excess)
        if all(defect.is_zero() for defect in low.defects):
            return trimmed(low.top), trimmed(low.bottom)
        pivot, other, j = _pivot(low, high, 1 if series else len(nodes))
        node, pivot_defect, other_defect = nodes.pop(j), pivot.defects[j], other.defects[j]
        if not other_defect.is_zero():
            ratio = other_defect * pivot_defect.inverse()
            other.top = minus_multiple(other.top, ratio, pivot.top)
            other.bottom = minus_multiple(other.bottom, ratio, pivot.bottom)
            other.defects = minus_multiple(other.defects, ratio, pivot.defects)
        del other.defects[j], pivot.defects[-1 if series else j]
        pivot.excess += 1
        pivot.top, pivot.bottom = times_linear(pivot.top, node), times_linear(pivot.bottom, node)
        if not series:
            pivot.defects = [d * (x - node) for d, x in zip(pivot.defects, nodes, strict=True)]


def _pivot(low: _Row[N], high: _Row[N], choices: int) -> tuple[_Row[N], _Row[N], int]:
    """Choose a row and a condition, so that clearing the other row's defect keeps its excess."""
    for j in range(choices):
        if low.defects[j].is_nonzero():
            return low, high, j
        if low.defects[j].is_zero() or (low.excess == high.excess and high.defects[j].is_nonzero()):
            return high, low, j
    raise Undecided("the data cannot be told from degenerate ones")
