"""Weights that average the samples around the disc, as a contour integral does.

Proof, and the names used here: proofs/09-noise-and-several-poles.md, "Weights along the rim".
"""

import math
from collections import Counter
from collections.abc import Sequence
from operator import mul

from flint import acb, acb_mat, arb, fmpq

from ...core.gaussian import Gaussian
from .weights import Weights, fractions_at, length, solve, tails_of

_PROBES = 4
_BLOCK = 512
# Limits on the powers whose sums are taken, alone and times the nodes. The rest join the tail.
_MAX_POWERS, _MAX_WORK = 1 << 16, 1 << 27


def steps_around(points: Sequence[Gaussian]) -> list[Gaussian]:
    """Return each sample's Δ: its part of the polygon through the nodes, in order of angle."""
    counts = Counter(points)
    ring = sorted(counts, key=lambda t: (_turn(t), t.norm()))
    steps = {
        t: (ring[(k + 1) % len(ring)] - ring[k - 1]).scaled(fmpq(1, counts[t]))
        for k, t in enumerate(ring)
    }
    return [steps[t] for t in points]


def _turn(t: Gaussian) -> fmpq:
    """Return a rational that grows with the angle."""
    cosine = t.re / (abs(t.re) + abs(t.im)) if t else fmpq(1)
    return 1 - cosine if t.im >= 0 else 3 + cosine


class Contour:
    """The weights Δ·P(t), for polynomials P of low degree. Only nodes and guesses decide them."""

    def __init__(
        self, points: Sequence[Gaussian], guesses: Sequence[Gaussian], fineness: fmpq
    ) -> None:
        """`fineness` is a leak that would be negligible. Only success depends on it."""
        nodes, count = [point.ball() for point in points], 2 * len(guesses)
        self.fractions = fractions_at(points, guesses)
        rows = [[step.ball() for step in steps_around(points)]]
        for _ in range(count + _PROBES - 1):
            rows.append(list(map(mul, rows[-1], nodes)))
        self._rows, powers = acb_mat(rows), _powers_needed(points, fineness)
        moments = _moments(rows[0], nodes, powers + len(rows))
        self._on_powers = acb_mat([moments[k : k + powers] for k in range(len(rows))])
        self._tails = tails_of([t**powers for t in nodes], points)
        poles = acb_mat([[value**k for value in row] for k in (1, 2) for row in self.fractions])
        on_poles = (self._rows * poles.transpose()).tolist()
        failure = "the samples cannot tell the guessed poles apart"
        self._inverse = solve(acb_mat(on_poles[:count]), acb_mat(count, count, 1), failure)
        self._higher = acb_mat(on_poles[count:])

    def estimators(self) -> tuple[list[Weights], list[Weights]]:
        """Return the weights for the coefficients of the simple poles, and of the double poles."""
        found = self._weights([row + [acb(0)] * _PROBES for row in self._inverse.tolist()])
        return found[: len(self.fractions)], found[len(self.fractions) :]

    def probes(self, values: Sequence[acb], sizes: Sequence[arb]) -> list[Weights]:
        """Return weights that cancel the poles at the guesses, but no other pole."""
        lower, units = -self._higher * self._inverse, acb_mat(_PROBES, _PROBES, 1)
        return self._weights([a + b for a, b in zip(lower.tolist(), units.tolist(), strict=True)])

    def _weights(self, polynomials: list[list[acb]]) -> list[Weights]:
        found, mixtures = [], acb_mat(polynomials)
        rows, sums = (mixtures * self._rows).tolist(), (mixtures * self._on_powers).tolist()
        for row, on_powers in zip(rows, sums, strict=True):
            tail = sum((abs(w) * t for w, t in zip(row, self._tails, strict=True)), arb(0))
            found.append(Weights(row, length([*map(abs, on_powers), tail]), arb(0)))
        return found


def _powers_needed(points: Sequence[Gaussian], fineness: fmpq) -> int:
    gap = min(1 - point.norm() for point in points)
    wanted = 2 * int(((2 + 1 / (fineness * gap)).ceil()).bit_length()) * 7 // 10 / gap
    return max(min(int(wanted.ceil()), _MAX_POWERS, _MAX_WORK // len(points)), 1)


def _moments(steps: list[acb], nodes: list[acb], count: int) -> list[acb]:
    """Return Σ Δ·t^m for at least m < count, as a product of long strides and short ones."""
    side = math.isqrt(count) + 1
    total = acb_mat(side, side)
    for at in range(0, len(nodes), _BLOCK):
        some = nodes[at : at + _BLOCK]
        short, long = [[acb(1)] * len(some)], [steps[at : at + _BLOCK]]
        strides = [t**side for t in some]
        for _ in range(side - 1):
            short.append(list(map(mul, short[-1], some)))
            long.append(list(map(mul, long[-1], strides)))
        total += acb_mat(long) * acb_mat(short).transpose()
    return list(total.entries())
