"""Proves a saved result again from its samples and phase. It believes nothing else in it.

The claimed centres, and any guesses in the file, serve only as first guesses. Tight boxes are
proved for all roots, by proof 14 or by proofs 02 and 03, and each claim is compared with them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import compress

from flint import acb, acb_poly, arb, ctx

from ...core.balls import binary_exponent, widen, working_precision
from ...core.definitions import Definition, FormulaSeries
from ...core.disc import Disc, centre_ball, holds, misses, parts_of, radius_ball
from ...core.errors import NotProvedError
from ...core.guides import precision
from ...core.guides.fraction import MidpointFraction
from ...core.guides.newton import sharpen
from ...core.problem import NO_PHASE, Problem
from ...core.solution import Singularity, Zero
from ..findings import Finding, judge_disc, judge_equal
from .claims import EnclosureClaims
from .data_error import SUM_BITS
from .data_error_checker import check_data_error
from .exact_interpolant import ExactInterpolant
from .interpolant import BallInterpolant, Factor, ball_interpolant, exact_form
from .residues import principal_parts
from .roots import Factorisation, Root, factorise


def check_enclosures(claims: EnclosureClaims) -> list[Finding]:
    """Return a finding for every claim of a reconstruction."""
    problem, findings = claims.problem, list[Finding]()
    first = precision.first_bits(problem, claims.digits) + 32
    cap = 2 * precision.default_cap(problem, claims.digits)
    sum_bits = SUM_BITS

    def judge(factors: Factorisation) -> bool:
        """Record the findings, and refuse boxes that are too wide to decide."""
        nonlocal sum_bits
        findings[:] = _compare(claims, factors, exact)
        findings.extend(check_data_error(claims, factors, sum_bits))
        verdicts = {finding.verdict for finding in findings}
        if "unproved" in verdicts and "refuted" not in verdicts:
            sum_bits = min(2 * sum_bits, cap)
            raise NotProvedError("a disc's rim is too close to the number that it should hold")
        return True

    def by_ball_fraction(bits: int) -> None:
        nonlocal sum_bits
        sum_bits = SUM_BITS * max(bits // first, 1)
        judge(_prove_roots(claims, ball_interpolant(problem, exact), bits))

    try:
        exact = exact_form(problem, insist=claims.arithmetic == "exact")
        if exact is not None or not _by_residual(claims, judge, cap):
            precision.escalate(by_ball_fraction, first, cap)
    except NotProvedError as failure:
        # An attempt that was cut short may have left only its successes behind.
        if all(finding.verdict == "proved" for finding in findings):
            findings.append(Finding("poles and zeros", "unproved", str(failure)))
    is_rational = not isinstance(problem, Problem) or problem.exact_values is not None
    if claims.arithmetic == "exact" and (problem.phase != NO_PHASE or not is_rational):
        detail = "exact arithmetic takes no phase, and the parity change only at integer nodes"
        findings.append(Finding("arithmetic", "refuted", detail))
    return findings


def _by_residual(claims: EnclosureClaims, judge: Callable[[Factorisation], bool], cap: int) -> bool:
    """Judge the claims by proof 14, if that suits the problem. Say whether it has decided."""
    problem, solution, saved = claims.problem, claims.solution, claims.solution.guesses
    may_search = precision.suits_residual_proof(problem)
    if not isinstance(problem, Problem) or (saved is None and not may_search):
        return False
    # These load NumPy, which a small file does without.
    from .attempts import Roots, search_and_prove
    from .residual import prove_guesses, reduced, unit_of

    if saved is not None:
        with suppress(NotProvedError), working_precision(min(saved.bits, cap)):
            zeros, poles = ([point.ball() for point in side] for side in (saved.zeros, saved.poles))
            return judge(prove_guesses(problem, reduced(problem), zeros, poles))
    if not may_search:
        return False

    def from_claims(fraction: MidpointFraction) -> Roots:
        samples, origin, unit = problem.samples, problem.origin.ball(), arb(unit_of(problem))
        discs = [zero.position for zero in solution.zeros]
        for node, value in zip(samples.nodes, samples.values, strict=True):
            if not value:
                known = node.ball()
                discs = [disc for disc in discs if not holds(disc, known)]
        zeros = [(centre_ball(disc) - origin) / unit for disc in discs]
        poles = [(centre_ball(pole.position) - origin) / unit for pole in solution.poles]
        if (len(zeros), len(poles)) != fraction.degrees:
            raise NotProvedError("the claims are no guide to the roots")
        return zeros, poles

    outcome = search_and_prove(
        problem, claims.digits, from_claims, lambda factors, _: judge(factors), cap=cap
    )
    return outcome is not None


def _prove_roots(claims: EnclosureClaims, interpolant: BallInterpolant, bits: int) -> Factorisation:
    problem, solution = claims.problem, claims.solution
    first = precision.first_bits(problem, claims.digits)
    accuracy = precision.root_accuracy(problem, claims.digits) + 32 + (bits - first) // 2
    sides: list[tuple[list[Factor], Sequence[Zero | Singularity]]] = [
        (interpolant.numerator, solution.zeros),
        (interpolant.denominator, solution.poles),
    ]
    try:
        guesses = [
            [
                _from_claim(problem, factor.polynomial, claim.position, accuracy)
                for claim in side
                if claim.multiplicity == factor.power
            ]
            for factors, side in sides
            for factor in factors
        ]
        return factorise(problem, interpolant, guesses)
    except NotProvedError:
        # The claims are no guide to the roots. FLINT's own search may still refute them.
        factors = interpolant.numerator + interpolant.denominator
        guesses = [_flint_roots(problem, factor.polynomial, accuracy) for factor in factors]
        return factorise(problem, interpolant, guesses)


def _from_claim(problem: Definition, polynomial: acb_poly, disc: Disc, accuracy: int) -> acb:
    # A disc is far smaller than was asked for where another root is near, and so must the box be.
    span = arb(problem.span)
    depth = -(binary_exponent(radius_ball(disc) / span) or 0)
    accuracy = min(max(accuracy, accuracy + depth - 64), ctx.prec)
    return sharpen(polynomial, centre_ball(disc) - problem.origin.ball(), span, accuracy)


def _flint_roots(problem: Definition, polynomial: acb_poly, accuracy: int) -> list[acb]:
    if polynomial.degree() < 1:
        return []
    midpoints = acb_poly([coefficient.mid() for coefficient in polynomial.coeffs()])
    tolerance = arb(2) ** ((binary_exponent(arb(problem.span)) or 0) - accuracy // 2)
    try:
        roots = midpoints.roots(tol=tolerance, maxprec=2 * ctx.prec)
    except ValueError:
        raise NotProvedError("the roots could not be separated") from None
    return [sharpen(polynomial, root, arb(problem.span), accuracy) for root in roots]


def _compare(
    claims: EnclosureClaims, factors: Factorisation, exact: ExactInterpolant | None
) -> Iterator[Finding]:
    solution = claims.solution
    degrees = tuple(sum(r.multiplicity for r in side) for side in (factors.zeros, factors.poles))
    yield judge_equal("degrees", list(claims.degrees), list(degrees))
    if exact is not None and exact.contact is not None:
        yield judge_equal("contact", solution.contact, exact.contact)
    elif isinstance(claims.problem, FormulaSeries):
        yield judge_equal("contact", solution.contact, claims.problem.contact)
    missed = sorted(solution.unattainable) == sorted(factors.unattainable)
    yield (
        Finding("unattainable", "proved")
        if missed
        else Finding(
            "unattainable",
            "refuted",
            f"R misses {len(factors.unattainable)} samples, not those listed",
        )
    )
    centre, radius, scale = parts_of(solution.constant)
    if exact is not None and radius == 0 and not scale and not claims.problem.phase.c0:
        is_equal = centre * exact.denominator.leading() == exact.numerator.leading()
        yield Finding("constant", "proved" if is_equal else "refuted", "compared exactly")
    else:
        yield judge_disc("constant", solution.constant, factors.constant)
    yield from _match("zeros", solution.zeros, factors.zeros, {})
    matched: dict[int, int] = {}
    yield from _match("poles", solution.poles, factors.poles, matched)
    parts = principal_parts(factors, claims.problem.phase, ctx.prec)
    for index, found in matched.items():
        pairs = zip(solution.poles[index].laurent, parts[found], strict=True)
        for k, (disc, ball) in enumerate(pairs):
            member = f"higher_laurent[{k - 1}]" if k else "residue"
            yield judge_disc(f"poles[{index}].{member}", disc, ball)


def _match(
    name: str, claimed: Sequence[Zero | Singularity], roots: list[Root], matched: dict[int, int]
) -> Iterator[Finding]:
    """Check that discs and roots pair off; record each pair of equal multiplicity in `matched`."""
    owners: dict[int, int] = {}
    touched: set[int] = set()
    boxes = [root.box for root in roots]
    for index, claim in enumerate(claimed):
        disc, place = claim.position, f"{name}[{index}]"
        box = widen(centre_ball(disc), radius_ball(disc))
        overlapping = compress(range(len(boxes)), map(box.overlaps, boxes))
        near = [k for k in overlapping if not misses(disc, boxes[k])]
        inside = [k for k in near if holds(disc, boxes[k])]
        touched.update(near)
        if not near or len(inside) > 1:
            count = f"at least {len(inside)}" if near else "none"
            yield Finding(f"{place}.position", "refuted", f"the disc holds {count} of the {name}")
        elif inside != near:
            yield Finding(f"{place}.position", "unproved", "a root is too close to the disc's rim")
        elif (owner := owners.setdefault(inside[0], index)) != index:
            yield Finding(f"{place}.position", "refuted", f"it repeats {name}[{owner}]")
        else:
            yield Finding(f"{place}.position", "proved")
            true = roots[inside[0]].multiplicity
            yield judge_equal(f"{place}.multiplicity", claim.multiplicity, true)
            if claim.multiplicity == true:
                matched[index] = inside[0]
    lost = [root.box for k, root in enumerate(roots) if k not in touched]
    if lost:
        detail = f"{len(lost)} in no disc, such as {lost[0].mid().str(10, radius=False)}"
        yield Finding(f"completeness of {name}", "refuted", detail)
    else:
        yield Finding(
            f"completeness of {name}", "proved" if len(owners) == len(roots) else "unproved"
        )
