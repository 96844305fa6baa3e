"""`exactpade verify`: proves saved results again."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from ..core.errors import InputError
from . import options as opt
from .terminal import paragraph, say, working

if TYPE_CHECKING:
    from ..trusted.statements import Verification

# Failed claims listed before the rest are counted.
_MAX_ROWS = 12
# The finding by which the referee says that it has no check for this kind of result.
_NO_CHECK = "referee: statement"


def verify(
    files: Annotated[
        list[str],
        Argument(metavar="RESULT.json...", help="What --json wrote, or the folder of a sweep."),
    ],
    *,
    independent: Annotated[
        bool,
        Option(
            "--independent",
            help="Also require a proof by the referee, which shares no code with the first "
            "checker. It checks interpolants, series and given functions only.",
        ),
    ] = False,
    max_points: opt.MaxPoints = None,
    max_digits: opt.MaxDigits = None,
) -> None:
    """Prove saved results again, from their input alone."""
    from ..saved.verify import verify as verify_result

    def checked(source: str | Path) -> "Verification":
        with working():
            return verify_result(
                source, independent=independent, max_points=max_points, max_digits=max_digits
            )

    sources = [source for file in files for source in _sources(file)]
    if len(files) == 1 and not Path(files[0]).is_dir():
        show_verification(found := checked(sources[0]))
        raise typer.Exit(0 if found else 1)
    outcomes = Counter[str]()
    for source in sources:
        try:
            found = checked(source)
        except InputError as error:
            say(f"error: {error}", error=True)
            outcomes["unreadable"] += 1
            continue
        say(f"{source}:")
        show_verification(found)
        outcomes[_outcome(found).lower()] += 1
    say(f"\nfiles: {', '.join(f'{count} {outcome}' for outcome, count in outcomes.items())}")
    raise typer.Exit(2 if outcomes["unreadable"] else 0 if set(+outcomes) == {"verified"} else 1)


def _sources(file: str) -> Sequence[str | Path]:
    """Return a file, or the results in a folder, less any report that a sweep left there."""
    if file == "-":
        return [file]
    if not (path := Path(file)).is_dir():
        return [path]
    if not (found := [entry for entry in sorted(path.glob("*.json")) if not _is_report(entry)]):
        raise InputError(f"{file}: this folder holds no result file")
    return found


def _is_report(path: Path) -> bool:
    """Recognise the JSON of a sweep, an audit or a study, which holds no certificate."""
    try:
        with path.open("rb") as file:
            return file.read(40).lstrip(b"{ \r\n").startswith(b'"format": "exactpade-')
    except OSError:
        return False


def _outcome(found: "Verification") -> str:
    if [finding.claim for finding in found.failures] == [_NO_CHECK]:
        return "NOT REFEREED"
    return "VERIFIED" if found else "REFUSED"


def show_verification(found: "Verification") -> None:
    """Print each claim that failed, then the verdict."""
    gap = found.failures[0].detail if _outcome(found) == "NOT REFEREED" else ""
    failures = [] if gap else sorted(found.failures, key=lambda finding: finding.verdict)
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
    if found.not_refereed and not gap:
        paragraph(f"Not checked by the referee, only by verify: {', '.join(found.not_refereed)}")
    first, second = Counter[str](), Counter[str]()
    for finding in found.findings:
        if not gap or finding.verdict == "proved":
            (second if finding.claim.startswith("referee: ") else first)[finding.verdict] += 1
    if gap:
        inner = f"; of the approximant, by the referee: {_tally(second)}" * bool(second)
        paragraph(f"NOT REFEREED: {gap}. By verify alone: claims: {_tally(first)}{inner}")
    else:
        summary = _tally(first) + f"; by the referee: {_tally(second)}" * bool(second)
        say(f"{_outcome(found)}: claims: {summary}")


def _tally(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))
