"""Proves conditions on a whole region, by covering it with boxes."""

from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb, fmpq

from .program import Condition, Guard
from .shapes import span


class Obstacle(NamedTuple):
    """A small box on which a condition could not be proved."""

    box: acb
    condition: Condition


def find_obstacle(
    guard: Guard, point: Callable[[arb, arb], acb], halvings: int, most_boxes: int
) -> Obstacle | None:
    """Return None only if the conditions hold on all of the square's image under `point`."""
    one = fmpq(1)
    waiting = [(-one, one, -one, one, 0)] if guard.conditions else []
    while waiting:
        left, right, bottom, top, depth = waiting.pop()
        box, most_boxes = point(span(left, right), span(bottom, top)), most_boxes - 1
        if (condition := guard.broken(box)) is None:
            continue
        if depth >= halvings or most_boxes <= 0:
            return Obstacle(box, condition)
        if box.real.rad() > box.imag.rad() if depth % 8 < 6 else depth % 2:
            middle = (left + right) / 2
            waiting += [(left, middle, bottom, top, depth + 1)]
            waiting += [(middle, right, bottom, top, depth + 1)]
        else:
            middle = (bottom + top) / 2
            waiting += [(left, right, bottom, middle, depth + 1)]
            waiting += [(left, right, middle, top, depth + 1)]
    return None
