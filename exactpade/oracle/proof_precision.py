"""The proof of the poles' positions, run at one fixed precision so that it can be measured."""

from collections.abc import Callable
from contextlib import suppress

from flint import acb

from ..core.balls import working_precision
from ..core.errors import NotProvedError
from ..core.guides.fraction import MidpointFraction
from ..core.guides.polish import polish
from ..core.guides.precision import suits_residual_proof
from ..core.problem import Problem
from ..interpolation.arithmetic.roots import prove_roots
from ..interpolation.search.fraction_roots import guess_roots
from ..trusted.enclosure.interpolant import ball_interpolant, exact_form
from ..trusted.enclosure.residual import prove_guesses, reduced
from ..trusted.enclosure.roots import Factorisation


def prover(problem: Problem) -> Callable[[int], list[acb]]:
    """Return a function from bits to a proved box about each pole, or none if the proof fails.

    It takes the proof that `reconstruct` tries first on these samples.
    """
    exact = exact_form(problem)

    def boxes_at(bits: int) -> list[acb]:
        with suppress(NotProvedError), working_precision(bits):
            if exact is None and suits_residual_proof(problem):
                return _pole_boxes(_by_residual(problem, bits))
            return prove_roots(problem, ball_interpolant(problem, exact), bits, 0, _pole_boxes)
        return []

    return boxes_at


def _by_residual(problem: Problem, bits: int) -> Factorisation:
    data = reduced(problem)
    fraction = MidpointFraction(data.nodes, data.values, data.degrees)
    guesses = polish(fraction, *guess_roots(fraction), bits)
    return prove_guesses(problem, data, *guesses)


def _pole_boxes(factors: Factorisation) -> list[acb]:
    return [root.box for root in factors.poles]
