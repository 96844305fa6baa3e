"""Verification of a result file. This module loads no search or heuristic code."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, cast

from ..core.errors import InputError, NotProvedError
from ..trusted.cross_section.checker import check_cross_section, check_lifetimes
from ..trusted.cross_section.file import read_cross_section, read_lifetimes
from ..trusted.document import Contradiction, open_document
from ..trusted.enclosure.checker import check_enclosures
from ..trusted.enclosure.file import read_enclosure
from ..trusted.fields import Field
from ..trusted.findings import Finding, Verdict
from ..trusted.fit.checker import check_fit
from ..trusted.fit.file import read_fit
from ..trusted.true_pole.checker import check_true_pole
from ..trusted.true_pole.file import read_true_pole

# For each kind of statement: the reader of its claims, and their checker.
_STATEMENTS: dict[str, tuple[Callable[..., Any], Callable[[Any], list[Finding]]]] = {
    "enclosure": (read_enclosure, check_enclosures),
    "fit": (read_fit, check_fit),
    "cross-section": (read_cross_section, check_cross_section),
    "lifetimes": (read_lifetimes, check_lifetimes),
    "true-pole": (read_true_pole, check_true_pole),
}


@dataclass(frozen=True)
class Verification:
    """A finding for each rigorous claim. True in a boolean context only if all are proved."""

    findings: tuple[Finding, ...]
    estimates: tuple[str, ...] = ()
    """The members of the file that were not checked: estimates, remarks, and any unknown ones."""
    assumptions: tuple[str, ...] = ()
    """What the user stated, and the proofs take for granted."""
    not_refereed: tuple[str, ...] = ()
    """With `independent`, the members of a proved file that only `verify` has read."""

    @property
    def failures(self) -> tuple[Finding, ...]:
        """The findings that are refuted or unproved."""
        return tuple(finding for finding in self.findings if finding.verdict != "proved")

    @property
    def verdict(self) -> Verdict:
        """The worst finding: "refuted", "unproved" or "proved"."""
        verdicts = {finding.verdict for finding in self.findings}
        if "refuted" in verdicts:
            return "refuted"
        return "proved" if verdicts == {"proved"} else "unproved"

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    def __repr__(self) -> str:
        return (
            f"Verification({self.verdict}, {len(self.findings)} claims, failures={self.failures})"
        )


def verify(
    source: Any,
    *,
    independent: bool = False,
    max_points: int | None = None,
    max_digits: int | None = None,
) -> Verification:
    """Prove every rigorous claim of a result again, from its samples and phase alone.

    `source` is a path, an open file, JSON text, its parsed form, or a result. A file that is
    malformed raises InputError; a claim that fails is a finding.

    With `independent`, `exactpade.referee` must prove the enclosure too, and its findings follow,
    each marked "referee". Any other kind of statement is then at best unproved.
    """
    name, document = open_document(source)
    found = _check(name, document, max_points, max_digits)
    return _with_referee(found, name, document, max_points, max_digits) if independent else found


def _with_referee(
    found: Verification, name: str, document: Field, max_points: int | None, max_digits: int | None
) -> Verification:
    from .. import referee

    try:
        report = referee.check(document.value, max_points=max_points, max_digits=max_digits)
    except referee.Malformed as error:
        raise InputError(f"{name}: referee: {error}") from None
    second = tuple(
        Finding(f"referee: {finding.claim}", cast(Verdict, finding.verdict), finding.detail)
        for finding in report.findings
    )
    places = report.unchecked if found else ()
    alone = tuple(place for place in places if place.split(".")[-1] not in found.estimates)
    return replace(found, findings=found.findings + second, not_refereed=alone)


def _check(
    name: str, document: Field, max_points: int | None, max_digits: int | None
) -> Verification:
    try:
        read, check = document["statement"].choice(_STATEMENTS)
        if document.remark("arithmetic").value == "float":
            raise NotProvedError(
                "arithmetic: a float result is an estimate, and has no certificate"
            )
        claims = read(document, max_points, max_digits)
    except NotProvedError as failure:
        claim, _, detail = str(failure).partition(": ")
        verdict: Verdict = "refuted" if isinstance(failure, Contradiction) else "unproved"
        return Verification((Finding(claim, verdict, detail),))
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    return Verification(tuple(check(claims)), document.unread(), claims.assumptions())
