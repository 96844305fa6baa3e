"""Reconstruction in doubles. Its results are estimates and carry no radius."""

import cmath
import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb

from ...core import disc as discs
from ...core.balls import working_precision
from ...core.disc import Disc
from ...core.errors import InputError
from ...core.gaussian import Gaussian, from_complex, to_float
from ...core.guides.screen import screen
from ...core.numerals import brief
from ...core.problem import Problem
from ...core.solution import Singularity, Solution, Zero
from ...numerics.grid import EPSILON, Complexes, Grid, quadratic
from ...trusted.enclosure.exact_interpolant import rational_values
from ..search import loewner
from ..search.barycentric import Barycentric
from ..search.lower_degree import lower_degree_fit, may_be_lower

# Relative to the largest sample: a worse fit to the input gets a warning.
MISFIT_LIMIT = 1e-8
_USE_BALLS = "ball arithmetic can decide"
# Points evaluated at once, which bounds the Cauchy matrix.
_BLOCK = 256


class _Double(Disc):
    """An estimate that becomes an exact number only on demand, which few callers make."""

    __slots__ = ("_double",)

    def __init__(self, double: complex) -> None:
        # An exact zero has no sign.
        self._double, self._radius, self._scale = double + 0j, None, 0

    def __complex__(self) -> complex:
        return self._double

    def __getattr__(self, name: str) -> Gaussian:
        if name != "_centre":
            raise AttributeError(f"a disc has no attribute {name!r}")
        self._centre = from_complex(self._double)
        return self._centre


class _Fit(NamedTuple):
    function: Barycentric
    lowered: bool = False
    """A lower degree than N allows fits the data to rounding, and this is that function."""
    rank_deficient: bool = False
    """The full degree was kept, though rounding decides some of it."""
    unattainable: tuple[int, ...] = ()


class FloatInterpolant:
    """The interpolant in barycentric form."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._grid = grid = Grid.of(problem)
        if (equal := np.flatnonzero(np.abs(np.diff(grid.nodes)) < 1e-100)).size:
            pair = (brief(problem.samples.nodes[problem.order[equal[0] + k]]) for k in (0, 1))
            raise InputError("nodes {} and {} are equal in doubles; use ball".format(*pair))
        self._phase = grid.local_phase(problem.phase)
        with np.errstate(all="ignore"):
            self._reduced = grid.values * np.exp(-1j * quadratic(self._phase, grid.nodes))
        if not (np.abs(self._reduced) < 1e150).all():
            raise InputError("the phase factor overflows doubles at the nodes; use ball")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problem,)

    @cached_property
    def _fit(self) -> _Fit:
        nodes, values, degrees = self._grid.nodes, self._reduced, self.problem.full_degrees
        if (values == 0).sum() > degrees[0] and len(values) > 1:
            zero = Barycentric(nodes[:1], np.zeros(1, complex), np.ones(1, complex))
            return _Fit(zero, lowered=True, unattainable=tuple(np.flatnonzero(values).tolist()))
        spectrum = loewner.singular_values(nodes, values)
        function = loewner.full_degree(nodes, values, degrees)
        if may_be_lower(function, nodes, spectrum) and (
            found := lower_degree_fit(nodes, values, degrees, spectrum)
        ):
            return _Fit(found.function, lowered=True, unattainable=found.unattainable)
        deficient = (spectrum[: min(degrees) + 1] < loewner.ROUNDING / 100).any()
        return _Fit(function, rank_deficient=bool(deficient))

    def solve(self) -> Solution:
        """Estimate every pole, zero and residue."""
        grid, fit = self._grid, self._fit
        poles, zeros = np.sort(fit.function.poles()), np.sort(fit.function.zeros())
        # A value on a pole depends on the pole's last bits, and says nothing of the constant.
        largest = loewner.ordinary_size(self._reduced)
        attained = np.abs(self._reduced) <= largest
        attained[list(fit.unattainable)] = False
        nodes, wanted = grid.nodes[attained], self._reduced[attained]
        with np.errstate(all="ignore"):
            logarithms = _log_shape(nodes, poles, zeros)
            shape = logarithms[: len(nodes)]
            log_constant = _fitted_constant(shape, wanted)
            misfits = np.abs(np.exp(log_constant + shape) - wanted)
            # At a node that is also a pole, the product says nothing.
            if (silent := ~np.isfinite(misfits)).any():
                misfits[silent] = np.abs(fit.function(nodes[silent]) - wanted[silent])
            log_residues = log_constant + logarithms[len(nodes) :]
        excess = len(poles) - len(zeros)
        residues = self._scaled(log_residues, 1, poles)
        return Solution(
            tuple(
                Singularity(position, (residue,))
                for position, residue in zip(self._positions(poles), residues, strict=True)
            ),
            tuple(map(Zero, self._positions(zeros))),
            self._scaled(np.array([log_constant]), excess, None)[0],
            tuple(sorted(self.problem.order[j] for j in fit.unattainable)),
            self._warnings(float(misfits.max(initial=0)), largest, poles, log_residues),
            self._notes(),
        )

    def doubles(self, points: Complexes) -> Complexes:
        """Estimate R on an array, with NaN wherever `values` must be asked."""
        grid, values = self._grid, np.empty(len(points), complex)
        centre, scale = complex(grid.centre), to_float(grid.half_span)
        with np.errstate(all="ignore"):
            offset = complex(grid.centre - from_complex(centre)) if cmath.isfinite(centre) else 0
            local = (points - centre - offset) / scale
            for start in range(0, len(points), _BLOCK):
                block = local[start : start + _BLOCK]
                values[start : start + _BLOCK] = self._fit.function(block)
            if self._phase.any():
                values *= np.exp(1j * quadratic(self._phase, local))
            values *= to_float(grid.size)
        return np.where(np.isfinite(values) & (values != 0) & (0 < scale < np.inf), values, np.nan)

    def values(self, points: list[Gaussian]) -> list[Disc | None]:
        """Estimate R."""
        local = np.array([self._grid.local(point) for point in points], complex)
        reduced = self._fit.function(local)
        finite = np.isfinite(reduced)
        with np.errstate(all="ignore"):
            found = iter(self._scaled(np.log(reduced[finite]), 0, local[finite]))
        return [next(found) if is_finite else None for is_finite in finite]

    def _positions(self, local: Complexes) -> list[Disc]:
        centre, half_span = complex(self._grid.centre), to_float(self._grid.half_span)
        if abs(centre) < 100 * half_span and 1e-100 < half_span < 1e100:
            return list(map(_Double, (centre + half_span * local).tolist()))
        # Doubles would lose the offset's digits, or overflow.
        exact = map(from_complex, local.tolist())
        return [Disc(self._grid.centre + x.scaled(self._grid.half_span), None) for x in exact]

    def _scaled(self, logarithms: Complexes, length_power: int, at: Complexes | None) -> list[Disc]:
        """Exponentiate, restoring the samples' units and, at the points `at`, the phase factor."""
        grid = self._grid
        with np.errstate(all="ignore"):
            if at is not None:
                logarithms = logarithms + 1j * quadratic(self._phase, at)
            unit = np.float64(to_float(grid.half_span)) ** length_power * to_float(grid.size)
            values = np.exp(logarithms) * unit
            plain = (np.abs(values) > 1e-280) & (np.abs(values) < 1e280) & (1e-200 < unit < 1e200)
        found: list[Disc] = list(map(_Double, values.tolist()))
        for index in np.flatnonzero(~plain):
            found[index] = self._out_of_range(complex(logarithms[index]), length_power)
        return found

    def _out_of_range(self, logarithm: complex, length_power: int) -> Disc:
        if not cmath.isfinite(logarithm):
            return discs.estimate(0j)
        with working_precision(96 + max(math.frexp(abs(logarithm))[1], 0)):
            unit = arb(self._grid.half_span) ** length_power * arb(self._grid.size)
            return discs.estimate(acb(logarithm).exp() * unit)

    def _warnings(
        self, misfit: float, largest: float, poles: Complexes, log_residues: Complexes
    ) -> tuple[str, ...]:
        warnings = []
        if not misfit <= MISFIT_LIMIT * largest:
            warnings.append(
                f"the float approximant misses its own input by {misfit / largest:.1e} of the "
                f"largest value: the data are degenerate or too hard for doubles; {_USE_BALLS}"
            )
        if not (log_residues.real < np.inf).all() or _look_multiple(poles, log_residues, largest):
            warnings.append(
                "float arithmetic cannot tell a cluster of poles from one multiple pole, and their "
                f"residues mean little; {_USE_BALLS}"
            )
        if self._fit.rank_deficient and self._is_degenerate():
            warnings.append(
                f"the data are degenerate, and float arithmetic cannot reduce them; {_USE_BALLS}"
            )
        return tuple(warnings)

    def _is_degenerate(self) -> bool:
        if not self.problem.phase.is_constant() and 2 * np.count_nonzero(self._reduced) > len(
            self.problem
        ):
            return False
        values = rational_values(self.problem)
        return values is not None and screen(self.problem, values).degenerate

    def _notes(self) -> tuple[str, ...]:
        if self._fit.lowered:
            return ("a lower degree fits the data to rounding, and float arithmetic returns it",)
        if self._fit.rank_deficient:
            return (
                "float arithmetic cannot determine the degree: a lower one nearly fits, so "
                f"rounding places some doublets; {_USE_BALLS}",
            )
        return ()


def _log_shape(nodes: Complexes, poles: Complexes, zeros: Complexes) -> Complexes:
    """Return log Π(t − zero)/Π(t − pole) at the nodes, and then the same for its residues."""
    points = np.concatenate([nodes, poles])[:, None]
    below = points - poles
    between = below[len(nodes) :]
    between[between == 0] = EPSILON
    np.fill_diagonal(between, 1)
    return _log_rows(points - zeros) - _log_rows(below)


def _log_rows(factors: Complexes) -> Complexes:
    """Return the logarithm of each row's product, which cannot overflow."""
    if factors.shape[1]:
        # Sixteen factors at a time need few logarithms, and seldom leave the range of doubles.
        parts = np.multiply.reduceat(factors, np.arange(0, factors.shape[1], 16), axis=1)
        sizes = np.abs(parts)
        if sizes.min(initial=1) > 1e-200 and sizes.max(initial=1) < 1e200:
            factors = parts
    sizes = np.abs(factors)
    turns = np.where(sizes > 0, factors / sizes, 1).prod(axis=1)
    return np.asarray(np.log(sizes).sum(axis=1) + 1j * np.angle(turns))


def _fitted_constant(shape: Complexes, wanted: Complexes) -> complex:
    """Return log K. The leading coefficients are too ill-conditioned to give it; the data do."""
    usable = (
        np.isfinite(shape) & (np.abs(wanted) >= 0.1 * np.abs(wanted).max(initial=0)) & (wanted != 0)
    )
    if not usable.any():
        return complex(-np.inf)
    estimates = np.log(wanted[usable]) - shape[usable]
    reference = estimates[len(estimates) // 2]
    ratios = np.exp(estimates - reference)
    middle = len(ratios) // 2
    return complex(
        reference + np.log(np.sort(ratios.real)[middle] + 1j * np.sort(ratios.imag)[middle])
    )


def _look_multiple(poles: Complexes, log_residues: Complexes, largest: float) -> bool:
    """Spot a multiple pole that rounding has split: near poles whose large residues cancel."""
    distances = np.abs(poles[:, None] - poles)
    with np.errstate(all="ignore"):
        residues = np.exp(log_residues)
        near = distances < 0.1 * np.minimum(np.abs(poles.imag) + 0.01, 1)[:, None]
        total, sizes = np.abs(near @ residues), near @ np.abs(residues)
        return bool(((sizes > 1e3 * total) & (sizes > 1e2 * largest)).any())
