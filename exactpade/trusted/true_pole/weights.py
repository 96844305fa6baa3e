"""Weighted sums of the samples that nearly cancel every analytic function.

Proof, and the names used here: proofs/09-noise-and-several-poles.md, "The weights".
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from flint import acb, acb_mat, arb, ctx

from ...core.errors import NotProvedError
from ...core.gaussian import Gaussian
from .claims import Weighting

# The functions' values are made for so many nodes at once. What is not kept is made again.
_BLOCK = 512
_KEPT_BYTES = 320 << 20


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
        self._points, self.scales, self._pivots = points, scales, pivots
        self.fractions = fractions_at(points, weighting.guesses)
        size = len(pivots) + 2 * len(self.fractions)
        self._parts = [slice(at, at + _BLOCK) for at in range(0, len(points), _BLOCK)]
        room = _KEPT_BYTES // (_BLOCK * size * (128 + ctx.prec // 4))
        self._kept, self.tails, self._gram = list[acb_mat](), list[arb](), acb_mat(size, size)
        for part in self._parts:
            functions, rest = self._evaluate(part)
            self._gram += functions * functions.conjugate().transpose()
            self.tails += tails_of(rest, points[part])
            if len(self._kept) < room:
                self._kept.append(functions)

    def _evaluate(self, part: slice) -> tuple[acb_mat, list[acb]]:
        """Return a row for each function at some nodes, and B_r there, all over the scales."""
        nodes, scales = [point.ball() for point in self._points[part]], self.scales[part]
        rows, rest, one = [], [acb(1 / scale) for scale in scales], acb(1)
        for pivot in self._pivots:
            at, height = pivot.ball(), acb(arb(1 - pivot.norm()).sqrt())
            mirror = at.conjugate()
            rest = [value / (one - mirror * t) for value, t in zip(rest, nodes, strict=True)]
            rows.append([value * height for value in rest])
            rest = [value * (t - at) for value, t in zip(rest, nodes, strict=True)]
        for power in (1, 2):
            rows += [
                [value**power / scale for value, scale in zip(row[part], scales, strict=True)]
                for row in self.fractions
            ]
        return acb_mat(rows), rest

    def _blocks(self) -> Iterator[tuple[slice, acb_mat]]:
        for k, part in enumerate(self._parts):
            yield part, self._kept[k] if k < len(self._kept) else self._evaluate(part)[0]

    def _products(self, rows: Sequence[Sequence[acb]]) -> acb_mat:
        """Return the sum over the nodes of each function times each row's conjugate."""
        total = acb_mat(self._gram.nrows(), len(rows))
        for part, functions in self._blocks():
            total += functions * acb_mat([row[part] for row in rows]).conjugate().transpose()
        return total

    def estimators(self, size: arb) -> tuple[list[Weights], list[Weights]]:
        """Return the weights for the coefficients of the simple poles, and of the double poles."""
        count = len(self.fractions)
        units = acb_mat(self._gram.nrows(), 2 * count)
        for k in range(2 * count):
            units[len(self._pivots) + k, k] = 1
        found = self._weights(self._solve(units, size).transpose(), None, size)
        return found[:count], found[count:]

    def probes(self, values: Sequence[acb], sizes: Sequence[arb]) -> list[Weights]:
        """Return weights that cancel the poles at the guesses, and pick out the values' misfit."""
        target = [value / scale for value, scale in zip(values, self.scales, strict=True)]
        products = self._products([target])
        fits = acb_mat([self._solve(products, size).entries() for size in sizes])
        # These weights follow the noise, so its whole norm must be allowed, and then none stray.
        return self._weights(-fits, target, arb(0))

    def misfits(self, rows: Sequence[list[acb]], sizes: Sequence[arb]) -> list[acb_mat]:
        """For each size, the least cost of fitting a combination of the rows by the basis alone.

        The rows are values over scales, and each cost is a Hermitian form in the combination.
        """
        rank, matrix = len(self._pivots), acb_mat(rows)
        cross = acb_mat(self._products(rows).tolist()[:rank])
        gram = acb_mat([row[:rank] for row in self._gram.tolist()[:rank]])
        whole, back = matrix * matrix.conjugate().transpose(), cross.conjugate().transpose()
        ridges = (gram + acb_mat(rank, rank, 1 / size**2) for size in sizes)
        return [whole - back * solve(ridge, cross, "") for ridge in ridges]

    def _solve(self, right: acb_mat, size: arb) -> acb_mat:
        matrix = acb_mat(self._gram)
        for k in range(len(self._pivots)):
            matrix[k, k] += 1 / size**2
        return solve(matrix, right, "the samples cannot tell the guessed poles apart")

    def _weights(self, mixtures: acb_mat, target: list[acb] | None, size: arb) -> list[Weights]:
        """Weights times scales are the conjugates of the target and of a row's functions."""
        count, rank = mixtures.nrows(), len(self._pivots)
        sums, rows = acb_mat(mixtures.ncols(), count), [list[acb]() for _ in range(count)]
        for part, functions in self._blocks():
            block = mixtures.conjugate() * functions
            block = (block + acb_mat([target[part]] * count) if target else block).conjugate()
            sums += functions * block.transpose()
            for row, more in zip(rows, block.tolist(), strict=True):
                row += more
        found = []
        for row, on_basis in zip(rows, sums.transpose().tolist(), strict=True):
            tail = sum((abs(w) * t for w, t in zip(row, self.tails, strict=True)), arb(0))
            row[:] = [w / scale for w, scale in zip(row, self.scales, strict=True)]
            found.append(Weights(row, length([*map(abs, on_basis[:rank]), tail]), size * tail))
        return found


def fractions_at(points: Sequence[Gaussian], guesses: Sequence[Gaussian]) -> list[list[acb]]:
    """Return 1/(t − guess) at each node, a row for each guess."""
    return [[1 / (point - guess).ball() for point in points] for guess in guesses]


def tails_of(products: Sequence[acb], points: Sequence[Gaussian]) -> list[arb]:
    """Given B_r at each node, bound the value there of B_r times a function of norm 1."""
    pairs = zip(products, points, strict=True)
    return [abs(value) / arb(1 - point.norm()).sqrt() for value, point in pairs]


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
