"""Verification of a result file. This module loads no search or heuristic code."""

from dataclasses import replace
from typing import Any, cast

from ..core.errors import InputError
from ..trusted.document import open_document
from ..trusted.fields import Field
from ..trusted.findings import Finding, Verdict
from ..trusted.statements import Verification, check_document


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
    found = check_document(name, document, max_points, max_digits)
    return _with_referee(found, name, document, max_points, max_digits) if independent else found


def _with_referee(
    found: Verification, name: str, document: Field, max_points: int | None, max_digits: int | None
) -> Verification:
    from .. import referee

    # The referee knows one enclosure at a time, so it gets each window as a file of its own.
    parts = {"": document.value}
    if found and document.value["statement"] == "enclosure":
        windows = document.get("windows", []).items()
        parts |= {f"{window.place}.": window.value for window in windows}
    second: list[Finding] = []
    unchecked: list[str] = []
    for prefix, part in parts.items():
        try:
            report = referee.check(part, max_points=max_points, max_digits=max_digits)
        except referee.Malformed as error:
            raise InputError(f"{name}: referee: {prefix}{error}") from None
        for finding in report.findings:
            verdict = cast(Verdict, finding.verdict)
            second.append(Finding(f"referee: {prefix}{finding.claim}", verdict, finding.detail))
        unchecked += [prefix + place for place in report.unchecked if place != "windows"]
    places = unchecked if found else []
    alone = tuple(place for place in places if place.split(".")[-1] not in found.estimates)
    return replace(found, findings=(*found.findings, *second), not_refereed=alone)
