"""The inner products of a fit's columns. See "The sums over the nodes" in proofs/08-fit.md.

With c = 1/(u − p), the columns of B are w·c for each pole and then w·x^k, where x is the scaled
distance from the centre. Those of S are w·c², those of T are w·c³, and those of Y are the samples.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import mul
from typing import NamedTuple

from flint import acb, acb_mat, arb, fmpq

from .claims import FitProblem
from .node_sums import BLOCK, NodeSums, Rows, cauchy_powers

# Partial fractions lose too many digits on two points nearer than this part of the nodes' span.
_NEAR = fmpq(1, 2**14)


class Products(NamedTuple):
    """BᴴB, BᴴS, BᴴT, SᴴS, YᴴB, YᴴS and YᴴT, for channels that share their weights."""

    channels: list[int]
    bb: acb_mat
    bs: acb_mat
    bt: acb_mat
    ss: acb_mat
    yb: acb_mat
    ys: acb_mat
    yt: acb_mat


class _Integrals(NamedTuple):
    """I(α, β) = Σ w²·conj(c_j)^α·c_k^β for two poles j and k."""

    i11: acb
    i12: acb
    i13: acb
    i22: acb


class _Against(NamedTuple):
    """The products of one column with those of the poles in B, the powers in B, S and T."""

    poles: list[acb]
    powers: list[acb]
    s: list[acb]
    t: list[acb]


@dataclass(frozen=True)
class _Group:
    """Channels whose weights differ only by a factor, and so share their Gram matrices."""

    squares: list[acb]
    """w² at each node."""
    channels: list[int]
    targets: Rows
    """For each channel, w·ȳ at each node."""


class Columns:
    """A problem's weighted samples, as balls of the working precision."""

    def __init__(self, problem: FitProblem) -> None:
        self._nodes = [problem.variable(node) for node in problem.data.nodes]
        self._on_axis = all(node.imag.is_zero() for node in self._nodes)
        self._groups = _groups(problem, self._nodes, self._on_axis)
        self._terms = problem.degree + 1

        centre = problem.centre.ball()
        offsets = [node - centre for node in self._nodes]
        # Any exact unit would do. This one keeps the columns of the powers alike in size.
        largest = max(offset.abs_upper() for offset in offsets)
        self.unit = largest if largest > 0 else arb(1)
        scaled = [offset / self.unit for offset in offsets]
        powers = [[acb(1)] * len(scaled)]
        for _ in range(problem.degree):
            powers.append(list(map(mul, powers[-1], scaled)))

        # Each group's rows: w²·conj(x)^k, which starts with w² even if there is no polynomial,
        # and then its targets.
        rows: Rows = []
        conjugates = [[value.conjugate() for value in power] for power in powers]
        for group in self._groups:
            rows += [list(map(mul, group.squares, conjugate)) for conjugate in conjugates]
            rows += group.targets
        self._sums = NodeSums(self._nodes, rows)
        self._on_powers = _inner_products(rows, powers[: self._terms])

    def products(self, poles: Sequence[acb], mates: Mapping[int, int]) -> Iterator[Products]:
        """Enclose each group's products, for all poles in these balls.

        On real nodes, `mates` may name for a pole j the pole k that is its conjugate. The products
        are then enclosed only where p_k = conj(p_j).
        """
        moments = self._sums.at(poles, 4 if mates else 3)
        of_rows = iter(zip(moments, self._on_powers, strict=True))
        direct = self._term_by_term(poles, mates)
        for group, known in zip(self._groups, direct, strict=True):
            of_powers = [next(of_rows) for _ in range(max(self._terms, 1))]
            of_targets = [next(of_rows) for _ in group.channels]
            of_weights = of_powers[0][0]
            powers = [_Against(m[0], on, m[1], m[2]) for m, on in of_powers[: self._terms]]
            targets = [_Against(m[0], on, m[1], m[2]) for m, on in of_targets]

            pole_rows, squares = [], []
            for j in range(len(poles)):
                integrals = [
                    known.get((j, k)) or _from_moments(of_weights, poles, j, k, mates)
                    for k in range(len(poles))
                ]
                pole_rows.append(
                    _Against(
                        poles=[each.i11 for each in integrals],
                        powers=[power.poles[j].conjugate() for power in powers],
                        s=[each.i12 for each in integrals],
                        t=[each.i13 for each in integrals],
                    )
                )
                squares.append([each.i22 for each in integrals])

            bb, bs, bt = _matrices(pole_rows + powers, len(poles), self._terms)
            yb, ys, yt = _matrices(targets, len(poles), self._terms)
            yield Products(group.channels, bb, bs, bt, _matrix(squares, len(poles)), yb, ys, yt)

    def _term_by_term(
        self, poles: Sequence[acb], mates: Mapping[int, int]
    ) -> list[dict[tuple[int, int], _Integrals]]:
        """Return each group's integrals for all pairs of poles that the moments do not give."""
        near = self.unit * _NEAR
        chosen = [
            j
            for j, pole in enumerate(poles)
            if not self._on_axis
            or any(
                mates.get(j) != k and not abs(pole.conjugate() - other) > near
                for k, other in enumerate(poles)
            )
        ]
        # Nearness is mutual, so both poles of such a pair are chosen. If rounding left one out,
        # partial fractions would still be valid for it.
        if not chosen:
            return [{} for _ in self._groups]
        integrals = _summed_integrals(self._nodes, self._groups, [poles[j] for j in chosen])
        return [
            {
                (j, k): _Integrals(*(matrix[row, column] for matrix in matrices))
                for row, j in enumerate(chosen)
                for column, k in enumerate(chosen)
            }
            for matrices in integrals
        ]


def _from_moments(
    moments: Rows, poles: Sequence[acb], j: int, k: int, mates: Mapping[int, int]
) -> _Integrals:
    """On real nodes, return the integrals from the moments I(0, β) of each pole."""
    i01, i02, i03 = moments[0][k], moments[1][k], moments[2][k]
    if mates.get(j) == k:
        # Then conj(c_j) = c_k, and I(α, β) = I(0, α + β).
        i04 = moments[3][k]
        return _Integrals(i11=i02, i12=i03, i13=i04, i22=i04)
    i10, i20 = moments[0][j].conjugate(), moments[1][j].conjugate()
    inverse_gap = 1 / (poles[j].conjugate() - poles[k])
    i11 = (i10 - i01) * inverse_gap
    i12 = (i11 - i02) * inverse_gap
    i13 = (i12 - i03) * inverse_gap
    i21 = (i20 - i11) * inverse_gap
    i22 = (i21 - i12) * inverse_gap
    return _Integrals(i11, i12, i13, i22)


def _summed_integrals(
    nodes: list[acb], groups: list[_Group], poles: list[acb]
) -> list[list[acb_mat]]:
    """Return for each group the matrices of I(1, 1), I(1, 2), I(1, 3) and I(2, 2)."""
    totals = [[acb_mat(len(poles), len(poles))] * 4 for _ in groups]
    for start in range(0, len(nodes), BLOCK):
        part = slice(start, start + BLOCK)
        powers = cauchy_powers(nodes[part], poles, 3)
        first, second, third = (acb_mat(power).transpose() for power in powers)
        for group, total in zip(groups, totals, strict=True):
            # w² is real, so these are w²·conj(c) and w²·conj(c)².
            once, twice = (
                acb_mat([list(map(mul, group.squares[part], row)) for row in power]).conjugate()
                for power in powers[:2]
            )
            terms = [once * first, once * second, once * third, twice * second]
            total[:] = [old + new for old, new in zip(total, terms, strict=True)]
    return totals


def _inner_products(rows: Rows, columns: Rows) -> Rows:
    """Return the sum over the nodes of each row times each column."""
    total = acb_mat(len(rows), len(columns))
    for start in range(0, len(rows[0]) if columns else 0, BLOCK):
        left = acb_mat([row[start : start + BLOCK] for row in rows])
        right = acb_mat([column[start : start + BLOCK] for column in columns])
        total += left * right.transpose()
    return [[total[row, column] for column in range(len(columns))] for row in range(len(rows))]


def _matrices(columns: list[_Against], count: int, terms: int) -> tuple[acb_mat, acb_mat, acb_mat]:
    """Return the products of these columns with B, with S and with T."""
    return (
        _matrix([column.poles + column.powers for column in columns], count + terms),
        _matrix([column.s for column in columns], count),
        _matrix([column.t for column in columns], count),
    )


def _matrix(rows: Rows, width: int) -> acb_mat:
    return acb_mat(len(rows), width, [entry for row in rows for entry in row])


def _groups(problem: FitProblem, nodes: list[acb], on_axis: bool) -> list[_Group]:
    """Weight each channel, turn it back by its phase, and put it with those of the same weights."""
    keys: list[object] = []
    groups: list[_Group] = []
    for channel, phase in enumerate(problem.phases):
        sigma = problem.deviations[channel] if problem.deviations else None
        shape = [sigma[0] / level for level in sigma] if sigma else [fmpq(1)] * len(nodes)
        turns = [phase.factor(node) for node in nodes] if any(phase) else None
        # On the axis a phase factor has modulus 1, and so leaves the weights alone.
        key = (shape, None if on_axis else phase)
        if key not in keys:
            squares = [acb(weight * weight) for weight in shape]
            if turns and not on_axis:
                pairs = zip(squares, turns, strict=True)
                squares = [square * abs(turn) * abs(turn) for square, turn in pairs]
            keys.append(key)
            groups.append(_Group(squares, [], []))
        group = groups[keys.index(key)]

        values = problem.targets(channel)
        if turns:
            values = [value / turn for value, turn in zip(values, turns, strict=True)]
        conjugates = [value.conjugate() for value in values]
        group.channels.append(channel)
        group.targets.append(list(map(mul, group.squares, conjugates)))
    return groups
