"""Tells a header of consecutive integers, such as pandas' 0,1,2, from a sample."""

import re
from dataclasses import replace

from ..questions import Caution, Note
from .cells import SPACES
from .decimal_mark import rough_cell
from .lines import Row
from .table import Table

_AS_SAMPLE = "write one of its numbers with a point"


def numbers_columns(row: Row, table: Table) -> bool:
    """Recognise 0,1,2 or 1,2,3: the header of a DataFrame whose columns have no names."""
    cells = row.cells[row.cells[0] == "" :]
    origin = int(cells[0]) if re.fullmatch("[0-9]{1,2}", cells[0]) else 0
    return cells == [str(origin + k) for k in range(len(cells))] and (
        len(row.cells) == table.width or (not origin and len(cells) == table.width - 1)
    )


def _passes_for_sample(header: Row, rest: Table, *, series: bool) -> bool | None:
    """Say whether a row of consecutive integers suits the rows after it; None if it only may."""
    rows = [row.cells[: rest.width] for row in rest.sample(leading=True)]
    values = [cell for row in rows for cell in row[1:]]
    if 2 * sum(bool(re.fullmatch(r"[+-]?[0-9/]+", cell)) for cell in values) > len(values):
        return True
    short = 2 * sum(len(re.sub("[^0-9]", "", cell)) < 5 for cell in values) > len(values)
    counts_on = all(row[0] == str(int(header.cells[0]) + k) for k, row in enumerate(rows[:3], 1))
    columns = (map(rough_cell, cells) for cells in zip(header.cells, *rows[:3], strict=False))
    smooth = len(rows) > 2 and all(
        abs(a - (3 * b - 3 * c + d)) <= 0.6 * abs(a - b) for a, b, c, d in columns
    )
    # Without nodes, such a row is likelier data, unless it is just what pandas writes.
    if series and (counts_on or header.cells[0] != "0" or SPACES in rest.lines.separator):
        return True
    before = header.number - 2
    if before >= 0 and rest.mask[before] == "t" and len(rest.lines.row(before).cells) == rest.width:
        return counts_on or short or smooth
    return None if smooth or (counts_on and (short or rest.width == 2)) else False


def without_numbered_header(table: Table, *, series: bool) -> Table:
    """Drop a first row that only numbers the columns."""
    header = table.first
    if len(table) < 2 or table.width < 2 or not numbers_columns(header, table):
        return table
    rest = replace(table, span=range(table.mask.find("d", header.number), table.span.stop))
    is_sample = _passes_for_sample(header, rest, series=series) if header.cells[0] else False
    if is_sample is None:
        where = f"{table.lines.text.name}, line {header.number}"
        advice = f"start it with # if it numbers the columns, or {_AS_SAMPLE}"
        return replace(table, remarks=(Caution(f"{where} was read as a sample; {advice}"),))
    if is_sample:
        return table
    advice = f" (if it is a sample, {_AS_SAMPLE})" if header.cells[0] else ""
    remark = Note(
        f"line {header.number} only numbers the columns, and was taken as the header{advice}"
    )
    # Tables that were appended to one another repeat it.
    mask, line = bytearray(table.mask.encode()), table.lines[table.span.start]
    for run, lines in table.lines.runs(table.mask, table.span):
        if line in lines:
            for place in (k for k, found in zip(run, lines, strict=True) if found == line):
                mask[place] = ord("t")
    if (last := mask.rfind(b"d", 0, table.span.stop)) < rest.span.start:
        return table
    span = range(mask.find(b"d", rest.span.start), last + 1)
    return replace(table, mask=mask.decode(), span=span, remarks=(remark,))
