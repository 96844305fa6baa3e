"""Column names from the lines above a table, or from a first row such as pandas' 0,1,2."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..columns.headings import INDEX, are_units
from ..questions import Caution, Note
from .cells import SPACES, SPLITTERS, Kind, kind_of, rough_cell, split_spaces
from .lines import Row
from .table import Table

_AS_SAMPLE = "write one of its numbers with a point"
_COMMENT_MARK = re.compile(
    r"^\s*(?:#+|!+|%+|//)(?![\t,;])(?:\s*(?:columns?|fields|format)\s*[:=])?", re.IGNORECASE
)
_NAME_WITH_SPACES = re.compile(
    r"(?:(?:real|imag|imaginary) part\b|(?:(?:re|im|real|imag|abs|arg) (?!im))?\S+)"
    r"(?: [(\[]\S+[)\]])?",
    re.IGNORECASE,
)
# Words of a sentence, and settings such as R=20.
_PROSE = re.compile(r"^(?:and|are|by|for|from|is|of|or|the|to|versus|vs\.?|with)$|[,;]$|^[^(\[]*=")
# As in "1:J" or "(1) J".
_NUMBERING = re.compile(r"(?<!\S)(?:[0-9]+[:)]|[(\[][0-9]+[)\]]) ?(?=[^\s0-9])")


def headers(table: Table, lines: Iterable[str]) -> Iterator[list[str]]:
    """Yield each reading of one of the lines as a name for each column."""
    for line in lines:
        for names in _readings(table, line[:20_000]):
            if sum(map(bool, names)) >= min(2, table.width) or are_units(names):
                yield names


def _readings(table: Table, line: str) -> Iterator[list[str]]:
    first, width = table.first, table.width
    is_comment = _COMMENT_MARK.match(line)
    for mark in (_COMMENT_MARK, _NUMBERING):
        line = mark.sub(lambda found: " " * len(found[0]), line)
    own = table.lines.split(line)
    spaced = SPACES in table.lines.separator
    row = table.lines[table.span.start]
    if not spaced and (own[1:] or not is_comment) and are_units(own):
        yield own + [""] * (width - len(own))
        return
    if not is_comment and len(own) == width - 1 and _leaves_out_index(line, row, spaced=spaced):
        yield [INDEX, *own]
        return
    if not spaced and len(own) > 1 and not own[0] and first.cells[0]:
        own[0] = INDEX
    readings = [own]
    if spaced or (is_comment and len(own) == 1):
        # A comment need not use the separator of the rows.
        readings = [SPLITTERS[mark](line) for mark in ",;" if mark in line]
        columns = re.split(r"\s{2,}|\t", line.strip())
        if any(map(_PROSE.search, words := split_spaces(line))):
            readings += [columns]
        else:
            readings += [own, words, columns, _NAME_WITH_SPACES.findall(line)]
    if is_comment:
        readings = [names for names in readings if Kind.NUMBER not in map(kind_of, names[:2])]
    # Text after the numbers, or an empty column, may have a name too, but that is less likely.
    fitting = [names for names in readings if len(names) == width]
    fitting = fitting or [names for names in readings if len(names) == len(first.cells)]
    yield from fitting
    if not (fitting or spaced or is_comment) and len(own) > width:
        yield own
    if spaced and not fitting and "=" not in line:
        yield _by_position(line, row, width)


def _leaves_out_index(line: str, row: str, *, spaced: bool) -> bool:
    """Recognise the headers of R and of pandas' print, which do not name the first column."""
    if line.startswith('"') and line.rstrip().endswith('"') and row.startswith('"'):
        return True
    ends = [{word.end() for word in re.finditer(r"\S+", text)} for text in (line, row)]
    return spaced and line.startswith(" ") and ends[0] == ends[1] - {min(ends[1])}


def _by_position(line: str, row: str, width: int) -> list[str]:
    """Name each column of an aligned table by the words that stand over it."""
    names = list(re.finditer(r"\S+(?: \S+)*", line[:2000]))
    cells = list(re.finditer(r"\S+", row[:2000]))
    over = [[n[0] for n in names if n.start() < c.end() and c.start() < n.end()] for c in cells]
    found = [words[0] if len(words) == 1 else "" for words in over]
    if len(cells) < width:
        return [""] * width
    return [name if found.count(name) == 1 else "" for name in found]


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
