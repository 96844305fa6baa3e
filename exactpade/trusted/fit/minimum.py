"""Proves that the misfit has a strict local minimum near given poles. See proofs/08-fit.md."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, arb, arb_mat, ctx

from ...core.errors import NotProvedError
from .claims import FitProblem
from .misfit import Expansion, Misfit
from .pairs import Pairs


@dataclass(frozen=True)
class Minimum:
    """Balls that hold the parameters of one strict local minimiser."""

    roots: list[acb]
    """The poles in u."""
    positions: list[acb]
    residues: list[list[acb]]
    """For each pole, the residue in x of each channel."""
    polynomials: list[list[acb]]


def prove_minimum(
    problem: FitProblem, misfit: Misfit, guesses: Sequence[acb], there: Expansion
) -> Minimum:
    """Enclose the minimiser near `guesses`, or refuse. `there` is `misfit.expand(guesses)`."""
    count, roots, over = len(guesses), list(guesses), there
    if count:
        axes = whitening(there.curvature)
        pull = axes.transpose() * there.pull
        length = sum((abs(part) for part in pull.entries()), arb(0))
        radius = (5 * length.upper() + arb(2) ** (-4 * ctx.prec)).upper()
        shifts = (axes * arb_mat(2 * count, 1, [arb(0, radius)] * (2 * count))).entries()
        roots = [guess + acb(shifts[k], shifts[count + k]) for k, guess in enumerate(guesses)]
        if problem.is_paired:
            paired = Pairs(guesses).paired
            roots = [root if k in paired else acb(root.real) for k, root in enumerate(roots)]
        over = misfit.expand(roots)
        if not exceeds_half(axes.transpose() * over.curvature * axes):
            raise NotProvedError("the misfit cannot be shown to be convex about the poles")
    residues = [
        [row[k] * problem.residue_factor(root, c) for c, row in enumerate(over.coefficients)]
        for k, root in enumerate(roots)
    ]
    positions = [problem.position(root) for root in roots]
    return Minimum(roots, positions, residues, [row[count:] for row in over.coefficients])


def newton_step(guesses: Sequence[acb], there: Expansion) -> list[acb]:
    """Guess poles that are nearer to the minimiser."""
    axes, count = whitening(there.curvature), len(guesses)
    shifts = (axes * (axes.transpose() * there.pull).mid()).entries()
    return [(guess + acb(shifts[k], shifts[count + k])).mid() for k, guess in enumerate(guesses)]


def exceeds_half(matrix: arb_mat) -> bool:
    """Prove by Gershgorin's theorem that each symmetric matrix in the ball has eigenvalues > ½."""
    return all(
        2 * (row[k] - sum((abs(x) for j, x in enumerate(row) if j != k), arb(0))) > 1
        for k, row in enumerate(matrix.tolist())
    )


def whitening(matrix: arb_mat) -> arb_mat:
    """Guess an exact W for which Wᵀ·matrix·W is the identity. No bound rests on the guess."""
    rows, half = matrix.mid().tolist(), matrix.nrows() // 2
    if not half:
        if not rows[0][0] > 0:
            raise NotProvedError("the misfit does not rise in every direction from the poles")
        return arb_mat([[rows[0][0].rsqrt().mid()]])
    first = whitening(arb_mat([row[:half] for row in rows[:half]]))
    cross = (first.transpose() * arb_mat([row[half:] for row in rows[:half]])).mid()
    last = whitening(arb_mat([row[half:] for row in rows[half:]]) - cross.transpose() * cross)
    upper = zip(first.tolist(), (-first * cross * last).mid().tolist(), strict=True)
    return arb_mat([a + b for a, b in upper] + [[arb(0)] * half + row for row in last.tolist()])


def sheet_of(root: acb) -> int | None:
    """Return 1 if certainly Im u > 0, 2 if certainly Im u ≤ 0, and otherwise None."""
    return 1 if root.imag > 0 else 2 if root.imag <= 0 else None
