"""Discs for one pole and its residue that hold for all data within ε of the samples.

Proof, and the names used here: proofs/06-data-error.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq

from ..core.balls import product, widen, working_precision
from ..core.disc import centre_ball, holds, radius_ball
from ..core.errors import NotProvedError
from ..core.problem import Problem
from ..core.progress import report
from ..core.solution import PoleBounds
from .residues import principal_parts
from .roots import Factorisation

# Sums of sensitivities cancel to many digits; the bounds made from their moduli need few.
_SUM_BITS, _BOUND_BITS = 256, 64


class Movement(NamedTuple):
    """How far the pole and its residue can be from those of the samples themselves."""

    position: arb
    residue: arb


class Response:
    """The moduli of the linear maps from changes of the data to changes of Q. Independent of ε."""

    def __init__(self, problem: Problem, factors: Factorisation, residue_bits: int) -> None:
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
        weights = problem.weights()
        with working_precision(min(ctx.prec, _SUM_BITS)):
            self._build(factors.constant, zeros, weights)

    def _build(self, constant: acb, zeros: list[acb], weights: list[acb]) -> None:
        nodes, poles = self.nodes, self.poles
        columns = [
            weight * product([x - p for p in poles]) ** 2 / product(_to_others(nodes, j))
            for j, (x, weight) in enumerate(zip(nodes, weights, strict=True))
        ]
        rows, self.strengths = [], []
        for i, p in enumerate(poles):
            numerator, slope = (
                constant * product([p - z for z in zeros]),
                product(_to_others(poles, i)),
            )
            front = product([p - x for x in nodes]) / (numerator * slope)
            rows.append(
                [front * column / (p - x) for x, column in zip(nodes, columns, strict=True)]
            )
            self.strengths.append(abs(numerator / slope))
        sensitivity = acb_mat(rows)
        # Q̃ is scaled to equal Q at one node. Any node is valid; this is the most influential.
        anchor = nodes[max(range(len(nodes)), key=lambda j: columns[j].mid().abs_upper())]
        offsets = [1 / (anchor - p) for p in poles]
        at_nodes = [[1 / (x - p) - c for p, c in zip(poles, offsets, strict=True)] for x in nodes]
        at_poles = [
            [-offsets[k] if k == i else 1 / (p - poles[k]) - offsets[k] for k in range(len(poles))]
            for i, p in enumerate(poles)
        ]
        self.columns = [abs(column) for column in columns]
        self.shifts = _moduli(sensitivity)
        self.feedback = _moduli(acb_mat(at_nodes) * sensitivity)
        self.background = _moduli(acb_mat(at_poles) * sensitivity)

    def under(self, errors: Sequence[fmpq]) -> Perturbation:
        """Bound |Q̃/Q| at the nodes by a contraction, for all data within `errors`."""
        count = len(errors)
        with working_precision(_BOUND_BITS):
            sizes = [arb(error) for error in errors]
            gain = arb_mat(
                [[m * e for m, e in zip(row, sizes, strict=True)] for row in self.feedback.tolist()]
            )
            # A guess, checked below: T > 0 with 1 + gain·T ≤ T.
            target = arb_mat(count, 1, [fmpq(1_000_001, 1_000_000)] * count)
            system = arb_mat(count, count, 1) - gain
            bounds = system.solve(target, nonstop=True, algorithm="approx").mid()
            pairs = zip(bounds.entries(), (gain * bounds).entries(), strict=True)
            if not all(bound > 0 and 1 + image <= bound for bound, image in pairs):
                raise NotProvedError("errors this large can move a doublet anywhere")
            loads = [size * bound for size, bound in zip(sizes, bounds.entries(), strict=True)]
            column = arb_mat(count, 1, loads)
            return Perturbation(
                self, loads, (self.shifts * column).entries(), (self.background * column).entries()
            )


@dataclass(frozen=True)
class Perturbation:
    """Upper bounds, for one ε, on |δ_j·t_j|, on each |u_i|, and on each |g_i| at its pole."""

    response: Response
    loads: list[arb]
    shifts: list[arb]
    backgrounds: list[arb]

    def movement(self, index: int) -> Movement:
        """Bound the movement of one pole and of its residue, or raise NotProvedError."""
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
        gaps = [abs(gap) - radius for gap in _to_others(self.response.poles, index)]
        shifts = self.shifts[:index] + self.shifts[index + 1 :]
        steepness = sum((u / gap**2 for u, gap in zip(shifts, gaps, strict=True)), arb(0))
        margin = 1 - self.backgrounds[index] - radius * steepness
        proved = all(gap > 0 for gap in gaps) and radius * margin > self.shifts[index]
        return (margin, steepness) if proved else None

    def _source_slope(self, index: int, radius: arb) -> arb:
        """Bound |H′| within `radius` of the pole. Not finite if a node may be that near."""
        response = self.response
        region = widen(response.poles[index], radius)
        to_nodes = [region - x for x in response.nodes]
        to_poles = [region - p for k, p in enumerate(response.poles) if k != index]
        size, growth = arb(1), acb(0)
        for gap in to_nodes:
            size, growth = size * gap.abs_upper(), growth + 1 / gap
        for gap in to_poles:
            size, growth = size / gap.abs_lower() ** 2, growth - 2 / gap
        terms = zip(self.loads, response.columns, to_nodes, strict=True)
        return size * sum(
            (load * c * (growth - 1 / gap).abs_upper() / gap.abs_upper() for load, c, gap in terms),
            arb(0),
        )


def _to_others(points: list[acb], index: int) -> list[acb]:
    return [points[index] - point for k, point in enumerate(points) if k != index]


def _moduli(matrix: acb_mat) -> arb_mat:
    with working_precision(_BOUND_BITS):
        bounds = [entry.abs_upper() for entry in matrix.entries()]
    if not all(bound.is_finite() for bound in bounds):
        raise NotProvedError("a pole cannot be told from a node")
    return arb_mat(matrix.nrows(), matrix.ncols(), bounds)
