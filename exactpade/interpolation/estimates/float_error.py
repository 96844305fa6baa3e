"""The error that a backward-stable method may make in floating point."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ...core.gaussian import to_float
from ...core.problem import Problem
from ...core.solution import Singularity
from ...numerics.grid import EPSILON


class Conditioned(Protocol):
    """A pole, or its assessment."""

    @property
    def condition(self) -> float: ...
    @property
    def residue_condition(self) -> float: ...


def allowances(
    problem: Problem,
    poles: Sequence[Singularity],
    assessments: Sequence[Conditioned],
    roundoff: float = EPSILON,
) -> list[tuple[float, float]]:
    """Return, for each pole, the error allowed in its position and in its residue.

    The data may be wrong by N roundings, each enlarged by the size of the phase, whose own
    rounding turns the values; the answer may be rounded N times too.
    """
    samples, rounding = problem.samples, len(problem) * roundoff
    size = max(abs(complex(value)) for value in samples.values)
    turn = max(abs(complex(problem.phase.at(node))) for node in samples.nodes)
    data_error, span = rounding * size * (1 + turn), to_float(problem.span)
    _, c1, c2 = map(to_float, problem.phase)
    nodes = np.array(samples.nodes, complex)
    allowed = []
    for pole, assessment in zip(poles, assessments, strict=True):
        position, residue = complex(pole.position), abs(complex(pole.residue))
        blur = rounding * max(abs(position), span)
        if pole.multiplicity > 1:
            allowed.append((span * math.pow(data_error / size, 1 / pole.multiplicity), math.inf))
            continue
        # Moving the pole by `blur` changes the residue that reproduces the nearest sample.
        steepness = abs(c1 + 2 * c2 * position) + 1 / max(np.abs(nodes - position).min(), 1e-300)
        allowed.append(
            (
                assessment.condition * data_error + blur,
                assessment.residue_condition * data_error + residue * (rounding + blur * steepness),
            )
        )
    return allowed
