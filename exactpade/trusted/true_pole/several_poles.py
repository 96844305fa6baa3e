"""Encloses n poles of the sampled function, under bounded errors and Gaussian noise.

Proof, and the names used here: proofs/09-noise-and-several-poles.md.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat, fmpq

from ...core.balls import working_precision
from ...core.disc import Disc, misses, precision_of
from ...core.errors import HypothesisError, NotProvedError
from ...core.gaussian import Gaussian
from .one_pole import TruePole, phase_growth
from .refutation import refute_by_misfit, refute_by_size
from .risk import is_near
from .weighted_samples import Multiplier, WeightedSamples
from .weights import Weights, solve

_ROOM = 1 + fmpq(1, 2**20)
_MAX_TERMS = 60


class Enclosed(NamedTuple):
    """The poles, in the order of the centres."""

    poles: list[TruePole]
    first_radii: list[arb]
    """In the unit disc, the radii that hold wherever the guesses are. They guide a search."""


def enclose_poles(samples: WeightedSamples, centres: Sequence[Gaussian]) -> Enclosed:
    """Prove that one pole lies near each centre, and enclose it and its residue."""
    points = [centre.ball() for centre in centres]
    multipliers = multipliers_about(samples, points)
    inverse, steps = corrections(samples, multipliers)
    allowances = [[samples.allowance(b, m) for m in multipliers] for b in samples.double]

    def bound_corrections(deviations: arb) -> list[arb]:
        rows = [[allowance.at(deviations) for allowance in row] for row in allowances]
        for row in rows:
            row[0] += sum((n * abs(step) for n, step in zip(row[1:], steps, strict=True)), arb(0))
        errors = _contract(inverse, [row[0] for row in rows], [row[1:] for row in rows])
        if errors is None:
            raise NotProvedError(_too_few(len(points)))
        return [abs(step) + error for step, error in zip(steps, errors, strict=True)]

    deviations = samples.budget.anywhere
    reaches = bound_corrections(deviations)
    refute_by_misfit(samples, multipliers, reaches)
    radii = first_radii = _isolate(points, reaches)
    if samples.budget.is_noisy and all(map(is_near, samples.guesses, centres, radii)):
        deviations = samples.budget.near
        radii = _isolate(points, bound_corrections(deviations))
    refute_by_size(samples, points, radii)
    residues = _residues(samples, points, radii, deviations)
    poles = [
        _in_original_units(samples, point, radius, *residue)
        for point, radius, residue in zip(points, radii, residues, strict=True)
    ]
    return Enclosed(poles, first_radii)


def shared_disc(discs: Sequence[Disc], poles: Sequence[TruePole]) -> tuple[int, int] | None:
    """Return a disc and another disc's pole that it is not proved to miss, if there are any."""
    for k, other in itertools.permutations(range(len(poles)), 2):
        with working_precision(precision_of(discs[k]) + poles[other].position.bits()):
            if not misses(discs[k], *poles[other][:2]):
                return k, other
    return None


def multipliers_about(samples: WeightedSamples, points: list[acb]) -> list[Multiplier]:
    """Return m_0, ..., m_n, so that Q/Q̃ = m_0 + Σ U_k·m_k."""
    others = (points[:k] + points[k + 1 :] for k in range(len(points)))
    return [samples.multiplier(roots) for roots in (points, *others)]


def corrections(
    samples: WeightedSamples, multipliers: Sequence[Multiplier]
) -> tuple[acb_mat, list[acb]]:
    """Return H⁻¹ and Û. A pole is near its centre minus its Û."""
    sums = [[weights(m.products) for m in multipliers] for weights in samples.double]
    inverse = _inverse([row[1:] for row in sums], _too_few(len(sums)))
    return inverse, (inverse * acb_mat([[-row[0]] for row in sums])).entries()


def _too_few(count: int) -> str:
    poles = "no pole at all" if count == 1 else f"fewer than {count} poles"
    return f"the weighted sums of the data do not rule out a function with {poles}"


def _inverse(rows: list[list[acb]], failure: str) -> acb_mat:
    return solve(acb_mat(rows), acb_mat(len(rows), len(rows), 1), failure)


def _contract(inverse: acb_mat, base: list[arb], slopes: list[list[arb]]) -> list[arb] | None:
    """Bound every x ≥ 0 with x ≤ |inverse|·(base + slopes·x), if that can be done."""
    sizes, count = arb_mat([[abs(entry) for entry in row] for row in inverse.tolist()]), len(base)
    start, growth = sizes * arb_mat(count, 1, base), sizes * arb_mat(slopes)
    guess = (arb_mat(count, count, 1) - growth).solve(start, nonstop=True)
    bounds = [(entry * _ROOM).mid() for entry in guess.entries()]
    images = (start + growth * arb_mat(count, 1, bounds)).entries()
    proved = all(bound > 0 and image < bound for image, bound in zip(images, bounds, strict=True))
    return bounds if proved else None


def _isolate(points: list[acb], reaches: list[arb]) -> list[arb]:
    """Return radii of disjoint discs, each with one root of Q if |U_k| ≤ reaches[k]."""
    failure, radii = "the data do not separate the poles", []
    for k, point in enumerate(points):
        others = [(abs(point - points[i]), reaches[i]) for i in range(len(points)) if i != k]
        radius = reaches[k]
        for _ in range(_MAX_TERMS):
            pull = sum((reach / (gap - radius) for gap, reach in others), arb(0))
            if radius > 0 and all(g > radius for g, _ in others) and reaches[k] / radius + pull < 1:
                break
            radius = (reaches[k] / (1 - pull) * _ROOM).mid()
        else:
            raise NotProvedError(failure)
        radii.append(radius)
    for (p, r), (q, s) in itertools.combinations(zip(points, radii, strict=True), 2):
        if not abs(p - q) > r + s:
            raise NotProvedError(failure)
    return radii


def _residues(
    samples: WeightedSamples, points: list[acb], radii: list[arb], deviations: arb
) -> list[tuple[acb, arb]]:
    """Return a centre and a radius for each residue of f in t."""
    ceilings = [_ceiling(samples, points, radii, k) for k in range(len(points))]
    discs = [(acb(0), ceiling) for ceiling in ceilings]
    for k, (centre, radius) in enumerate(_fitted_residues(samples, points, radii, deviations)):
        if abs(centre) - radius > ceilings[k]:
            raise HypothesisError("a residue is too large for the bound")
        if radius < ceilings[k]:
            discs[k] = centre, radius
    return discs


def _ceiling(samples: WeightedSamples, points: list[acb], radii: list[arb], k: int) -> arb:
    """Bound a residue by the maximum principle alone."""
    ceiling = arb(samples.hypothesis.bound)
    for i, (point, radius) in enumerate(zip(points, radii, strict=True)):
        if i != k:
            ceiling *= 1 + 1 / (abs(point - points[k]) - radius - radii[k])
    return ceiling


def _fitted_residues(
    samples: WeightedSamples, points: list[acb], radii: list[arb], deviations: arb
) -> list[tuple[acb, arb]]:
    """Enclose the residues from the samples; none if the poles' discs are too wide for that."""
    fractions = [[1 / (t - point) for t in samples.nodes] for point in points]
    pairs = list(zip(fractions, radii, strict=True))
    if not all(abs(c) * radius < 1 for row, radius in pairs for c in row):
        return []
    try:
        inverse = _inverse([[a(row) for row in fractions] for a in samples.simple], "")
    except NotProvedError:
        return []
    centres = (inverse * acb_mat([[a(samples.values)] for a in samples.simple])).entries()
    drifts = [[_drift(a, row, radius) for row, radius in pairs] for a in samples.simple]
    one = Multiplier([arb(1)] * len(samples.nodes), arb(1), samples.values)
    base = [
        samples.allowance(a, one).at(deviations)
        + sum((drift * abs(centre) for drift, centre in zip(row, centres, strict=True)), arb(0))
        for a, row in zip(samples.simple, drifts, strict=True)
    ]
    errors = _contract(inverse, base, drifts)
    return list(zip(centres, errors, strict=True)) if errors else []


def _drift(weights: Weights, fractions: list[acb], radius: arb) -> arb:
    """Bound the change in Σ w_j/(t_j − p) as p moves by `radius`, given each 1/(t_j − p)."""
    ratios = [c * radius for c in fractions]
    terms = [w * c for w, c in zip(weights.entries, fractions, strict=True)]
    largest, total = max(ratio.abs_upper() for ratio in ratios), arb(0)
    rest = sum((abs(w * q) / (1 - abs(q)) for w, q in zip(terms, ratios, strict=True)), arb(0))
    for _ in range(_MAX_TERMS):
        terms = [term * ratio for term, ratio in zip(terms, ratios, strict=True)]
        total, rest = total + abs(sum(terms, acb(0))), rest * largest
        if 1000 * rest < total:
            break
    return total + rest


def _in_original_units(
    samples: WeightedSamples, point: acb, radius: arb, residue: acb, error: arb
) -> TruePole:
    scale, phase = arb(samples.hypothesis.radius), samples.phase
    position, reach = samples.hypothesis.centre.ball() + scale * point, scale * radius
    factor = scale * phase.factor(position)
    spread = (abs(residue) + error) * phase_growth(phase, position, reach) - abs(residue)
    found = TruePole(position, reach, factor * residue, abs(factor) * spread)
    if not all(part.is_finite() for part in found):
        raise NotProvedError("the enclosure is not finite")
    return found
