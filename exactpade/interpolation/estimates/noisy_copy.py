"""A second reconstruction, from samples that really carry the assumed noise.

Where samples are far better than assumed, as in a tail of exact 1s, the interpolant follows them
in every detail, and its derivatives are enormous. They hold only for changes far below the noise.
Those of the twin hold at the noise's own size.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.doubles import Doubles
from ...core.errors import ExactPadeError
from ...core.gaussian import Gaussian, from_complex, to_float
from ...core.problem import Problem
from ...numerics.grid import EPSILON, Grid, Reals, sorted_order
from ..arithmetic import interpolant
from .sensitivity import Sensitivity


class Twin(NamedTuple):
    """Its derivatives, and the errors that it carries: in doubles, at least their rounding."""

    found: Sensitivity
    log_errors: Reals


def twin(problem: Problem, grid: Grid, log_errors: Reals) -> Twin | None:
    """Differentiate the poles after errors of these sizes are added; None if that fails."""
    turns = np.exp(2j * np.pi * np.random.default_rng(0).random(len(problem)))
    errors, given = np.zeros(len(problem), complex), problem.samples.values
    in_floats = log_errors.max() > np.log(EPSILON / 100)
    if in_floats:
        log_errors = np.maximum(log_errors, np.log(EPSILON))
    errors[sorted_order(problem)] = turns * np.exp(log_errors)
    values: Sequence[Gaussian]
    if isinstance(given, Doubles) and in_floats:
        values = Doubles((given.numbers + errors * to_float(grid.size)).tolist())
    else:
        changes = (from_complex(error).scaled(grid.size) for error in errors.tolist())
        values = tuple(value + change for value, change in zip(given, changes, strict=True))
    noisy = replace(problem, samples=replace(problem.samples, values=values))
    try:
        solution = interpolant("float" if in_floats else "ball", noisy, 15).solve()
    except ExactPadeError:
        return None
    return Twin(Sensitivity(noisy, solution, grid), log_errors) if solution.poles else None
