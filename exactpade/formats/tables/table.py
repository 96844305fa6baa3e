"""Finds the data rows among a file's titles, headers and footers."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from ...core.errors import ExactPadeWarning, InputError
from ...core.numerals import excerpt
from ...core.tabular.outline import preview_rows
from ..text import Text
from .cells import Kind
from .decimal_mark import rough_cell
from .lines import BLANK, COMMENT, Lines, Row, Shape

_DATA = re.compile("d")
_ROW = re.compile("[^ #]")


class NoDataError(InputError):
    """No row has numbers where they were sought."""


@dataclass(frozen=True)
class Table:
    """Data rows of one shape, and the lines above them, the nearest first."""

    lines: Lines
    mask: str
    """For each line of the file: d for data, t for text, # for a comment, or a space."""
    span: range
    """The places from the first data row to the last."""
    shape: Shape
    above: Sequence[str] = ()
    remarks: tuple[str, ...] = ()
    """What was left out, that a reader of the file might have taken for data."""

    def __len__(self) -> int:
        return self.mask.count("d", self.span.start, self.span.stop)

    @property
    def width(self) -> int:
        """How many columns come before any text that follows the numbers."""
        return self.shape[1]

    @property
    def first(self) -> Row:
        """The first data row."""
        return self.lines.row(self.span.start)

    def places(self) -> Iterator[int]:
        """Yield the place of each data row."""
        return (m.start() for m in _DATA.finditer(self.mask, self.span.start, self.span.stop))

    def sample(self, *, leading: bool = False) -> list[Row]:
        """Return a small table's rows; of a large one, the first ones or some from all over."""
        chosen = preview_rows(len(self), self.width, leading=leading)
        if chosen.step == 1:
            return [self.lines.row(place) for place in islice(self.places(), len(chosen))]
        places: list[int] = []
        for start in self.span[:: len(self.span) // len(chosen)]:
            if not places or start > places[-1]:
                places.append(self.mask.find("d", start))
        return [self.lines.row(place) for place in places]

    def refuse_headings(self) -> None:
        """Refuse text between the rows."""
        if (place := self.mask.find("t", self.span.start, self.span.stop)) >= 0:
            raise self.stray(place)

    def stray(self, place: int) -> InputError:
        """Return the error for a line among the data that is not a data row."""
        return _damaged(self.lines.text, self.lines.row(place), self.shape)


def find_table(lines: Lines, needed: Sequence[int] = (), within: range | None = None) -> Table:
    """Return the rows of the commonest shape. A damaged row among or beside them is an error.

    `needed` lists columns, counted from 0, that must hold numbers; others before them may be text.
    """
    start, stop = (0, len(lines.codes)) if within is None else (within.start, within.stop)
    fixed = max(needed, default=-1) + 1
    candidates = {code for code, row in lines.forms.items() if _could_be_data(row, needed)}
    counts = _counts(lines.codes[start:stop], candidates)
    shapes: Counter[Shape] = Counter()
    for code, count in counts.items():
        shapes[lines.forms[code].shape(fixed)] += count
    if not shapes:
        wanted = f"in columns {','.join(str(k + 1) for k in needed)}" if needed else "to start it"
        advice = "" if needed or not lines.forms else "; if rows start with text, give --columns"
        if not needed and any(row.kinds == [Kind.NUMBER] for row in lines.forms.values()):
            wanted, advice = "for both a node and a value", ""
        raise NoDataError(f"{lines.text.name}: no data: no row has numbers {wanted}{advice}")
    shape = max(shapes, key=lambda found: (shapes[found], not any(found[0]), found[1]))
    marks = {ord(code): _mark(row, shape) for code, row in lines.forms.items()}
    mask = lines.codes.translate(marks | {ord(BLANK): " ", ord(COMMENT): "#"})
    span = range(mask.find("d", start, stop), mask.rfind("d", start, stop) + 1)
    table = Table(lines, mask, span, shape)
    if within is None:
        table = _without_numbered_header(table)
    if (place := mask.find("x", table.span.start, span.stop)) >= 0:
        raise table.stray(place)
    before = len(mask[start : span.start].rstrip(" #")) - 1
    if before >= 0 and not _numbers_columns(lines.row(start + before), table):
        _check_outside(table, lines.row(start + before))
    if after := _ROW.search(mask, span.stop, stop):
        _check_outside(table, lines.row(after.start()))
    if (others := shapes.total() - shapes[shape]) > 2:
        outside = f"outside lines {span.start + 1} to {span.stop}"
        remark = f"{others} rows of another shape, {outside}, were left out"
        table = replace(table, remarks=(*table.remarks, remark))
    return replace(table, above=lines_above(table, range(table.span.start)))


def lines_above(table: Table, places: range) -> list[str]:
    """Return the last few lines of `places` that hold something, the nearest first."""
    nearest = (k for k in reversed(places[-1000:]) if table.mask[k] != " ")
    return [table.lines[place] for place in islice(nearest, 4)]


def _counts(codes: str, wanted: set[str]) -> dict[str, int]:
    counts = {code: codes.count(code) for code in wanted} if len(wanted) < 50 else Counter(codes)
    return {code: counts[code] for code in sorted(wanted) if counts[code]}


def _could_be_data(row: Row, needed: Sequence[int]) -> bool:
    if needed:
        return max(needed) < len(row.cells) and all(row.kinds[k] is Kind.NUMBER for k in needed)
    return row.kinds[: row.shape(0)[1]].count(Kind.NUMBER) > 1


def _mark(row: Row, shape: Shape) -> str:
    if row.shape(len(shape[0])) == shape and Kind.NUMBER in row.kinds:
        return "d"
    return "t" if Kind.TEXT in row.kinds[:1] and _is_text(row, shape) else "x"


def _numbers_columns(row: Row, table: Table) -> bool:
    """Recognise 0,1,2 or 1,2,3: the header of a DataFrame whose columns have no names."""
    cells = row.cells[row.cells[0] == "" :]
    origin = int(cells[0]) if re.fullmatch("[0-9]{1,2}", cells[0]) else 0
    return cells == [str(origin + k) for k in range(len(cells))] and (
        len(row.cells) == table.width or (not origin and len(cells) == table.width - 1)
    )


def _passes_for_sample(header: Row, rest: Table) -> bool:
    """Say whether a row of consecutive integers suits the rows after it. Warn if in doubt."""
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
    before = header.number - 2
    if before >= 0 and rest.mask[before] == "t" and len(rest.lines.row(before).cells) == rest.width:
        return counts_on or short or smooth
    if doubtful := smooth or (counts_on and short):
        warnings.warn(
            f"{rest.lines.text.name}, line {header.number} was read as a sample; start it "
            "with # if it numbers the columns, or write one of its numbers with a point",
            ExactPadeWarning,
            stacklevel=2,
        )
    return doubtful


def _without_numbered_header(table: Table) -> Table:
    """Drop a first row that only numbers the columns."""
    header = table.first
    if len(table) < 2 or table.width < 2 or not _numbers_columns(header, table):
        return table
    rest = replace(table, span=range(table.mask.find("d", header.number), table.span.stop))
    if header.cells[0] and _passes_for_sample(header, rest):
        return table
    remark = (
        f"line {header.number} only numbers the columns, and was taken as the header"
        + " (if it is a sample, write one of its numbers with a point)" * bool(header.cells[0])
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


def _damaged(text: Text, row: Row, shape: Shape) -> InputError:
    labels, width = shape
    for column, (cell, kind) in enumerate(zip(row.cells[:width], row.kinds, strict=False)):
        if kind is not Kind.NUMBER and labels[column : column + 1] != (True,):
            cause = f"column {column + 1}: {excerpt(cell)} is not a number"
            break
    else:
        found = row.shape(len(labels))[1]
        cause = f"{found} columns, where the other rows have {width}"
        if found == width:
            cause = "a number stands where the other rows have text"
    return text.error(row.number, f"{cause}; mend the row, or start it with # if it is not data")


def _unlabelled_kinds(row: Row, shape: Shape) -> list[Kind]:
    labels, width = shape
    return [kind for k, kind in enumerate(row.kinds[:width]) if labels[k : k + 1] != (True,)]


def _is_text(row: Row, shape: Shape) -> bool:
    """Tell a title, a heading or a footer from a damaged row."""
    kinds, (labels, width) = _unlabelled_kinds(row, shape), shape
    words = kinds.count(Kind.TEXT)
    if Kind.NUMBER not in kinds:
        has_content = any(map(str.isalnum, "".join(row.cells)))
        return bool(words) or not kinds or len(row.cells) < width or not has_content
    return kinds[0] is Kind.TEXT and (words > 1 or row.shape(max(len(labels), 1))[1] != width)


def _check_outside(table: Table, row: Row) -> None:
    """Refuse a damaged first or last row."""
    count, kinds = str(len(table)), _unlabelled_kinds(row, table.shape)
    if row.cells == [count] or _is_text(row, table.shape):
        return
    words = kinds.count(Kind.TEXT)
    counts_rows = len(kinds) == 2 < table.width and words and row.cells[0] == count
    if kinds[0] is Kind.TEXT or not (words > 1 or counts_rows):
        raise table.stray(row.number - 1)
    warnings.warn(
        f"{table.lines.text.name}, line {row.number} starts with a number, but was read as text",
        ExactPadeWarning,
        stacklevel=2,
    )
