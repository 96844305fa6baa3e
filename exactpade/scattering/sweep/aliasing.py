"""Keeps the automatic phase of successive slices on one aliasing branch."""

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...core.problem import Problem
from ...core.samples import are_real
from ...interpolation.phase.auto import exact_phase, lattice_step
from ...numerics.grid import Grid


def mean_slope(problem: Problem) -> float | None:
    """Return the mean of φ′ in aliasing periods, or None where the nodes allow no aliasing."""
    if (period := _period(problem)) is None:
        return None
    grid = Grid.of(problem)
    local = grid.local_phase(problem.phase).real
    return float(local[1] + 2 * local[2] * grid.nodes.real.mean()) / period


def moved(problem: Problem, turns: int) -> Problem:
    """Return the problem with its phase's slope raised by whole periods."""
    if not turns or (period := _period(problem)) is None:
        return problem
    grid = Grid.of(problem)
    local = grid.local_phase(problem.phase).real
    local[1] += turns * period
    return replace(problem, phase=exact_phase(grid, local))


def turns_needed(principal_slopes: Sequence[float | None]) -> Iterator[tuple[int, int]]:
    """Yield each slice that has a slope, and the periods to add so that the slope never jumps.

    The first slice keeps the principal branch.
    """
    slopes: list[float] = []
    for index, principal in enumerate(principal_slopes):
        if principal is not None:
            turns = round(statistics.median(slopes[-3:]) - principal) if slopes else 0
            slopes.append(principal + turns)
            yield index, turns


def _period(problem: Problem) -> float | None:
    """Return the change of the slope in t that leaves the phase factor unchanged at the nodes."""
    if len(problem) < 2 or not are_real(problem.samples.nodes):
        return None
    step = lattice_step(Grid.of(problem).nodes.real)
    return None if step is None else 2 * math.pi / step
