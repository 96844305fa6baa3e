"""Problems built from their own answers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb

from ..core import disc as discs
from ..core.balls import bits_for, working_precision
from ..core.coercion import exact_complex, exact_numbers
from ..core.disc import Disc
from ..core.errors import InputError
from ..core.gaussian import ONE, ZERO, Gaussian, to_fraction
from ..core.numerals import brief
from ..core.problem import NO_PHASE, Phase
from ..core.samples import Samples, make_samples
from ..core.solution import Singularity
from ..numerics.grid import Complexes
from ..phase import given_phase

# With a phase, values and residues are irrational and are given to this many digits.
PHASED_DIGITS = 60


@dataclass(frozen=True, repr=False)
class KnownProblem:
    """Exact samples, and the function that they were taken from.

    Each pole has `position`, `multiplicity`, `residue` and `laurent`, as a result's poles do.
    If `noise` is 0 that function is exactly the approximant. Otherwise each sample is within
    `noise` of it. `unattainable` lists the indices of samples that were moved off it on purpose.
    """

    kind: str
    samples: Samples
    phase: tuple[Fraction, ...] | None
    poles: tuple[Singularity, ...]
    zeros: tuple[Disc, ...]
    constant: Disc
    noise: float = 0.0
    unattainable: tuple[int, ...] = ()

    @property
    def degrees(self) -> tuple[int, int]:
        """The degrees of P and Q."""
        return len(self.zeros), sum(pole.multiplicity for pole in self.poles)

    @property
    def x(self) -> Complexes:
        """The nodes in doubles: a real array if they are real."""
        nodes = np.array(self.samples.nodes, complex)
        return nodes if nodes.imag.any() else nodes.real.copy()

    @property
    def y(self) -> Complexes:
        """The values in doubles."""
        return np.array(self.samples.values, complex)

    def __repr__(self) -> str:
        def listed(numbers: Iterable[Gaussian]) -> str:
            return "[" + ", ".join(map(brief, numbers)) + "]"

        poles = (discs.centre_of(p.position) for p in self.poles for _ in p.laurent)
        return (
            f"KnownProblem({self.kind}, nodes={listed(self.samples.nodes)}, poles={listed(poles)}, "
            f"zeros={listed(map(discs.centre_of, self.zeros))}, constant={self.constant}, "
            f"phase={self.phase and tuple(map(float, self.phase))}, noise={self.noise:g}, "
            f"unattainable={self.unattainable})"
        )

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        # Hypothesis would otherwise print every field of a failing example.
        printer.text(repr(self))


def planted(
    nodes: Iterable[object],
    *,
    poles: Iterable[object] = (),
    zeros: Iterable[object] = (),
    constant: object = 1,
    phase: object = None,
) -> KnownProblem:
    """Sample constant·exp(iφ(x))·Π(x − zero)/Π(x − pole). Repeat a root for a multiple one."""
    points, below, above = (
        exact_numbers(given, name)
        for name, given in (("nodes", nodes), ("poles", poles), ("zeros", zeros))
    )
    factor, quadratic = exact_complex(constant, "constant"), given_phase(phase)
    if quadratic is None:
        raise InputError("a planted phase must be None or (c0, c1, c2)")
    if set(below) & {*above, *points} or (not factor and below + above):
        raise InputError("a pole cannot be a zero or a node, and the zero function has no roots")
    if len(set(points)) < max(2 * len(above), 2 * len(below) + 1):
        raise InputError("the nodes are too few to determine a function of these degrees")

    def with_phase(value: Gaussian, at: Gaussian) -> Disc:
        if quadratic == NO_PHASE or not value:
            return discs.exact(value)
        return _rounded(value, quadratic, at)

    values = [with_phase(_series(x, factor, above, below, 1)[0], x) for x in points]
    known = []
    for pole, order in Counter(below).items():
        if order > 1 and not quadratic.is_constant():
            raise InputError("a multiple pole can be planted only without a phase")
        series = _series(pole, factor, above, [other for other in below if other != pole], order)
        known.append(
            Singularity(discs.exact(pole), tuple(with_phase(c, pole) for c in series[::-1]))
        )
    return KnownProblem(
        "planted",
        make_samples(points, [discs.centre_of(value) for value in values]),
        None if quadratic == NO_PHASE else tuple(map(to_fraction, quadratic)),
        tuple(known),
        tuple(map(discs.exact, above)),
        discs.exact(factor),
        math.nextafter(largest, math.inf)
        if (largest := max(float(v.rad or 0) for v in values))
        else 0.0,
    )


def _series(
    point: Gaussian, constant: Gaussian, zeros: list[Gaussian], poles: list[Gaussian], length: int
) -> list[Gaussian]:
    """Return the first Taylor coefficients at a point of constant·Π(x − zero)/Π(x − pole)."""
    terms = [constant] + [ZERO] * (length - 1)
    for zero in zeros:
        terms = [
            (point - zero) * t + lower for t, lower in zip(terms, [ZERO, *terms], strict=False)
        ]
    for pole in poles:
        inverse, lower = ONE / (point - pole), ZERO
        terms = [lower := (term - lower) * inverse for term in terms]
    return terms


def _rounded(value: Gaussian, phase: Phase, at: Gaussian) -> Disc:
    angle = phase.at(at)
    with working_precision(bits_for(PHASED_DIGITS + 10) + angle.height()):
        ball = value.ball() * (acb(0, 1) * angle.ball()).exp()
        return discs.enclosing_tightly(ball, discs.decimal_exponent(ball) - PHASED_DIGITS)
