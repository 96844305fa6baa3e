"""Simple numbers for problems, from a source of choices: Hypothesis, or a fixed sequence."""

from typing import Protocol

from flint import fmpq

from ..core.gaussian import Gaussian
from .roots import Roots


class Choices(Protocol):
    """Where a builder's numbers come from. Every range includes both ends."""

    def integer(self, low: int, high: int) -> int:
        """Choose a whole number."""

    def points(
        self, count: int, columns: tuple[int, int], rows: tuple[int, int]
    ) -> list[tuple[int, int]]:
        """Choose (column, row) pairs, no two in one column."""


class Lattice:
    """The base of the builders of problems.

    Poles lie on odd quarters of the imaginary axis and free zeros on halves, so none can cancel,
    and none is a node.
    """

    def __init__(self, choices: Choices, max_poles: int) -> None:
        self._choices, self._max_poles = choices, max_poles

    def _integer(self, low: int, high: int) -> int:
        return self._choices.integer(low, high)

    def _lattice(self, count: int) -> list[tuple[int, int]]:
        width = 4 * (count + 1)
        return self._choices.points(count, (-width, width), (-4, 3))

    def _poles(self, count: int | None = None) -> list[Gaussian]:
        count = self._integer(1, self._max_poles) if count is None else count
        pairs = self._lattice(count)
        return [Gaussian(fmpq(re, 4), fmpq(2 * im + 1, 4)) for re, im in pairs]

    def _repeated_poles(self) -> list[Gaussian]:
        poles = self._poles(self._integer(1, max(self._max_poles - 1, 1)))
        return poles + poles[:1] * self._integer(1, 2)

    def _function(self, poles: list[Gaussian] | None = None) -> Roots:
        """Choose a function whose number of zeros is unrelated to its number of poles."""
        poles = self._poles() if poles is None else poles
        return Roots(poles, self._zeros(self._integer(0, self._max_poles + 1)), self._constant())

    def _zeros(self, count: int) -> list[Gaussian]:
        return [Gaussian(fmpq(re, 4), fmpq(im, 2)) for re, im in self._lattice(count)]

    def _constant(self) -> Gaussian:
        return Gaussian(fmpq(self._integer(1, 8)), fmpq(self._integer(-4, 4)))

    def _nodes(self, count: int) -> list[Gaussian]:
        """Return the integers about 0, or those each moved by up to a quarter."""
        uneven = self._integer(0, 1)
        moves = [self._integer(-2, 2) if uneven else 0 for _ in range(count)]
        return [Gaussian(fmpq(8 * (k - count // 2) + move, 8)) for k, move in enumerate(moves)]
