"""The noise test of PADE_II: reconstruct again from spoiled data and see which poles stay."""

import math
from dataclasses import replace

import numpy as np
from flint import fmpq

from ...core.disc import centre_of
from ...core.gaussian import Gaussian, to_float
from ...core.problem import Problem
from ...core.progress import report
from ...core.samples import Samples
from ...core.solution import Solution
from ...numerics.grid import Complexes, Grid
from ...numerics.matching import pair_up
from ...numerics.persistence import scales
from ...results.estimates import NoiseTest, Survival
from ..arithmetic import interpolant

# A pole survives a run if it moves by less than this fraction of its scale …
MAX_MOVE = 0.1
# … and its residue changes by less than this fraction.
MAX_RESIDUE_CHANGE = 0.5


def add_noise(problem: Problem, factor: fmpq, generator: np.random.Generator) -> Samples:
    """Add factor·(g1 + i·g2) to each value, with g1 and g2 uniform in (−1/2, 1/2)."""
    resolution = 10**9
    draws = generator.integers(1 - resolution // 2, resolution // 2, (len(problem), 2)).tolist()
    values = list(problem.samples.values)
    for j, (re, im) in zip(problem.order, draws, strict=True):
        values[j] += Gaussian(fmpq(re, resolution), fmpq(im, resolution)).scaled(factor)
    return replace(problem.samples, values=tuple(values))


def noise_test(
    problem: Problem, clean: Solution, arithmetic: str, factor: fmpq, runs: int, seed: int
) -> NoiseTest:
    """Run the test with the phase held fixed."""
    generator, grid = np.random.default_rng(seed), Grid.of(problem)
    poles, residues = _poles_and_residues(grid, clean)
    reach = MAX_MOVE * scales(poles, grid.nodes) if len(poles) else np.zeros(0)
    moves: list[list[float]] = [[] for _ in poles]
    solutions = []
    for run in range(runs):
        report(f"noise run {run + 1} of {runs}")
        noisy = replace(problem, samples=add_noise(problem, factor, generator))
        solutions.append(interpolant(arithmetic, noisy, 15).solve())
        found, found_residues = _poles_and_residues(grid, solutions[-1])
        with np.errstate(all="ignore"):
            distances = np.abs(poles[:, None] - found)
            alike = np.abs(found_residues / residues[:, None] - 1) < MAX_RESIDUE_CHANGE
        for k, match in pair_up(np.where(alike, distances / reach[:, None], np.inf), limit=1):
            moves[k].append(float(distances[k, match]) * to_float(grid.half_span))
    return NoiseTest(
        to_float(factor),
        seed,
        tuple(
            Survival(len(m) / runs, math.hypot(*m) / math.sqrt(len(m)) if m else math.nan)
            for m in moves
        ),
        tuple(tuple(complex(pole.position) for pole in run.poles) for run in solutions),
        tuple(tuple(complex(zero.position) for zero in run.zeros) for run in solutions),
    )


def _poles_and_residues(grid: Grid, solution: Solution) -> tuple[Complexes, Complexes]:
    return (
        np.array([grid.local(centre_of(pole.position)) for pole in solution.poles], complex),
        np.array([complex(pole.residue) for pole in solution.poles], complex),
    )
