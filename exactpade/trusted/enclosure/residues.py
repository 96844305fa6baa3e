"""Residues and Laurent coefficients from proved roots. Proof: proofs/04-residues.md."""

from collections.abc import Sequence

from flint import acb, arb, ctx

from ...core.balls import product, working_precision
from ...core.problem import Phase
from .roots import Factorisation, Root


def principal_parts(factors: Factorisation, phase: Phase, bits: int) -> list[list[acb]]:
    """Enclose, for each pole, the coefficients of (z − p)^−1, (z − p)^−2, … in R.

    The O(N²) products run at `bits`. The phase, which may be huge, keeps the working precision.
    """
    turns = [phase.factor(pole.box) for pole in factors.poles]
    if factors.residues is not None:
        return [[residue * turn] for residue, turn in zip(factors.residues, turns, strict=True)]
    fronts = [factors.constant * turn for turn in turns]
    zeros, poles = _repeated(factors.zeros), _repeated(factors.poles)
    parts, start = [], 0
    with working_precision(min(bits, ctx.prec)):
        for (box, multiplicity), front in zip(factors.poles, fronts, strict=True):
            from_zeros = list(map(box.__sub__, zeros))
            from_poles = list(map(box.__sub__, poles[:start] + poles[start + multiplicity :]))
            start += multiplicity
            top = front * product(from_zeros) / product(from_poles)
            series = _relative_series(box, phase, from_zeros, from_poles, multiplicity)
            parts.append([top * term for term in reversed(series)])
    return parts


def _repeated(roots: Sequence[Root]) -> list[acb]:
    return [box for box, multiplicity in roots for _ in range(multiplicity)]


def _relative_series(
    pole: acb, phase: Phase, from_zeros: list[acb], from_poles: list[acb], length: int
) -> list[acb]:
    """Expand g(p + t)/g(p), where g = (z − p)^m·R, from the series of g′/g."""
    series = [acb(1)]
    logarithmic: list[acb] = []
    for k in range(length - 1):
        term = sum((d ** (-k - 1) for d in from_zeros), acb(0))
        term = (term - sum((d ** (-k - 1) for d in from_poles), acb(0))) * (-1) ** k
        if k < 2:
            curvature = arb(2 * phase.c2)
            term += acb(0, 1) * (curvature * pole + phase.c1 if k == 0 else curvature)
        logarithmic.append(term)
        series.append(sum((logarithmic[j] * series[k - j] for j in range(k + 1)), acb(0)) / (k + 1))
    return series
