"""Verification of a result file. This module loads no search or heuristic code."""

from dataclasses import dataclass
from typing import Any

from ..core.errors import InputError, NotProvedError
from ..core.solution import EnclosureClaims, TruePoleClaims
from ..formats.result_file import Contradiction, open_document, read_claims
from ..trusted.checker import Finding, Verdict, check_enclosures, check_true_pole

_ABOUT = {"format", "statement", "samples", "phase", "parity", "data_error"}
_TRUE_POLE = _ABOUT | {"position", "residue", "hypothesis", "samples_used"}
_ENCLOSURE = _ABOUT | {"arithmetic", "degrees", "constant", "unattainable", "poles", "zeros"}
_ZERO = {"position", "multiplicity"}
_POLE = _ZERO | {"residue", "higher_laurent", "under_data_error"}


@dataclass(frozen=True)
class Verification:
    """A finding for each rigorous claim. True in a boolean context only if all are proved."""

    findings: tuple[Finding, ...]
    estimates: tuple[str, ...] = ()
    """The members of the file that were not checked: estimates, remarks, and any unknown ones."""
    assumptions: tuple[str, ...] = ()
    """What the user stated, and the proofs take for granted."""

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
    source: Any, *, max_points: int | None = None, max_digits: int | None = None
) -> Verification:
    """Prove every rigorous claim of a result again, from its samples and phase alone.

    `source` is a path, an open file, JSON text, its parsed form, or a result. A file that is
    malformed raises InputError; a claim that fails is a finding.
    """
    name, document = open_document(source)
    try:
        if document["statement"].value == "enclosure" and document["arithmetic"].value == "float":
            raise NotProvedError(
                "arithmetic: a float result is an estimate, and has no certificate"
            )
        claims = read_claims(document, max_points=max_points, max_digits=max_digits)
    except NotProvedError as failure:
        claim, _, detail = str(failure).partition(": ")
        verdict: Verdict = "refuted" if isinstance(failure, Contradiction) else "unproved"
        return Verification((Finding(claim, verdict, detail),))
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    if isinstance(claims, TruePoleClaims):
        unchecked = _unchecked([document.value], _TRUE_POLE)
        return Verification(tuple(check_true_pole(claims)), unchecked, (claims.assumption(),))
    estimates = (
        *_unchecked(document.value["poles"], _POLE),
        *_unchecked(document.value["zeros"], _ZERO),
        *_unchecked([document.value], _ENCLOSURE),
    )
    return Verification(tuple(check_enclosures(claims)), estimates, _assumptions(claims))


def _unchecked(objects: list[dict[str, Any]], checked: set[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(key for found in objects for key in found if key not in checked))


def _assumptions(claims: EnclosureClaims) -> tuple[str, ...]:
    if not any(claims.under_data_error):
        return ()
    return ("the under_data_error discs are about data within the file's data_error",)
