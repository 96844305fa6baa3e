"""What the numbers alone suggest: which are nodes, and whether two are a size and an angle.

Ranges rule forms out: a modulus is never negative. Among the forms that remain, the right one
usually makes the data a simpler rational function, so that its Loewner matrix has lower rank.
This only decides whether to ask the user. It never changes how a table is read.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

# With room for an angle that was rounded up.
FULL_TURN = {"rad": 2 * math.pi + 0.02, "deg": 360.5}
# Fewer rows show no pattern.
FEWEST_ROWS = 10
# An angle that was unwrapped may go round some hundred times.
_LARGEST_ANGLE = {"rad": 1e3, "deg": 1e5}
_ROWS_COMPARED = 24
_PIVOTS = 6
_FLOOR = 1e-9
# Error bars are often printed with two digits.
_ROUNDING = 1.1
# In decades by which one reading's pivots lie below the other's, on average.
_CLEARLY_SIMPLER = 0.7
_FAR_SIMPLER = 2

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Guess:
    """A polar form, and whether the angle comes first."""

    form: str
    angle: str
    swapped: bool
    is_simpler: bool = False
    """The numbers speak for it, and do not just allow it."""


def is_monotonic(numbers: Sequence[float]) -> bool:
    """Say whether the numbers only rise or only fall."""
    return all(a < b for a, b in pairwise(numbers)) or all(a > b for a, b in pairwise(numbers))


def is_even_grid(numbers: Sequence[float]) -> bool:
    """Say whether the numbers move in equal steps."""
    steps = [b - a for a, b in pairwise(numbers)]
    return len(steps) > 4 and max(steps) - min(steps) < 1e-3 * abs(steps[0])


def is_ragged(numbers: Sequence[float]) -> bool:
    """Say whether the numbers turn round as often as noise makes them."""
    steps = [b - a for a, b in pairwise(numbers)]
    return sum(a * b < 0 for a, b in pairwise(steps)) > len(numbers) / 5


def are_error_bars(values: Sequence[float], bars: Sequence[float]) -> bool:
    """Recognise bars that are constant, or the square root or a share of values that vary."""
    if min(bars) <= 0 or max(bars) >= max(map(abs, values)):
        return False
    if min(bars) == max(bars):
        return min(values) < max(values)
    if not 0 < 2 * min(values) < max(values):
        return False
    ratios = ([b / v**power for v, b in zip(values, bars, strict=True)] for power in (0.5, 1))
    return any(max(ratio) < _ROUNDING * min(ratio) for ratio in ratios)


def likely_polar_form(points: Sequence[Point], *, suspected: bool) -> Guess | None:
    """Return the likeliest polar form of rows (x, a, b), or None if they pass for a + ib.

    If the names make the columns `suspected`, it is enough that the numbers allow a polar form.
    """
    points = sorted({point[0]: point for point in points}.values())
    if not points or (len(points) < FEWEST_ROWS and not suspected):
        return None
    x, a, b = zip(*points, strict=True)
    if not suspected and all(number.is_integer() for number in b):
        return None
    scores: dict[Guess, float] = {}
    for swapped, (sizes, angles) in ((False, (a, b)), (True, (b, a))):
        for form, unit in _possible_forms(sizes, angles, suspected=suspected):
            guess = Guess(form, unit, swapped)
            needed = _gain_needed(guess, sizes, angles, suspected=suspected)
            if needed < math.inf:
                gain = _gain(guess, x, list(map(complex, a, b)), _converted(guess, sizes, angles))
                is_simpler = gain > 0 or needed < -_FAR_SIMPLER
                scores[replace(guess, is_simpler=is_simpler)] = gain - needed
    return max((g for g in scores if scores[g] > 0), key=scores.__getitem__, default=None)


def _gain(
    guess: Guess, nodes: Sequence[float], plain: Sequence[complex], polar: Sequence[complex]
) -> float:
    """Return by how many decades the polar reading's pivots lie below the plain one's."""
    readings = [polar]
    if guess.form == "db-arg":
        # A few huge values also have a low rank, but then their reciprocals do not.
        readings.append([1 / z for z in polar])
    ours = _pivots(nodes, plain)
    gaps = [[p - q for p, q in zip(ours, _pivots(nodes, r), strict=True)] or [0] for r in readings]
    gain = min(sum(gap) / len(gap) for gap in gaps)
    # Read as Re and Im, decibels and radians squash a resonance's circle. That costs one pivot.
    squashed = (guess.form, guess.angle) == ("db-arg", "rad") and gain > 0
    return max(gain, min(map(max, gaps))) if squashed else gain


def _possible_forms(
    sizes: Sequence[float], angles: Sequence[float], *, suspected: bool
) -> Iterator[tuple[str, str]]:
    if max(angles) == min(angles):
        return
    largest = max(map(abs, angles))
    is_large = largest > FULL_TURN["rad"]
    for unit in ("rad", "deg") if suspected or is_large else ("rad",):
        if largest >= _LARGEST_ANGLE[unit]:
            continue
        if min(sizes) >= 0 and max(sizes) > 0:
            yield "abs-arg", unit
        if min(sizes) > -200 and max(sizes) < 100 and (is_large or min(sizes) < -3):
            yield "db-arg", unit


def _gain_needed(
    guess: Guess, sizes: Sequence[float], angles: Sequence[float], *, suspected: bool
) -> float:
    """Return by how much the polar reading must be the simpler one, given the ranges."""
    turn, low, high = FULL_TURN[guess.angle], min(angles), max(angles)
    in_one_turn = any(start <= low and high <= start + turn for start in (-turn / 2, 0, -turn))
    is_linear = guess.form == "abs-arg"
    if guess.swapped and not is_linear:
        return math.inf
    if in_one_turn and _wraps(angles, turn):
        return -100
    if suspected and in_one_turn and not guess.swapped:
        return -_FAR_SIMPLER
    # An elastic S matrix has the modulus 1, and degrees dwarf the size of any passive response.
    if max(abs(size - is_linear) for size in sizes) < 1e-3 and high - low > 0.1:
        return -100 if max(abs(q - p) for p, q in pairwise(angles)) > turn / 2 else -1
    if guess.angle == "deg" and is_linear and high - low > 10 * max(sizes):
        return -1
    passive = max(sizes) < 0.5 and min(sizes) < -0.5
    if guess.angle == "deg" and passive and high - low > 3 * (max(sizes) - min(sizes)):
        return -_CLEARLY_SIMPLER
    if not in_one_turn:
        return -_CLEARLY_SIMPLER if suspected and is_linear and not guess.swapped else math.inf
    return _CLEARLY_SIMPLER if is_linear or max(sizes) - min(sizes) < 40 else math.inf


def _wraps(angles: Sequence[float], turn: float) -> bool:
    """Find a leap by a whole turn, after which the angle moves on as before."""
    steps = [q - p for p, q in pairwise(angles)]
    for before, step, after in zip(steps, steps[1:], steps[2:], strict=False):
        onward, beside = step - math.copysign(turn, step), (before + after) / 2
        if abs(step) > turn / 2 and abs(onward - beside) < 0.02 * turn + 0.1 * abs(beside):
            return True
    return False


def _converted(guess: Guess, sizes: Sequence[float], angles: Sequence[float]) -> list[complex]:
    moduli = sizes if guess.form == "abs-arg" else [10 ** (size / 20) for size in sizes]
    radians = angles if guess.angle == "rad" else map(math.radians, angles)
    return list(map(cmath.rect, moduli, radians))


def _pivots(nodes: Sequence[float], values: Sequence[complex]) -> list[float]:
    """Return log10 of the Loewner matrix's next pivots, relative to its first."""
    import numpy as np

    count = min(len(nodes), _ROWS_COMPARED)
    chosen = np.arange(count) * (len(nodes) - 1) // max(count - 1, 1)
    sizes = []
    with np.errstate(all="ignore"):
        x = np.array(nodes)[chosen] / (nodes[-1] - nodes[0])
        f = np.array(values)[chosen] / (np.abs(values).max() or 1)
        matrix = (f[::2, None] - f[1::2]) / (x[::2, None] - x[1::2])
        for _ in range(min(_PIVOTS + 1, count // 2)):
            i, j = np.unravel_index(np.abs(matrix).argmax(), matrix.shape)
            sizes.append(abs(matrix[i, j]))
            matrix = matrix - np.outer(matrix[:, j], matrix[i] / (matrix[i, j] or 1))
        return [math.log10(max(_FLOOR, size / (sizes[0] or 1))) for size in sizes[1:]]
