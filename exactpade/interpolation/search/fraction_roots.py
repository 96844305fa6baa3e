"""First guesses, in doubles, at the roots of P and Q that a continued fraction gives.

Rounding the fraction's coefficients changes the function by as much as the samples' last digit,
yet hardly moves its roots: the doublets are set by the late coefficients, which hold the noise.
"""

from collections.abc import Callable

import numpy as np
from flint import acb

from ...core.guides.fraction import MidpointFraction
from ...core.progress import report
from ...numerics.grid import EPSILON, Complexes, Reals
from .secular import logarithms, secular_form, separations, solve_secular

# Steps between two rescalings of the recurrence, which keep it within the range of doubles.
_RUN = 8
# A zero this close to a pole, relative to the gap between poles, starts from the same point.
_DOUBLET = 2.0**-38
# So does one within this fraction of its size, which is what doubles leave among crowded nodes.
_RECURRENCE_ERROR = 16 * EPSILON
# Guesses as close as that are parted to so many times their distance.
_PARTING = 2**16
# One more step takes a guess whose error is below this fraction of its gap to the limit of doubles.
_CLOSE = 1e-5
# From a cold start most data take two rounds. A search ends after so many in a row without
# progress: with values in doubles, and then in balls.
_PATIENCE, _PRECISE_PATIENCE = 2, 8
# Progress leaves at most this share of the guesses astray, or divides the worst error by this.
_PROGRESS, _FALL = 0.9, 4
# So few guesses astray are a far root or a cluster, and no sign of poor values.
_FEW = 8
# The values in doubles are first compared with those in balls at so many points.
_PROBES = 10
# The start for a zero that has no pole to start from: any point off the axes.
_SPARE_START = 0.3 + 0.7j

Evaluator = Callable[[Complexes], Complexes]
"""Gives the logarithms of the monic P and Q, in two rows."""


def guess_roots(fraction: MidpointFraction) -> tuple[list[acb], list[acb]]:
    """Return the zeros and the poles, most of them to nearly the precision of doubles."""
    zero_count, pole_count = fraction.degrees
    nodes = np.array(list(map(complex, fraction.nodes)))
    with np.errstate(all="ignore"):
        evaluators = _evaluators(fraction, nodes)
        poles = _roots(evaluators, 1, _beside(nodes, pole_count))
        # Most zeros and poles of noisy data come in close pairs.
        if 0 <= zero_count - pole_count <= 1:
            start = _parted(np.append(poles, _SPARE_START)[:zero_count])
        else:
            start = _beside(nodes, zero_count)
        zeros = _roots(evaluators, 0, start)
        if pole_count and zero_count:
            nearest = np.abs(zeros[:, None] - poles).argmin(axis=1)
            reach = _DOUBLET * separations(poles) + _RECURRENCE_ERROR * np.abs(poles)
            are_doublets = np.abs(zeros - poles[nearest]) < reach[nearest]
            are_doublets &= np.bincount(nearest[are_doublets], minlength=pole_count)[nearest] == 1
            zeros = np.where(are_doublets, poles[nearest], zeros)
    return list(map(acb, zeros.tolist())), list(map(acb, poles.tolist()))


class _RoundedFraction:
    """The fraction's recurrence in doubles."""

    def __init__(self, fraction: MidpointFraction) -> None:
        self._is_inverted, self._leading = fraction.is_inverted, logarithms(fraction.leading)
        self._steps = [
            (complex(node), complex(coefficient), is_thiele)
            for node, coefficient, is_thiele in reversed(fraction.steps)
        ]

    def __call__(self, points: Complexes) -> Complexes:
        top, bottom = np.ones(len(points), complex), np.zeros(len(points), complex)
        removed = np.zeros(len(points))
        for start in range(0, len(self._steps), _RUN):
            for node, coefficient, is_thiele in self._steps[start : start + _RUN]:
                if is_thiele:
                    top, bottom = bottom, top
                top *= points - node
                top += coefficient * bottom
            size = np.abs(top) + np.abs(bottom)
            top /= size
            bottom /= size
            removed += np.log(size)
        values = (bottom, top) if self._is_inverted else (top, bottom)
        return np.asarray(np.log(values) + removed - self._leading[:, None])


def _evaluators(fraction: MidpointFraction, nodes: Complexes) -> list[tuple[Evaluator, int]]:
    """Return the ways to evaluate, the fastest first, each with the patience that it deserves."""

    def in_balls(points: Complexes) -> Complexes:
        pairs = fraction.monic_at(list(map(acb, points.tolist())))
        return np.array([logarithms(list(side)) for side in zip(*pairs, strict=True)])

    in_doubles, probes = _RoundedFraction(fraction), _beside(nodes, min(_PROBES, len(nodes)))
    # Values of very different sizes, or many of Newton's steps, can spoil the doubles.
    if (np.abs(np.expm1(in_doubles(probes) - in_balls(probes))) < _CLOSE).all():
        return [(in_doubles, _PATIENCE), (in_balls, _PRECISE_PATIENCE)]
    return [(in_balls, _PRECISE_PATIENCE)]


def _beside(nodes: Complexes, count: int) -> Complexes:
    """Return points that are spread as the nodes are, each a little way off a node."""
    chosen = nodes[np.linspace(0, len(nodes) - 1, count).round().astype(int)]
    if not count:
        return nodes[:0]
    return np.asarray(chosen + _nudges(separations(chosen) / 3))


def _parted(points: Complexes) -> Complexes:
    """Move apart guesses that doubles can hardly tell apart, since no secular form has them."""
    if not len(points):
        return points
    reach = _RECURRENCE_ERROR * np.abs(points)
    return np.asarray(points + _nudges(np.where(separations(points) <= reach, reach * _PARTING, 0)))


def _nudges(lengths: Reals) -> Complexes:
    """Return steps of these lengths, in directions that keep no symmetry of the data."""
    return np.asarray(lengths * np.exp(1j * (np.arange(len(lengths)) + 0.7)))


def _roots(evaluators: list[tuple[Evaluator, int]], side: int, points: Complexes) -> Complexes:
    """Seek the roots of P (side 0) or Q (side 1): make the secular form and solve it, in turn."""
    if not len(points):
        return points
    report(f"searching for {len(points)} roots")
    log_values, moving = np.zeros(len(points), complex), np.ones(len(points), bool)
    for evaluate, patience in evaluators:
        if moving.sum() > _FEW:
            # The earlier values were poor, and would not agree with the better ones.
            moving[:] = True
        fewest, least_error, idle_rounds = len(points), np.inf, 0
        while idle_rounds < patience:
            log_values[moving] = evaluate(points[moving])[side]
            form = secular_form(points, log_values)
            moving = ~(form.errors < _CLOSE)
            if not moving.any():
                return np.asarray(points - form.steps)
            improved = solve_secular(form)
            if not np.isfinite(improved).all():
                break
            # An ill-conditioned form may throw a guess far out, where it spoils all the others.
            reach = (np.abs(points).max() + 1) ** 2
            improved /= np.maximum(np.abs(improved) / reach, 1)
            points = np.where(moving, improved, points)

            count, error = int(moving.sum()), float(form.errors.max())
            has_progressed = count < _PROGRESS * fewest or 1 < _FALL * error < least_error
            idle_rounds = 0 if has_progressed else idle_rounds + 1
            fewest, least_error = min(fewest, count), min(least_error, error)
    # A few stragglers, such as a cluster, must not deny the others their last step.
    return _parted(np.where(moving, points, points - form.steps))
