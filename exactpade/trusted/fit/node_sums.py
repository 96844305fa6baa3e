"""Sums of f/(u − p)^β over the nodes u. See "The sums over the nodes" in proofs/08-fit.md.

A *row* is a list of numbers f, one for each node. The nodes are taken in blocks. A pole near a
block is summed term by term, and one far from it by a series that serves all such poles.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from operator import add, mul

from flint import acb, acb_mat, arb, ctx

from ...core.balls import widen
from ...core.batches import power_matrix
from ...core.orders import neighbourly

Rows = list[list[acb]]

# Nodes in a block.
BLOCK = 256
# A pole is far from a block at 2^_FAR_BITS times its radius, so each term gains that many bits.
_FAR_BITS = 3
# Further terms, which make up for the binomial coefficients.
_SPARE_TERMS = 5
# The series saves time only if it has at most so many terms for each pole, and two nodes a term.
TERMS_A_POLE = 8


class NodeSums:
    """Fixed nodes and rows, as balls of the working precision."""

    def __init__(self, nodes: Sequence[acb], rows: Rows) -> None:
        # Any order is valid. This one makes the blocks small.
        order = neighbourly(list(map(complex, nodes)), range(len(nodes)))
        self._row_count = len(rows)
        self._blocks = []
        for start in range(0, len(order), BLOCK):
            chosen = order[start : start + BLOCK]
            own_rows = [[row[j] for j in chosen] for row in rows]
            self._blocks.append(_Block([nodes[j] for j in chosen], own_rows))

    def at(self, poles: Sequence[acb], orders: int) -> list[Rows]:
        """Enclose the sums for β = 1 … orders, indexed by row, then β − 1, then pole."""
        totals = [[[acb(0)] * self._row_count for _ in poles] for _ in range(orders)]
        for block in self._blocks:
            far = block.far_from(poles)
            near = [k for k in range(len(poles)) if k not in far]
            for chosen, method in ((near, block.term_by_term), (far, block.by_series)):
                if not chosen:
                    continue
                parts = method([poles[k] for k in chosen], orders)
                for total, part in zip(totals, parts, strict=True):
                    for k, sums in zip(chosen, part, strict=True):
                        total[k] = list(map(add, total[k], sums))
        return [
            [[sums[row] for sums in total] for total in totals] for row in range(self._row_count)
        ]


class _Block:
    """Some of the nodes. Its sums are indexed by β − 1, then pole, then row."""

    def __init__(self, nodes: list[acb], rows: Rows) -> None:
        self._nodes, self._rows = nodes, rows
        self._columns = acb_mat(rows).transpose()
        self._centre = ((nodes[0] + nodes[-1]) / 2).mid()
        self._terms = ctx.prec // _FAR_BITS + _SPARE_TERMS
        self._coefficients: dict[int, acb_mat] = {}

    @cached_property
    def _radius(self) -> arb:
        return max((node - self._centre).abs_upper() for node in self._nodes)

    def far_from(self, poles: Sequence[acb]) -> list[int]:
        """Return the indices of the poles for which the series is valid, if it is worth making."""
        if self._terms > min(TERMS_A_POLE * len(poles), len(self._nodes) // 2):
            return []
        reach = self._radius * 2**_FAR_BITS
        return [k for k, pole in enumerate(poles) if 0 < reach <= abs(pole - self._centre)]

    def term_by_term(self, poles: list[acb], orders: int) -> list[Rows]:
        """Sum for any poles."""
        powers = cauchy_powers(self._nodes, poles, orders)
        return [(acb_mat(power) * self._columns).tolist() for power in powers]

    def by_series(self, poles: list[acb], orders: int) -> list[Rows]:
        """Sum for poles that are far from the block."""
        inverses = [1 / (self._centre - pole) for pole in poles]
        ratios = power_matrix([-self._radius * inverse for inverse in inverses], self._terms - 1)
        sums = []
        for order in range(1, orders + 1):
            series = (ratios * self._series(order)).tolist()
            fronts = [inverse**order for inverse in inverses]
            pairs = zip(fronts, series, strict=True)
            sums.append([[front * value for value in values] for front, values in pairs])
        return sums

    @cached_property
    def _moments(self) -> Rows:
        """Σ f·v^n, indexed by n and then row, where v = (u − centre)/radius."""
        offsets = [(node - self._centre) / self._radius for node in self._nodes]
        return (power_matrix(offsets, self._terms - 1).transpose() * self._columns).tolist()

    def _series(self, order: int) -> acb_mat:
        """Return the coefficients for one β. The first also holds all the terms left out."""
        if order not in self._coefficients:
            binomials = [math.comb(n + order - 1, n) for n in range(self._terms + 1)]
            pairs = zip(binomials[:-1], self._moments, strict=True)
            series = [[binomial * moment for moment in moments] for binomial, moments in pairs]
            ratio = arb(2) ** -_FAR_BITS
            tail = binomials[-1] * ratio**self._terms / (1 - ratio) ** order
            pairs_of_first = zip(series[0], self._sizes, strict=True)
            series[0] = [widen(first, tail * size) for first, size in pairs_of_first]
            self._coefficients[order] = acb_mat(series)
        return self._coefficients[order]

    @cached_property
    def _sizes(self) -> list[arb]:
        """A bound on Σ|f| for each row."""
        return [sum(map(acb.abs_upper, row), arb(0)) for row in self._rows]


def cauchy_powers(nodes: Sequence[acb], poles: Sequence[acb], orders: int) -> list[Rows]:
    """Return 1/(u − p)^β, indexed by β − 1, then pole, then node."""
    one = acb(1)
    powers = [[[one / (node - pole) for node in nodes] for pole in poles]]
    while len(powers) < orders:
        pairs = zip(powers[-1], powers[0], strict=True)
        powers.append([list(map(mul, last, first)) for last, first in pairs])
    return powers
