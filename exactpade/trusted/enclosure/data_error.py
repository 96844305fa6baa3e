"""Discs for one pole and its residue that hold for all data within ε of the samples.

Proof, and the names used here: proofs/06-data-error.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import add, mul, sub, truediv
from typing import NamedTuple

from flint import acb, arb, arb_mat, ctx, fmpq

from ...core.balls import product, widen, working_precision
from ...core.disc import centre_ball, holds, radius_ball
from ...core.errors import NotProvedError
from ...core.guides.newton import guess_fixed_point
from ...core.problem import Problem
from ...core.progress import report
from ...core.solution import PoleBounds
from .residues import principal_parts
from .roots import Factorisation

# Sums of sensitivities cancel to many digits; the bounds made from their moduli need few.
SUM_BITS, _BOUND_BITS = 256, 64
_ZERO, _ONE = arb(0), acb(1)


class Movement(NamedTuple):
    """How far the pole and its residue can be from those of the samples themselves."""

    position: arb
    residue: arb


class Response:
    """The moduli of the linear maps from changes of the data to changes of Q. Independent of ε."""

    def __init__(
        self,
        problem: Problem,
        factors: Factorisation,
        residue_bits: int,
        *,
        anchor: int | None = None,
        sum_bits: int = SUM_BITS,
    ) -> None:
        """Q̃ is scaled to equal Q at the node `anchor`. Any is valid; None takes the first tie."""
        count = problem.full_degrees[1]
        if len(factors.poles) != count or factors.unattainable or not count:
            raise NotProvedError(
                "the data are degenerate (a lower degree or a multiple pole), so any error can "
                "put a new pole anywhere"
            )
        report("bounding the effect of data errors")
        self.phase, self.poles = problem.phase, [pole.box for pole in factors.poles]
        self.residues = [part[0] for part in principal_parts(factors, self.phase, residue_bits)]
        self.nodes = [node.ball() for node in problem.samples.nodes]
        zeros = [zero.box for zero in factors.zeros for _ in range(zero.multiplicity)]
        weights, close = problem.weights(), arb(problem.span) * arb(2) ** -40
        self.sum_bits = min(ctx.prec, sum_bits)
        with working_precision(self.sum_bits):
            columns = [
                weight * _product(x, self.poles) ** 2 / product(_to_others(self.nodes, j))
                for j, (x, weight) in enumerate(zip(self.nodes, weights, strict=True))
            ]
            self.columns = [abs(column) for column in columns]
            least = max(size.mid() for size in self.columns) * (1 - arb(2) ** -20)
            self.most_influential = [j for j, size in enumerate(self.columns) if not size < least]
            self.anchor = self.most_influential[0] if anchor is None else anchor
            self._build(factors.constant, zeros, close)

    def _build(self, constant: acb, zeros: list[acb], close: arb) -> None:
        nodes, poles = self.nodes, self.poles
        fronts, self.strengths = [], []
        for i, p in enumerate(poles):
            numerator, slope = constant * _product(p, zeros), product(_to_others(poles, i))
            fronts.append(_product(p, nodes) / (numerator * slope))
            self.strengths.append(abs(numerator / slope))
        sums = _CauchySums(poles, fronts, nodes, close)
        at_anchor = sums.at_node(self.anchor)

        def moduli(rows: Iterable[Iterable[acb]]) -> arb_mat:
            bounds = [list(map(mul, map(acb.abs_upper, row), self.columns)) for row in rows]
            if not all(all(map(arb.is_finite, row)) for row in bounds):
                raise NotProvedError("a pole cannot be told from a node")
            return arb_mat(bounds)

        self.shifts = moduli(sums.terms)
        self.feedback = moduli(map(sub, sums.at_node(k), at_anchor) for k in range(len(nodes)))
        self.background = moduli(map(sub, sums.at_pole(i), at_anchor) for i in range(len(poles)))

    def under(self, errors: Sequence[fmpq]) -> Perturbation:
        """Bound |Q̃/Q| at the nodes by a contraction, for all data within `errors`."""
        with working_precision(_BOUND_BITS):
            sizes = [arb(error) for error in errors]
            bounds = guess_fixed_point(self.feedback, sizes)
            loads = list(map(mul, sizes, bounds))
            column = arb_mat(len(loads), 1, loads)
            pairs = zip(bounds, (self.feedback * column).entries(), strict=True)
            if not all(bound > 0 and 1 + image <= bound for bound, image in pairs):
                raise NotProvedError("errors this large can move a doublet anywhere")
            return Perturbation(
                self, loads, (self.shifts * column).entries(), (self.background * column).entries()
            )


class _CauchySums:
    """Rows over the nodes x_j of D(z, x_j) = Σ_i a_i/((z − p_i)·(p_i − x_j)), each in O(N).

    An entry is a divided difference of G(z) = Σ a_i/(z − p_i). Where z is `close` to x_j that
    would cancel, and the sum itself is taken.
    """

    def __init__(self, poles: list[acb], fronts: list[acb], nodes: list[acb], close: arb) -> None:
        self._poles, self._fronts, self._nodes, self._close = poles, fronts, nodes, close
        self.terms = [[a / (p - x) for x in nodes] for a, p in zip(fronts, poles, strict=True)]
        self._at_nodes = [-sum(column, acb(0)) for column in zip(*self.terms, strict=True)]

    def at_node(self, k: int) -> list[acb]:
        """Return D(x_k, x_j) for each j."""
        rises = map(self._at_nodes[k].__sub__, self._at_nodes)
        return self._row(self._nodes[k], rises, range(len(self._poles)))

    def at_pole(self, i: int) -> list[acb]:
        """Return D(p_i, x_j) for each j, without p_i's own term."""
        p, others = self._poles[i], [k for k in range(len(self._poles)) if k != i]
        here = sum((self._fronts[k] / (p - self._poles[k]) for k in others), acb(0))
        return self._row(p, map(here.__sub__, map(add, self._at_nodes, self.terms[i])), others)

    def _row(self, z: acb, rises: Iterable[acb], kept: Sequence[int]) -> list[acb]:
        gaps = list(map(z.__sub__, self._nodes))
        row = list(map(truediv, rises, gaps))
        for j, gap in enumerate(gaps):
            if not gap.abs_lower() > self._close:
                row[j] = sum((self.terms[i][j] / (z - self._poles[i]) for i in kept), acb(0))
        return row


@dataclass(frozen=True)
class Perturbation:
    """Upper bounds, for one ε, on |δ_j·t_j|, on each |u_i|, and on each |g_i| at its pole."""

    response: Response
    loads: list[arb]
    shifts: list[arb]
    backgrounds: list[arb]
    _movements: dict[int, Movement] = field(default_factory=dict)

    def movement(self, index: int) -> Movement:
        """Bound the movement of one pole and of its residue, or raise NotProvedError."""
        if index not in self._movements:
            self._movements[index] = self._movement(index)
        return self._movements[index]

    def _movement(self, index: int) -> Movement:
        response, shift = self.response, self.shifts[index]
        pole, strength = response.poles[index], response.strengths[index]
        least = shift / (1 - self.backgrounds[index]) + pole.rad() + arb(2) ** -(10**6)
        for factor in (fmpq(17, 16), 2):
            if (found := self._rouche(index, (least * factor).abs_upper())) is not None:
                break
        else:
            raise NotProvedError("errors this large can merge the pole with another")
        margin, steepness = found
        radius = shift / margin
        tilt = radius * steepness / margin
        change = (self._source_slope(index, radius) / margin + strength * tilt) / (1 - tilt)
        if not (tilt < 1 and change < strength):
            raise NotProvedError("errors this large can cancel the pole with a zero")
        phase = response.phase
        turn = abs(arb(2 * phase.c2) * pole + phase.c1) * radius + abs(arb(phase.c2)) * radius**2
        relative = change / strength * turn.exp() + turn.expm1()
        return Movement(radius, abs(response.residues[index]) * relative)

    def confirms(self, index: int, claim: PoleBounds) -> bool:
        """Prove that the discs hold the pole, no other pole, and its residue, for all such data."""
        movement, pole = self.movement(index), self.response.poles[index]
        reach = abs(pole - centre_ball(claim.position)) + radius_ball(claim.position)
        return (
            holds(claim.position, pole, movement.position)
            and holds(claim.residue, self.response.residues[index], movement.residue)
            and self._rouche(index, reach.abs_upper()) is not None
        )

    def _rouche(self, index: int, radius: arb) -> tuple[arb, arb] | None:
        """If Q̃ has just one root this near the pole, bound |1 + g| below and |g′| above there."""
        with working_precision(self.response.sum_bits):
            gaps = [abs(gap) - radius for gap in _to_others(self.response.poles, index)]
            shifts = self.shifts[:index] + self.shifts[index + 1 :]
            steepness = sum(map(truediv, shifts, map(mul, gaps, gaps)), arb(0))
        margin = 1 - self.backgrounds[index] - radius * steepness
        proved = all(map(_ZERO.__lt__, gaps)) and radius * margin > self.shifts[index]
        return (margin, steepness) if proved else None

    def _source_slope(self, index: int, radius: arb) -> arb:
        """Bound |H′| within `radius` of the pole. Not finite if a node may be that near."""
        response = self.response
        region = widen(response.poles[index], radius)
        with working_precision(response.sum_bits):
            to_nodes = list(map(region.__sub__, response.nodes))
            to_poles = list(
                map(region.__sub__, response.poles[:index] + response.poles[index + 1 :])
            )
            pulls = list(map(_ONE.__truediv__, to_nodes))
            growth = sum(pulls, acb(0)) - 2 * sum(map(_ONE.__truediv__, to_poles), acb(0))
            slopes = list(map(growth.__sub__, pulls))
        with working_precision(_BOUND_BITS):
            distances = list(map(acb.abs_upper, to_nodes))
            size = (
                math.prod(distances, start=arb(1))
                / math.prod(map(acb.abs_lower, to_poles), start=arb(1)) ** 2
            )
            terms = map(mul, map(mul, self.loads, response.columns), map(acb.abs_upper, slopes))
            return size * sum(map(truediv, terms, distances), arb(0))


def _to_others(points: list[acb], index: int) -> list[acb]:
    return [points[index] - point for k, point in enumerate(points) if k != index]


def _product(point: acb, roots: list[acb]) -> acb:
    return product(list(map(point.__sub__, roots)))
