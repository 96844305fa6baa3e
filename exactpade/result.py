"""The result of a reconstruction."""

from __future__ import annotations

import cmath
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, overload

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from .analysis.labels import analyse
from .analysis.noise_test import noise_test
from .arithmetic import Interpolant
from .arithmetic.exact import ContinuedFraction, ExactArithmetic
from .core import disc as discs
from .core.balls import working_precision
from .core.coercion import exact_complex, exact_real, is_scalar
from .core.disc import Disc
from .core.errors import InputError, NotProvedError
from .core.estimates import Analysis, Assessment, DataErrorAdvice, NoiseTest
from .core.gaussian import Gaussian, to_float, to_fraction
from .core.limits import whole_number
from .core.numerals import brief
from .core.problem import Phase, Problem
from .core.samples import Samples, are_real
from .core.solution import EnclosureClaims, Zero
from .formats.results.document import to_text
from .formats.results.enclosure import enclosure_json
from .formats.results.estimates import add_estimates
from .numerics.grid import Grid, Reals
from .numerics.real_axis import AxisPhase
from .surface import Approximant, Pole


@dataclass(frozen=True)
class Estimates:
    """Works out the estimates of all poles together, on first use, unless a file gave them."""

    claims: EnclosureClaims
    noise_level: tuple[fmpq, ...] | None = None
    from_file: Analysis | None = None

    @cached_property
    def analysis(self) -> Analysis:
        """The noise level and each pole's assessment."""
        claims = self.claims
        return self.from_file or analyse(
            claims.problem,
            claims.solution,
            in_floats=claims.arithmetic == "float",
            noise_level=self.noise_level,
            least_noise=claims.data_error,
        )

    def of_pole(self, index: int) -> Assessment:
        """Return one pole's estimates."""
        return self.analysis.poles[index]


@dataclass(frozen=True, repr=False)
class Reconstruction(Approximant[Pole]):
    """The approximant R(z) = constant·exp(iφ(z))·Π(z − zero)/Π(z − pole). See `reconstruct`."""

    _claims: EnclosureClaims
    _advice: tuple[DataErrorAdvice | None, ...]
    _estimates: Estimates = field(compare=False)
    _interpolant: Interpolant = field(compare=False)
    noise_test: NoiseTest | None = field(default=None, compare=False)

    @property
    def samples(self) -> Samples:
        """The exact samples, before any parity change."""
        return self._claims.problem.samples

    @property
    def arithmetic(self) -> str:
        """The arithmetic: "ball", "exact" or "float"."""
        return self._claims.arithmetic

    @property
    def digits(self) -> int:
        """The digits that were asked for. Float arithmetic ignores them."""
        return self._claims.digits

    @property
    def phase(self) -> tuple[Fraction, Fraction, Fraction]:
        """The exact (c0, c1, c2); all zero when there is no phase."""
        c0, c1, c2 = map(to_fraction, self._claims.problem.phase)
        return c0, c1, c2

    @property
    def parity(self) -> bool:
        """Whether R interpolates S·exp(iπx) instead of S."""
        return self._claims.problem.parity

    @property
    def degrees(self) -> tuple[int, int]:
        """The degrees of P and Q in lowest terms; (0, 0) for the zero function."""
        return self._claims.degrees

    @property
    def constant(self) -> Disc:
        """The factor K of the product form."""
        return self._claims.solution.constant

    @cached_property
    def poles(self) -> tuple[Pole, ...]:
        """Every pole, by increasing real part."""
        return tuple(
            Pole(
                pole.position,
                pole.multiplicity,
                pole.residue,
                pole.laurent,
                self._claims.under_data_error[index],
                self._advice[index],
                self.noise_test.survival[index] if self.noise_test else None,
                partial(self._estimates.of_pole, index),
            )
            for index, pole in enumerate(self._claims.solution.poles)
        )

    @property
    def zeros(self) -> tuple[Zero, ...]:
        """Every zero, by increasing real part."""
        return self._claims.solution.zeros

    @property
    def unattainable(self) -> tuple[Disc, ...]:
        """The nodes at which no function of these degrees can take the sample's value."""
        return tuple(discs.exact(self.samples.nodes[j]) for j in self._claims.solution.unattainable)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings that were issued about this result."""
        return self._claims.solution.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks on how the samples were converted and the result obtained."""
        return self.samples.notes + self._claims.solution.notes

    @property
    def noise_level(self) -> float:
        """The error of a sample that the estimates assume: the given one, or one from the data."""
        return self._estimates.analysis.noise_level

    @overload
    def __call__(self, z: list[Any] | tuple[Any, ...] | NDArray[Any]) -> NDArray[Any]: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, z: object) -> Disc: ...
    def __call__(self, z: Any) -> Disc | NDArray[np.complex128]:
        """Evaluate R: a number gives a `Disc`, and an array gives doubles (infinite at a pole)."""
        if is_scalar(z):
            point = exact_complex(z, "z")
            if (value := self._interpolant.values([point])[0]) is None:
                raise NotProvedError(
                    f"R has no value at {brief(point)}: it is a pole, or too near one"
                )
            return value
        points, shape = _exact_points(z)
        values = self._interpolant.values(points)
        rounded = [cmath.inf if value is None else complex(value) for value in values]
        return np.array(rounded, complex).reshape(shape)

    def continuous_phase(self, x: Any) -> Reals:
        """Estimate arg R at real x, continuous in x and in (−π, π] at the first node."""
        points, shape = self._on_axis(x)
        return self._axis[1].value(points).reshape(shape)[()]

    def phase_derivative(self, x: Any) -> Reals:
        """Estimate d(arg R)/dx at real x: the deflection function, or the time delay."""
        points, shape = self._on_axis(x)
        grid, axis = self._axis
        return (axis.slope(points) / to_float(grid.half_span)).reshape(shape)[()]

    def _on_axis(self, x: Any) -> tuple[Reals, tuple[int, ...]]:
        points, shape = _exact_points(x)
        if not are_real(points):
            raise InputError("the continuous phase is defined on the real axis only")
        return np.array([self._axis[0].local(point).real for point in points]), shape

    @cached_property
    def _axis(self) -> tuple[Grid, AxisPhase]:
        problem, solution = self._claims.problem, self._claims.solution
        grid = Grid.of(problem)
        grid = Grid(Gaussian(grid.centre.re), grid.half_span, grid.size, grid.nodes, grid.values)
        zeros, poles = (
            [grid.local(discs.centre_of(r.position)) for r in side for _ in range(r.multiplicity)]
            for side in (solution.zeros, solution.poles)
        )
        coefficients = grid.local_phase(problem.phase).real
        with working_precision(64):
            coefficients[0] += float(discs.centre_ball(solution.constant).mid().arg())
        return grid, AxisPhase(coefficients, np.array(zeros, complex), np.array(poles, complex))

    def with_noise_test(self, factor: object, *, runs: int = 10, seed: int = 0) -> Reconstruction:
        """Return this result with `noise_test` and each pole's `survival` filled in.

        Each run adds factor·(g1 + i·g2) to every value, with g1 and g2 uniform in (−½, ½).
        """
        if (size := exact_real(factor, "noise factor")) <= 0:
            raise InputError("the noise factor must be positive")
        outcome = noise_test(
            self._claims.problem,
            self._claims.solution,
            "float" if self.arithmetic == "float" else "ball",
            size,
            whole_number("runs", runs, least=1),
            whole_number("seed", seed, least=0),
        )
        return replace(self, noise_test=outcome)

    def to_json(self) -> str:
        """Write the result and its certificate, for `verify` and `load`."""
        document, analysis = enclosure_json(self._claims), self._estimates.analysis
        return to_text(add_estimates(document, analysis, self._advice, self.noise_test))

    @property
    def _exact(self) -> ExactArithmetic:
        if not isinstance(self._interpolant, ExactArithmetic):
            raise InputError(f"this needs arithmetic='exact', not {self.arithmetic!r}")
        return self._interpolant

    def polynomials(self) -> tuple[tuple[Disc, ...], tuple[Disc, ...]]:
        """Exact arithmetic: the coefficients of P and of the monic Q, the constant term first."""
        return self._exact.polynomials

    def continued_fraction(self) -> ContinuedFraction | None:
        """Exact arithmetic: Thiele's fraction, or None if a sample is unattainable."""
        return self._exact.continued_fraction

    def to_sympy(self, symbol: Any = None) -> Any:
        """Exact arithmetic: P/Q as an expression in `symbol`, by default x."""
        import sympy

        return self._exact.expression(sympy.Symbol("x") if symbol is None else symbol)

    def __repr__(self) -> str:
        phase = ", ".join(brief(Gaussian(c)) for c in self._claims.problem.phase)
        return (
            f"Reconstruction({len(self.samples)} samples, arithmetic={self.arithmetic!r}, "
            f"degrees={self.degrees}, phase=({phase}))"
        )


def problem_of(result: Reconstruction) -> Problem:
    """Return the exact problem that a result is about."""
    return Problem(
        result.samples, Phase(*(fmpq(*c.as_integer_ratio()) for c in result.phase)), result.parity
    )


def _exact_points(z: Any) -> tuple[list[Gaussian], tuple[int, ...]]:
    array = np.asarray(z, dtype=object)
    return [exact_complex(x, f"z[{k}]") for k, x in enumerate(array.flat)], array.shape
