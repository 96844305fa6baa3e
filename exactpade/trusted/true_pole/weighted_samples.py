"""How far the hypothesis and the errors let a weighted sum of the samples stray.

Proof, and the names used here: proofs/09-noise-and-several-poles.md, "One inequality".
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb, fmpq

from ...core.balls import product
from ...core.errors import NotProvedError
from ...core.gaussian import Gaussian
from .claims import TruePoleClaims, Weighting
from .contour import Contour
from .risk import Budget
from .weights import Regression, Weights, length


class Multiplier(NamedTuple):
    """A rational function m whose only poles are simple ones at the guesses."""

    sizes: list[arb]
    """|m| at each node used."""
    rim: arb
    """A bound on its root mean square on the rim."""
    products: list[acb]
    """m times each sample used."""


class Allowance(NamedTuple):
    """A bound that depends on the number z of deviations: `fixed + z·deviation`."""

    fixed: arb
    deviation: arb

    def at(self, deviations: arb) -> arb:
        """Return the bound."""
        return self.fixed + deviations * self.deviation


class WeightedSamples:
    """The samples used, moved to the unit disc, with the weights that the claims name."""

    def __init__(self, claims: TruePoleClaims, weighting: Weighting) -> None:
        hypothesis, problem, used = claims.hypothesis, claims.problem, claims.used
        inside = hypothesis.inside(problem)
        _check_choices(claims, weighting, inside)
        self.hypothesis, self.phase, self.guesses = hypothesis, problem.phase, weighting.guesses
        self.budget = Budget(claims, weighting, list(inside))
        factors, points = problem.weights(), [inside[j] for j in used]
        self.nodes = [point.ball() for point in points]
        self.values = [problem.samples.values[j].ball() * factors[j] for j in used]
        self.errors = [abs(factors[j]) * claims.data_error[j] for j in used]
        sigma = claims.noise.sigma if claims.noise else [fmpq(0)] * len(problem)
        self.spreads = [abs(factors[j]) * sigma[j] * arb(2).sqrt() for j in used]
        scales = [abs(factors[j]) * scale for j, scale in zip(used, weighting.scales, strict=True)]
        self.regression: Regression | Contour
        if pivots := [inside[j] for j in weighting.pivots]:
            self.regression = Regression(points, scales, pivots, weighting)
            self.simple, self.double = self.regression.estimators(arb(weighting.size))
        else:
            fineness = min(weighting.scales) / hypothesis.bound / len(used)
            self.regression = Contour(points, self.guesses, fineness)
            self.simple, self.double = self.regression.estimators()

    def multiplier(self, roots: Sequence[acb]) -> Multiplier:
        """Return Π(t − root)/Π(t − guess), for no more roots than guesses."""
        guesses = [guess.ball() for guess in self.guesses]
        at_infinity = int(len(roots) == len(guesses))
        residues = [
            product([guess - root for root in roots])
            / product([guess - other for other in guesses[:k] + guesses[k + 1 :]])
            for k, guess in enumerate(guesses)
        ]
        terms = list(zip(residues, guesses, strict=True))
        square = sum(
            (r * s.conjugate() / (1 - p * q.conjugate()) for r, p in terms for s, q in terms),
            acb(at_infinity),
        )
        at_nodes = [acb(at_infinity)] * len(self.nodes)
        for residue, row in zip(residues, self.regression.fractions, strict=True):
            at_nodes = [m + residue * c for m, c in zip(at_nodes, row, strict=True)]
        products = [m * value for m, value in zip(at_nodes, self.values, strict=True)]
        return Multiplier([abs(m) for m in at_nodes], square.abs_upper().sqrt(), products)

    def allowance(self, weights: Weights, multiplier: Multiplier) -> Allowance:
        """Return N(w, m): what the analytic part and the errors can add to Σ w_j·m(t_j)·y_j."""
        sizes = [abs(w) * m for w, m in zip(weights.entries, multiplier.sizes, strict=True)]
        fixed = weights.leak * multiplier.rim * self.hypothesis.bound
        fixed += sum((size * error for size, error in zip(sizes, self.errors, strict=True)), arb(0))
        stray = arb(2).sqrt() * weights.stray * max(m.abs_upper() for m in multiplier.sizes)
        deviation = length(size * spread for size, spread in zip(sizes, self.spreads, strict=True))
        return Allowance(fixed + self.budget.norm * stray, deviation + stray)


def _check_choices(
    claims: TruePoleClaims, weighting: Weighting, inside: dict[int, Gaussian]
) -> None:
    count, used = claims.hypothesis.poles, claims.used
    if len(set(used)) != len(used) or not {*used, *weighting.pivots} <= inside.keys():
        raise NotProvedError("the nodes used are not distinct nodes inside the disc")
    if len(used) < 2 * count:
        raise NotProvedError("fewer than two samples a pole are used")
    for points in (weighting.guesses, weighting.centres):
        if not len(set(points)) == len(points) == count:
            raise NotProvedError("each pole needs a guess and a centre of its own")
    if any(guess.norm() >= 1 for guess in weighting.guesses):
        raise NotProvedError("a guess is not inside the disc")
    if min(weighting.size, *weighting.scales) <= 0:
        raise NotProvedError("the weights' size and scales must be positive")


def bits_for_weights(claims: TruePoleClaims, weighting: Weighting) -> int:
    """Return a precision at which rounding is negligible. Only success depends on it."""
    largest = max(weighting.size, claims.hypothesis.bound, *weighting.scales)
    smallest = min(weighting.size, *weighting.scales)
    span = int((largest / smallest).ceil()).bit_length() if smallest > 0 else 0
    gaps = [1 - point.norm() for point in claims.hypothesis.inside(claims.problem).values()]
    rim = int((1 / min(gaps, default=fmpq(1))).ceil()).bit_length()
    rows = 3 * len(weighting.pivots) // 2 + 8 * len(weighting.guesses)
    # Along the rim, each of a few hundred products in a row may widen a box by √2.
    rows += 0 if weighting.pivots else 128
    return min((160 + 8 * span + rim + rows) // 64 * 64, 8192)
