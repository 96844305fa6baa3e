"""Cases whose function is not rational: the program must find one true pole, among any others."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq

from ...core.disc import centre_of
from ...core.gaussian import Gaussian
from ...interpolation.reconstruct import reconstruct
from ...testing.allowances import SAFETY
from .case import Case, Expected
from .tolerances import Conditions, Rational, two_figures

# Digits of the samples and of the interpolant from which the tolerances are worked out.
_REFERENCE_DIGITS = 40

# Gives the function's values at some nodes, to some digits.
Sampler = Callable[[Sequence[Gaussian], int], Sequence[Gaussian]]


class Window(NamedTuple):
    """Evenly spaced real nodes."""

    start: fmpq
    step: fmpq
    length: int

    def nodes(self, spare: int = 0) -> tuple[Gaussian, ...]:
        """Return the nodes, with spare ones at the halves of the gaps, then at the quarters."""
        between = (
            gap + fmpq(part, 2**level)
            for level in itertools.count(1)
            for part in range(1, 2**level, 2)
            for gap in range(self.length - 1)
        )
        places = sorted([*map(fmpq, range(self.length)), *itertools.islice(between, spare)])
        return tuple(Gaussian(self.start + self.step * place) for place in places)


def resonance_case(
    kind: str,
    number: int,
    sample: Sampler,
    window: Window,
    answer: tuple[Gaussian, Gaussian],
    digits: int,
    spare: int,
) -> Case:
    """Allow for rounding, and for a multiple of the exact approximant's own error.

    That approximant has no phase and no spare points. Either would make it better, so programs
    that take out a phase of their own pass too.
    """
    position, residue = answer
    nodes = window.nodes()
    values = sample(nodes, _REFERENCE_DIGITS)
    exact = reconstruct(nodes, values, phase=None, digits=_REFERENCE_DIGITS)
    poles = {centre_of(pole.position): [centre_of(pole.residue)] for pole in exact.poles}
    function = Rational(exact.degrees[0] - exact.degrees[1], poles)
    nearest = min(poles, key=lambda pole: (pole - position).norm())
    own = Conditions(nodes, values, function, digits).expect(nearest)

    def widened(tolerance: float, error: Gaussian) -> float:
        return two_figures(tolerance + SAFETY * abs(complex(error)))

    expected = Expected(
        position,
        residue,
        widened(own.tolerance, own.position - position),
        own.residue_tolerance and widened(own.residue_tolerance, own.residue - residue),
    )
    nodes = window.nodes(spare)
    values = tuple(sample(nodes, digits + _REFERENCE_DIGITS))
    return Case(kind, number, nodes, values, (expected,), "any", digits)
