"""`exactpade check`: counts the correct digits in another program's poles."""

from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from ..core.numerals import counted
from ..results.readable import rough, trusted
from . import options as opt
from .formulas import located_or_file
from .output import Output, show_input, show_notes, show_reading
from .reading import File, Reading
from .terminal import paragraph, say, table, warn_idle, working

if TYPE_CHECKING:
    from ..interpolation.audit import Audit
    from ..reading.claimed_poles import Claims


def check(
    file: File,
    claimed: Annotated[
        str,
        Argument(metavar="CLAIMED", help="An out_pade, or a table of poles and optional residues."),
    ],
    *,
    target_digits: opt.TargetDigits = None,
    allow_missing: Annotated[
        bool, Option("--allow-missing", help="With --target-digits, judge only the poles claimed.")
    ] = False,
    degrees: opt.Degrees = None,
    phasing: opt.Phasing,
    as_json: opt.Json = False,
    as_csv: opt.Csv = False,
    reading: Reading,
    max_points: opt.MaxPoints = None,
    max_digits: opt.MaxDigits = None,
) -> None:
    """Count the correct digits in another program's poles.

    FILE holds the program's samples, or the true poles from `exactpade locate --json`.
    With --target-digits, the exit status is 1 unless every pole is there, to that many digits.
    """
    from ..core.limits import check_digits
    from ..oracle.check import check as check_poles
    from ..reading.claimed_poles import read_claimed_poles

    output, digits = Output(file, as_json=as_json, as_csv=as_csv), target_digits
    if digits is None:
        warn_idle("--target-digits", allow_missing=allow_missing)
    most = 30 if digits is None else max(30, check_digits(digits, max_digits))
    with working():
        truth, table = located_or_file(file, max_points=max_points, max_digits=max_digits)
        known, claims = truth or reading.samples(table, max_points), read_claimed_poles(claimed)
        claims = claims.labelled_true() if truth else claims
        audit = check_poles(
            known,
            poles=claims.poles,
            residues=claims.residues,
            degrees=degrees,
            digits=most,
            max_points=max_points,
            max_digits=most,
            **phasing.keywords,
        )
    output.give(audit, lambda: (show_against_truth if truth else show_audit)(audit, claims))
    if digits is not None and not audit.passes(digits, allow_missing=allow_missing):
        causes = [f"{counted(len(audit.extra), 'claim')} extra"] * bool(audit.extra)
        if audit.missing and not allow_missing:
            causes.append(f"{counted(len(audit.missing), 'pole')} missing")
        cause = " and ".join(causes) or f"a claim has fewer than {digits} digits"
        say(f"failed: {cause}", error=True)
        raise typer.Exit(1)


def show_audit(audit: "Audit[Any]", claimed: "Claims") -> None:
    """Print each claim's digits, and what is missing."""
    show_input(audit.reference)
    show_reading(f"the claims: {claimed.reading}")
    show_notes(claimed.notes)
    say("")
    verdicts = {True: "yes", False: "no", None: "-"}
    rows = (
        [
            trusted(claim.position, 0, 15),
            claim.pole.kind if claim.pole else "EXTRA",
            str(claim.digits),
            "-" if claim.residue_digits is None else str(claim.residue_digits),
            rough(claim.error),
            rough(claim.pole.condition if claim.pole else None),
            verdicts[claim.within_doubles],
        ]
        for claim in audit.claims
    )
    table(
        [
            "claimed pole",
            "kind",
            "digits",
            "residue\ndigits",
            "error",
            "condition",
            "fair for\ndoubles",
        ],
        rows,
    )
    for pole in audit.missing:
        say(f"missing: {trusted(pole.position, 0, 15)} ({pole.kind})")
    claims, missing = counted(len(audit.claims), "claim"), counted(len(audit.missing), "pole")
    say(f"\n{claims}: {missing} missing, {len(audit.extra)} extra.")
    paragraph(
        "Digits are proved, against the approximant's own poles. Those of a position count from "
        "its size or the span of the nodes, whichever is larger. Residues are judged only at "
        "simple poles. Kind and fairness are estimates."
    )


def show_against_truth(audit: "Audit[Any]", claimed: "Claims") -> None:
    """Print each claim's digits, the spurious claims and the true poles that were missed."""
    show_reading(f"the claims: {claimed.reading}")
    show_notes(claimed.notes)
    say("")
    names = {"matched": "true", "extra": "SPURIOUS", "undecided": "undecided"}
    inside = [claim for claim in audit.claims if claim.status != "outside"]
    rows = (
        [trusted(claim.position, 0, 15), names[claim.status]]
        + [
            str(n) if claim.pole and n is not None else "-"
            for n in (claim.digits, claim.residue_digits)
        ]
        + [rough(claim.error)]
        for claim in inside
    )
    table(["claimed pole", "verdict", "digits", "residue\ndigits", "error"], rows)
    for pole in audit.missing:
        say(f"missed: {trusted(pole.position, 0, 15)}")
    truth, outside = audit.reference, len(audit.claims) - len(inside)
    say("")
    paragraph(
        f"{counted(len(inside), 'claim')} in {truth.region}: {len(audit.extra)} spurious, "
        f"and {counted(len(audit.missing), 'true pole')} missed."
        + f" Not judged: {counted(outside, 'claim')} outside it." * bool(outside)
        + " Digits are proved, against the formula's own poles."
    )
