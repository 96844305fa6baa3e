"""Measures how much precision the user's data need, against the certified result."""

import bisect
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb, arb

from ..core import disc as discs
from ..core.balls import BITS_PER_DIGIT, bits_for, working_precision
from ..core.errors import InputError, NotProvedError
from ..core.guides.precision import default_cap
from ..core.limits import check_digits, check_points
from ..core.numerals import format_real
from ..core.problem import Problem
from ..core.progress import report
from ..interpolation.arithmetic.roots import prove_roots
from ..interpolation.reconstruct import reconstruct, solve
from ..interpolation.reconstruction import Reconstruction, problem_of
from ..numerics.matching import pair_nearest_first
from ..reading.samples import make_samples
from ..results.approximant import Pole
from ..results.surface import PoleResult, Row
from ..trusted.document import disc_json, estimate_json, to_text
from ..trusted.enclosure.interpolant import ball_interpolant, exact_form
from .fixed_precision import Attempt, paper_method, stable_method

# The study repeats the reconstruction some dozens of times in pure Python.
MAX_STUDY_POINTS = 400
DOUBLE_BITS = 53
Method = Callable[[Problem, int, list[acb]], Attempt]


@dataclass(frozen=True)
class PoleNeeds:
    """Decimal digits that one pole needs. None means that no precision tried was enough."""

    pole: Pole
    paper_digits: int | None
    """Working digits for the algorithm of PADE_II."""
    stable_digits: int | None
    """Working digits for the Loewner method."""
    proof_digits: int | None
    """Working digits for a certificate."""
    data_digits: int | None
    """Good digits in the samples: an estimate from the condition."""
    paper_in_doubles: float
    """Correct digits from the algorithm of PADE_II at 53 bits."""
    stable_in_doubles: float
    """Correct digits from float arithmetic."""


@dataclass(frozen=True)
class Level:
    """One method at one precision: its misfit, and each pole's correct digits."""

    working_digits: int
    misfit: float
    correct_digits: tuple[float, ...]


@dataclass(frozen=True, repr=False)
class PrecisionStudy(PoleResult):
    """What each pole needs for `digits` correct digits, and the runs that showed it."""

    digits: int
    reference: Reconstruction
    poles: tuple[PoleNeeds, ...]
    paper_levels: tuple[Level, ...]
    stable_levels: tuple[Level, ...]
    paper_misfit_in_doubles: float

    @property
    def target_digits(self) -> int:
        """The correct digits that were asked for."""
        return self.digits

    @property
    def proved(self) -> bool:
        """Whether the poles, against which the digits were measured, have proved discs."""
        return self.reference.proved

    def _rows(self) -> list[Row]:
        return [
            needs.pole._columns() | {key: x for key, x in vars(needs).items() if key != "pole"}
            for needs in self.poles
        ]

    @property
    def leading_poles(self) -> tuple[PoleNeeds, ...]:
        """The poles labelled true, or all poles if none is."""
        return tuple(needs for needs in self.poles if needs.pole.kind == "true") or self.poles

    @property
    def doubles_suffice(self) -> bool:
        """Whether float arithmetic gives every leading pole to the digits asked for."""
        return all(needs.stable_in_doubles >= self.digits for needs in self.leading_poles)

    @property
    def doubles_suffice_for_paper(self) -> bool:
        """The same for the algorithm of PADE_II."""
        return all(needs.paper_in_doubles >= self.digits for needs in self.leading_poles)

    def to_json(self) -> str:
        """Write the study."""
        poles = [
            {"position": disc_json(needs.pole.position), "kind": needs.pole.kind}
            | {"condition": estimate_json(needs.pole.condition)}
            | {key: value for key, value in vars(needs).items() if key != "pole"}
            for needs in self.poles
        ]
        levels = {
            name: [vars(level) | {"misfit": estimate_json(level.misfit)} for level in found]
            for name, found in (("paper", self.paper_levels), ("stable", self.stable_levels))
        }
        return to_text(
            {
                "format": "exactpade-precision/1",
                "digits": self.digits,
                "points": len(self.reference.samples),
                "phase": list(map(format_real, problem_of(self.reference).phase)),
                "doubles_suffice": self.doubles_suffice,
                "doubles_suffice_for_paper": self.doubles_suffice_for_paper,
                "paper_misfit_in_doubles": estimate_json(self.paper_misfit_in_doubles),
                "poles": poles,
                "levels": levels,
            }
        )

    def __repr__(self) -> str:
        return (
            f"PrecisionStudy(digits={self.digits}, {len(self.poles)} poles, "
            f"doubles_suffice={self.doubles_suffice})"
        )


def precision_study(
    nodes: Any,
    values: Any = None,
    *,
    target_digits: int | None = None,
    digits: int | None = None,
    phase: Any = "auto",
    parity: bool = False,
    max_points: int | None = None,
    max_digits: int | None = None,
) -> PrecisionStudy:
    """Measure the working digits, and estimate the data's digits, that each pole needs.

    A pole has D correct digits when its error is at most 10^−D·max(|pole|, span of the nodes).
    D is `target_digits`, 10 by default; `digits` is its older name. The error is measured from
    the certified pole of the approximant. For a formula's true poles, see `convergence_study`.
    """
    if target_digits is not None and digits is not None:
        raise InputError("give target_digits or its older name digits, not both")
    digits = next(given for given in (target_digits, digits, 10) if given is not None)
    samples = make_samples(nodes, values)
    check_points(len(samples), "ball", MAX_STUDY_POINTS if max_points is None else max_points)
    digits = check_digits(digits, max_digits)
    reference = reconstruct(
        samples,
        digits=digits + 20,
        phase=phase,
        parity=parity,
        max_points=len(samples),
        max_digits=digits + 20,
    )
    if not reference.poles:
        raise InputError("the approximant has no poles, so there is nothing to measure")
    bench = _Bench(reference, digits)
    paper, stable = bench.ladder(paper_method, "PADE_II"), bench.ladder(stable_method, "Loewner")
    in_doubles, in_floats = bench.run(paper_method, DOUBLE_BITS), bench.float_digits()
    needs = tuple(
        PoleNeeds(
            pole,
            _settles_at(paper, k, digits),
            _settles_at(stable, k, digits),
            bench.proof_digits(k),
            bench.data_digits(k),
            in_doubles.correct_digits[k],
            in_floats[k],
        )
        for k, pole in enumerate(reference.poles)
    )
    return PrecisionStudy(digits, reference, needs, paper, stable, in_doubles.misfit)


def _settles_at(levels: tuple[Level, ...], index: int, digits: int) -> int | None:
    """Return the precision from which on every run had enough digits: luck does not count."""
    needed = None
    for level in reversed(levels):
        if level.correct_digits[index] < digits:
            break
        needed = level.working_digits
    return needed


class _Bench:
    """Runs methods on one problem and scores them against its certified poles."""

    def __init__(self, reference: Reconstruction, digits: int) -> None:
        self.reference, self.digits, self.problem = reference, digits, problem_of(reference)
        self.bits = max(discs.precision_of(pole.position) for pole in reference.poles)
        self._exact = exact_form(self.problem)
        self._proved = functools.cache(self._proved_digits)
        with working_precision(self.bits):
            self.targets = [self._shifted(pole.position) for pole in reference.poles]
            span = arb(self.problem.span)
            self.sizes = [abs(discs.centre_ball(p.position)).max(span) for p in reference.poles]

    def _shifted(self, position: discs.Disc) -> acb:
        return (discs.centre_of(position) - self.problem.origin).ball()

    def _score(self, index: int, error: arb | None) -> float:
        if error is None:
            return 0.0
        ratio = (error.mid() / self.sizes[index]).mid()
        digits = -float(ratio.log() / arb.const_log10()) if ratio > 0 else math.inf
        return math.floor(10 * min(max(digits, 0), self.reference.digits)) / 10

    def _scores(self, poles: list[acb | None]) -> tuple[float, ...]:
        with working_precision(self.bits):
            errors = [
                None if p is None else abs(p - t) for p, t in zip(poles, self.targets, strict=True)
            ]
            return tuple(self._score(k, error) for k, error in enumerate(errors))

    def run(self, method: Method, bits: int) -> Level:
        attempt = method(self.problem, bits, self.targets)
        return Level(round(bits / BITS_PER_DIGIT), attempt.misfit, self._scores(attempt.poles))

    def _is_enough(self, level: Level) -> bool:
        fits = level.misfit <= 10.0**-self.digits or bool(self.reference.unattainable)
        return fits and min(level.correct_digits) >= self.digits

    def ladder(self, method: Method, name: str) -> tuple[Level, ...]:
        """Raise the precision until two runs in a row are enough, or far past 2N digits."""
        count, levels = len(self.problem), list[Level]()
        data_digits = max(value.height() for value in self.problem.samples.values) // 3
        working = self.digits
        while working <= 2 * (count + self.digits) + min(data_digits, 200) + 40:
            report(f"{name} method at {working} digits")
            levels.append(self.run(method, bits_for(working)))
            if len(levels) > 1 and all(map(self._is_enough, levels[-2:])):
                break
            working += max(1, (working - self.digits) // 15)
        return tuple(levels)

    def float_digits(self) -> tuple[float, ...]:
        try:
            estimates = solve(self.problem, "float", 15).poles
        except InputError:
            estimates = ()
        with working_precision(self.bits):
            found = [self._shifted(pole.position) for pole in estimates]
            distances = [[float(abs(target - p)) for p in found] for target in self.targets]
        matched = dict(pair_nearest_first(np.array(distances)))
        return self._scores(
            [found[matched[k]] if k in matched else None for k in range(len(distances))]
        )

    def _proved_digits(self, working: int) -> tuple[float, ...]:
        report(f"proof at {working} digits")
        bits = bits_for(working)
        try:
            with working_precision(bits):
                interpolant = ball_interpolant(self.problem, self._exact)
                boxes = prove_roots(
                    self.problem,
                    interpolant,
                    bits,
                    0,
                    lambda found: [root.box for root in found.poles],
                )
        except NotProvedError:
            return (0.0,) * len(self.targets)
        with working_precision(self.bits):
            own = [
                [b for b in boxes if b.overlaps(p.position.to_acb())] for p in self.reference.poles
            ]
            return tuple(
                self._score(k, found[0].rad() if found else None) for k, found in enumerate(own)
            )

    def proof_digits(self, index: int) -> int | None:
        cap, enough = default_cap(self.problem, self.digits) / BITS_PER_DIGIT, 2 * self.digits + 16
        while self._proved(enough)[index] < self.digits:
            if (enough := 2 * enough) > 2 * cap:
                return None
        tried = range(self.digits, enough + 1)
        return tried[
            bisect.bisect(tried, False, key=lambda w: self._proved(w)[index] >= self.digits)
        ]

    def data_digits(self, index: int) -> int | None:
        largest = max(abs(complex(value)) for value in self.problem.samples.values)
        loss = self.reference.poles[index].condition * largest / float(self.sizes[index])
        return max(math.ceil(self.digits + math.log10(loss)), 1) if 0 < loss < math.inf else None
