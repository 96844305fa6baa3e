"""The proof of the poles' positions, run at one fixed precision so that it can be measured."""

from collections.abc import Callable

from flint import acb

from ..core.balls import working_precision
from ..core.errors import NotProvedError
from ..core.problem import Problem
from ..interpolation.arithmetic.roots import prove_roots
from ..trusted.enclosure.interpolant import ball_interpolant, exact_form


def prover(problem: Problem) -> Callable[[int], list[acb]]:
    """Return a function from bits to a proved box about each pole, or none if the proof fails."""
    exact = exact_form(problem)

    def boxes_at(bits: int) -> list[acb]:
        try:
            with working_precision(bits):
                interpolant = ball_interpolant(problem, exact)
                return prove_roots(
                    problem, interpolant, bits, 0, lambda found: [root.box for root in found.poles]
                )
        except NotProvedError:
            return []

    return boxes_at
