"""Proves a saved true-pole enclosure again, given its hypothesis."""

from flint import acb, arb

from ...core.balls import working_precision
from ...core.disc import Disc, holds, misses, precision_of
from ...core.errors import HypothesisError, NotProvedError
from ...core.guides import precision
from ..findings import Finding
from .claims import TruePoleClaims
from .one_pole import Evidence, TruePole
from .refutation import refute_for_any_poles
from .several_poles import enclose_poles, shared_disc
from .weighted_samples import WeightedSamples, bits_for_weights


def check_true_pole(claims: TruePoleClaims) -> list[Finding]:
    """Return findings on the discs of a true-pole enclosure, given its hypothesis."""
    places = [f"poles[{k}]." for k in range(len(claims.poles))] if claims.weighting else [""]
    try:
        found = _prove(claims)
    except HypothesisError as failure:
        return [Finding("hypothesis", "refuted", f"{failure}; {claims.false_alarm()}")]
    except NotProvedError as failure:
        return [Finding(f"{places[0]}position", "unproved", str(failure))]
    stated = list(zip(places, claims.poles, found, strict=True))
    if claims.headline:
        stated.append(("", claims.headline, found[0]))
    given = "given the hypothesis" + (" and with its confidence" if claims.noise else "")
    findings = []
    for place, bounds, pole in stated:
        findings += [
            _covers(f"{place}position", bounds.position, *pole[:2], given),
            _covers(f"{place}residue", bounds.residue, *pole[2:], given),
        ]
    if len(found) > 1:
        findings.append(_one_each([bounds.position for bounds in claims.poles], found, given))
    return findings


def _one_each(discs: list[Disc], found: list[TruePole], given: str) -> Finding:
    """Judge that no disc holds a second pole."""
    if (pair := shared_disc(discs, found)) is None:
        return Finding("one pole in each disc", "proved", given)
    disc, other = discs[pair[0]], found[pair[1]]
    holds_it = _covers("", disc, *other[:2], given).verdict == "proved"
    detail = "poles[{}].position {} the pole of poles[{}] too".format(
        pair[0], "holds" if holds_it else "may hold", pair[1]
    )
    return Finding("one pole in each disc", "refuted" if holds_it else "unproved", detail)


def _prove(claims: TruePoleClaims) -> list[TruePole]:
    if weighting := claims.weighting:
        with working_precision(bits_for_weights(claims, weighting)):
            samples = WeightedSamples(claims, weighting)
            refute_for_any_poles(samples)
            return enclose_poles(samples, weighting.centres).poles
    (bounds,) = claims.poles
    bits = precision.first_bits(claims.problem, 30) + 2 * precision_of(bounds.position)
    with working_precision(bits + precision_of(bounds.residue)):
        evidence = Evidence(claims.problem, claims.hypothesis, claims.data_error)
        return [evidence.enclose(claims.used)]


def _covers(claim: str, disc: Disc, ball: acb, radius: arb, given: str) -> Finding:
    with working_precision(precision_of(disc) + ball.bits()):
        if holds(disc, ball, radius):
            return Finding(claim, "proved", given)
        if misses(disc, ball, radius):
            return Finding(claim, "refuted", f"{given}, the true value is outside the disc")
    return Finding(claim, "unproved", "the disc does not cover the one that can be proved")
