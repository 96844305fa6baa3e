"""Chooses a phase with no tuning.

A few starts are each improved by the iteration of PADE_II. A good interpolant hardly depends
on the phase, so the winner is the one that moves least, just off the axis, when its phase is
nudged. Everything is done on nodes scaled to [−1, 1], so units and offsets do not matter.
"""

import math
from collections.abc import Iterator

import numpy as np
from flint import fmpq

from ..core.numerals import nearest_integer, ten_to
from ..core.problem import NO_PHASE, Phase, Problem
from ..core.progress import report
from ..core.samples import are_real
from ..numerics import loewner
from ..numerics.barycentric import Barycentric
from ..numerics.grid import EPSILON, Complexes, Grid, Reals, quadratic
from ..trusted.screen import screen
from .iteration import correction

# Fewer samples cannot tell an oscillation from a pole.
MIN_POINTS = 8
# A phase is used only if it steadies the interpolant by this many decades.
MIN_GAIN = 0.3
# Radians at either end of the range.
NUDGE = 0.5
# The paper's strip, in mean node spacings.
STRIP = 1.5
STEPS = 2
# Larger problems are judged by a least-squares fit of this degree, which saves cubic work.
MAX_DEGREE = 150


def choose_phase(problem: Problem) -> Phase:
    """Return a phase for the problem's samples, ignoring the phase that it has."""
    if len(problem) < MIN_POINTS or not are_real(problem.samples.nodes):
        return NO_PHASE
    if problem.full_degrees != (len(problem) // 2, (len(problem) - 1) // 2):
        return NO_PHASE
    report("choosing the phase")
    grid = Grid.of(problem)
    nodes, values = grid.nodes.real, grid.values
    if np.diff(nodes).min() < 1e-13 or not values.any():
        return NO_PHASE
    needs_phase = False
    if problem.exact_values is not None:
        found = screen(problem, problem.exact_values)
        # A long tail of exact 1s outvotes the other samples unless a phase makes its values differ.
        needs_phase = found.unattainable > max(7, len(problem) // 10)
        if found.degenerate and not needs_phase:
            return NO_PHASE
    if not needs_phase and _is_low_degree(grid):
        return NO_PHASE
    starts = _starts(nodes, values)
    trials = [trial for start in starts for trial in _iterates(nodes, values, start)]
    plain = trials[0][0]
    if needs_phase:
        trials = [trial for trial in trials if np.abs(trial[1][1:]).max() > 0.1]
    unsteadiness, phase = min(trials, key=lambda trial: trial[0], default=(0, np.array([0, 1, 0])))
    if not needs_phase and not unsteadiness < plain - MIN_GAIN:
        return NO_PHASE
    return exact_phase(grid, phase)


def _is_low_degree(grid: Grid) -> bool:
    """Recognise a rational function of low degree, under noise or to rounding."""
    spectrum = loewner.singular_values(grid.nodes, grid.values)
    strong = int((spectrum > 1e-4 * spectrum[0]).sum())
    if 0 < strong < len(spectrum) // 2 and spectrum[strong] < 1e-4 * spectrum[strong - 1]:
        return True
    fit = loewner.lower_degree_fit(grid.nodes, grid.values)
    return fit is not None and len(fit.unattainable) <= 7


def _fitted(nodes: Reals, values: Complexes, phase: Reals) -> Barycentric:
    points, reduced = nodes.astype(complex), values * np.exp(-1j * quadratic(phase, nodes))
    if len(nodes) > 2 * MAX_DEGREE + 1:
        return loewner.least_squares(points, reduced, MAX_DEGREE)
    return loewner.full_degree(points, reduced)


def _iterates(nodes: Reals, values: Complexes, phase: Reals) -> Iterator[tuple[float, Reals]]:
    """Yield the start and each step of the iteration, with its unsteadiness."""
    for step in range(STEPS + 1):
        phase = principal_branch(nodes, phase)
        function = _fitted(nodes, values, phase)
        yield _unsteadiness(nodes, values, phase, function), phase
        if step < STEPS:
            strip = STRIP * 2 / (len(nodes) - 1)
            phase = phase + correction(function.zeros(), function.poles(), strip, 200)


def _unsteadiness(nodes: Reals, values: Complexes, phase: Reals, function: Barycentric) -> float:
    """Return log10 of the nudge's effect, averaged over the worse half of the range.

    The average over all of it would let a flat tail hide an unresolved oscillation.
    """
    gaps = np.diff(nodes)
    probes = np.r_[nodes[:-1] + gaps * (0.5 + 1j), nodes[:-1] + gaps * (0.5 - 1j)]
    nudged = _fitted(nodes, values, phase + np.array([0, NUDGE, 0]))
    with np.errstate(all="ignore"):
        before, after = function(probes), nudged(probes) * np.exp(1j * NUDGE * probes)
        change = np.abs(after - before) / (np.abs(before) + 0.1 * np.abs(values).max())
    decades = np.sort(np.log10(np.where(change < 1, change, 1) + 100 * EPSILON))
    return float(decades[len(decades) // 2 :].mean())


def _starts(nodes: Reals, values: Complexes) -> list[Reals]:
    """Return no phase, the slope that best matches the steps in argument, and the paper's start."""
    starts = [np.zeros(3), _matched_steps(nodes, values)]
    if (step := lattice_step(nodes)) is not None:
        starts.append(np.array([0, 1 / 2, -1 / 4]) * math.pi / step)
    return starts


def _matched_steps(nodes: Reals, values: Complexes) -> Reals:
    """Maximise Σ cos(step in argument − step in φ), which needs no unwrapping."""
    gaps, middles = np.diff(nodes), (nodes[1:] + nodes[:-1]) / 2
    steps = values[1:] * values[:-1].conj()
    steps = steps / np.maximum(np.abs(steps), 1e-6 * np.abs(steps).max() + 1e-300)
    limit = math.pi / (lattice_step(nodes) or float(np.median(gaps)))
    best, width = np.zeros(2), limit
    for count in (33, 9, 9):
        offsets = np.linspace(-width, width, count)
        slopes, bends = best[0] + offsets, best[1] + offsets
        match = (steps * np.exp(-1j * np.outer(slopes, gaps))) @ np.exp(
            -1j * np.outer(gaps * middles, bends)
        )
        row, column = np.unravel_index(match.real.argmax(), match.shape)
        best, width = np.array([slopes[row], bends[column]]), offsets[1] - offsets[0]
    return np.array([0, best[0], best[1] / 2])


def lattice_step(nodes: Reals) -> float | None:
    """Return h if the sorted nodes lie on a grid of step h, with or without gaps."""
    smallest = float(np.diff(nodes).min())
    for parts in range(1, 7):
        count = round((nodes[-1] - nodes[0]) * parts / smallest)
        if count > 20 * len(nodes):
            break
        step = float(nodes[-1] - nodes[0]) / count
        positions = (nodes - nodes[0]) / step
        if np.abs(positions - positions.round()).max() < 1e-9:
            return float(step)
    return None


def principal_branch(nodes: Reals, phase: Reals) -> Reals:
    """Of the phases that agree at the nodes, pick the one with mean φ′ in (−π/h, π/h].

    First c2 is brought within ±π/(2h²), since π·j·(j − 1) is also a whole number of turns.
    """
    step = lattice_step(nodes)
    if step is None:
        return phase
    _, slope, bend = phase
    excess = round(bend * step**2 / math.pi) * math.pi / step**2
    slope, bend = slope + excess * (2 * nodes[0] + step), bend - excess
    period = 2 * math.pi / step
    slope -= period * math.ceil((slope + 2 * bend * nodes.mean()) / period - 1 / 2)
    return np.array([0, slope, bend])


def exact_phase(grid: Grid, local: Reals, *, digits: int = 6) -> Phase:
    """Turn a quadratic in t into short decimals in x, good to 10^−digits radians, with c0 = 0."""
    length, centre = grid.half_span, grid.centre.re
    place = math.floor((length.p.bit_length() - length.q.bit_length()) * math.log10(2)) + 1

    def rounded(value: fmpq, exponent: int) -> fmpq:
        return nearest_integer(value / ten_to(exponent)) * ten_to(exponent)

    slope, bend = (fmpq(*float(value).as_integer_ratio()) for value in local[1:])
    c2 = rounded(bend / length**2, -digits - 2 * place)
    return Phase(fmpq(0), rounded(slope / length - 2 * c2 * centre, -digits - place), c2)
