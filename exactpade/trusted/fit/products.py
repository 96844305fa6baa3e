"""The inner products of a fit's columns, summed over the nodes. See proofs/08-fit.md."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import mul
from typing import NamedTuple

from flint import acb, acb_mat, arb, fmpq

from .claims import FitProblem

# Nodes whose columns are held at once.
_BLOCK = 512
# Partial fractions lose too many digits on two points nearer than this part of the nodes' span.
_NEAR = fmpq(1, 2**14)

Rows = list[list[acb]]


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
        self._groups, self._terms = _groups(problem, self._nodes, self._on_axis), problem.degree + 1
        centre = problem.centre.ball()
        offsets = [node - centre for node in self._nodes]
        # Any exact unit would do. This one keeps the columns of the powers alike in size.
        self.unit = max(offset.abs_upper() for offset in offsets)
        self.unit = self.unit if self.unit > 0 else arb(1)
        offsets = [offset / self.unit for offset in offsets]
        self._blocks = [slice(at, at + _BLOCK) for at in range(0, len(offsets), _BLOCK)]
        # For each block, the rows that no pole changes: each group's powers, then its targets.
        self._fixed: list[acb_mat] = []
        height = sum(self._terms + len(group.channels) for group in self._groups)
        on_powers = acb_mat(self._terms, height)
        for part in self._blocks:
            powers, rows = [[acb(1)] * len(offsets[part])], Rows()
            for _ in range(problem.degree):
                powers.append(list(map(mul, powers[-1], offsets[part])))
            mirrored = [[value.conjugate() for value in row] for row in powers[: self._terms]]
            for group in self._groups:
                rows += [list(map(mul, group.squares[part], row)) for row in mirrored]
                rows += [target[part] for target in group.targets]
            weights = [group.squares[part] for group in self._groups]
            self._fixed.append(acb_mat(rows + weights * (not self._terms)).transpose())
            if self._terms:
                on_powers += acb_mat(powers) * self._fixed[-1]
        self._on_powers: Rows = on_powers.transpose().tolist()

    def products(self, poles: Sequence[acb]) -> Iterator[Products]:
        """Enclose each group's products, for all poles in these balls."""
        count, terms = len(poles), self._terms
        gaps = [[p.conjugate() - q for q in poles] for p in poles]
        near = self.unit * _NEAR
        direct = [
            j for j in range(count) if not (self._on_axis and all(abs(g) > near for g in gaps[j]))
        ]
        inverse_gaps = [[1 / gap for gap in row] for row in gaps]
        fixed, firsts, seconds = self._sums(poles, direct)
        at, bare = 0, len(self._on_powers)
        for index, group in enumerate(self._groups):
            rows = range(at, at := at + terms + len(group.channels))
            # Without a polynomial, the sums of the weights alone stand after all the others.
            moments, among = fixed[rows[0] if terms else bare + index], Rows()
            squares = Rows()
            for j in range(count):
                if j in direct:
                    place = index * len(direct) + direct.index(j)
                    first, second = firsts[place], seconds[place]
                else:
                    first, second = _by_partial_fractions(moments, j, inverse_gaps[j])
                among.append(first + [fixed[row][j].conjugate() for row in rows[:terms]])
                squares.append(second)
            among += [fixed[row] + self._on_powers[row] for row in rows]
            left, right = among[: count + terms], among[count + terms :]
            bb, bs, bt = _split(left, count, terms)
            yield Products(
                group.channels, bb, bs, bt, _matrix(squares, count), *_split(right, count, terms)
            )

    def _sums(self, poles: Sequence[acb], direct: list[int]) -> tuple[Rows, Rows, Rows]:
        """Sum rows against c, c² and c³, where c = 1/(u − p) for each pole in turn.

        The rows are the fixed ones; each group's w²·c̄ of the direct poles; and their w²·c̄²,
        against c² alone.
        """
        count, height, one = len(poles), len(self._groups) * len(direct), acb(1)
        fixed = acb_mat(3 * count, self._fixed[0].ncols())
        firsts, seconds = acb_mat(3 * count, height), acb_mat(count, height)
        for part, rows in zip(self._blocks, self._fixed, strict=True) if count else ():
            nodes = self._nodes[part]
            simple = [[one / (node - pole) for node in nodes] for pole in poles]
            squares = [list(map(mul, row, row)) for row in simple]
            cubes = [list(map(mul, *pair)) for pair in zip(simple, squares, strict=True)]
            columns = acb_mat(simple + squares + cubes)
            fixed += columns * rows
            if direct:
                firsts += columns * self._weighted(simple, direct, part)
                seconds += acb_mat(squares) * self._weighted(squares, direct, part)
        return fixed.transpose().tolist(), firsts.transpose().tolist(), seconds.transpose().tolist()

    def _weighted(self, rows: Rows, chosen: list[int], part: slice) -> acb_mat:
        weights = (group.squares[part] for group in self._groups)
        found = acb_mat([list(map(mul, w, rows[j])) for w in weights for j in chosen])
        return found.conjugate().transpose()


def _by_partial_fractions(
    moments: list[acb], j: int, inverse_gaps: list[acb]
) -> tuple[list[acb], list[acb]]:
    """Return pole j's rows of `_sums`, from the sums of w²·c, w²·c² and w²·c³ on real nodes."""
    count = len(inverse_gaps)
    m1, m2, m3 = (moments[k * count : (k + 1) * count] for k in range(3))
    own1, own2 = m1[j].conjugate(), m2[j].conjugate()
    i11 = [(own1 - m) * h for m, h in zip(m1, inverse_gaps, strict=True)]
    i12 = [(i - m) * h for i, m, h in zip(i11, m2, inverse_gaps, strict=True)]
    i13 = [(i - m) * h for i, m, h in zip(i12, m3, inverse_gaps, strict=True)]
    i22 = [((own2 - a) * h - b) * h for a, b, h in zip(i11, i12, inverse_gaps, strict=True)]
    return i11 + i12 + i13, i22


def _split(rows: Rows, count: int, terms: int) -> tuple[acb_mat, acb_mat, acb_mat]:
    """Part sums against c, c², c³ and the powers into those against B, S and T."""
    return (
        _matrix([row[:count] + row[3 * count :] for row in rows], count + terms),
        _matrix([row[count : 2 * count] for row in rows], count),
        _matrix([row[2 * count : 3 * count] for row in rows], count),
    )


def _matrix(rows: Rows, width: int) -> acb_mat:
    return acb_mat(len(rows), width, [entry for row in rows for entry in row])


def _groups(problem: FitProblem, nodes: list[acb], on_axis: bool) -> list[_Group]:
    keys, groups, deviations = list[object](), list[_Group](), problem.deviations
    for channel, phase in enumerate(problem.phases):
        sigma = deviations[channel] if deviations else None
        shape = [sigma[0] / level for level in sigma] if sigma else [fmpq(1)] * len(nodes)
        turns = [phase.factor(node) for node in nodes] if any(phase) else None
        if (key := (shape, None if on_axis else phase)) not in keys:
            keys.append(key)
            squares = [acb(weight * weight) for weight in shape]
            if turns and not on_axis:
                squares = [
                    w * abs(turn) * abs(turn) for w, turn in zip(squares, turns, strict=True)
                ]
            groups.append(_Group(squares, [], []))
        group, values = groups[keys.index(key)], problem.targets(channel)
        if turns:
            values = [value / turn for value, turn in zip(values, turns, strict=True)]
        group.channels.append(channel)
        group.targets.append(
            [w * y.conjugate() for w, y in zip(group.squares, values, strict=True)]
        )
    return groups
