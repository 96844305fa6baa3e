"""Weighted sums of the samples that nearly cancel every analytic function.

Proof, and the names used here: proofs/09-noise-and-several-poles.md, "The weights".
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import acb, acb_mat, arb, ctx

from ...core.errors import NotProvedError
from ...core.gaussian import Gaussian
from .claims import Weighting


class Weights(NamedTuple):
    """A weight for each sample used."""

    entries: list[acb]
    leak: arb
    """A bound on their sum over an analytic function of norm 1."""
    stray: arb
    """A bound on their distance from the weights that no choice of pivots affects."""

    def __call__(self, values: Iterable[acb]) -> acb:
        """Return the weighted sum."""
        return sum((w * value for w, value in zip(self.entries, values, strict=True)), acb(0))


class Regression:
    """The ridge regression on the pivots' basis, and on simple and double poles at the guesses."""

    def __init__(
        self,
        points: Sequence[Gaussian],
        scales: Sequence[arb],
        pivots: Sequence[Gaussian],
        weighting: Weighting,
    ) -> None:
        nodes, self.scales, self._rank = [point.ball() for point in points], scales, len(pivots)
        columns, rest = [], [acb(1 / scale) for scale in scales]
        for pivot in pivots:
            at, height = pivot.ball(), arb(1 - pivot.norm()).sqrt()
            mirror = at.conjugate()
            rest = [value / (1 - mirror * t) for value, t in zip(rest, nodes, strict=True)]
            columns.append([value * height for value in rest])
            rest = [value * (t - at) for value, t in zip(rest, nodes, strict=True)]
        self.tails = [
            abs(value) / arb(1 - point.norm()).sqrt()
            for value, point in zip(rest, points, strict=True)
        ]
        self.fractions = [
            [1 / (point - guess).ball() for point in points] for guess in weighting.guesses
        ]
        for power in (1, 2):
            columns += [
                [value**power / scale for value, scale in zip(row, scales, strict=True)]
                for row in self.fractions
            ]
        # A row for each function of the regression, with its values divided by the scales.
        self._functions = acb_mat(columns)
        self._adjoint = self._functions.conjugate().transpose()
        self._gram = self._functions * self._adjoint

    def estimators(self, size: arb) -> tuple[list[Weights], list[Weights]]:
        """Return the weights for the coefficients of the simple poles, and of the double poles."""
        count = len(self.fractions)
        units = acb_mat(self._gram.nrows(), 2 * count)
        for k in range(2 * count):
            units[self._rank + k, k] = 1
        found = self._weights(self._adjoint * self._solve(units, size), size)
        return found[:count], found[count:]

    def residual(self, values: Sequence[acb], size: arb) -> Weights:
        """Return weights that cancel the poles at the guesses, and pick out the values' misfit."""
        pairs = zip(values, self.scales, strict=True)
        target = acb_mat([[value.conjugate() / scale] for value, scale in pairs])
        fitted = self._adjoint * self._solve(self._functions * target, size)
        return self._weights(target - fitted, size)[0]

    def misfits(self, rows: acb_mat, sizes: Sequence[arb]) -> list[acb_mat]:
        """For each size, the least cost of fitting a combination of the rows by the basis alone.

        The rows are values over scales, and each cost is a Hermitian form in the combination.
        """
        rank, adjoint = self._rank, rows.conjugate().transpose()
        cross = acb_mat((self._functions * adjoint).tolist()[:rank])
        gram = acb_mat([row[:rank] for row in self._gram.tolist()[:rank]])
        whole, back = rows * adjoint, cross.conjugate().transpose()
        ridges = (gram + acb_mat(rank, rank, 1 / size**2) for size in sizes)
        return [whole - back * solve(ridge, cross, "") for ridge in ridges]

    def _solve(self, right: acb_mat, size: arb) -> acb_mat:
        matrix = acb_mat(self._gram)
        for k in range(self._rank):
            matrix[k, k] += 1 / size**2
        return solve(matrix, right, "the samples cannot tell the guessed poles apart")

    def _weights(self, scaled: acb_mat, size: arb) -> list[Weights]:
        """Take each column as weights times scales."""
        found, sums = [], (self._functions * scaled).transpose().tolist()
        for column, on_basis in zip(scaled.transpose().tolist(), sums, strict=True):
            tail = sum((abs(w) * t for w, t in zip(column, self.tails, strict=True)), arb(0))
            entries = [w / scale for w, scale in zip(column, self.scales, strict=True)]
            leak = length([*map(abs, on_basis[: self._rank]), tail])
            found.append(Weights(entries, leak, size * tail))
        return found


def solve(matrix: acb_mat, right: acb_mat, failure: str) -> acb_mat:
    """Prove the matrix invertible and enclose the solution, or refuse with this reason."""
    # Preconditioning takes seven times as long, so it is used only if elimination loses too much.
    for algorithm in ("lu", "precond"):
        found = matrix.solve(right, nonstop=True, algorithm=algorithm)
        if is_finite := all(entry.is_finite() for entry in found.entries()):
            error = max(entry.rad() for entry in found.entries())
            if error <= length(map(abs, found.entries())) / 2 ** (ctx.prec // 3):
                break
    if not is_finite:
        raise NotProvedError(failure)
    return found


def length(entries: Iterable[arb]) -> arb:
    """Bound the Euclidean length from above."""
    return sum((entry * entry for entry in entries), arb(0)).abs_upper().sqrt()
