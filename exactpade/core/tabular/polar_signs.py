"""Judges from the numbers alone whether two columns are a size and an angle, not Re and Im.

Ranges rule forms out: a modulus is never negative. Among the forms that remain, the right one
usually makes the data a simpler rational function, so that its Loewner matrix has lower rank.
This only decides whether to ask the user. It never changes how a table is read.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

# With room for an angle that was rounded up.
FULL_TURN = {"rad": 2 * math.pi + 0.02, "deg": 360.5}
_FEWEST_ROWS = 8
_ROWS_COMPARED = 24
_PIVOTS = 6
_FLOOR = 1e-9
# In decades by which one reading's pivots lie below the other's, on average.
_CLEARLY_SIMPLER = 0.5

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Guess:
    """A polar form, and whether the angle comes first."""

    form: str
    angle: str
    swapped: bool


def likely_polar_form(points: Sequence[Point], *, suspected: bool) -> Guess | None:
    """Return the likeliest polar form of rows (x, a, b), or None if they pass for a + ib.

    If the names make the columns `suspected`, it is enough that the numbers allow a polar form.
    """
    points = sorted({point[0]: point for point in points}.values())
    if not points or (len(points) < _FEWEST_ROWS and not suspected):
        return None
    x, a, b = zip(*points, strict=True)
    if not suspected and all(number.is_integer() for number in b):
        return None
    candidates = [
        (Guess(form, angle, swapped), sizes, angles)
        for swapped, (sizes, angles) in ((False, (a, b)), (True, (b, a)))
        for form, angle in _possible_forms(sizes, angles)
    ]
    if not candidates:
        return None
    plain = _pivots(x, list(map(complex, a, b)))
    best: tuple[float, Guess] | None = None
    for guess, sizes, angles in candidates:
        polar = _pivots(x, _converted(guess, sizes, angles))
        gain = sum(p - q for p, q in zip(plain, polar, strict=True)) / max(len(plain), 1)
        typical = _is_typical(guess, sizes, angles)
        allowed = suspected and not guess.swapped and _is_wrapped(guess, angles)
        if _is_telling(guess, sizes, angles):
            gain += 100
        needed = -_CLEARLY_SIMPLER if typical or allowed else _CLEARLY_SIMPLER * (1 + guess.swapped)
        if gain > needed and (best is None or gain > best[0]):
            best = gain, guess
    return best and best[1]


def _possible_forms(sizes: Sequence[float], angles: Sequence[float]) -> Iterator[tuple[str, str]]:
    if max(angles) == min(angles):
        return
    largest = max(map(abs, angles))
    units = ["rad"] * (largest < 1e3) + ["deg"] * (FULL_TURN["rad"] < largest < 1e5)
    for unit in units:
        if min(sizes) >= 0 and max(sizes) > 0:
            yield "abs-arg", unit
        if min(sizes) > -300 and max(sizes) < 200 and (unit == "deg" or max(map(abs, sizes)) > 3):
            yield "db-arg", unit


def _is_wrapped(guess: Guess, angles: Sequence[float]) -> bool:
    """Say whether the angles lie within one turn, centred on zero or ending there."""
    turn = FULL_TURN[guess.angle]
    low, high = min(angles), max(angles)
    return any(start <= low and high <= start + turn for start in (-turn / 2, 0, -turn))


def _is_telling(guess: Guess, sizes: Sequence[float], angles: Sequence[float]) -> bool:
    """Recognise what real and imaginary parts hardly ever do."""
    turn = FULL_TURN[guess.angle]
    if not _is_wrapped(guess, angles):
        return False
    steps = [q - p for p, q in pairwise(angles)]
    # A wrap is a leap by a turn that leaves the angle moving as before, and the size unmoved.
    for k in range(1, len(steps) - 1):
        onward = steps[k] - math.copysign(turn, steps[k])
        beside = (steps[k - 1] + steps[k + 1]) / 2
        if abs(steps[k]) > turn / 2 and abs(onward - beside) < 0.02 * turn + 0.1 * abs(beside):
            return True
    unit = 1 if guess.form == "abs-arg" else 0
    return max(abs(size - unit) for size in sizes) < 1e-3 and max(map(abs, steps)) > turn / 2


def _is_typical(guess: Guess, sizes: Sequence[float], angles: Sequence[float]) -> bool:
    """Recognise the ranges in which instruments and S matrices write polar forms."""
    spread = max(angles) - min(angles)
    if guess.form == "abs-arg" and max(abs(size - 1) for size in sizes) < 1e-3:
        return spread > 0.1
    if guess.angle == "rad":
        return False
    if guess.form == "abs-arg":
        return spread > 10 * max(sizes)
    return (
        max(sizes) < 0.5 and min(sizes) < -0.5 and _is_wrapped(guess, angles) and not guess.swapped
    )


def _converted(guess: Guess, sizes: Sequence[float], angles: Sequence[float]) -> list[complex]:
    moduli = sizes if guess.form == "abs-arg" else [10 ** (size / 20) for size in sizes]
    radians = angles if guess.angle == "rad" else map(math.radians, angles)
    return list(map(cmath.rect, moduli, radians))


def _pivots(nodes: Sequence[float], values: Sequence[complex]) -> list[float]:
    """Return log10 of the Loewner matrix's next pivots, relative to its first."""
    count = min(len(nodes), _ROWS_COMPARED)
    chosen = [k * (len(nodes) - 1) // max(count - 1, 1) for k in range(count)]
    scale = max(max(abs(z.real), abs(z.imag)) for z in values) or 1
    span = nodes[-1] - nodes[0]
    matrix = [
        [
            (values[i] / scale - values[j] / scale) * (span / (nodes[i] - nodes[j]))
            for j in chosen[1::2]
        ]
        for i in chosen[::2]
    ]
    sizes: list[float] = []
    for _ in range(min(_PIVOTS + 1, count // 2)):
        size, i, j = max(
            (math.hypot(z.real, z.imag), i, j)
            for i, row in enumerate(matrix)
            for j, z in enumerate(row)
        )
        sizes.append(size)
        if size:
            top = [z / matrix[i][j] for z in matrix[i]]
            matrix = [[z - row[j] * t for z, t in zip(row, top, strict=True)] for row in matrix]
    return [math.log10(max(_FLOOR, size / (sizes[0] or 1))) for size in sizes[1:]]
