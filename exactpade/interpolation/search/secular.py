"""The secular form of a polynomial, in doubles, as in Bini and Robol's MPSolve.

The monomial form of a high degree is too ill-conditioned for doubles. But a monic F's values at
guesses b_i give F(z)/Π(z − b_i) = 1 + Σ W_i/(z − b_i), whose roots doubles find well, and the
better as the guesses improve.
"""

from typing import NamedTuple

import numpy as np
from flint import acb

from ...core.balls import working_precision
from ...numerics.grid import EPSILON, Complexes, Reals, inverted

# A guess is settled if its error, times the number of roots, is below this.
_SETTLED = 1e-2
# Past this logarithm, a value is near the end of the range of doubles.
_LARGEST_LOGARITHM = 650
# Aberth's method starts at most this fraction of the gap away from a guess, …
_FIRST_STEP = 0.3
# … takes at most so many steps, …
_MOST_STEPS = 60
# … and stops at a step below this fraction of the whole move, as the form is then made afresh.
_ENOUGH = 1e-4


class SecularForm(NamedTuple):
    """The form at some guesses. Each array has an item for each."""

    basis: Complexes
    weights: Complexes
    gaps: Reals
    """The distance to the nearest other guess, but at most |guess| + 1."""
    steps: Complexes
    """A step of the third order, which is all that a settled guess needs."""
    nearness: Reals
    """The matrix of 1/|b_i − b_k|, with 0 on its diagonal."""

    @property
    def errors(self) -> Reals:
        """Estimate how far each guess is from a root, as a fraction of its gap."""
        # One guess that is far astray makes all the other W small, but not their steps.
        return np.asarray(np.maximum(np.abs(self.weights), np.abs(self.steps)) / self.gaps)

    @property
    def settled(self) -> np.ndarray:
        """Whether a guess is so near a root that Newton's method would converge."""
        return np.asarray(self.errors * len(self.basis) < _SETTLED)


def secular_form(basis: Complexes, log_values: Complexes) -> SecularForm:
    """Return the form of the monic polynomial whose values have these logarithms."""
    differences = basis[:, None] - basis
    np.fill_diagonal(differences, 1)
    nearness = 1 / np.abs(differences)
    directions = differences * nearness
    weights = np.exp(log_values + np.log(nearness).sum(axis=1)) / directions.prod(axis=0)
    # That product ran down the columns, which is faster, and so met each factor negated.
    weights *= (-1) ** (len(basis) - 1)
    np.fill_diagonal(nearness, 0)
    gaps = np.minimum(1 / nearness.max(axis=1), np.abs(basis) + 1)
    steps = weights / (1 + (directions.conj() * nearness) @ weights)
    return SecularForm(basis, weights, gaps, steps, nearness)


def solve_secular(form: SecularForm) -> Complexes:
    """Return the form's roots: by a single step where it is settled, else by Aberth's method."""
    basis, weights, settled = form.basis, form.weights, form.settled
    sizes = np.abs(weights)
    first_steps = weights * np.minimum(1, _FIRST_STEP * form.gaps / sizes)
    points = basis - np.where(settled, form.steps, first_steps)
    active = np.flatnonzero(~settled)
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        here = points[active]
        cauchy = inverted(here[:, None] - basis)
        value = 1 + cauchy @ weights
        between = here[:, None] - points
        between[np.arange(len(active)), active] = 1
        repulsion = inverted(between).sum(axis=1) - 1
        slope = cauchy.sum(axis=1) - ((cauchy * cauchy) @ weights) / value
        step = 1 / (slope - repulsion)
        above_rounding = np.abs(value) > 4 * EPSILON * (np.abs(cauchy) @ sizes)
        usable = np.isfinite(step) & above_rounding
        points[active[usable]] -= step[usable]
        enough = _ENOUGH * np.abs(here - basis[active]) + 4 * EPSILON
        active = active[usable & (np.abs(step) > enough)]
    return points


def separations(points: Complexes) -> Reals:
    """Return each point's distance to the nearest other, but at most |point| + 1."""
    distances = np.abs(points[:, None] - points)
    np.fill_diagonal(distances, np.inf)
    return np.asarray(np.minimum(distances.min(axis=1), np.abs(points) + 1))


def logarithms(values: list[acb]) -> Complexes:
    """Return the logarithms of balls of any size."""
    found = np.log(np.array(list(map(complex, values)), complex))
    with working_precision(64):
        for index in np.flatnonzero(~(np.abs(found.real) < _LARGEST_LOGARITHM)):
            value = values[index].mid()
            found[index] = -np.inf if value.is_zero() else complex(value.log())
    return np.asarray(found)
