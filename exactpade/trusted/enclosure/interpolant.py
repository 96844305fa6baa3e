"""Ball polynomials that hold P and Q. Proofs: proofs/01-interpolant.md and 02."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from flint import acb, acb_poly, arb

from ...core.balls import is_nonzero
from ...core.definitions import Definition, FormulaSeries
from ...core.errors import LooksDegenerate
from ...core.guides.screen import screen
from ...core.orders import scattered
from ...core.problem import Problem
from ..series.table import enclosed_pade, rational_pade
from .ball_fraction import ball_solution
from .exact_function import exact_function
from .exact_interpolant import ExactInterpolant, exact_interpolant, rational_values

# Where the exact proof of a degeneracy stops when nobody asked for exact arithmetic.
MAX_EXACT_BITS = 400_000


class Factor(NamedTuple):
    """A polynomial in x − origin, and the power to which it divides P or Q."""

    polynomial: acb_poly
    power: int


@dataclass(frozen=True)
class BallInterpolant:
    """P/Q = constant·Π(numerator factors)/Π(denominator factors), each factor made monic."""

    numerator: list[Factor]
    denominator: list[Factor]
    constant: acb
    unattainable: tuple[int, ...]


def exact_form(problem: Definition, *, insist: bool = False) -> ExactInterpolant | None:
    """Return exact P and Q where balls cannot serve; with `insist`, wherever they are rational."""
    if isinstance(problem, FormulaSeries):
        return rational_pade(problem)
    if not isinstance(problem, Problem):
        return exact_function(problem)
    values = rational_values(problem)
    if values is None or not (insist or screen(problem, values).degenerate):
        return None
    return exact_interpolant(problem, values, None if insist else MAX_EXACT_BITS)


def ball_interpolant(problem: Definition, exact: ExactInterpolant | None) -> BallInterpolant:
    """Enclose a solution of the linearised problem at the working precision.

    Without `exact`, it is in lowest terms and attains every sample only once `factorise` has
    separated its roots.
    """
    if exact is not None:
        numerator, denominator = (
            [Factor(factor.ball(), power) for factor, power in side] for side in exact.factors
        )
        constant = exact.numerator.leading().ball() / exact.denominator.leading().ball()
        # `exact` is R itself, so P/Q lacks the constant phase.
        constant *= acb(0, arb(-problem.phase.c0)).exp()
        return BallInterpolant(numerator, denominator, constant, exact.unattainable)

    if isinstance(problem, FormulaSeries):
        found = enclosed_pade(problem)
        numerator, denominator = ([Factor(*pair) for pair in side] for side in found[:2])
        return BallInterpolant(numerator, denominator, found.constant, ())

    assert isinstance(problem, Problem)
    order, values = scattered(problem.order), problem.reduced_values()
    nodes = [(problem.samples.nodes[j] - problem.origin).ball() for j in order]
    top, bottom = ball_solution(nodes, [values[j] for j in order], problem.excess)
    constant = leading_coefficient(top) / leading_coefficient(bottom)
    return BallInterpolant([Factor(top, 1)], [Factor(bottom, 1)], constant, ())


def leading_coefficient(polynomial: acb_poly) -> acb:
    """Return the top coefficient, proving that it is not zero and so that the degree is right."""
    if polynomial.degree() < 0 or not is_nonzero(polynomial[polynomial.degree()]):
        raise LooksDegenerate("a leading coefficient cannot be told from zero")
    return polynomial[polynomial.degree()]
