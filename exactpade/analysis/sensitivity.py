"""First-order response of each pole to the samples and to the phase.

The formulas are derived in proofs/05-sensitivity.md. They need only the factored form, and are
evaluated in logarithms so that no product overflows. Lengths are in units of half the node span
and values in units of the grid's `size`.
"""

from dataclasses import dataclass

import numpy as np
from flint import acb, arb

from ..core.balls import working_precision
from ..core.disc import Disc, centre_ball, centre_of, precision_of
from ..core.problem import Problem
from ..core.solution import Solution
from ..numerics.grid import Complexes, Grid, Reals, leja_points, quadratic

# Stands in for a distance that doubles round to zero.
_TINY = 1e-17
_FAR = 1e150


@dataclass(frozen=True)
class Sensitivity:
    """Natural logarithms, with a row for each pole and a column for each sample used."""

    poles: Complexes
    log_position: Reals
    """log |∂p/∂S_j|."""
    log_residue: Reals
    """log |∂ log(residue)/∂S_j|."""
    log_strength: Reals
    """The same for the residue of P/Q, without the phase factor."""
    log_residue_size: Reals
    """log |residue|."""
    log_drift: Reals
    """log of the pole's movement when the phase changes by a radian over half the range."""
    log_gap: Reals
    """log of the distance to the nearest zero."""


def sensitivity(problem: Problem, solution: Solution, grid: Grid) -> Sensitivity:
    """Differentiate the poles of a solution that has at least one."""
    nodes, phase = grid.nodes, grid.local_phase(problem.phase)
    poles = _local(grid, [pole.position for pole in solution.poles])
    zeros = _local(grid, [zero.position for zero in solution.zeros])
    orders = np.array([pole.multiplicity for pole in solution.poles])
    zero_orders = np.array([zero.multiplicity for zero in solution.zeros], int)
    used = _determining_nodes(nodes, np.repeat(poles, orders), sum(solution.degrees) + 1)
    nodes = nodes[used]
    to_nodes, between = _apart(poles[:, None] - nodes), _apart(poles[:, None] - poles)
    np.fill_diagonal(between, 1)
    log_to_nodes = np.log(np.abs(to_nodes))
    log_omega = log_to_nodes.sum(axis=1)
    log_slope = np.log(np.abs(between)) @ orders
    spacing = _apart(nodes[:, None] - nodes)
    np.fill_diagonal(spacing, 1)
    log_weights = 2 * (orders @ log_to_nodes) - np.log(np.abs(spacing)).sum(axis=1)
    log_weights += quadratic(phase, nodes).imag
    if problem.parity:
        heights = [complex(problem.samples.nodes[j]).imag for j in problem.order]
        log_weights -= np.pi * np.array(heights)[used]

    log_constant, log_strengths = _log_sizes(problem, solution, grid)
    front = log_omega - log_strengths - 2 * log_slope
    log_position = front[:, None] + log_weights - log_to_nodes
    inverse_between = 1 / between
    np.fill_diagonal(inverse_between, 0)
    inverse = 1 / to_nodes
    growth = (inverse.sum(axis=1) - 2 * inverse_between @ orders)[:, None] - inverse
    turning = 1j * (phase[1] + 2 * phase[2] * poles)[:, None]

    if solution.degrees == problem.full_degrees:
        balance = nodes.sum() - poles @ orders - zeros @ zero_orders
        log_drift = log_constant + front + np.log1p(np.abs(poles + balance) / len(nodes))
    else:
        log_drift = np.full(len(poles), -np.inf)
    gaps = np.abs(poles[:, None] - zeros).min(axis=1, initial=np.inf)
    return Sensitivity(
        poles,
        log_position,
        log_position + np.log(np.abs(_apart(growth + turning))),
        log_position + np.log(np.abs(_apart(growth))),
        log_strengths - quadratic(phase, poles).imag,
        log_drift,
        np.log(gaps + _TINY),
    )


def _determining_nodes(nodes: Complexes, poles: Complexes, count: int) -> np.ndarray:
    """Pick well-placed nodes that determine a function of lower degree; otherwise all nodes."""
    if count >= len(nodes):
        return np.ones(len(nodes), bool)
    return leja_points(
        nodes, -2 * np.log(np.abs(_apart(nodes[:, None] - poles))).sum(axis=1), count
    )


def _local(grid: Grid, discs: list[Disc]) -> Complexes:
    points = np.array([grid.local(centre_of(disc)) for disc in discs], complex)
    return np.asarray(np.clip(points.real, -_FAR, _FAR) + 1j * np.clip(points.imag, -_FAR, _FAR))


def _apart(differences: Complexes) -> Complexes:
    return np.where(differences == 0, _TINY, differences)


def _log_sizes(problem: Problem, solution: Solution, grid: Grid) -> tuple[float, Reals]:
    """Return log |K| and the log modulus of each pole's top coefficient in P/Q, in grid units."""

    def log_size(disc: Disc, length_power: int, height: acb | int = 0) -> float:
        size = abs(centre_ball(disc)) / arb(grid.half_span) ** length_power / grid.size
        return float(size.log() + acb(height).imag) if size > 0 else -700.0

    strengths = []
    for pole in solution.poles:
        angle = problem.phase.at(centre_of(pole.position))
        with working_precision(precision_of(pole.laurent[-1])):
            strengths.append(log_size(pole.laurent[-1], pole.multiplicity, angle.ball()))
    with working_precision(64):
        excess = solution.degrees[1] - solution.degrees[0]
        return log_size(solution.constant, excess), np.array(strengths)
