"""Counts a factor's zeros in a region, by following its values along the edge."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb, fmpq

from ...core.balls import binary_exponent, widen, working_precision
from ...core.errors import NotProvedError
from . import taylor
from .program import SPECIAL, Factor
from .shapes import Shape, span
from .taylor import Taylor

Corner = tuple[fmpq, fmpq]
_ONE = fmpq(1)
CORNERS = ((-_ONE, -_ONE), (_ONE, -_ONE), (_ONE, _ONE), (-_ONE, _ONE))
_MOST_GUARD_BITS = 8192
# The most that log g should change over the radius of one polynomial.
_MOST_CHANGE = 50


class Stretch(NamedTuple):
    """Part of a line in the square. On its image, |g − value| < |value|."""

    start: Corner
    end: Corner
    place: acb
    value: acb


class Blocked(NotProvedError):
    """The factor could not be shown to be nonzero near `place`."""

    def __init__(self, place: acb) -> None:
        super().__init__("a factor may vanish on a path")
        self.place = place


def winding_number(loop: Sequence[Stretch]) -> int:
    """Return the turns of g about 0, along stretches that join up into a closed path."""
    with working_precision(64):
        pairs = zip(loop, [*loop[1:], loop[0]], strict=True)
        angle = sum(((after.value / before.value).arg() for before, after in pairs), arb(0))
        if (turns := (angle / (2 * arb.pi())).unique_fmpz()) is None:
            raise NotProvedError("the winding number is not determined")
    return int(turns)


def log_size(ball: acb | arb) -> int:
    """Return about log₂ of the size; for choices, not for bounds."""
    exponent = binary_exponent(ball) if ball.is_finite() else None
    return -(10**9) if exponent is None else exponent


def bits_to_resolve(centre: acb, radius: arb) -> int:
    """Return the bits that are spent on telling the points of a disc apart."""
    return max(log_size(centre) - log_size(radius), 0)


class Walker:
    """Follows one factor along lines of the square. It keeps its polynomials for later lines."""

    def __init__(self, factor: Factor, shape: Shape, halvings: int) -> None:
        self.factor, self._shape, self._halvings = factor, shape, halvings
        self._polynomials: list[tuple[Taylor, int]] = []
        self._tried_whole, self.guard_bits, self._resolving_bits = False, 64, 0
        half = shape.half_sides
        self._offset = bits_to_resolve(shape.centre.ball(), arb(min(half.re, half.im)))

    def edge(self) -> list[list[Stretch]]:
        """Follow the four sides, anticlockwise."""
        return [self.walk(CORNERS[k], CORNERS[(k + 1) % 4]) for k in range(4)]

    def walk(self, start: Corner, end: Corner, halvings: int | None = None) -> list[Stretch]:
        """Split a line of constant u or v into stretches, in order, or raise `Blocked`."""
        found: list[Stretch] = []
        short = -log_size(arb(abs(end[0] - start[0]) + abs(end[1] - start[1])))
        waiting: list[tuple[Corner, Corner, int, tuple[Taylor, int] | None]]
        waiting = [(start, end, 0, None)]
        while waiting:
            start, end, depth, near = waiting.pop()
            self._resolving_bits = self._offset + short + depth
            with working_precision(_words(self.guard_bits + self._resolving_bits)):
                box = self._shape.point(span(start[0], end[0]), span(start[1], end[1]))
                value, near = self._enclose(box, near, depth)
            if value is not None:
                found.append(Stretch(start, end, box.mid(), value))
            elif depth >= (halvings or self._halvings):
                raise Blocked(box.mid())
            else:
                middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
                waiting += [(middle, end, depth + 1, near), (start, middle, depth + 1, near)]
        return found

    def _enclose(
        self, box: acb, near: tuple[Taylor, int] | None, depth: int
    ) -> tuple[acb | None, tuple[Taylor, int] | None]:
        """Return a stretch's value if it has one, and a polynomial for its halves to use."""
        centre = box.mid()
        radius = abs(box - centre).abs_upper()
        if (near := self._polynomial_at(centre, near)) is None:
            ball = self.factor(box)
            if (value := _clear_of_zero(ball.mid(), abs(ball - ball.mid()))) is not None:
                return value, None
            if depth % 2 or (near := self._new_polynomial(centre, radius)) is None:
                return None, None
        with working_precision(near[1]):
            self.factor.work.spend(30 + len(near[0].polynomial) ** 2 // 8)
            # The room lets the halves' discs lie within this one.
            if (local := near[0].on(centre, (radius * 1.125).upper())) is None:
                return None, near
            return _clear_of_zero(*local.spread()), (local, near[1])

    # The rest only chooses discs, precisions and numbers of points.

    def _polynomial_at(
        self, point: acb, first: tuple[Taylor, int] | None
    ) -> tuple[Taylor, int] | None:
        """Return a polynomial whose disc holds the point, and whose error is small there."""
        self.factor.work.spend(len(self._polynomials))
        for known, bits in (*([first] if first else []), *reversed(self._polynomials)):
            w = ((point - known.centre) / known.radius).mid()
            if abs(w) < 0.95:
                with working_precision(bits):
                    if abs(known.polynomial(w)) > 16 * known.error:
                        return known, bits
        return None

    def _accurate(self, point: acb) -> acb:
        """Return a value with 30 correct bits if possible, and remember the precision needed."""
        bits = self.guard_bits
        while True:
            with working_precision(_words(bits + self._resolving_bits)):
                value = self.factor(point)
            if value.is_finite() and value.rel_accuracy_bits() > 30:
                self.guard_bits = bits
                return value
            if (bits := 2 * bits) > min(_MOST_GUARD_BITS, 32 * self.guard_bits):
                return value

    def _new_polynomial(self, centre: acb, radius: arb) -> tuple[Taylor, int] | None:
        """Interpolate, if balls overestimate the factor's change and it does not change fast."""
        probe, step = (centre + radius * acb(0.13, 0.07)).mid(), (radius / 4096).mid()
        value = self._accurate(probe)
        change = abs(self._accurate((probe + step).mid()) - value) + abs(value) / 4096
        ball = self.factor(widen(probe, step))
        tolerated = 4 if self.factor.routine.cost > SPECIAL else 32
        is_cheap = ball.rad() < tolerated * change or ball.rad() * 4096 < 12 * abs(value)
        if is_cheap or not abs(value) > 0:
            return None
        rate = change / abs(value) / step
        discs = [(centre, radius)]
        if not self._tried_whole and rate * self._shape.reach() < _MOST_CHANGE:
            discs.insert(0, (self._shape.centre.ball().mid(), self._shape.reach()))
            self._tried_whole = True
        for middle, reach in discs:
            if rate * reach < _MOST_CHANGE and (
                found := self._interpolated(middle, reach * 1.1371)
            ):
                self._polynomials.append(found)
                if self._polynomial_at(centre, None):
                    return found
        return None

    def _interpolated(self, centre: acb, reach: arb) -> tuple[Taylor, int] | None:
        radius = reach.upper()
        for ratio in (1.6173, 1.2931):
            outer = (radius * ratio).upper()
            if not taylor.is_analytic(self.factor, centre, outer):
                continue
            points = [(centre + radius * acb(0.9, 0.2) * w).mid() for w in taylor.circle(8)]
            sizes = [log_size(self._accurate(point)) for point in points]
            if (spread := max(sizes) - min(sizes)) > 400:
                return None
            wanted = arb(2) ** (max(sizes) + spread + 200)
            if (largest := taylor.bound(self.factor, centre, outer, wanted, 3000)) is None:
                continue
            count = math.ceil((log_size(largest) - min(sizes) + 30) / math.log2(ratio))
            # Round numbers let factors share their values.
            count += -count % (16 if count < 128 else 64)
            if not 0 < count <= 1600:
                return None
            bits = _words(self.guard_bits + bits_to_resolve(centre, radius) + spread + 20)
            with working_precision(bits):
                found = taylor.interpolate(self.factor, centre, radius, outer, largest, count)
            return (found, bits) if found else None
        return None


def _clear_of_zero(centre: acb, radius: arb) -> acb | None:
    return centre if centre.is_finite() and radius * 16 < abs(centre) * 15 else None


def _words(bits: int) -> int:
    return (max(bits, 64) + 31) // 32 * 32
