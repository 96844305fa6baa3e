"""Proves that no function which meets the hypothesis can explain the samples.

Proof, and the names used here: proofs/09-noise-and-several-poles.md, "Contradictions".
"""

from collections.abc import Sequence
from operator import mul

from flint import acb, acb_mat, arb, fmpq

from ...core.errors import HypothesisError, NotProvedError
from .weighted_samples import Multiplier, WeightedSamples
from .weights import Regression, length, solve

# Each size, as a part of the bound, gives another test of the misfit. The small ones test M.
_TEST_SIZES = (fmpq(8), fmpq(1), fmpq(1, 8), fmpq(1, 64), fmpq(1, 512))
_TOO_FAR = "no function that meets it comes close enough to the samples"


def refute_for_any_poles(samples: WeightedSamples) -> None:
    """Refute the hypothesis if no polynomial Q makes Q times the samples nearly analytic."""
    if not isinstance(regression := samples.regression, Regression):
        return
    count, bound = samples.hypothesis.poles + 1, samples.hypothesis.bound
    powers = [[t**k for t in samples.nodes] for k in range(count)]
    scaled = [y / s for y, s in zip(samples.values, regression.scales, strict=True)]
    try:
        errors = _error_form(samples, regression.scales, powers) * fmpq(65, 64)
        sizes = [arb(bound * part) for part in _TEST_SIZES]
        misfits = regression.misfits([list(map(mul, row, scaled)) for row in powers], sizes)
    except NotProvedError:
        return
    tail = 65 * length(regression.tails) ** 2
    for size, misfit in zip(sizes, misfits, strict=True):
        analytic = acb_mat(count, count, (tail + 1 / size**2) * bound**2)
        if _is_positive_definite(misfit - errors - analytic):
            raise HypothesisError(_TOO_FAR)


def _error_form(
    samples: WeightedSamples, scales: Sequence[arb], powers: list[list[acb]]
) -> acb_mat:
    """Bound Σ|Q(t_j)·error_j/s_j|² by a Hermitian form in Q's coefficients."""
    adjoint, root = acb_mat(powers).conjugate().transpose(), arb(2).sqrt()
    rows = list(zip(samples.errors, samples.spreads, scales, strict=True))
    totals = [(error + spread / root) / scale**2 for error, spread, scale in rows]
    form = (
        _times(powers, [acb(b * e) for b, e in zip(totals, samples.errors, strict=True)]) * adjoint
    )
    if not samples.budget.is_noisy:
        return form
    random = _times(
        powers, [acb(b * root * s) for b, s in zip(totals, samples.spreads, strict=True)]
    )
    mean = random * adjoint
    duals = solve(mean, random, "").transpose().tolist()
    leverages = (
        sum((x * y for x, y in zip(dual, row, strict=True)), acb(0)).abs_upper()
        for dual, row in zip(duals, adjoint.tolist(), strict=True)
    )
    return form + mean * samples.budget.excess(max(leverages))


def _times(rows: list[list[acb]], factors: list[acb]) -> acb_mat:
    return acb_mat([[x * y for x, y in zip(row, factors, strict=True)] for row in rows])


def _is_positive_definite(hermitian: acb_mat) -> bool:
    rows = hermitian.tolist()
    while rows:
        (pivot, *top), *rest = rows
        if not pivot.real > 0:
            return False
        rows = [[x - r[0] * y / pivot for x, y in zip(r[1:], top, strict=True)] for r in rest]
    return True


def refute_by_misfit(
    samples: WeightedSamples, multipliers: list[Multiplier], reaches: list[arb]
) -> None:
    """Refute the hypothesis if no Q within reach leaves a misfit that the errors can explain."""
    sizes = [arb(samples.hypothesis.bound * part) for part in _TEST_SIZES]
    for weights in samples.regression.probes(multipliers[0].products, sizes):
        allowed = [samples.allowance(weights, m).at(samples.budget.norm) for m in multipliers]
        sums = [abs(weights(m.products)) for m in multipliers]
        moves = (u * (s + n) for u, s, n in zip(reaches, sums[1:], allowed[1:], strict=True))
        if sums[0] > sum(moves, allowed[0]):
            raise HypothesisError(_TOO_FAR)


def refute_by_size(samples: WeightedSamples, points: list[acb], radii: list[arb]) -> None:
    """Apply the maximum principle to f times the poles' Blaschke product, at every node used."""
    if any(abs(point) - radius > 1 for point, radius in zip(points, radii, strict=True)):
        raise HypothesisError("a pole that the samples imply lies outside the disc")
    rows = zip(samples.nodes, samples.values, samples.errors, samples.spreads, strict=True)
    for t, value, error, spread in rows:
        size = abs(value) - error - samples.budget.single * spread
        for point, radius in zip(points, radii, strict=True):
            distance = (abs(t - point) - radius).nonnegative_part()
            size *= distance / (abs(1 - point.conjugate() * t) + radius)
        if size > samples.hypothesis.bound:
            raise HypothesisError("a sample is too large for the bound and the number of poles")
