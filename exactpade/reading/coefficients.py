"""A table of Taylor coefficients, lowest power first."""

import re
from typing import Any

from ..core.errors import InputError
from ..core.gaussian import Gaussian
from .columns.outline import Outline
from .options import Layout, Request
from .polynomials import MAX_COEFFICIENTS
from .questions import Answer, option
from .selection import Selection, select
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
    for row, power in enumerate(rows.numbers(columns.node[0]) if columns.node else ()):
        if power.re != row or power.im:
            cause = f"the powers must be 0, 1, 2 and so on, so this must be {row}; list zero "
            cause += f"coefficients too, or leave the column out with {option('columns')}"
            raise rows.error(row, columns.node[0], cause)
    if not columns.node:
        uses, mark, remarks = reading.partition("; ")
        reading = f"{uses}, from the power 0{mark}{remarks}"
        if found.outline and found.outline.separator and layout.columns is None:
            _ask_about_spelling(found, found.outline)
    parts = (complex_numbers(rows, columns, c, range(len(rows))) for c in columns.channels)
    return [number for part in parts for number in part], "; ".join([reading, *found.notes])


def _ask_about_spelling(found: Selection, outline: Outline) -> None:
    """In text without the powers, a comma may be a decimal mark, and a first 0 a header."""
    parts = found.arrangement.channels[0]
    first, last = ([cell.strip() for cell in found.rows.cells[k]] for k in (parts[0], parts[-1]))
    is_marked = outline.pairs or found.request.decimal or any("." in cell for cell in first)
    are_decimals = all(re.fullmatch("[0-9]+(?:[eE][+-]?[0-9]+)?", cell) for cell in last)
    if parts[1:] and outline.separator == "," and are_decimals and not is_marked:
        one, two = (
            Answer({"decimal": "comma"}, "real numbers"),
            Answer({"decimal": "point"}, "pairs"),
        )
        raise outline.ask("the commas are ambiguous", [one, two])
    # pandas writes whole numbers as 1.0, and heads a nameless column 0.
    by_pandas = any(cell.endswith((".0", "j)")) for cell in first[1:])
    by_pandas &= not any(re.fullmatch("-?[0-9]+", cell) for cell in first[1:])
    if len(parts) == 1 and first[0] == "0" and by_pandas and not outline.headers:
        doubt = "this 0 is ambiguous. If it is pandas' header, start the line with #"
        raise outline.ask(doubt, [outline.answer(parts, "a first coefficient of 0")])
