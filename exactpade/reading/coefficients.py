"""A table of Taylor coefficients, lowest power first."""

import re
from typing import Any

from ..core.errors import InputError
from ..core.gaussian import Gaussian
from .options import Layout, Request
from .polynomials import MAX_COEFFICIENTS
from .questions import Answer, option
from .selection import Selection, select
from .text.text_sheet import TextSheet
from .values import complex_numbers


def read_coefficients(source: Any, layout: Layout) -> tuple[list[Gaussian], str]:
    """Read one column, or two of Re and Im, perhaps after the powers; and say how it was read."""
    if layout.values not in (None, "re-im") or layout.node_range or layout.element:
        raise InputError(
            f"coefficients are real or complex numbers without nodes: {option('node_range')}, "
            f"{option('element')} and polar {option('values')} do not apply"
        )
    found = select(source, Request(**vars(layout), kind="coefficients", max_rows=MAX_COEFFICIENTS))
    rows, columns, reading = found.rows, found.arrangement, found.description["reading"]
    if columns.node:
        for row, power in enumerate(rows.numbers(columns.node[0])):
            if power.re != row or power.im:
                cause = f"the powers must be 0, 1, 2 and so on, so this must be {row}"
                advice = (
                    f"list zero coefficients too, or leave the column out with {option('columns')}"
                )
                raise rows.error(row, columns.node[0], f"{cause}; {advice}")
    else:
        uses, mark, remarks = reading.partition("; ")
        reading = f"{uses}, from the power 0{mark}{remarks}"
        if (
            layout.columns is None
            and not columns.channels[1:]
            and isinstance(found.sheet, TextSheet)
        ):
            _ask_about_spelling(found, found.sheet)
    parts = (complex_numbers(rows, columns, c, range(len(rows))) for c in columns.channels)
    return [number for part in parts for number in part], "; ".join([reading, *found.notes])


def _ask_about_spelling(found: Selection, sheet: TextSheet) -> None:
    """Without the powers, a comma may be a decimal mark, and a first 0 a header."""
    outline, (parts,) = sheet.outline, found.arrangement.channels
    first, last = ([cell.strip() for cell in found.rows.cells[k]] for k in (parts[0], parts[-1]))
    if parts[1:]:
        is_marked = outline.pairs or found.request.decimal or any("." in cell for cell in first)
        are_decimals = all(re.fullmatch("[0-9]+(?:[eE][+-]?[0-9]+)?", cell) for cell in last)
        if sheet.table.lines.separator == "," and are_decimals and not is_marked:
            one = Answer({"decimal": "comma"}, "one real number a line")
            raise outline.ask(
                "the commas are ambiguous", [one, Answer({"decimal": "point"}, "Re and Im")]
            )
    elif first[0] == "0" and not outline.headers:
        # pandas writes whole numbers as 1.0, and heads a nameless column 0.
        has_whole = any(re.fullmatch("-?[0-9]+", cell) for cell in first[1:])
        if any(cell.endswith((".0", "j)")) for cell in first[1:]) and not has_whole:
            raise outline.ask(
                "this 0 is ambiguous. If it is pandas' header, start the line with #",
                [Answer(outline.picking(*parts), "a first coefficient of 0")],
            )
