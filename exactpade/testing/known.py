"""Problems built from their own answers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb

from ..core import disc as discs
from ..core.balls import bits_for, working_precision
from ..core.coercion import exact_complex, exact_numbers
from ..core.disc import Disc
from ..core.errors import InputError
from ..core.gaussian import ZERO, Gaussian, to_fraction
from ..core.problem import NO_PHASE, Phase, diagonal_degrees, given_phase, interpolation_degrees
from ..core.samples import Samples
from ..core.solution import Singularity
from ..numerics.grid import EPSILON, Complexes
from ..reading.samples import make_samples
from .allowances import Sensitivity, is_exact, modulus, node_errors, phase_modulus, span_of
from .first_order import degree_of_changes, of_samples
from .roots import Roots, listed

# With a phase, values and residues are irrational and are given to this many digits.
PHASED_DIGITS = 60


class Known:
    """A function whose poles, zeros and constant are known exactly."""

    kind: str
    poles: tuple[Singularity, ...]
    zeros: tuple[Disc, ...]
    constant: Disc

    @property
    def degrees(self) -> tuple[int, int]:
        """The degrees of P and Q in lowest terms."""
        return len(self.zeros), sum(pole.multiplicity for pole in self.poles)

    @property
    def _roots(self) -> Roots:
        poles = [discs.centre_of(p.position) for p in self.poles for _ in p.laurent]
        return Roots(poles, list(map(discs.centre_of, self.zeros)), discs.centre_of(self.constant))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        # Hypothesis would otherwise print every field of a failing example.
        printer.text(repr(self))


@dataclass(frozen=True, repr=False)
class KnownProblem(Known):
    """Exact samples, and the function that they were taken from.

    Each pole has `position`, `multiplicity`, `residue` and `laurent`, as a result's poles do.
    If `noise` is 0 that function is exactly the approximant. Otherwise each sample is within
    `noise` of it. `unattainable` lists the indices of samples that were moved off it on purpose.
    `degrees_requested` is the (m, n) to ask for, or None for the default.
    """

    kind: str
    samples: Samples
    phase: tuple[Fraction, ...] | None
    poles: tuple[Singularity, ...]
    zeros: tuple[Disc, ...]
    constant: Disc
    noise: float = 0.0
    unattainable: tuple[int, ...] = ()
    degrees_requested: tuple[int, int] | None = None

    @property
    def x(self) -> Complexes:
        """The nodes in doubles: a real array if they are real."""
        nodes = np.array(self.samples.nodes, complex)
        return nodes if nodes.imag.any() else nodes.real.copy()

    @property
    def y(self) -> Complexes:
        """The values in doubles."""
        return np.array(self.samples.values, complex)

    def _sensitivity(self, roundoff: float) -> Sensitivity:
        """Let each sample be off by N roundings of the largest, and by the noise."""
        samples, roots = self.samples, self._roots
        phase = given_phase(self.phase) or NO_PHASE
        nodes = [x for j, x in enumerate(samples.nodes) if j not in self.unattainable]
        rounding = len(samples) * roundoff
        # Rounding the phase turns the values.
        turn = max(modulus(phase.at(x)) for x in nodes)
        error = rounding * max(map(modulus, samples.values)) * (1 + turn) + self.noise
        errors = [
            error / phase_modulus(phase, x) + of_node
            for x, of_node in zip(nodes, node_errors(roots, nodes, roundoff, phase), strict=True)
        ]
        asked = self.degrees_requested or diagonal_degrees(len(samples))
        degree = min(degree_of_changes(self.degrees, asked), len(nodes) - 1)
        given = [*samples.nodes, *samples.values]
        is_rounded = bool(self.noise) or not is_exact(given, max(roundoff, EPSILON))
        return Sensitivity(
            of_samples(nodes, errors, roots.laurent(), degree),
            nodes,
            span_of(samples.nodes),
            rounding,
            has_doublets=len(samples) > degree + 1,
            room=asked[1] - self.degrees[1] if is_rounded else 0,
            phase=phase,
        )

    def __repr__(self) -> str:
        asked = f", degrees_requested={self.degrees_requested}" if self.degrees_requested else ""
        return (
            f"KnownProblem({self.kind}, nodes={listed(self.samples.nodes)}, {self._roots}, "
            f"phase={self.phase and tuple(map(float, self.phase))}, noise={self.noise:g}, "
            f"unattainable={self.unattainable}{asked})"
        )


def planted(
    nodes: Iterable[object],
    *,
    poles: Iterable[object] = (),
    zeros: Iterable[object] = (),
    constant: object = 1,
    phase: object = None,
    degrees: object = None,
) -> KnownProblem:
    """Sample constant·exp(iφ(x))·Π(x − zero)/Π(x − pole). Repeat a root for a multiple one.

    `degrees` is the (m, n) that a solver is to be asked for, if not the default.
    """
    points, below, above = (
        exact_numbers(given, name)
        for name, given in (("nodes", nodes), ("poles", poles), ("zeros", zeros))
    )
    factor, quadratic = exact_complex(constant, "constant"), given_phase(phase)
    if quadratic is None:
        raise InputError("a planted phase must be None or (c0, c1, c2)")
    if set(below) & {*above, *points} or (not factor and below + above):
        raise InputError("a pole cannot be a zero or a node, and the zero function has no roots")
    count = len(set(points))
    m, n = interpolation_degrees(degrees, count) or diagonal_degrees(count)
    if m < len(above) or n < len(below):
        raise InputError(
            "the nodes are too few to determine a function of these degrees"
            if degrees is None
            else f"degrees {m},{n} cannot hold {len(above)} zeros and {len(below)} poles"
        )

    def with_phase(value: Gaussian, at: Gaussian) -> Disc:
        if quadratic == NO_PHASE or not value:
            return discs.exact(value)
        return _rounded(value, quadratic, at)

    roots = Roots(below, above, factor)
    if len(set(below)) < len(below) and not quadratic.is_constant():
        raise InputError("a multiple pole can be planted only without a phase")
    values = [with_phase(roots.value(x), x) for x in points]
    known = (
        Singularity(discs.exact(pole), tuple(with_phase(c, pole) for c in laurent))
        for pole, laurent in roots.laurent().items()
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
        degrees_requested=None if degrees is None else (m, n),
    )


def moved(problem: KnownProblem, moves: dict[int, Gaussian]) -> KnownProblem:
    """Add a number to each of some samples."""
    values = (value + moves.get(j, ZERO) for j, value in enumerate(problem.samples.values))
    return replace(problem, samples=replace(problem.samples, values=tuple(values)))


def _rounded(value: Gaussian, phase: Phase, at: Gaussian) -> Disc:
    angle = phase.at(at)
    with working_precision(bits_for(PHASED_DIGITS + 10) + angle.height()):
        ball = value.ball() * (acb(0, 1) * angle.ball()).exp()
        return discs.enclosing_tightly(ball, discs.decimal_exponent(ball) - PHASED_DIGITS)
