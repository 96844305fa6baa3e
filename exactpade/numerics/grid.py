"""The samples in doubles, on nodes moved and scaled to about [−1, 1]."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from ..core.balls import working_precision
from ..core.doubles import Doubles
from ..core.gaussian import Gaussian, from_complex, to_float
from ..core.problem import Phase, Problem

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Grid:
    """Sorted nodes t = (x − centre)/half_span, and values divided by the power of two `size`.

    Both maps are applied exactly before rounding, so units and offsets cost no digits. The
    values have had the parity change but still carry their phase.
    """

    centre: Gaussian
    half_span: fmpq
    size: fmpq
    nodes: Complexes
    values: Complexes

    @classmethod
    def of(cls, problem: Problem) -> Grid:
        """Round a problem's samples."""
        given, values = problem.samples.nodes, problem.exact_values or problem.samples.values
        if isinstance(given, Doubles) and isinstance(values, Doubles) and not problem.parity:
            found = cls._of_doubles(
                np.array(given.numbers, complex), np.array(values.numbers, complex)
            )
            if found is not None:
                return found
        nodes = [given[j] for j in problem.order]
        heights = [node.im for node in nodes]
        centre = Gaussian((nodes[0].re + nodes[-1].re) / 2, (min(heights) + max(heights)) / 2)
        half_span = problem.span / 2 or fmpq(1)
        rounded, size = _rounded_values([values[j] for j in problem.order])
        points = [
            complex(float((x.re - centre.re) / half_span), float((x.im - centre.im) / half_span))
            for x in nodes
        ]
        if problem.exact_values is None:
            with np.errstate(over="ignore", invalid="ignore"):
                turns = [Gaussian(x.re - 2 * (x.re / 2).floor(), x.im) for x in nodes]
                rounded = rounded * np.exp(1j * np.pi * np.array(turns, dtype=complex))
        return cls(centre, half_span, size, np.array(points), rounded)

    @classmethod
    def _of_doubles(cls, nodes: Complexes, values: Complexes) -> Grid | None:
        """Do the same for real nodes of moderate size without making each number exact."""
        order = np.argsort(nodes.real)
        points, largest = nodes.real[order], float(np.abs(values.view(float)).max())
        low, high = float(points[0]), float(points[-1])
        if nodes.imag.any() or not (1e-100 < largest < 1e100 and 1e-100 < high - low < 1e100):
            return None
        ends, exponent = (from_complex(low).re, from_complex(high).re), math.frexp(largest)[1]
        centre = (ends[0] + ends[1]) / 2
        middle = float(centre)
        offsets = points - middle - float(centre - from_complex(middle).re)
        return cls(
            Gaussian(centre),
            (ends[1] - ends[0]) / 2,
            fmpq(2) ** exponent,
            (offsets / ((high - low) / 2)).astype(complex),
            values[order] * 2.0**-exponent,
        )

    def local(self, point: Gaussian) -> complex:
        """Map x to t."""
        return complex((point - self.centre).scaled(1 / self.half_span))

    def local_phase(self, phase: Phase) -> Complexes:
        """Return the phase's coefficients in t, the constant reduced modulo 2π."""
        if not any(phase):
            return np.zeros(3, complex)
        constant = phase.at(self.centre)
        slope = self.centre.scaled(2 * phase.c2) + Gaussian(phase.c1)
        with working_precision(64 + constant.re.height_bits()):
            turn = 2 * arb.pi()
            angle = float(constant.re - turn * (constant.re / turn).mid().floor())
        return np.array(
            [
                complex(angle, to_float(constant.im)),
                complex(slope.scaled(self.half_span)),
                to_float(phase.c2 * self.half_span**2),
            ]
        )


def quadratic(coefficients: Complexes | Reals, points: Complexes | Reals) -> Complexes:
    """Evaluate c0 + c1·t + c2·t²."""
    return np.asarray(
        (coefficients[2] * points + coefficients[1]) * points + coefficients[0], complex
    )


def inverted(numbers: Complexes) -> Complexes:
    """Overwrite numbers between 1e-150 and 1e150 with their inverses, faster than NumPy divides."""
    factors = np.abs(numbers)
    factors *= factors
    np.reciprocal(factors, out=factors)
    np.conjugate(numbers, out=numbers)
    numbers *= factors
    return numbers


def leja_points(nodes: Complexes, log_weights: Reals, count: int) -> np.ndarray:
    """Pick nodes one by one, each where weight·|Π(t − those before)| is largest; return a mask."""
    picked, merit = np.zeros(len(nodes), bool), log_weights
    with np.errstate(divide="ignore"):
        for _ in range(count):
            best = np.flatnonzero(~picked)[merit[~picked].argmax()]
            picked[best] = True
            merit = merit + np.log(np.abs(nodes - nodes[best]))
    return picked


def _rounded_values(values: list[Gaussian]) -> tuple[Complexes, fmpq]:
    rounded = np.array([complex(value) for value in values])
    largest = max(np.abs(rounded.real).max(), np.abs(rounded.imag).max())
    if 1e-100 < largest < 1e100:
        exponent = math.frexp(largest)[1]
        return rounded * 2.0**-exponent, fmpq(2) ** exponent
    part = max(max(abs(value.re), abs(value.im)) for value in values) or fmpq(1)
    size = fmpq(2) ** (part.p.bit_length() - part.q.bit_length())
    return np.array([complex(value.scaled(1 / size)) for value in values]), size


def log_of(value: fmpq) -> float:
    """Return the natural logarithm of a number of any size that is not negative."""
    return math.log(int(value.p)) - math.log(int(value.q)) if value else -math.inf


def sorted_order(problem: Problem) -> Sequence[int] | np.ndarray:
    """Return `problem.order` without making doubles exact."""
    nodes = problem.samples.nodes
    return (
        np.argsort(np.array(nodes.numbers, complex))
        if isinstance(nodes, Doubles)
        else problem.order
    )
