"""A second reconstruction, from samples that really carry an assumed noise too small for doubles.

Where samples are far better than assumed, as in a tail of exact 1s, the interpolant follows them
in every detail, and its derivatives are enormous. They hold only for changes far below the noise.
Those of the twin hold at the noise's own size.
"""

from dataclasses import replace

import numpy as np

from ...core.errors import ExactPadeError
from ...core.gaussian import from_complex
from ...core.problem import Problem
from ...numerics.grid import Grid, Reals, sorted_order
from ..arithmetic import interpolant
from .sensitivity import Sensitivity


def twin(problem: Problem, grid: Grid, log_errors: Reals) -> Sensitivity | None:
    """Differentiate the poles after errors of these sizes are added; None if that fails."""
    turns = np.exp(2j * np.pi * np.random.default_rng(0).random(len(problem)))
    errors = np.zeros(len(problem), complex)
    errors[sorted_order(problem)] = turns * np.exp(log_errors)
    changes = (from_complex(error).scaled(grid.size) for error in errors.tolist())
    values = tuple(a + b for a, b in zip(problem.samples.values, changes, strict=True))
    noisy = replace(problem, samples=replace(problem.samples, values=values))
    try:
        solution = interpolant("ball", noisy, 15).solve()
    except ExactPadeError:
        return None
    return Sensitivity(noisy, solution, grid) if solution.poles else None
