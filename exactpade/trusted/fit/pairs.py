"""The poles of a real model: conjugate pairs, and real poles. See proofs/08-fit.md."""

from collections.abc import Sequence

from flint import acb, arb_mat


class Pairs:
    """Each pole stands for itself and its conjugate, unless its imaginary part is exactly zero."""

    def __init__(self, poles: Sequence[acb]) -> None:
        self.count = len(poles)
        self.paired = [k for k, pole in enumerate(poles) if not pole.imag.is_zero()]

    def whole(self, items: Sequence[acb]) -> list[acb]:
        """Append the conjugate of each pair's item."""
        return [*items, *(items[k].conjugate() for k in self.paired)]

    def mates(self) -> dict[int, int]:
        """Return, for each index into `whole`, that of its conjugate. A real pole is its own."""
        mates = {k: k for k in range(self.count)}
        for mate, k in enumerate(self.paired, self.count):
            mates[k], mates[mate] = mate, k
        return mates

    def shifts(self) -> arb_mat:
        """Return J, which takes shifts of the listed poles to those of all. Real ones stay real."""
        count, size = self.count, self.count + len(self.paired)
        matrix = arb_mat(2 * size, 2 * count)
        for k in range(count):
            matrix[k, k] = 1
        for mate, k in enumerate(self.paired, count):
            matrix[mate, k] = matrix[size + k, count + k] = 1
            matrix[size + mate, count + k] = -1
        return matrix

    def idle(self) -> arb_mat:
        """Return the curvature of Σt², with a spare variable t in place of each real pole's Im."""
        matrix = arb_mat(2 * self.count, 2 * self.count)
        for k in set(range(self.count)).difference(self.paired):
            matrix[self.count + k, self.count + k] = 1
        return matrix
