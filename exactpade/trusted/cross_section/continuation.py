"""An approximant's values on a ball, from its discs alone. Proof: proofs/10-cross-sections.md."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from flint import acb

from ...core.balls import product
from ...core.disc import Disc, exact
from ...core.problem import Phase, Problem
from ...core.solution import Singularity, Zero
from ..fit.claims import FitClaims
from ..fit.values import FitValues
from .claims import ApproximantClaims, momenta_of


@dataclass(frozen=True)
class ProductForm:
    """constant·exp(iφ(z))·Π(z − zero)/Π(z − pole), each root repeated by its multiplicity."""

    phase: Phase
    poles: Sequence[acb]
    zeros: Sequence[acb]
    constant: acb

    @classmethod
    def of(
        cls,
        phase: Phase,
        poles: Iterable[Singularity | Zero],
        zeros: Iterable[Zero],
        constant: Disc,
    ) -> ProductForm:
        """Take all the roots, each with its `position` and `multiplicity`."""
        bottom, top = (
            [root.position.to_acb() for root in side for _ in range(root.multiplicity)]
            for side in (poles, zeros)
        )
        return cls(phase, bottom, top, constant.to_acb())

    def __call__(self, point: acb) -> acb:
        """Enclose the function on a ball."""
        top, bottom = (product([point - x for x in side]) for side in (self.zeros, self.poles))
        return self.constant * self.phase.factor(point) * top / bottom


def function_of(claims: ApproximantClaims) -> Callable[[acb], acb]:
    """Return what encloses the approximant on a ball. A fit must have no threshold."""
    if isinstance(claims, FitClaims):
        return partial(FitValues(claims).at, channel=0)
    solution = claims.solution
    return ProductForm.of(claims.problem.phase, solution.poles, solution.zeros, solution.constant)


def values_of(claims: ApproximantClaims) -> list[Disc | acb]:
    """Enclose S at J = 0, 1, 2, …: the exact samples of an interpolant, or a fit's own values."""
    order = momenta_of(claims)
    if isinstance(claims.problem, Problem):
        samples = claims.problem.samples
        values = dict(zip(samples.nodes, samples.values, strict=True))
        return [exact(values[j]) for j in order]
    function = function_of(claims)
    return [function(j.ball()) for j in order]


@dataclass(frozen=True)
class Element:
    """T(J) = R(J)·exp(iπ·half_turns·J) − 1, or the same without the 1 if it is not elastic."""

    function: Callable[[acb], acb]
    elastic: bool
    half_turns: int

    def __call__(self, point: acb) -> acb:
        """Enclose T on a ball."""
        return self.unturned(self.function(point), point) - int(self.elastic)

    def unturned(self, value: acb, point: acb) -> acb:
        """Enclose a value or a simple pole's residue of S, given that of R at the same point."""
        return value * (self.half_turns * point).exp_pi_i() if self.half_turns else value
