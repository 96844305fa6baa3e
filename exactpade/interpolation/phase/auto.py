"""Chooses a phase with no tuning.

A good phase leaves a function that few poles describe, so its Loewner matrix has small singular
values. Their product, with each raised to the floor that the noise sets, is the measure: no phase
changes that floor, so none can gain by fitting noise. Everything is done on nodes scaled to
[−1, 1], so units and offsets do not matter.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ...core.doubles import Doubles
from ...core.guides.screen import screen
from ...core.numerals import nearest_integer, ten_to
from ...core.problem import NO_PHASE, Phase, Problem, diagonal_degrees
from ...core.progress import report
from ...numerics.grid import EPSILON, Complexes, Grid, Reals, quadratic
from ..search import loewner
from ..search.loewner import Degrees
from ..search.lower_degree import lower_degree_fit
from .iteration import correction_along_edges
from .leading_poles import is_firmer

# Fewer samples cannot tell an oscillation from a pole.
MIN_POINTS = 8
# A phase is used only if it lowers the product by this many decades.
MIN_GAIN = 1.5
# The floor, as a multiple of the lower quartile of the singular values.
FLOOR = 5
# The samples suffice without a phase if that quartile is then at most this many times higher.
SAME_FLOOR = 2
# The paper's strip, in node spacings.
STRIP = 1.5
STEPS = 2
# Samples within this fraction of the last one's value are a flat tail …
FLAT = 0.01
# … of which the choice sees this much, as a fraction of the other samples.
TAIL_KEPT = 0.6
# A fall by this factor between singular values marks a rational function under noise.
RATIONAL_GAP = 1e4
# More samples than this are not outliers of a simpler function.
MAX_OUTLIERS = 7


class _Trial(NamedTuple):
    phase: Reals
    spectrum: Reals


def choose_phase(problem: Problem) -> Phase:
    """Return a phase for the problem's samples, ignoring the phase that it has."""
    if len(problem) < MIN_POINTS or not min(problem.full_degrees):
        return NO_PHASE
    grid = Grid.of(problem)
    nodes, values = grid.nodes.real, grid.values
    if grid.centre.im or grid.nodes.imag.any() or np.diff(nodes).min() < 1e-13 or not values.any():
        return NO_PHASE
    report("choosing the phase")
    degrees = problem.full_degrees if abs(problem.excess) > 1 else None
    seen = slice(None) if degrees else _without_tails(values)
    insist = _is_outvoted(values, max(problem.full_degrees))
    first, last = nodes[seen][[0, -1]]
    middle, half = (first + last) / 2, (last - first) / 2
    with np.errstate(all="ignore"):
        found = _best_phase((nodes[seen] - middle) / half, values[seen], degrees, insist)
    if found is None or (not insist and _is_degenerate(problem, values)):
        return NO_PHASE
    bend = found[2] / half**2
    return exact_phase(grid, np.array([0, found[1] / half - 2 * bend * middle, bend]))


def _without_tails(values: Complexes) -> slice:
    """Shorten flat ends. They are simplest with no phase, and would outvote the other samples."""
    tolerance = FLAT * loewner.ordinary_size(values)
    start = int((np.abs(values - values[0]) > tolerance).argmax())
    stop = len(values) - int((np.abs(values[::-1] - values[-1]) > tolerance).argmax())
    margin = max(int(TAIL_KEPT * (stop - start)), MIN_POINTS)
    return slice(max(min(start, stop) - margin, 0), max(start, stop) + margin)


def _is_outvoted(values: Complexes, degree: int) -> bool:
    """Say whether so many values are equal that R is that constant, unless a phase parts them."""
    distinct, counts = np.unique(values, return_counts=True)
    others = len(values) - counts.max()
    outvoted = counts.max() > degree and others > max(MAX_OUTLIERS, len(values) // 10)
    return bool(outvoted and distinct[counts.argmax()])


def _is_degenerate(problem: Problem, values: Complexes) -> bool:
    """Look for an exactly lower degree. Rounded data can have one only by symmetry."""
    mirrored = np.array_equal(np.abs(values), np.abs(values[::-1]))
    if problem.exact_values is None or (isinstance(problem.exact_values, Doubles) and not mirrored):
        return False
    return screen(problem, problem.exact_values).degenerate


def _best_phase(
    nodes: Reals, values: Complexes, degrees: Degrees | None, insist: bool
) -> Reals | None:
    """Try each start, and then steps of the iteration of PADE_II from the best."""
    points, step = nodes.astype(complex), lattice_step(nodes)

    def reduced(phase: Reals) -> Complexes:
        return values * np.exp(-1j * quadratic(phase, nodes))

    def tried(phase: Reals) -> _Trial:
        phase = principal_branch(nodes, phase, step)
        return _Trial(phase, loewner.singular_values(points, reduced(phase), degrees))

    plain = tried(np.zeros(3))
    if not insist and _is_low_degree(points, values, degrees, plain.spectrum):
        return None
    trials = [tried(_matched_steps(nodes, values, step))]
    if step is not None:
        trials.append(tried(np.array([0, 1 / 2, -1 / 4]) * math.pi / step))

    def decades(trial: _Trial) -> float:
        floor = FLOOR * min(spectrum[3 * len(spectrum) // 4] for _, spectrum in trials)
        return float(np.log10(trial.spectrum + floor + 5 * EPSILON).sum())

    latest = min([plain, *trials], key=decades)
    for _ in range(STEPS):
        function = loewner.evenly_supported(points, reduced(latest.phase))
        trials.append(tried(latest.phase + correction_along_edges(function, nodes, STRIP)))
        if decades(trials[-1]) >= decades(latest):
            break
        latest = trials[-1]
    if insist:
        turning = [trial for trial in trials if np.abs(trial.phase[1:]).max() > 0.1]
        return min(turning, key=decades).phase if turning else np.array([0.0, 1, 0])
    best = min(trials, key=decades)
    # With few samples to spare, a rational function shows only in the last singular values.
    falls = plain.spectrum[:-1] / plain.spectrum[1:]
    if (falls > RATIONAL_GAP).any() and plain.spectrum[-1] * 100 < best.spectrum[-1]:
        return None
    if decades(best) >= decades(plain) - MIN_GAIN:
        return None
    # Where the samples suffice without it, a phase frees poles to become doublets, which can
    # loosen the poles that matter.
    noise, plain_noise = (t.spectrum[3 * len(t.spectrum) // 4] for t in (best, plain))
    if degrees is None and loewner.ROUNDING < plain_noise < SAME_FLOOR * noise:
        noise = min(noise, plain_noise) * loewner.ordinary_size(values)
        if is_firmer(points, values, reduced(best.phase), noise):
            return None
    return best.phase


def _is_low_degree(
    nodes: Complexes, values: Complexes, degrees: Degrees | None, spectrum: Reals
) -> bool:
    """Recognise a rational function of low degree, under noise or to rounding."""
    strong = int((RATIONAL_GAP * spectrum > spectrum[0]).sum())
    if 0 < strong < len(spectrum) // 2 and RATIONAL_GAP * spectrum[strong] < spectrum[strong - 1]:
        return True
    if degrees is not None:
        spectrum = loewner.singular_values(nodes, values)
    elif spectrum[-1] > loewner.ROUNDING:
        return False
    fit = lower_degree_fit(nodes, values, degrees or diagonal_degrees(len(nodes)), spectrum)
    return fit is not None and len(fit.unattainable) <= MAX_OUTLIERS


def _matched_steps(nodes: Reals, values: Complexes, step: float | None) -> Reals:
    """Maximise Σ cos(step in argument − step in φ), which needs no unwrapping."""
    gaps, middles = np.diff(nodes), (nodes[1:] + nodes[:-1]) / 2
    steps = values[1:] * values[:-1].conj()
    steps = steps / np.maximum(np.abs(steps), 1e-6 * np.abs(steps).max() + 1e-300)
    limit = math.pi / (step or float(np.median(gaps)))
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


def principal_branch(nodes: Reals, phase: Reals, step: float | None) -> Reals:
    """Of the phases that agree at the nodes, pick the one with mean φ′ in (−π/h, π/h].

    First c2 is brought within ±π/(2h²), since π·j·(j − 1) is also a whole number of turns.
    """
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
