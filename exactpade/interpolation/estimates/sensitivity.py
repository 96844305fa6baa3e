"""First-order response of each pole to the samples.

The formulas are derived in proofs/05-sensitivity.md. They need only the factored form, and their
products are kept as logarithms so that none overflows. Lengths are in units of half the node span
and values in units of the grid's `size`.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import acb, arb

from ...core.balls import working_precision
from ...core.disc import Disc, centre_ball, centre_of, precision_of
from ...core.gaussian import to_float
from ...core.problem import Problem
from ...core.solution import Solution
from ...numerics.grid import Complexes, Grid, Reals, leja_points, log_of, quadratic
from ...numerics.persistence import are_peaks, scales

# Stands in for a distance that doubles round to zero.
_TINY = 1e-17
_FAR = 1e150


class Sensitivity:
    """The derivatives of the poles of a solution that has at least one.

    Arrays have an item for each pole. A method takes the logarithm of each sample's error.
    """

    def __init__(self, problem: Problem, solution: Solution, grid: Grid) -> None:
        self._problem, self._solution, self._grid = problem, solution, grid
        self._phase = phase = grid.local_phase(problem.phase)
        self.poles = poles = _local(grid, [pole.position for pole in solution.poles])
        self.zeros = _local(grid, [zero.position for zero in solution.zeros])
        self.orders = orders = np.array([pole.multiplicity for pole in solution.poles])
        self._zero_orders = np.array([zero.multiplicity for zero in solution.zeros], int)
        self._used = _determining_nodes(
            grid.nodes, np.repeat(poles, orders), sum(solution.degrees) + 1
        )
        nodes = grid.nodes[self._used]
        to_nodes, between = _apart(poles[:, None] - nodes), self._between()
        distances = np.abs(to_nodes)
        log_distances, nearest = np.log(distances), distances.min(axis=1)
        self.log_between = np.log(np.abs(between))
        """log |p_k − p_l|, and 0 on the diagonal."""
        self._log_weights = 2 * (orders @ log_distances) - _log_spacings(nodes)
        self._log_weights += quadratic(phase, nodes).imag
        if problem.parity:
            heights = [complex(problem.samples.nodes[j]).imag for j in problem.order]
            self._log_weights -= np.pi * np.array(heights)[self._used]
        self.log_coefficients = self._log_coefficients()
        """log of the top Laurent coefficient, without the phase factor."""
        self.log_residues = self.log_coefficients.real - quadratic(phase, poles).imag
        """log of its modulus, with that factor."""
        log_lever = log_distances.sum(axis=1) - self.log_coefficients.real
        log_lever -= 2 * self.log_between @ orders

        # ∂p/∂S_j is front·weight_j·nearness_j, and ∂ log(residue)/∂S_j is growth_j times that.
        self._log_front, self._log_nearest = log_lever - np.log(nearest), np.log(nearest)
        self._nearness = nearest[:, None] / distances
        inverse, pulls = 1 / to_nodes, 1 / between
        np.fill_diagonal(pulls, 0)
        self._growth = (inverse.sum(axis=1) - 2 * pulls @ orders)[:, None] - inverse
        self._squares = (np.abs(self._growth) * nearest[:, None] * self._nearness) ** 2

    def log_position(self, log_errors: Reals) -> Reals:
        """Return log Σ_j |∂p/∂S_j|·error_j."""
        weights, offset = self._weights(log_errors)
        return np.asarray(np.log(self._nearness @ weights) + self._log_front + offset)

    def log_residue(self, log_errors: Reals) -> Reals:
        """Return the same for the residue."""
        weights, offset = self._weights(log_errors)
        total = np.log(self._residue_terms @ weights + 1e-300)
        return np.asarray(total + self._log_front + self.log_residues + offset)

    def log_support(self, log_errors: Reals) -> Reals:
        """Return log of the Euclidean norm of the least change, in errors, that removes a pole."""
        weights, offset = self._weights(log_errors)
        total = np.log(self._squares @ weights**2 + _TINY**2) / 2
        return np.asarray(self._log_nearest - total - self._log_front - offset)

    def log_slack(self) -> Reals:
        """Return log of the change of each sample that would draw some pole onto its node.

        The interpolant then ignores the sample, so this is how well the others predict it: the
        noise where samples are plentiful, and more where they are too few.
        """
        levers, slack = self._log_front - self._log_nearest, np.full(len(self._used), -np.inf)
        pull = np.exp(levers - levers.max()) @ self._nearness**2 + 1e-300
        slack[self._used] = -self._log_weights - levers.max() - np.log(pull)
        return slack

    def _weights(self, log_errors: Reals) -> tuple[Reals, float]:
        logarithms = self._log_weights + log_errors[self._used]
        offset = float(logarithms.max())
        return np.exp(logarithms - (offset if offset > -np.inf else 0)) + 1e-300, offset

    @cached_property
    def _residue_terms(self) -> Reals:
        return np.asarray(np.abs(self._growth + 1j * self.slopes[:, None]) * self._nearness)

    @property
    def slopes(self) -> Complexes:
        """The derivative of the phase."""
        return np.asarray(self._phase[1] + 2 * self._phase[2] * self.poles)

    @cached_property
    def scales(self) -> Reals:
        """Each pole's distance from the nearest node, but at least the node spacing there."""
        return scales(self.poles, self._grid.nodes)

    @cached_property
    def are_peaks(self) -> np.ndarray:
        """Whether a pole's term has fallen to half its height at both ends of the range."""
        return are_peaks(self.poles, self.scales, self._grid.nodes)

    @cached_property
    def gaps(self) -> Reals:
        """The distance to the nearest zero, in units of the scale."""
        distances = np.abs(self.poles[:, None] - self.zeros).min(axis=1, initial=np.inf)
        return np.asarray(distances / self.scales)

    @cached_property
    def are_outside(self) -> np.ndarray:
        """Whether the nearest node is the first or the last."""
        nearest = np.abs(self.poles[:, None] - self._grid.nodes).argmin(axis=1)
        return np.asarray((nearest == 0) | (nearest == len(self._grid.nodes) - 1))

    @cached_property
    def reduced(self) -> Complexes:
        """The samples' values with the phase removed."""
        return np.asarray(
            self._grid.values * np.exp(-1j * quadratic(self._phase, self._grid.nodes))
        )

    @cached_property
    def moduli(self) -> Reals:
        """|R| at the nodes, by the product form."""
        nodes = self._grid.nodes
        top, bottom = (
            np.log(np.abs(_apart(nodes[:, None] - roots))) @ orders
            for roots, orders in ((self.zeros, self._zero_orders), (self.poles, self.orders))
        )
        turn = quadratic(self._phase, nodes).imag
        return np.asarray(np.exp(self._log_constant + top - bottom - turn))

    @cached_property
    def _log_constant(self) -> float:
        (m, n), grid = self._solution.degrees, self._grid
        if 1e-300 < (size := abs(self._solution.constant)) < 1e300:
            return math.log(size) - (n - m) * log_of(grid.half_span) - log_of(grid.size)
        with working_precision(64):
            return self._logarithm(self._solution.constant, n - m).real

    def _between(self) -> Complexes:
        """Return p_k − p_l, exactly where the doubles are too close, and 1 on the diagonal."""
        between, poles = self.poles[:, None] - self.poles, self._solution.poles
        np.fill_diagonal(between, 1)
        for k, other in np.argwhere(np.abs(between) < 1e-12):
            difference = centre_of(poles[k].position) - centre_of(poles[other].position)
            between[k, other] = complex(difference.scaled(1 / self._grid.half_span))
        return _apart(between)

    def _log_coefficients(self) -> Complexes:
        poles, grid = self._solution.poles, self._grid
        angles = quadratic(self._phase, self.poles)
        # Far from the axis, a residue has an exponent of many digits, which the phase cancels.
        plain = np.abs(angles) < 1e6 * (np.abs(angles.imag) < 500)
        numbers = np.zeros(len(poles), complex)
        numbers[plain] = [complex(poles[k].laurent[-1]) for k in np.flatnonzero(plain)]
        found = np.log(numbers) - 1j * angles - self.orders * log_of(grid.half_span)
        found -= log_of(grid.size)
        for k in np.flatnonzero(~((np.abs(numbers) > 1e-300) & (np.abs(numbers) < 1e300))):
            pole = poles[k]
            angle = self._problem.phase.at(centre_of(pole.position))
            with working_precision(precision_of(pole.laurent[-1])):
                found[k] = self._logarithm(pole.laurent[-1], pole.multiplicity, angle.ball())
        return np.asarray(found)

    def _logarithm(self, disc: Disc, length_power: int, angle: acb | int = 0) -> complex:
        number = centre_ball(disc) / arb(self._grid.half_span) ** length_power / self._grid.size
        if not abs(number) > 0:
            return -700
        return complex((number * (acb(angle) * -1j).exp()).mid().log())


def _determining_nodes(nodes: Complexes, poles: Complexes, count: int) -> np.ndarray:
    """Pick well-placed nodes that determine a function of lower degree; otherwise all nodes."""
    if count >= len(nodes):
        return np.ones(len(nodes), bool)
    return leja_points(
        nodes, -2 * np.log(np.abs(_apart(nodes[:, None] - poles))).sum(axis=1), count
    )


def _log_spacings(nodes: Complexes) -> Reals:
    """Return log Π_{k≠j} |x_j − x_k|."""
    points = nodes if nodes.imag.any() else nodes.real
    spacings = np.abs(points[:, None] - points)
    np.fill_diagonal(spacings, 1)
    return np.asarray(np.log(np.where(spacings == 0, _TINY, spacings)).sum(axis=1))


def _local(grid: Grid, discs: Sequence[Disc]) -> Complexes:
    centre, half_span = complex(grid.centre), to_float(grid.half_span)
    if abs(centre) <= 4 * half_span and 1e-100 < half_span < 1e100:
        parts = (np.array(list(map(complex, discs)), complex) - centre).view(float) / half_span
    else:
        parts = np.array([grid.local(centre_of(disc)) for disc in discs], complex).view(float)
    return np.asarray(np.clip(parts, -_FAR, _FAR).view(complex))


def _apart(differences: Complexes) -> Complexes:
    differences[differences == 0] = _TINY
    return differences
