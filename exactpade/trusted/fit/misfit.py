"""The misfit as a function of the poles alone, and its derivatives. See proofs/08-fit.md."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import mul

from flint import acb, acb_mat, arb, arb_mat, fmpq

from ...core.errors import NotProvedError
from .claims import FitProblem

# Nodes whose columns are held at once.
_BLOCK = 512
_I = acb(0, 1)


@dataclass(frozen=True)
class Expansion:
    """Φ(p + v) = Φ(p) − 2·pull·v + vᵀ·curvature·v + …, for every p in the given balls.

    The real vector v holds the shifts of the poles' real parts, then of their imaginary parts.
    """

    pull: arb_mat
    curvature: arb_mat
    coefficients: list[list[acb]]
    """For each channel, the best r_ck and then the best b_ck."""


@dataclass(frozen=True)
class _Group:
    """Channels whose weights differ only by a factor, and so share their Gram matrices."""

    weights: list[arb]
    channels: list[int]
    targets: list[list[acb]]


class Misfit:
    """A problem's weighted samples, as balls of the working precision."""

    def __init__(self, problem: FitProblem) -> None:
        data = problem.data
        self._degree, self._groups = problem.degree, list[_Group]()
        self._nodes = [problem.variable(node) for node in data.nodes]
        centre = problem.centre.ball()
        offsets = [node - centre for node in self._nodes]
        # Any exact unit would do. This one keeps the columns of the powers alike in size.
        self._unit = max(offset.abs_upper() for offset in offsets)
        self._unit = self._unit if self._unit > 0 else arb(1)
        self._offsets = [offset / self._unit for offset in offsets]
        self._factors = [
            1 / sigma[0] ** 2 for sigma in data.sigma or [[fmpq(1)]] * len(data.channels)
        ]
        on_axis = all(node.imag.is_zero() for node in self._nodes)
        keys: list[object] = []
        for channel, phase in enumerate(problem.phases):
            sigma = data.sigma[channel] if data.sigma else None
            shape = [sigma[0] / level for level in sigma] if sigma else [fmpq(1)] * len(data)
            turns = [phase.factor(node) for node in self._nodes] if any(phase) else None
            if (key := (shape, None if on_axis else phase)) not in keys:
                keys.append(key)
                weights = [arb(weight) for weight in shape]
                if turns and not on_axis:
                    weights = list(map(mul, weights, map(abs, turns)))
                self._groups.append(_Group(weights, [], []))
            group = self._groups[keys.index(key)]
            values = [
                value.ball() * w
                for value, w in zip(data.channels[channel], group.weights, strict=True)
            ]
            group.channels.append(channel)
            group.targets.append(
                [v / turn for v, turn in zip(values, turns, strict=True)] if turns else values
            )

    def expand(self, poles: Sequence[acb]) -> Expansion:
        """Enclose the expansion for all poles in these balls, or refuse."""
        count = len(poles)
        pull, curvature = arb_mat(2 * count, 1), arb_mat(2 * count, 2 * count)
        coefficients: list[list[acb]] = [[] for _ in self._factors]
        for group in self._groups:
            bb, bs, bt, ss, yb, ys, yt = self._products(group, poles)
            inverse = _inverse(bb)
            best = yb * inverse
            first, second = ys - best * bs, yt - best * bt
            for row, channel in enumerate(group.channels):
                a = [best[row, k].conjugate() for k in range(best.ncols())]
                coefficients[channel] = a[:count] + [
                    b / self._unit**k for k, b in enumerate(a[count:])
                ]
                if count:
                    s, tau = ([part[row, k] for k in range(count)] for part in (first, second))
                    slope, bend = _derivatives(a[:count], s, tau, inverse, bs, ss)
                    pull += slope * arb(self._factors[channel])
                    curvature += bend * arb(self._factors[channel])
        found = chain(map(acb, pull.entries() + curvature.entries()), *coefficients)
        if not all(x.is_finite() for x in found):
            raise NotProvedError("a pole cannot be told from a node")
        return Expansion(pull, curvature, coefficients)

    def _products(self, group: _Group, poles: Sequence[acb]) -> list[acb_mat]:
        """Return BᴴB, BᴴS, BᴴT, SᴴS, YᴴB, YᴴS and YᴴT."""
        sums: list[acb_mat] = []
        for start in range(0, len(self._nodes), _BLOCK):
            b, s, t, y = self._columns(group, poles, slice(start, start + _BLOCK))
            bh, sh, yh = b.conjugate(), s.conjugate(), y.conjugate()
            b, s, t = b.transpose(), s.transpose(), t.transpose()
            terms = [bh * b, bh * s, bh * t, sh * s, yh * b, yh * s, yh * t]
            sums = [old + new for old, new in zip(sums, terms, strict=True)] if sums else terms
        return sums

    def _columns(self, group: _Group, poles: Sequence[acb], part: slice) -> Iterator[acb_mat]:
        """Yield the transposes of B, S, T and Y, for some of the nodes."""
        nodes, weights = self._nodes[part], [acb(weight) for weight in group.weights[part]]
        simple, squares, cubes, powers = [], [], [], [weights]
        one = acb(1)
        for pole in poles:
            cauchy = [one / (node - pole) for node in nodes]
            simple.append(list(map(mul, weights, cauchy)))
            squares.append(list(map(mul, simple[-1], cauchy)))
            cubes.append(list(map(mul, squares[-1], cauchy)))
        for _ in range(self._degree):
            powers.append(list(map(mul, powers[-1], self._offsets[part])))
        targets = [target[part] for target in group.targets]
        for columns in (simple + powers[: self._degree + 1], squares, cubes, targets):
            yield acb_mat(columns) if columns else acb_mat(0, len(nodes))


def _inverse(gram: acb_mat) -> acb_mat:
    """Invert a Gram matrix, scaled to a unit diagonal so that no unit of the data matters."""
    size = gram.nrows()
    scale = _diagonal([acb(gram[k, k].real.mid().rsqrt().mid()) for k in range(size)])
    try:
        return scale * (scale * gram * scale).solve(scale, algorithm="precond")
    except ZeroDivisionError:
        raise NotProvedError("the model's terms cannot be shown to be independent") from None


def _derivatives(
    a: list[acb], s: list[acb], tau: list[acb], inverse: acb_mat, bs: acb_mat, ss: acb_mat
) -> tuple[arb_mat, arb_mat]:
    """Return one channel's pull and curvature."""
    size, count = inverse.nrows(), len(a)
    shifts, moves = _spread([acb(1)] * count, count), _spread(a, count)
    coupling = bs * moves - _spread(s, size).conjugate()
    curvature = (
        moves.conjugate().transpose() * ss * moves
        - coupling.conjugate().transpose() * (inverse * coupling)
        - shifts.transpose() * _spread(list(map(mul, tau, a)), count) * 2
    )
    return (moves.transpose() * acb_mat(count, 1, s)).real, curvature.real


def _spread(entries: list[acb], rows: int) -> acb_mat:
    """Return diag(entries)·[I, iI], with rows of zeros added below."""
    matrix = acb_mat(rows, 2 * len(entries))
    for k, entry in enumerate(entries):
        matrix[k, k], matrix[k, len(entries) + k] = entry, entry * _I
    return matrix


def _diagonal(entries: list[acb]) -> acb_mat:
    matrix = acb_mat(len(entries), len(entries))
    for k, entry in enumerate(entries):
        matrix[k, k] = entry
    return matrix
