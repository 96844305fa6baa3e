"""Proves a saved located result again, from its formula and region."""

from ...core.balls import working_precision
from ...core.disc import precision_of
from ...core.errors import NotProvedError
from ..findings import Finding, judge_disc
from .claims import MAX_ROOTS, LocatedClaims, Root
from .program import Work
from .proof import WORK_PER_ROOT, Proof, overlapping
from .small_discs import Tally

_WHOLE = "no other poles or zeros"


def check_located(claims: LocatedClaims) -> list[Finding]:
    """Return findings on the region, on each disc, and on the completeness of the lists."""
    work = Work(WORK_PER_ROOT * max(claims.max_roots, MAX_ROOTS))
    try:
        proof = Proof(claims.formula, claims.variable, claims.shape, claims.digits, work)
    except NotProvedError as failure:
        return [Finding("region", "unproved", str(failure))]
    findings = [Finding("region", "proved", "the formula is meromorphic there")]
    named = [
        (f"{n}[{k}]", root) for n, roots in claims.lists().items() for k, root in enumerate(roots)
    ]
    counted = []
    for place, root in named:
        try:
            tallies = proof.tallies(root.position)
            counted.append(tallies)
            findings += _check_root(proof, place, root, tallies)
        except NotProvedError as failure:
            findings.append(Finding(place, "unproved", str(failure)))
    if len(counted) < len(named):
        return [*findings, Finding(_WHOLE, "unproved", "not every disc could be counted")]
    if pair := overlapping([root.position for _, root in named]):
        first, second = (named[k][0] for k in pair)
        return [*findings, Finding(_WHOLE, "unproved", f"{first} and {second} overlap")]
    return [*findings, check_complete(proof, counted)]


def _check_root(proof: Proof, place: str, root: Root, tallies: list[Tally]) -> list[Finding]:
    order, cluster = proof.contents(root.position, tallies)
    if order != root.order:
        detail = f"its zeros less its poles are {order}, not {root.order}"
        return [Finding(f"{place}.position", "refuted", detail)]
    findings = [Finding(f"{place}.position", "proved")]
    if cluster != root.cluster:
        held = "at most {} poles and {} zeros".format(*cluster) if cluster else "one point"
        detail = f"what is proved is that it holds {held}"
        findings.append(Finding(f"{place}.cluster", "unproved", detail))
    judged: list[Finding] = []
    for effort in range(3 if order < 0 else 0):
        balls = proof.laurent(root.position, tallies, effort)
        judged = []
        for k, (disc, ball) in enumerate(zip(root.laurent, balls, strict=True)):
            with working_precision(precision_of(disc) + ball.bits()):
                name = f"higher_laurent[{k - 1}]" if k else "residue"
                judged.append(judge_disc(f"{place}.{name}", disc, ball))
        if all(finding.verdict != "unproved" for finding in judged):
            break
    return findings + judged


def check_complete(proof: Proof, counted: list[list[Tally]]) -> Finding:
    """Judge that disjoint discs with these tallies hold every zero of every factor."""
    missing = [
        power * (total - sum(tallies[k].zeros for tallies in counted))
        for k, ((_, power), total) in enumerate(zip(proof.factors, proof.counts, strict=True))
    ]
    if not any(missing):
        return Finding(_WHOLE, "proved")
    if sum(missing):
        detail = f"outside the discs, the zeros less the poles are {sum(missing)}"
        return Finding(_WHOLE, "refuted", detail)
    return Finding(_WHOLE, "unproved", "factors vanish outside the discs, and may not cancel")
