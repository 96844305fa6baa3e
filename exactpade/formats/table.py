"""Finds the block of data rows among a file's titles, headers and footers."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

from ..core.errors import ExactPadeWarning, InputError, LimitError
from ..core.gaussian import Gaussian
from ..core.limits import MAX_LINE_LENGTH
from ..core.numerals import excerpt, parse_complex
from .cells import GROUPED, Kind, Splitter, best_splitter, kind_of, without_comment
from .text import Text

Shape = tuple[tuple[bool, ...], int]
_STARTS_WITH_NUMBER = re.compile(r'^[ \t"(|]*[+\-−]?\.?[0-9]', re.MULTILINE)


@dataclass(frozen=True)
class Row:
    """A line that is neither blank nor a comment."""

    number: int
    cells: list[str]

    @cached_property
    def kinds(self) -> list[Kind]:
        """What each cell looks like."""
        return [kind_of(cell) for cell in self.cells]

    def shape(self, fixed: int) -> Shape:
        """Return which of the first `fixed` cells are text, and how many come before more text."""
        rest = takewhile(lambda kind: kind is not Kind.TEXT, self.kinds[fixed:])
        run = list(rest)
        while (
            run
            and run[-1] is Kind.FAILED
            and self.cells[fixed + len(run) - 1] in ("", "-", "--", "*")
        ):
            run.pop()
        head = tuple(kind is Kind.TEXT for kind in self.kinds[:fixed])
        return head, len(head) + len(run)


@dataclass(frozen=True)
class Table:
    """Data rows that all have `width` columns, and the lines above them, the nearest first."""

    text: Text
    rows: list[Row]
    width: int
    above: list[str]
    split: Splitter


def split_rows(text: Text, max_rows: int | None = None) -> tuple[list[Row], Splitter]:
    """Split every line that holds something."""
    if max_rows is not None and text.content.count("\n") > 2 * max_rows + 1000:
        found = len(_STARTS_WITH_NUMBER.findall(text.content))
        if found > 2 * max_rows + 1000:
            raise LimitError(
                f"{text.name}: about {found} points are more than the limit of {max_rows}; "
                "use fewer (--range) or raise the limit (--max-points)"
            )
    kept = []
    for number, line in enumerate(text.lines(), 1):
        if len(line) > MAX_LINE_LENGTH:
            raise text.error(
                number, f"longer than the limit of {MAX_LINE_LENGTH} characters", LimitError
            )
        if (line := without_comment(line)).strip(' \t,;|"'):
            kept.append((number, line))
    split = best_splitter([line for _, line in kept])
    return [Row(number, cells) for number, line in kept if (cells := split(line))], split


def find_table(text: Text, rows: list[Row], split: Splitter, needed: Sequence[int] = ()) -> Table:
    """Return the rows of the commonest shape. Anything else among or beside them is an error.

    `needed` lists columns, counted from 0, that must hold numbers; others before them may be text.
    """
    fixed = max(needed, default=-1) + 1
    shapes = Counter(row.shape(fixed) for row in rows if _could_be_data(row, needed))
    if not shapes:
        wanted = f"in columns {','.join(str(k + 1) for k in needed)}" if needed else "to start it"
        advice = "" if needed or not rows else "; if rows start with text, give --columns"
        raise InputError(f"{text.name}: no data: no row has numbers {wanted}{advice}")
    shape = max(shapes, key=lambda found: (shapes[found], not any(found[0]), found[1]))
    matching = [k for k, row in enumerate(rows) if row.shape(fixed) == shape and _has_number(row)]
    first, last, width = matching[0], matching[-1], shape[1]
    for row in rows[first : last + 1]:
        if row.shape(fixed) != shape:
            raise _damaged(text, row, shape)
    for beside in (rows[:first][-1:], rows[last + 1 :][:1]):
        for row in beside:
            _check_outside(text, row, shape, len(matching))
    above = text.lines()[: rows[first].number - 1]
    nearest = [line for line in reversed(above[-12:]) if line.strip(" \t,;|-=:+#")]
    return Table(text, rows[first : last + 1], width, nearest[:4], split)


def _has_number(row: Row) -> bool:
    return Kind.NUMBER in row.kinds


def _could_be_data(row: Row, needed: Sequence[int]) -> bool:
    if needed:
        return max(needed) < len(row.cells) and all(row.kinds[k] is Kind.NUMBER for k in needed)
    return row.kinds[: row.shape(0)[1]].count(Kind.NUMBER) > 1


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


def _check_outside(text: Text, row: Row, shape: Shape, count: int) -> None:
    """Tell a damaged first or last row from a title or a footer."""
    labels, width = shape
    kinds = [kind for k, kind in enumerate(row.kinds[:width]) if labels[k : k + 1] != (True,)]
    words = kinds.count(Kind.TEXT)
    if row.cells == [str(count)] or not kinds:
        return
    if Kind.NUMBER not in kinds:
        if words or len(row.cells) < width or not any(map(str.isalnum, "".join(row.cells))):
            return
    elif kinds[0] is Kind.TEXT:
        if words > 1 or row.shape(max(len(labels), 1))[1] != width:
            return
    elif words > 1 or (len(kinds) == 2 < width and words and row.cells[0] == str(count)):
        warnings.warn(
            f"{text.name}, line {row.number} starts with a number, but was read as text",
            ExactPadeWarning,
            stacklevel=2,
        )
        return
    raise _damaged(text, row, shape)


class NumberReader:
    """Converts cells, with one decimal mark for the whole table."""

    def __init__(self, table: Table, columns: Sequence[int], decimal: str | None) -> None:
        self._text = table.text
        if decimal not in (None, "point", "comma"):
            raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r}")
        self._mark = (
            {"point": ".", "comma": ","}[decimal] if decimal else _decimal_mark(table, columns)
        )

    def __call__(self, row: Row, column: int) -> Gaussian:
        cell = row.cells[column]
        try:
            if not cell:
                raise InputError("the cell is empty")
            if re.fullmatch(r"\([^,ijIJ]*\)", cell):
                raise InputError(f"{excerpt(cell)}: brackets may mean a minus; write the sign")
            if GROUPED[self._mark].fullmatch(cell):
                cell = re.sub(rf"[^0-9+\-{self._mark}]", "", cell)
            if self._mark == "," and not cell.startswith("("):
                if "." in cell and row.kinds[column] is Kind.NUMBER:
                    raise InputError(
                        f"{excerpt(cell)} has a point, but the decimal mark is a comma"
                    )
                cell = cell.replace(",", ".")
            return parse_complex(cell)
        except InputError as error:
            raise self._text.error(
                row.number, f"column {column + 1}: {error}", type(error)
            ) from None


def _decimal_mark(table: Table, columns: Sequence[int]) -> str:
    """Return the decimal mark, where the numbers leave no doubt about it."""
    certain: dict[str, tuple[Row, str]] = {}
    doubtful: dict[str, tuple[Row, str]] = {}
    for row in table.rows:
        for cell in (row.cells[k] for k in columns if row.kinds[k] is Kind.NUMBER):
            marks = [] if cell.startswith("(") else re.findall("[.,]", cell)
            if marks and len(set(marks)) == 2:
                certain.setdefault(marks[-1], (row, cell))
            elif marks:
                may_group = GROUPED["." if marks[0] == "," else ","].fullmatch(cell)
                (doubtful if may_group else certain).setdefault(marks[0], (row, cell))
    seen = doubtful | certain
    if len(seen) < 2 and (certain or "," not in doubtful):
        return next(iter(seen), ".")
    row, cell = max((doubtful if len(certain) < 2 else seen).values(), key=lambda x: x[0].number)
    if len(certain) == 1:
        row, cell = doubtful["." if "," in certain else ","]
    cause = (
        "points and commas are both used as decimal marks"
        if len(certain) == 2
        else ("the mark could be a decimal mark or could group thousands")
    )
    raise table.text.error(
        row.number,
        f"{excerpt(cell)} is ambiguous: {cause}; give --decimal point or --decimal comma",
    )
