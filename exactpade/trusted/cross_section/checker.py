"""Proves a saved cross section again: first its approximant, then all that follows from it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from flint import acb, arb, fmpq

from ...core.balls import bits_for, working_precision
from ...core.errors import NotProvedError
from ..enclosure.checker import check_enclosures
from ..findings import Finding, judge_disc
from ..fit.checker import check_fit
from ..fit.claims import FitClaims
from . import sums as bounds
from .claims import CrossSectionClaims, DerivedClaims, LifetimeClaims, momenta_of, poles_of
from .continuation import Element, function_of, values_of

# Each quantity's place in the file, and a ball that holds it.
Balls = Iterator[tuple[str, acb | arb]]


def check_cross_section(claims: CrossSectionClaims) -> list[Finding]:
    """Return a finding for every claim of a cross section."""
    # The recurrence of the Legendre functions loses bits at each J.
    return _check(claims, lambda: _cross_section(claims), 2 * len(momenta_of(claims.approximant)))


def check_lifetimes(claims: LifetimeClaims) -> list[Finding]:
    """Return a finding for every claim of a list of lifetimes."""
    return _check(claims, lambda: _lifetimes(claims))


def _check(claims: DerivedClaims, balls: Callable[[], Balls], lost_bits: int = 0) -> list[Finding]:
    approximant = claims.approximant
    own = (
        check_fit(approximant)
        if isinstance(approximant, FitClaims)
        else check_enclosures(approximant)
    )
    findings = [replace(finding, claim=f"approximant.{finding.claim}") for finding in own]
    if any(finding.verdict != "proved" for finding in findings):
        return [*findings, Finding("resonances", "unproved", "they rest on the approximant")]
    try:
        with working_precision(bits_for(approximant.digits) + 160 + lost_bits):
            found = {place: acb(ball) for place, ball in balls()}
            for place, disc in claims.discs.items():
                if place in found and found[place].is_finite():
                    findings.append(judge_disc(place, disc, found[place]))
                else:
                    findings.append(Finding(place, "unproved", "it has no finite enclosure"))
    except NotProvedError as failure:
        findings.append(Finding("resonances", "unproved", str(failure)))
    return findings


def _lifetimes(claims: LifetimeClaims) -> Balls:
    for number, index in enumerate(claims.poles):
        pole = poles_of(claims.approximant)[index].position.to_acb()
        yield f"resonances[{number}].energy", pole.real
        yield f"resonances[{number}].width", bounds.width(pole)
        yield f"resonances[{number}].lifetime", claims.hbar * bounds.life(pole)


def _cross_section(claims: CrossSectionClaims) -> Balls:
    approximant, k, charges = claims.approximant, claims.k, claims.charges
    element = Element(function_of(approximant), claims.elastic, claims.half_turns)
    waves = bounds.partial_waves(values_of(approximant), claims.elastic)
    resonances = []
    for number, index in enumerate(claims.poles):
        pole = poles_of(approximant)[index]
        position = pole.position.to_acb()
        if pole.multiplicity != 1 or not position.imag > 0:
            raise NotProvedError("the formulas are for simple poles above the real axis")
        residue = element.unturned(pole.residue.to_acb(), position)
        resonances.append((position, residue))
        yield f"resonances[{number}].residue", residue
        yield f"resonances[{number}].angular_life", bounds.life(position)
    if claims.elastic:
        yield "reaction", sum(bounds.partial_reactions(waves, k), arb(0))
    if not charges.have_rutherford(claims.elastic):
        yield from _total_and_parts(waves, resonances, element, k)
    for number, angle in enumerate(claims.angles):
        sided = not angle.is_on_axis()
        sums = bounds.amplitudes(
            waves, k, angle, sided=sided, charges=charges, elastic=claims.elastic
        )
        yield from ((f"angles[{number}].{name}", ball) for name, ball in sums.items())
        for order, (position, residue) in enumerate(resonances if angle.size else ()):
            term = bounds.watson(position, residue, k, angle, charges)
            yield f"angles[{number}].terms[{order}].amplitude", term


def _total_and_parts(
    waves: list[acb], resonances: list[tuple[acb, acb]], element: Element, k: fmpq
) -> Balls:
    partial = bounds.partial_cross_sections(waves, k)
    yield from ((f"partial[{j}]", share) for j, share in enumerate(partial))
    remainder = sum(partial, arb(0))
    yield "total", remainder
    for number, (position, residue) in enumerate(resonances):
        contribution = bounds.mulholland(position, residue, element, k)
        remainder -= contribution
        yield f"resonances[{number}].contribution", contribution
    yield "remainder", remainder
