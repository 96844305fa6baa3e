"""Chooses the weights for proofs/09-noise-and-several-poles.md, and keeps the best proof.

The proof pays for every weighting that it accepts, so this search may look at the data freely.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import acb, arb, fmpq

from ...core.balls import product, working_precision
from ...core.errors import HypothesisError, NotProvedError
from ...core.gaussian import Gaussian
from ...core.numerals import nearest_integer, ten_to
from ...core.progress import report
from ...numerics.grid import Complexes, Reals
from ...trusted.true_pole.claims import TruePoleClaims, Weighting
from ...trusted.true_pole.refutation import refute_for_any_poles
from ...trusted.true_pole.several_poles import (
    corrections,
    enclose_poles,
    multipliers_about,
    shared_disc,
)
from ...trusted.true_pole.weighted_samples import WeightedSamples, bits_for_weights
from .plan import Plan

_ROUNDS = 3


def enclose_by_weights(posed: TruePoleClaims) -> TruePoleClaims:
    """Complete the claims with the weighting that gives the smallest discs."""
    report("guessing the poles")
    plan = Plan(posed)
    attempts = _Attempts(replace(posed, used=plan.used))
    poles, reaches = plan.poles, plan.expected_reaches()
    for _ in range(_ROUNDS):
        report("proving the discs")
        for weighting in plan.weightings(poles, reaches):
            attempts.add(weighting)
        centres, radii = attempts.latest
        if centres is None or not plan.is_improved_by(centres, radii, poles, reaches):
            break
        poles, reaches = centres, reaches if radii is None else 1.2 * radii
    if len(plan.used) < len(inside := tuple(posed.hypothesis.inside(posed.problem))):
        failure = attempts.failure
        report("averaging along the rim")
        attempts.use(inside)
        for weighting in plan.along_the_rim(inside):
            attempts.add(weighting)
        attempts.failure = NotProvedError(
            f"the {len(inside)} samples in the disc lie too near its rim, or are too exact, to be "
            f"weighted all at once, and their plain average around the rim proves nothing. On "
            f"{len(plan.used)} of them alone, {failure}"
        )
    if attempts.best is None:
        raise attempts.failure
    return attempts.best


def look_for_contradiction(posed: TruePoleClaims) -> None:
    """Raise HypothesisError if all the samples in the disc together refute the hypothesis."""
    report("testing the hypothesis")
    plan = Plan(posed)
    weighting = next(plan.weightings(plan.poles, plan.expected_reaches()))
    _Attempts(replace(posed, used=plan.used)).add(weighting)


class _Attempts:
    """The weightings that were put to the proof."""

    def __init__(self, posed: TruePoleClaims) -> None:
        self._posed, self._tried, self._score = posed, set[Weighting](), math.inf
        self.best: TruePoleClaims | None = None
        self.failure = NotProvedError()
        self.latest: tuple[Complexes | None, Reals | None] = None, None
        """The centres of the best attempt, or else of the last; and the first radii, if proved."""

    def use(self, used: tuple[int, ...]) -> None:
        """Take other samples for the attempts that follow."""
        self._posed = replace(self._posed, used=used)

    def add(self, weighting: Weighting) -> None:
        if weighting in self._tried:
            return
        self._tried.add(weighting)
        try:
            with working_precision(bits_for_weights(self._posed, weighting)):
                self._prove(weighting)
        except HypothesisError:
            raise
        except NotProvedError as failure:
            self.failure = failure

    def _prove(self, weighting: Weighting) -> None:
        samples = WeightedSamples(self._posed, weighting)
        refute_for_any_poles(samples)
        ratio = self._posed.hypothesis.bound / min(weighting.scales)
        centres = _centres(samples, 15 + int(ratio.ceil()).bit_length() // 3)
        rounded = np.array([complex(centre) for centre in centres])
        if self.best is None:
            self.latest = rounded, None
        found = enclose_poles(samples, centres)
        if shared_disc([pole.discs().position for pole in found.poles], found.poles):
            raise NotProvedError("the data do not separate the poles")
        score = sum(float(pole.position_radius.log()) for pole in found.poles)
        if score < self._score:
            order = sorted(range(len(centres)), key=lambda k: centres[k].key())
            guesses = tuple(weighting.guesses[k] for k in order)
            weighting = replace(
                weighting, guesses=guesses, centres=tuple(centres[k] for k in order)
            )
            poles = tuple(found.poles[k].discs() for k in order)
            self.best, self._score = replace(self._posed, poles=poles, weighting=weighting), score
            self.latest = rounded, np.array([float(radius) for radius in found.first_radii])


def _centres(samples: WeightedSamples, places: int) -> list[Gaussian]:
    """Return the roots of the Q that makes the weighted sums vanish, each beside its guess."""
    guesses = [guess.ball() for guess in samples.guesses]
    _, steps = corrections(samples, multipliers_about(samples, guesses))
    matrix = np.diag([complex(guess) for guess in guesses]) - [complex(step) for step in steps]
    if not abs(matrix).max() < 1e100:
        raise NotProvedError("the data show no pole near the disc")
    unmatched, roots = list(np.linalg.eigvals(matrix)), []
    for k, guess in enumerate(guesses):
        nearest = int(np.argmin(abs(np.array(unmatched) - complex(guess))))
        # The nudge parts a double eigenvalue, on which Weierstrass's iteration would divide by 0.
        roots.append(acb(unmatched.pop(nearest)) + arb(2) ** -60 * k)
    for _ in range(3 + places.bit_length()):
        for k, root in enumerate(roots):
            gaps = [root - guess for guess in guesses]
            value = sum(
                (u * product(_without(gaps, i)) for i, u in enumerate(steps)), product(gaps)
            )
            roots[k] = (root - value / product([root - r for r in _without(roots, k)])).mid()
    if not all(root.is_finite() for root in roots):
        raise NotProvedError("the data do not separate the poles")
    return [Gaussian(_decimal(root.real, places), _decimal(root.imag, places)) for root in roots]


def _without(items: Sequence[acb], index: int) -> list[acb]:
    return [*items[:index], *items[index + 1 :]]


def _decimal(number: arb, places: int) -> fmpq:
    mantissa, exponent = number.man_exp()
    return nearest_integer(mantissa * fmpq(2) ** int(exponent) * ten_to(places)) / ten_to(places)
