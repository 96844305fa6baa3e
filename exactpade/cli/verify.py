"""`exactpade verify`: proves saved results again."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument

from . import options as opt
from .terminal import paragraph, say, working

if TYPE_CHECKING:
    from ..workflows.verify import Verification

# Failed claims listed before the rest are counted.
_MAX_ROWS = 12


def verify(
    file: Annotated[
        str, Argument(metavar="RESULT.json", help="From poles --json or enclose --json.")
    ],
    *,
    max_points: opt.MaxPoints = None,
    max_digits: opt.MaxDigits = None,
) -> None:
    """Prove a saved result again, from its samples and phase alone."""
    from ..workflows.verify import verify as verify_result

    with working():
        source = file if file == "-" else Path(file)
        found = verify_result(source, max_points=max_points, max_digits=max_digits)
    show_verification(found)
    raise typer.Exit(0 if found else 1)


def show_verification(found: "Verification") -> None:
    """Print each claim that failed, then the verdict."""
    failures = sorted(found.failures, key=lambda finding: finding.verdict)
    for finding in failures[:_MAX_ROWS]:
        paragraph(
            f"{finding.verdict}: {finding.claim}"
            + (f": {finding.detail}" if finding.detail else "")
        )
    if len(failures) > _MAX_ROWS:
        say(f"and {len(failures) - _MAX_ROWS} more claims fail")
    for assumption in found.assumptions:
        paragraph(f"Assumed: {assumption}")
    if found.estimates:
        paragraph(f"Only estimates or remarks, not checked: {', '.join(found.estimates)}")
    counts = Counter(finding.verdict for finding in found.findings)
    summary = ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))
    say(f"{'VERIFIED' if found else 'REFUSED'}: claims: {summary}")
