"""The continuous phase of a factored approximant along the real axis, in doubles."""

from dataclasses import dataclass

import numpy as np

from ...numerics.grid import Complexes, Reals, quadratic


def turning(roots: Complexes, points: Reals) -> Reals:
    """Return Σ arg(point − root), which is continuous in the point unless a root is real."""
    return np.asarray(np.arctan2(-roots.imag, points[:, None] - roots.real).sum(axis=1))


@dataclass(frozen=True)
class AxisPhase:
    """The argument of exp(i·quadratic(t))·Π(t − zero)/Π(t − pole), in (−π, π] at t = −1."""

    coefficients: Reals
    zeros: Complexes
    poles: Complexes

    def value(self, points: Reals) -> Reals:
        """Return the continuous argument."""
        points = np.append(points, -1.0)
        angles = quadratic(self.coefficients, points).real
        angles = angles + turning(self.zeros, points) - turning(self.poles, points)
        return np.asarray(angles[:-1] - 2 * np.pi * np.ceil(angles[-1] / (2 * np.pi) - 0.5))

    def slope(self, points: Reals) -> Reals:
        """Return its derivative. The jump of π at a real root does not count."""
        total = self.coefficients[1] + 2 * self.coefficients[2] * points
        for sign, roots in ((1, self.zeros), (-1, self.poles)):
            total = total + sign * (1 / (points[:, None] - roots[roots.imag != 0])).imag.sum(axis=1)
        return np.asarray(total)
