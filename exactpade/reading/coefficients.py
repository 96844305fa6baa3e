"""A table of Taylor coefficients, lowest power first."""

import re
from typing import Any

from ..core.errors import InputError
from ..core.gaussian import Gaussian
from ..core.text import Text
from .columns.number_signs import is_monotonic
from .columns.outline import Arrangement, Outline
from .columns.request import Request
from .formats.sources import open_source
from .formats.touchstone_header import read_header
from .options import Layout
from .polynomials import MAX_COEFFICIENTS
from .rows import Rows, Sheet, Window
from .selection import open_sheet
from .text.text_sheet import TextSheet
from .values import complex_numbers
from .wrong_kind import expecting


def read_coefficients(source: Any, layout: Layout) -> tuple[list[Gaussian], str]:
    """Read one column, or two of Re and Im, perhaps after the powers; and say how it was read."""
    if layout.values not in (None, "re-im") or layout.node_range or layout.element:
        raise InputError(
            "coefficients are real or complex numbers without nodes: "
            "--range, --element and polar --values do not apply"
        )
    opened = open_source(source, layout.sheet, layout.wanted())
    if isinstance(opened, Text) and read_header(opened):
        raise InputError(f"{opened.name}: a Touchstone file holds samples, not coefficients")
    with expecting("a table of coefficients", opened):
        sheet = open_sheet(opened, layout, Request(), _powers_as_nodes, series=True)
    outline = sheet.outline
    given = outline.indices(layout.wanted())
    columns = given or _without_index(outline)
    rows = sheet.rows(columns, Window(max_rows=MAX_COEFFICIENTS))
    if len(rows) == 1 and len(columns) > 3:
        return [rows.numbers(k)[0] for k in columns], "coefficients = the one row, from the power 0"
    powers, parts = _split(outline, rows, columns, layout)
    if not given:
        _refuse_doubts(sheet, rows, powers, parts, layout)
    uses = [] if powers is None else [("power", powers)]
    uses += zip(("Re", "Im") if parts[1:] else ("coefficient",), parts, strict=True)
    said = ", ".join(f"{use} = {outline.label(k)}" for use, k in uses)
    left = outline.labels(k for k in outline.preview if k not in columns)
    reading = [
        said + ", from the power 0" * (powers is None),
        *[f"left out: {left}"] * bool(left),
        *sheet.remarks,
    ]
    numbers = complex_numbers(rows, Arrangement((), ()), parts, range(len(rows)))
    return numbers, "; ".join(reading)


def _powers_as_nodes(outline: Outline) -> Arrangement:
    first = min(outline.preview)
    whole = all(x.is_integer() for x in outline.reals(first))
    return Arrangement((first,) if whole and len(outline.preview) > 1 else (), ())


def _without_index(outline: Outline) -> list[int]:
    """Leave out a DataFrame's index if the next column has the powers."""
    first, *rest = outline.preview
    redundant = (
        rest[1:]
        and outline.heading(first).says("index")
        and (rest[2:] or outline.heading(rest[0]).says("exponent"))
    )
    return rest if redundant else [first, *rest]


def _split(
    outline: Outline, rows: Rows, columns: list[int], layout: Layout
) -> tuple[int | None, list[int]]:
    """Return the column of the powers, if there is one, and those of the coefficient."""
    if len(columns) > 3 or len(set(columns)) < len(columns):
        raise outline.error(
            f"{len(columns)} columns of numbers are ambiguous; name the coefficients' column, or "
            "their real and imaginary parts, with --columns"
        )
    paired = next(
        (list(pair.columns) for pair in outline.pairs if set(pair.columns) == set(columns[-2:])),
        None,
    )
    parts = paired if paired and layout.columns is None else columns[-2:]
    if len(columns) == 1 or (len(columns) == 2 and (paired or layout.values)):
        return None, parts
    first, second = columns[:2]
    numbers = rows.numbers(first)
    wrong = next((k for k, z in enumerate(numbers) if z.re != k or z.im), None)
    is_named = any(map(outline.heading(first).says, ("exponent", "index")))
    if len(columns) == 3 or is_named or second in outline.written_complex:
        if wrong is not None:
            raise rows.error(
                wrong, first, f"the powers must be 0, 1, 2 and so on, so this must be {wrong}; "
                "list zero coefficients too, or leave the column out with --columns",
            )  # fmt: skip
        return first, parts if len(columns) == 3 else [second]
    if wrong is None and len(numbers) > 2 and any(outline.reals(second)):
        return first, [second]
    reals = outline.reals(first)
    # Powers out of order, with gaps, or from 1 on.
    could_be_powers = all(x.is_integer() and x >= 0 for x in reals) and (
        is_monotonic(reals) or sorted(reals) == list(range(len(reals)))
    )
    if could_be_powers and layout.columns is None:
        raise outline.error(
            f"{outline.label(first)} could be powers or real parts, so it is ambiguous; give "
            f"--columns {first + 1},{second + 1} for Re and Im, or --columns {second + 1} for "
            "real coefficients from the power 0 on"
        )
    return None, columns


def _refuse_doubts(
    sheet: Sheet, rows: Rows, powers: int | None, parts: list[int], layout: Layout
) -> None:
    outline = sheet.outline
    unpaired = parts[1:] and tuple(parts) not in [pair.columns for pair in outline.pairs]
    if (
        unpaired
        and layout.values is None
        and (
            outline.heading(parts[0]).part == "im"
            or any(outline.heading(k).part not in ("", "re", "im") for k in parts)
            or outline.errors & set(parts)
        )
    ):
        raise outline.error(
            f"{outline.labels(parts)} do not look like a real and an imaginary part; "
            "name the columns to read with --columns"
        )
    if not isinstance(sheet, TextSheet) or powers is not None:
        return
    cells = [[cell.strip() for cell in rows.cells[k]] for k in parts]
    digits_only = all(re.fullmatch("[0-9]+(?:[eE][+-]?[0-9]+)?", cell) for cell in cells[-1])
    if (
        unpaired
        and digits_only
        and sheet.table.lines.separator == ","
        and not layout.decimal
        and not any("." in cell for cell in cells[0])
    ):
        raise outline.error(
            "the commas are ambiguous; give --decimal comma for one real number a line, or "
            "--decimal point for Re and Im"
        )
    rest = cells[0][1:]
    # pandas writes whole numbers as 1.0, and heads a nameless column 0.
    by_pandas = any(cell.endswith((".0", "j)")) for cell in rest) and not any(
        re.fullmatch("-?[0-9]+", cell) for cell in rest
    )
    if len(parts) == 1 and cells[0][0] == "0" and by_pandas and not outline.headers:
        raise outline.error(
            "this 0 is ambiguous: it could be pandas' header, or the first coefficient; start the "
            f"line with # if it is a header, or else give --columns {parts[0] + 1}"
        )
