"""Tables for other programs: CSV, and HTML for a notebook."""

import csv
import html
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..core.disc import Disc
from .readable import decimal_cells


def csv_table(rows: Sequence[Mapping[str, Any]], *, discs: Sequence[str] = ()) -> str:
    """Write rows under their keys. A disc takes three columns; `discs` head even an empty table."""
    flat = [dict(cell for item in row.items() for cell in _cells(*item)) for row in rows]
    names = [name for row in flat for name in row] or [n for d in discs for n in _disc_names(d)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_inert, header := dict.fromkeys(names)))
    writer.writerows([row.get(name, "") for name in header] for row in flat)
    return text.getvalue()


def _disc_names(name: str) -> list[str]:
    prefix = "" if name == "position" else f"{name}_"
    return [prefix + part for part in ("re", "im", "radius")]


def _cells(name: str, value: Any) -> Iterable[tuple[str, Any]]:
    if isinstance(value, Disc):
        return zip(_disc_names(name), decimal_cells(value), strict=True)
    return [] if value is None else [(name, _inert(value) if isinstance(value, str) else value)]


def _inert(text: str) -> str:
    """Keep a spreadsheet from taking text for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def html_table(caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Write a table whose every cell is plain text."""

    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "\n".join(line("td", row) for row in rows)
    return (
        f"<table><caption>{html.escape(caption)}</caption>\n"
        f"<thead>{line('th', headings)}</thead>\n<tbody>{body}</tbody></table>"
    )
