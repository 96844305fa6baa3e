"""How far small changes of a rational function move one of its poles, of any order."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyvander
from numpy.typing import NDArray

from ..core.solution import Singularity
from ..numerics.grid import Complexes
from .known import KnownProblem

_UNIT_CIRCLE = np.exp(2j * np.pi * np.arange(32) / 32)

# Gives the change of the function at each point (row) for each source of error (column).
Changes = Callable[[NDArray[Any]], Complexes]


def effect(pole: Singularity, changes: Changes, error: float, clear: float) -> tuple[float, float]:
    """Return the moves of the pole and its residue, if each source is off by `error`.

    The changes must have no other singularity within the distance `clear`.
    """
    circle, order = _UNIT_CIRCLE * clear / 4, pole.multiplicity
    # Cauchy's formula gives each change's coefficients of (z − pole)^−k.
    powers = polyvander(circle, 2 * order) / len(circle)
    terms = error * np.abs(changes(complex(pole.position) + circle).T @ powers).sum(axis=0)
    # A pole splits by the k-th root of the term that is k orders above its own.
    strength = abs(complex(pole.laurent[-1]))
    return sum((terms[order + k] / strength) ** (1 / k) for k in range(1, order + 1)), terms[1]


def splitting(problem: KnownProblem, pole: Singularity, roundoff: float) -> float:
    """Return how far N roundings of the samples split a multiple pole. Such a one has no phase."""
    poles = [complex(p.position) for p in problem.poles for _ in p.laurent]
    nodes, position = np.delete(problem.x, list(problem.unattainable)), complex(pole.position)
    centre, span = nodes.mean(), np.abs(nodes - nodes.mean()).max()

    def basis(points: NDArray[Any]) -> NDArray[Any]:
        """To first order the function changes by a polynomial over Q²."""
        squares: NDArray[Any] = ((points[:, None] - poles) / span).prod(axis=1, keepdims=True) ** 2
        return np.asarray(polyvander((points - centre) / span, sum(problem.degrees)) / squares)

    fit = np.linalg.pinv(basis(nodes), rcond=0)
    clear = min(span, *(abs(position - other) or span for other in poles))
    error = len(problem.x) * roundoff * np.abs(problem.y).max()
    return effect(pole, lambda points: basis(points) @ fit, error, clear)[0]
