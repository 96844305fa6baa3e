"""The misfit as a function of the poles alone, and its derivatives. See proofs/08-fit.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from operator import mul

from flint import acb, acb_mat, arb, arb_mat

from ...core.errors import NotProvedError
from .claims import FitProblem
from .pairs import Pairs
from .products import Columns, Products


@dataclass(frozen=True)
class Expansion:
    """Φ(p + v) = Φ(p) − 2·pull·v + vᵀ·curvature·v + …, for every p in the given balls.

    The real vector v holds the shifts of the poles' real parts, then of their imaginary parts.
    """

    pull: arb_mat
    curvature: arb_mat
    coefficients: list[list[acb]]
    """For each channel, the best r_ck and then the best b_ck."""


class Misfit:
    """Φ at the working precision. For data without a phase, the poles are read as `Pairs`."""

    def __init__(self, problem: FitProblem) -> None:
        self._columns, self._is_paired = Columns(problem), problem.is_paired
        deviations = problem.deviations or [[1]] * len(problem.phases)
        self._factors = [1 / arb(sigma[0] ** 2) for sigma in deviations]

    def expand(self, poles: Sequence[acb]) -> Expansion:
        """Enclose the expansion for all poles in these balls, or refuse."""
        if not self._is_paired:
            return self._expand(poles, {})
        pairs = Pairs(poles)
        whole, shifts = self._expand(pairs.whole(poles), pairs.mates()), pairs.shifts()
        back, size = shifts.transpose(), len(poles) + len(pairs.paired)
        rows = [
            [r if k in pairs.paired else acb(r.real) for k, r in enumerate(row[: len(poles)])]
            + [acb(b.real) for b in row[size:]]
            for row in whole.coefficients
        ]
        return Expansion(back * whole.pull, back * whole.curvature * shifts + pairs.idle(), rows)

    def _expand(self, poles: Sequence[acb], mates: dict[int, int]) -> Expansion:
        count, unit = len(poles), self._columns.unit
        slope, hermitian = [acb(0)] * count, acb_mat(count, count)
        symmetric = acb_mat(count, count)
        coefficients: list[list[acb]] = [[] for _ in self._factors]
        for group in self._columns.products(poles, mates):
            inverse = _inverse(group.bb)
            best = group.yb * inverse
            rows = best.conjugate().tolist()
            for channel, row in zip(group.channels, rows, strict=True):
                coefficients[channel] = row[:count] + [
                    b / unit**k for k, b in enumerate(row[count:])
                ]
            if count:
                pulls, more, bent = self._derivatives(group, inverse, best)
                slope = [old + new for old, new in zip(slope, pulls, strict=True)]
                hermitian, symmetric = hermitian + more, symmetric + bent
        pull = arb_mat(2 * count, 1, [g.real for g in slope] + [-g.imag for g in slope])
        curvature = _real_form(hermitian, symmetric)
        found = chain(map(acb, pull.entries() + curvature.entries()), *coefficients)
        if not all(x.is_finite() for x in found):
            raise NotProvedError("a pole cannot be told from a node")
        return Expansion(pull, curvature, coefficients)

    def _derivatives(
        self, group: Products, inverse: acb_mat, best: acb_mat
    ) -> tuple[list[acb], acb_mat, acb_mat]:
        """Return what a group adds to γ, P and Q."""
        count, factors = group.ss.nrows(), _diagonal([self._factors[c] for c in group.channels])
        residues = _corner(best, best.nrows(), count).conjugate()
        s, tau = group.ys - best * group.bs, group.yt - best * group.bt
        solved, weighted = inverse * group.bs, factors * residues
        rest = group.ss - group.bs.conjugate().transpose() * solved
        s_r = s.transpose() * weighted
        r_r = residues.conjugate().transpose() * weighted
        s_s = s.conjugate().transpose() * factors * s
        hermitian = _entrywise(rest, r_r) - _entrywise(inverse.transpose(), s_s)
        half, tau_r = _entrywise(solved, s_r), tau.transpose() * weighted
        symmetric = half + half.transpose() - _diagonal([tau_r[k, k] for k in range(count)]) * 2
        return [s_r[k, k] for k in range(count)], hermitian, symmetric


def _inverse(gram: acb_mat) -> acb_mat:
    """Invert a Gram matrix, scaled to a unit diagonal so that no unit of the data matters."""
    size = gram.nrows()
    scale = _diagonal([gram[k, k].real.mid().rsqrt().mid() for k in range(size)])
    try:
        return scale * (scale * gram * scale).solve(scale, algorithm="precond")
    except ZeroDivisionError:
        raise NotProvedError("the model's terms cannot be shown to be independent") from None


def _real_form(hermitian: acb_mat, symmetric: acb_mat) -> arb_mat:
    """Return the matrix of Re(δᴴ·P·δ + δᵀ·Q·δ) in the real and then the imaginary parts of δ."""
    plus, minus = hermitian + symmetric, hermitian - symmetric
    upper = zip(plus.real.tolist(), (-plus.imag).tolist(), strict=True)
    lower = zip(minus.imag.tolist(), minus.real.tolist(), strict=True)
    size = 2 * hermitian.nrows()
    return arb_mat(size, size, [x for left, right in chain(upper, lower) for x in left + right])


def _entrywise(matrix: acb_mat, square: acb_mat) -> acb_mat:
    """Multiply a square matrix, entry by entry, by the top left corner of another."""
    size = square.nrows()
    return acb_mat(
        size, size, list(map(mul, _corner(matrix, size, size).entries(), square.entries()))
    )


def _corner(matrix: acb_mat, height: int, width: int) -> acb_mat:
    return acb_mat([row[:width] for row in matrix.tolist()[:height]])


def _diagonal(entries: Sequence[acb | arb]) -> acb_mat:
    matrix = acb_mat(len(entries), len(entries))
    for k, entry in enumerate(entries):
        matrix[k, k] = entry
    return matrix
