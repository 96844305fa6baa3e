"""Chooses where the path ends and how it turns into the complex plane. Proves nothing."""

import bisect
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from flint import fmpq

from ...core.balls import working_precision
from ...core.errors import LimitError, NotProvedError
from ...core.gaussian import Gaussian
from ...trusted.potential.equation import Equation, Refusal
from ...trusted.potential.far_field import FarField, require_analytic
from ...trusted.potential.plan import Branch
from ...trusted.potential.waves import INCOMING, OUTGOING, Tail
from .origin import BITS_AT_THE_ENDS, SCALES
from .scope import Scope, short

# The wedge is so many radians wider than the probes need: for the discs around a region, if the
# potential allows it, and else.
_WIDE_ANGLE, _SPARE_ANGLE = 0.7, 0.15
# A step in complex r costs about this many real ones. A wide wedge is worth this share of the cost.
_COST_IF_COMPLEX, _WORTH_OF_WIDTH = 2.5, 2
_STEEPEST_SLOPE = 8.0
# The end is sought no farther out than this many radians of the fastest wave, and to this ratio.
_MOST_RADIANS = 4e5
_FINENESS = 1.1
# For a bound, the terms of the series may grow by this many e-folds before they fall.
_MOST_GROWTH = 16
# For a bound, the end is this many times farther out than it need be.
_ROOM_FOR_BALLS = 1.5
_GUARD_BITS = 64
_FEW_TERMS, _MOST_TERMS = 24, 20_000
# The terms and the precision are cut to a multiple of one part in so many.
_TRIMMINGS = 8
# A wave of each kind: its channel, and whether it is outgoing or incoming.
Kind = tuple[int, int]


@dataclass(frozen=True)
class Ray:
    """A straight line from the real radius `turn`, which ends at the real part `reach`."""

    turn: fmpq
    tilt: float
    slope: fmpq
    reach: float = 0.0
    terms: int = 0
    precision: int = 0
    lost: int = 0
    """The bits by which an error on the ray grows."""

    @property
    def end(self) -> Gaussian:
        """The end, in short decimals."""
        reach = max(short(self.reach), self.turn)
        return Gaussian(reach, short(self.tilt * float(reach - self.turn), float(reach) / 10))

    def length(self) -> float:
        """Return the length of the path from the origin."""
        return float(self.turn) + abs(complex(self.end) - float(self.turn))


def require_short_range(equation: Equation) -> FarField:
    """Refuse a potential whose tail the proof cannot treat at any radius."""
    with working_precision(BITS_AT_THE_ENDS):
        return FarField(equation, fmpq(2**SCALES), fmpq(0), 1)


class TailSearch:
    """Finds the nearest end at which the waves are accurate at every probe."""

    def __init__(self, scope: Scope, nearest: fmpq) -> None:
        """The path may turn or end at `nearest`, or beyond."""
        self._scope, self._nearest = scope, nearest
        self._fed = {column for _, column in scope.elements}
        self._k = scope.wave_numbers()
        self._spare = dict.fromkeys(range(len(scope.probes)), 0.0)
        self._far = require_short_range(scope.equation)
        self._failure: NotProvedError = NotProvedError()

    def rays(self) -> tuple[Ray, Ray]:
        """Return the rays for the outgoing and for the incoming waves. They turn at one radius."""
        outgoing = [(i, OUTGOING) for i in self._scope.equation.channels]
        incoming = [(i, INCOMING) for i in sorted({row for row, _ in self._scope.elements})]
        slopes = self._slopes(outgoing), self._slopes(incoming)
        turn = self._turn(max([*slopes[0], *slopes[1]], default=fmpq(0)))
        if not any(slopes):
            shared = self._best(outgoing + incoming, turn, [])
            return shared, shared
        return self._best(outgoing, turn, slopes[0]), self._best(incoming, turn, slopes[1])

    def _differences(self, kinds: Sequence[Kind], k: Sequence[complex]) -> Iterator[complex]:
        """Yield μ − κ for each free wave that must not mix into one of these."""
        for channel, sign in kinds:
            for i, wave_number in enumerate(k):
                yield -wave_number - sign * k[channel]
                is_closed = wave_number.imag > abs(wave_number.real)
                if i in self._fed or not is_closed:
                    yield wave_number - sign * k[channel]

    def _slopes(self, kinds: Sequence[Kind]) -> list[fmpq]:
        """Return each σ to try, at which every such wave has a direction in which it decays."""
        scope = self._scope
        if scope.equation.energy is not None or not any(x.im for x in scope.probes):
            return []
        differences = [d for k in self._k for d in self._differences(kinds, k) if d]
        needed = max(math.atan2(d.imag, abs(d.real)) for d in differences)
        spares = [_WIDE_ANGLE, _SPARE_ANGLE] if scope.is_rough else [_SPARE_ANGLE]
        angles = [min(needed + spare, math.atan(_STEEPEST_SLOPE)) for spare in spares]
        return [short(math.tan(angle)) for angle in dict.fromkeys(angles) if angle > 0]

    def _turn(self, slope: fmpq) -> fmpq:
        """Return the least radius beyond which V is analytic on a wedge, if there is one."""
        radius = self._nearest
        while slope and float(radius) < self._farthest():
            with suppress(NotProvedError):
                require_analytic(self._scope.equation, radius, slope)
                return radius
            radius = short(1.3 * float(radius))
        return self._nearest

    def _farthest(self) -> float:
        return _MOST_RADIANS / max(abs(k) for row in self._k for k in row)

    def _best(self, kinds: Sequence[Kind], turn: fmpq, slopes: list[fmpq]) -> Ray:
        """Try the real axis and the best tilted ray in each wedge, and keep the cheapest."""
        tilts = [0.0]
        if slopes:
            choices = sorted((0.095 * n * float(slopes[-1]) for n in range(-10, 11)), key=abs)
            tilts.insert(0, min(choices, key=lambda t: self._growth(kinds, complex(1, t))))
        best, least, refusal = None, math.inf, None
        # The narrow wedge is the surest, and its cost then cuts the other searches short.
        for slope in [*reversed(slopes), fmpq(0)]:
            for tilt in dict.fromkeys(tilts if slope else [0.0]):
                weight = _COST_IF_COMPLEX if tilt else 1
                if self._scope.is_rough and slope < max(slopes, default=slope):
                    weight *= _WORTH_OF_WIDTH
                try:
                    longest = min(least / weight, self._farthest())
                    ray = self._shortest(kinds, Ray(turn, tilt, slope), longest)
                except NotProvedError as failure:
                    refusal = refusal or (failure if isinstance(failure, Refusal) else None)
                    continue
                # The cost of a step grows about as the cube of its bits.
                cost = weight * ray.length() * (1 + ray.lost / self._scope.bits) ** 3
                if cost < least:
                    best, least = ray, cost
        if best is None:
            raise refusal or _too_far()
        if not self._scope.is_rough:
            return self._trimmed(kinds, best)
        if self._far.power_bound.is_zero():
            return best
        # With powers, a wide ball needs room in conditions that only just hold at the nearest end.
        farther = self._ending_at(kinds, best, _ROOM_FOR_BALLS * best.reach)
        return farther if self._is_accurate(kinds, farther) else best

    def _growth(self, kinds: Sequence[Kind], end: complex, probe: int | None = None) -> float:
        """Return the logarithm of the factor by which an error at the end grows on the way in."""
        rows = self._k if probe is None else [self._k[probe]]
        return max(0.0, *((d * end).imag for k in rows for d in self._differences(kinds, k)))

    def _ending_at(self, kinds: Sequence[Kind], ray: Ray, reach: float) -> Ray:
        terms = self._enough_terms(reach, math.hypot(1, float(ray.slope)))
        longer = replace(ray, reach=reach, terms=terms)
        lost = math.ceil(self._growth(kinds, complex(longer.end)) / math.log(2))
        return replace(longer, precision=self._scope.bits + lost + terms + _GUARD_BITS, lost=lost)

    def _shortest(self, kinds: Sequence[Kind], ray: Ray, longest: float) -> Ray:
        ending_at = partial(self._ending_at, kinds, ray)
        # What is refused infinitely far out is refused everywhere, and that is quick to see.
        terms = math.ceil(float(self._scope.equation.momentum or 0)) + 3
        remote = replace(ray, tilt=0.0, reach=2.0**SCALES, terms=terms, precision=BITS_AT_THE_ENDS)
        if not self._is_accurate(kinds, remote) and isinstance(self._failure, Refusal):
            raise self._failure
        low = high = max(float(ray.turn), self._least_reach())
        while not self._is_accurate(kinds, ending_at(high)):
            if high >= longest:
                raise self._failure
            low, high = high, min(2 * high, longest)
        count = math.ceil(math.log(high / low) / math.log(_FINENESS))
        return self._first_accurate(
            kinds, [ending_at(high / _FINENESS**n) for n in range(count, -1, -1)]
        )

    def _least_reach(self) -> float:
        """Return where a bound may begin: beyond the large terms of the series, which cancel."""
        if not self._scope.is_rough:
            return 0.0
        barriers = (self._scope.equation.centrifugal_at(x.ball()) for x in self._scope.probes)
        pairs = zip(barriers, self._k, strict=True)
        return max(abs(complex(b)) / (2 * min(map(abs, k)) * _MOST_GROWTH) for b, k in pairs)

    def _first_accurate(self, kinds: Sequence[Kind], rays: list[Ray]) -> Ray:
        """Bisect by the worst probe alone, and then try them all. The last ray is accurate."""
        first = bisect.bisect_left(
            rays[:-1], True, key=lambda ray: self._is_accurate(kinds, ray, probes=1)
        )
        return next((ray for ray in rays[first:-1] if self._is_accurate(kinds, ray)), rays[-1])

    def _enough_terms(self, reach: float, stretch: float) -> int:
        """Return a length at which the series has converged, unless it diverges sooner.

        `stretch` is the length of the wedge's edge over its real part.
        """
        equation, counts = self._scope.equation, []
        for probe, k in zip(self._scope.probes, self._k, strict=True):
            barrier = abs(complex(equation.centrifugal_at(probe.ball())))
            charge = max(abs(complex(c)) for c in self._far.coulomb)
            slowest = min(map(abs, k))
            gaps = [abs(a - b) / 2 for a in k for b in k if a != b and self._far.powers_couple]
            radians = min(slowest, *gaps, math.inf) * reach
            barrier += (charge / (2 * slowest)) ** 2
            diverges = radians + math.sqrt(radians**2 + barrier)
            converged = 3 * stretch * (barrier / reach + charge) / slowest + self._scope.bits
            counts.append((diverges, converged))
        terms = min(min(d for d, _ in counts), max(c for _, c in counts))
        if equation.momentum is not None and equation.momentum.q == 1:
            # The series of a free wave ends.
            terms = max(terms, float(equation.momentum) + 1)
        return min(math.ceil(terms + 2) * self._far.root, _MOST_TERMS)

    def _trimmed(self, kinds: Sequence[Kind], ray: Ray) -> Ray:
        """Take fewer terms, and less precision, while that is as accurate."""
        if ray.terms <= _FEW_TERMS:
            return ray
        shares = [n / _TRIMMINGS for n in range(1, _TRIMMINGS + 1)]
        ray = self._first_accurate(
            kinds, [replace(ray, terms=round(s * ray.terms)) for s in shares]
        )
        least = self._scope.bits + ray.lost
        precisions = [least + round(share * (ray.precision - least)) for share in shares]
        return self._first_accurate(kinds, [replace(ray, precision=bits) for bits in precisions])

    def _is_accurate(self, kinds: Sequence[Kind], ray: Ray, probes: int | None = None) -> bool:
        """Try so many probes, or all, beginning with those that have had the least to spare."""
        scope = self._scope
        with working_precision(ray.precision):
            try:
                branch = Branch((), ray.slope, ray.terms)
                tail = Tail(scope.equation, branch, ray.end, scope.probes[0], self._fed)
                for probe in sorted(self._spare, key=self._spare.__getitem__)[:probes]:
                    self._spare[probe] = -math.inf
                    self._spare[probe] = self._spare_bits(tail, kinds, probe, complex(ray.end))
                    if self._spare[probe] < 0:
                        raise NotProvedError("the waves are not accurate enough")
            except NotProvedError as failure:
                self._failure = failure
                return False
        return True

    def _spare_bits(self, tail: Tail, kinds: Sequence[Kind], probe: int, end: complex) -> float:
        point, found = self._scope.probes[probe].ball(), []
        for channel, sign in kinds:
            value = tail.wave(point, channel, sign).values[channel]
            lost = self._growth([(channel, sign)], end, probe) / math.log(2)
            found.append(value.rel_accuracy_bits() - lost - self._scope.bits)
        return min(found)


def _too_far() -> LimitError:
    return LimitError(
        "far out, the potential is not negligible within the limit of "
        f"{_MOST_RADIANS / math.tau:,.0f} wavelengths. Check the units, or ask for fewer digits"
    )
