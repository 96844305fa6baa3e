"""Check the enclosures in results of exactpade, with nothing but Python.

The exit status is 0 if they are proved, 1 if one is refuted or unproved, and 2 for a bad file.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

from .claims import Report, check
from .document import MAX_BYTES, Malformed, parse

_MAX_ROWS = 12


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("expected a positive whole number")
    return int(text)


def _plain(text: str) -> str:
    """Escape a name, so that it cannot forge a line of the report."""
    return text.encode("unicode_escape").decode("ascii")


def _show(report: Report) -> None:
    failures = sorted((f for f in report.findings if not f.holds), key=lambda f: f.verdict)
    for finding in failures[:_MAX_ROWS]:
        print(f"{finding.verdict}: {finding.claim}: {finding.detail}".removesuffix(": "))
    if len(failures) > _MAX_ROWS:
        print(f"and {len(failures) - _MAX_ROWS} more claims fail")
    if report.remarks:
        print(f"Only estimates or remarks, not checked: {', '.join(report.remarks)}")
    if report.unchecked:
        print(f"Other claims and members, not checked: {_plain(', '.join(report.unchecked))}")
    counts = Counter(finding.verdict for finding in report.findings)
    summary = ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))
    rest = f"; {len(report.unchecked)} not checked" if report.unchecked else ""
    print(f"{'VERIFIED' if report else 'REFUSED'}: claims: {summary}{rest}")


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog=f"python -m {__package__}", description=__doc__)
    parser.add_argument("files", nargs="+", metavar="RESULT.json", help="or - for standard input")
    parser.add_argument("--max-points", type=_positive, metavar="N", help="the limit on points")
    parser.add_argument("--max-digits", type=_positive, metavar="D", help="the limit on digits")
    options, status = parser.parse_args(arguments), 0
    for name in options.files:
        try:
            with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
                document = parse(file.read(MAX_BYTES + 1))
            report = check(document, max_points=options.max_points, max_digits=options.max_digits)
        except (OSError, Malformed) as error:
            print(f"error: {name}: {getattr(error, 'strerror', error)}", file=sys.stderr)
            status = 2
            continue
        if len(options.files) > 1:
            print(f"{_plain(name)}:")
        _show(report)
        status = max(status, 0 if report else 1)
    return status


if __name__ == "__main__":
    sys.exit(main())
