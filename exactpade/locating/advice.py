"""After a refusal, looks for a region nearby that would not be refused."""

import heapq
from collections.abc import Callable, Iterator

from flint import arb, fmpq

from ..core.disc import decimal_exponent
from ..core.errors import ExactPadeError
from ..core.gaussian import Gaussian, from_complex
from ..core.numerals import nearest_integer, ten_to
from ..trusted.located.proof import Refusal
from ..trusted.located.shapes import Rectangle, Round, Shape

_TRIES, _SHRINKINGS = 40, 20


def better_region(
    shape: Shape, refusal: Refusal, attempt: Callable[[Shape], object]
) -> Shape | None:
    """Try the largest regions that avoid each place of refusal; return one that passed."""
    waiting: list[tuple[fmpq, int, Shape]] = []
    seen = {shape}
    for tried in range(_TRIES + _SHRINKINGS if refusal.cause != "zero" else 0):
        # Among many obstacles, stop comparing and keep shrinking the last region.
        if tried >= _TRIES and refusal.cause != "edge":
            waiting.clear()
        for other in _nudged(shape) if refusal.cause == "edge" else _avoiding(shape, refusal.place):
            if other not in seen:
                seen.add(other)
                area = other.half_sides.re * other.half_sides.im
                heapq.heappush(waiting, (-area, len(seen), other))
        if not waiting:
            break
        shape = heapq.heappop(waiting)[2]
        try:
            attempt(shape)
        except Refusal as next_refusal:
            refusal = next_refusal
        except ExactPadeError:
            break
        else:
            return shape
    return None


def _unit(length: fmpq) -> fmpq:
    """Return a power of ten from a two-hundredth to a tenth of the length."""
    return ten_to(decimal_exponent(arb(length)) - 1)


def _rounded(value: fmpq, unit: fmpq) -> fmpq:
    return nearest_integer(value / unit) * unit


def _nudged(shape: Shape) -> Iterator[Shape]:
    """Move the edge a little outward, so that nothing is lost, or else inward."""
    half = shape.half_sides
    unit = _unit(min(half.re, half.im))
    for step in (unit, -unit):
        if isinstance(shape, Round):
            yield Round(shape.centre, shape.radius + step)
        else:
            yield Rectangle(shape.low - Gaussian(step, step), shape.high + Gaussian(step, step))


def _avoiding(shape: Shape, place: Gaussian) -> Iterator[Shape]:
    """Yield parts of the shape that lie to one side of a place."""
    half, centre = shape.half_sides, shape.centre
    if isinstance(shape, Rectangle):
        (left, bottom), (right, top) = shape.low.key(), shape.high.key()
        dx, dy = _unit(half.re), _unit(half.im)
        x, y = _rounded(place.re, dx), _rounded(place.im, dy)
        for a, b, c, d in (
            (x + 2 * dx, bottom, right, top),
            (left, bottom, x - 2 * dx, top),
            (left, y + 2 * dy, right, top),
            (left, bottom, right, y - 2 * dy),
        ):
            if a < c and b < d:
                yield Rectangle(Gaussian(a, b), Gaussian(c, d))
        return
    unit, offset = _unit(shape.radius), complex((place - centre).scaled(1 / shape.radius))
    inner = _rounded(from_complex(abs(offset)).re * shape.radius, unit) - 2 * unit
    if inner > shape.radius / 4:
        yield Round(centre, inner)
    for direction in (1, -1, 1j, -1j):
        # The largest disc that touches the rim in this direction, and leaves out the place.
        away = offset - direction
        share = abs(away) ** 2 / max(-2 * (away / direction).real, 1e-9)
        radius = _rounded(from_complex(min(share, 0.8)).re * shape.radius, unit)
        if radius > 2 * unit:
            shift = from_complex(complex(direction)).scaled(shape.radius - radius)
            yield Round(centre + shift, radius - unit)
