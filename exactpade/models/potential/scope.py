"""The points that one integration must serve, and short exact numbers for a plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, arb, fmpq

from ...core.coercion import exact_number
from ...core.gaussian import Gaussian
from ...core.numerals import nearest_integer, ten_to
from ...trusted.potential.equation import Equation
from ...trusted.potential.jost import Element

# A real centre keeps the steps in real arithmetic, which is four times as fast. That is worth
# a disc of up to this many times the radius.
_WIDER_IF_REAL = 3
# A single point gets a disc this many bits smaller than the accuracy asked for.
_POINT_BITS = 32


@dataclass(frozen=True)
class Scope:
    """Where S is wanted, and how well."""

    equation: Equation
    elements: Sequence[Element]
    probes: Sequence[Gaussian]
    """The extreme points at which S must be accurate. The first is a typical one."""
    cover: Sequence[acb]
    """Balls that hold every point at which S may be asked for, or the rim of all those."""
    bits: int
    wider: Sequence[acb] = ()
    """A wider cover for which the start at the origin must serve too, if there is one."""
    is_rough: bool = False
    """Whether S is only to be bounded, on wide balls that lie well beyond the probes."""

    @property
    def outer_cover(self) -> Sequence[acb]:
        """The cover for the start."""
        return self.wider or self.cover

    def parameter_disc(self, bits: int) -> tuple[Gaussian, fmpq]:
        """Return a disc that holds E, or Λ, for all the cover."""
        if len(self.cover) == 1 and len(self.probes) == 1:
            point = self.probes[0]
            centre = point if self.equation.energy is None else point * point + point
            size = fmpq(1) + abs(centre.re) + abs(centre.im)
            return centre, short(float(size)) * ten_to(-math.ceil((bits + _POINT_BITS) / 3))
        balls = [self.equation.parameter_at(ball) for ball in self.cover]
        box = balls[0]
        for ball in balls:
            box = box.union(ball)

        def reach(centre: acb) -> float:
            return max(float(abs(ball - centre).upper()) for ball in balls)

        middle = box.mid()
        if reach(acb(middle.real)) < _WIDER_IF_REAL * reach(middle):
            middle = acb(middle.real)
        radius = max(reach(middle), 1e-12 * abs(complex(middle)))
        return short_point(complex(middle), radius), short(1.05 * radius)

    def worst_parameter(self) -> fmpq:
        """Return a bound from above on Re E, or from below on Re Λ, for the cover."""
        balls = [self.equation.parameter_at(ball) for ball in self.outer_cover]
        if self.equation.energy is None:
            # Below the threshold too, the barrier must end where V is about as small as E.
            lowest = min(self.equation.thresholds)
            return lowest + short(1.02 * max(float(abs(e - lowest).upper()) for e in balls))
        least = min(float(ball.real.lower()) for ball in balls)
        return short(least - abs(least) / 50)

    def least_momentum(self) -> float:
        """Return the least Re l of the cover."""
        return min(float(self.equation.momentum_at(ball).real.lower()) for ball in self.outer_cover)

    def wave_numbers(self) -> list[list[complex]]:
        """Return each channel's k at each probe."""
        return [list(map(complex, self.equation.wave_numbers(x.ball()))) for x in self.probes]


def extremes(points: Sequence[Gaussian]) -> list[Gaussian]:
    """Return a typical point, and those that lie farthest in each of eight directions."""
    found = [sorted(points, key=Gaussian.key)[len(points) // 2]]
    for x, y in ((x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y):
        found.append(max(points, key=lambda point: (x * point.re + y * point.im, point.re)))
    return list(dict.fromkeys(found))


def short(value: float, resolution: float | None = None) -> fmpq:
    """Round to a decimal, within a hundredth of `resolution`, which is by default the value."""
    size = abs(value if resolution is None else resolution)
    if not size:
        return fmpq(0)
    unit = ten_to(math.floor(math.log10(size)) - 2)
    return nearest_integer(exact_number(arb(value)).re / unit) * unit


def short_point(value: complex, resolution: float) -> Gaussian:
    """Round both parts to decimals, within a hundredth of `resolution`."""
    return Gaussian(short(value.real, resolution), short(value.imag, resolution))
