"""Proves a saved true-pole enclosure again, given its hypothesis."""

from flint import acb, arb

from ..core.balls import working_precision
from ..core.disc import Disc, holds, misses, precision_of
from ..core.errors import HypothesisError, NotProvedError
from ..core.hypothesis import TruePoleClaims
from . import precision
from .findings import Finding
from .true_pole import Evidence


def check_true_pole(claims: TruePoleClaims) -> list[Finding]:
    """Return findings on the two discs of a true-pole enclosure, given its hypothesis."""
    position, residue = claims.bounds.position, claims.bounds.residue
    bits = precision.first_bits(claims.problem, 30) + 2 * precision_of(position)
    with working_precision(bits + precision_of(residue)):
        try:
            evidence = Evidence(claims.problem, claims.hypothesis, claims.data_error)
            found = evidence.enclose(claims.used)
        except HypothesisError as failure:
            return [Finding("hypothesis", "refuted", str(failure))]
        except NotProvedError as failure:
            return [Finding("position", "unproved", str(failure))]
        return [
            _covers("position", position, found.position, found.position_radius),
            _covers("residue", residue, found.residue, found.residue_radius),
        ]


def _covers(claim: str, disc: Disc, ball: acb, radius: arb) -> Finding:
    if holds(disc, ball, radius):
        return Finding(claim, "proved", "given the hypothesis")
    if misses(disc, ball, radius):
        return Finding(claim, "refuted", "given the hypothesis, the true value is outside the disc")
    return Finding(claim, "unproved", "the disc does not cover the one that can be proved")
