"""Encloses the pole of the sampled function itself, under the user's hypothesis.

Proof, and the names used here: proofs/07-true-pole.md.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb, fmpq

from ...core.balls import product
from ...core.disc import enclosing_loosely
from ...core.errors import HypothesisError, NotProvedError
from ...core.problem import Phase, Problem
from ...core.solution import PoleBounds
from .claims import Hypothesis


class TruePole(NamedTuple):
    """The pole lies within `position_radius` of a point of `position`; likewise the residue."""

    position: acb
    position_radius: arb
    residue: acb
    residue_radius: arb

    def discs(self) -> PoleBounds:
        """Round outward to decimal discs."""
        return PoleBounds(
            enclosing_loosely(self.position, self.position_radius),
            enclosing_loosely(self.residue, self.residue_radius),
        )


class Evidence:
    """The samples inside the hypothesis's disc, moved to the unit disc."""

    def __init__(self, problem: Problem, hypothesis: Hypothesis, errors: Sequence[fmpq]) -> None:
        self.phase, self.hypothesis = problem.phase, hypothesis
        self.points: dict[int, acb] = {}
        self.values: dict[int, acb] = {}
        self.errors: dict[int, arb] = {}
        values, weights = problem.samples.values, problem.weights()
        for j, point in sorted(hypothesis.inside(problem).items()):
            self.points[j], self.values[j] = point.ball(), values[j].ball() * weights[j]
            self.errors[j] = abs(weights[j]) * errors[j]

    def enclose(self, chosen: Sequence[int]) -> TruePole:
        """Enclose the pole and the residue from the chosen samples."""
        if len(set(chosen)) != len(chosen) or not set(chosen) <= self.points.keys():
            raise NotProvedError("the nodes used are not distinct nodes inside the disc")
        points = [self.points[j] for j in chosen]
        weights = [
            (1 - t * t.conjugate()) / _blaschke(points[:k] + points[k + 1 :], t)
            for k, t in enumerate(points)
        ]
        terms = [weight * self.values[j] for weight, j in zip(weights, chosen, strict=True)]
        spreads = [abs(weight) * self.errors[j] for weight, j in zip(weights, chosen, strict=True)]
        total, slack = sum(terms, acb(0)), sum(spreads, arb(self.hypothesis.bound))
        if not abs(total) > slack:
            raise NotProvedError("a function with no pole at all could fit the data and the bound")
        moment = sum((t * term for t, term in zip(points, terms, strict=True)), acb(0))
        pole = (moment / total).mid()
        excess = abs(moment - pole * total) + self.hypothesis.bound * (1 + abs(pole))
        excess += sum((s * abs(t - pole) for s, t in zip(spreads, points, strict=True)), arb(0))
        radius = excess / (abs(total) - slack)
        self._check_consistent(pole, radius)
        return self._in_original_units(points, pole, radius, total, slack)

    def _check_consistent(self, pole: acb, radius: arb) -> None:
        """Apply the maximum principle to f·(t − p)/(1 − p̄t) at every sample in the disc."""
        if abs(pole) - radius > 1:
            raise HypothesisError("the pole that the samples imply lies outside the disc")
        for j, t in self.points.items():
            size, distance = abs(self.values[j]) - self.errors[j], abs(t - pole) - radius
            ceiling = self.hypothesis.bound * (abs(1 - pole.conjugate() * t) + radius)
            if size > 0 and distance > 0 and size * distance > ceiling:
                raise HypothesisError("a sample is too large for the bound and a single pole")

    def _in_original_units(
        self, points: list[acb], pole: acb, radius: arb, total: acb, slack: arb
    ) -> TruePole:
        scale, phase = arb(self.hypothesis.radius), self.phase
        position, reach = self.hypothesis.centre.ball() + scale * pole, scale * radius
        # Each factor of the residue is its value at the centre times 1 + (at most `relative`).
        growth = 1 + slack / abs(total)
        for t in points:
            tilt = radius * abs(t) / abs(1 - t.conjugate() * pole)
            if not tilt < 1:
                raise NotProvedError("the enclosure is too wide to bound the residue")
            growth *= (1 + radius / abs(pole - t)) / (1 - tilt)
        growth *= phase_growth(phase, position, reach)
        residue = -scale * _blaschke(points, pole) * total * phase.factor(position)
        found = TruePole(position, reach, residue, abs(residue) * (growth - 1))
        if not all(part.is_finite() for part in found):
            raise NotProvedError("the enclosure is not finite")
        return found


def phase_growth(phase: Phase, position: acb, reach: arb) -> arb:
    """Return 1 plus a bound on the relative change of exp(iφ) within `reach` of the position."""
    slope = abs(arb(2 * phase.c2) * position + phase.c1)
    return (slope * reach + abs(arb(phase.c2)) * reach**2).exp()


def _blaschke(points: Sequence[acb], at: acb) -> acb:
    return product([(at - t) / (1 - t.conjugate() * at) for t in points])
