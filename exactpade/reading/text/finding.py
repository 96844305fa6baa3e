"""Finds the data rows among a file's titles, headers and footers."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ...core.errors import ExactPadeWarning, InputError
from ...core.numerals import excerpt
from .cells import Kind
from .lines import BLANK, COMMENT, Lines, Row, Shape
from .numbered_header import numbers_columns, without_numbered_header
from .table import NoTableError, Table, lines_above

_ROW = re.compile("[^ #]")
# A word and then numbers, marked k, is a setting among text, and elsewhere a damaged row.
_AMONG_TEXT = re.compile("(?<=t)[k #]++(?=t)")
_MAX_LABEL_COLUMNS = 8
_MAX_TABLES = 200
_RUN = re.compile(r"([^ t])\1{2,}+")


class _NoDataError(NoTableError):
    """No row has numbers where they were sought."""


def find_table(
    lines: Lines, needed: Sequence[int] = (), within: range | None = None, *, series: bool = False
) -> Table:
    """Return the rows of the commonest shape. A damaged row among or beside them is an error.

    `needed` lists columns, counted from 0, that must hold numbers; others before them may be text.
    A `series`, of coefficients or of poles, has no nodes.
    """
    start, stop = (0, len(lines.codes)) if within is None else (within.start, within.stop)
    fixed = max(needed, default=-1) + 1
    candidates = {code for code, row in lines.forms.items() if _could_be_data(row, needed)}
    counts = _counts(lines.codes[start:stop], candidates)
    shapes: Counter[Shape] = Counter()
    for code, count in counts.items():
        shapes[lines.forms[code].shape(fixed)] += count
    if not shapes:
        raise _NoDataError(f"{lines.text.name}: no data: no row {_lack(lines, needed)}")
    shape = max(shapes, key=lambda found: (shapes[found], not any(found[0]), found[1]))
    marks = {ord(code): _mark(row, shape) for code, row in lines.forms.items()}
    mask = lines.codes.translate(marks | {ord(BLANK): " ", ord(COMMENT): "#"})
    if "k" in mask:
        mask = _AMONG_TEXT.sub(lambda found: found[0].replace("k", "t"), mask).replace("k", "x")
    span = range(mask.find("d", start, stop), mask.rfind("d", start, stop) + 1)
    table = Table(lines, mask, span, shape)
    if within is None:
        table = without_numbered_header(table, series=series)
    if (place := mask.find("x", table.span.start, span.stop)) >= 0:
        raise table.stray(place)
    before = len(mask[start : span.start].rstrip(" #")) - 1
    if before >= 0 and not numbers_columns(lines.row(start + before), table):
        _check_outside(table, lines.row(start + before))
    if after := _ROW.search(mask, span.stop, stop):
        _check_outside(table, lines.row(after.start()))
    if (others := shapes.total() - shapes[shape]) > 2:
        outside = f"outside lines {span.start + 1} to {span.stop}"
        remark = f"{others} rows of another shape, {outside}, were left out"
        remark += " (see --block)" * (within is None and bool(find_sections(lines)))
        table = replace(table, remarks=(*table.remarks, remark))
    return replace(table, above=lines_above(table, range(start, table.span.start)))


def find_sections(lines: Lines) -> list[range]:
    """Return the places of each table and its header, if there are tables of different widths."""
    widths = {
        ord(code): chr(256 + row.shape(0)[1]) if _could_be_data(row, ()) else "t"
        for code, row in lines.forms.items()
    }
    if len(set(widths.values()) - {"t"}) < 2:
        return []
    mask = lines.codes.translate(widths | {ord(BLANK): " ", ord(COMMENT): " "})
    cuts = [0]
    for before, after in pairwise(_RUN.finditer(mask)):
        if before[1] != after[1]:
            gap = re.compile("[ t]").search(mask, before.end(), after.start())
            # Rows that change their width with nothing between them are damaged.
            if gap is None or len(cuts) == _MAX_TABLES:
                return []
            cuts.append(gap.start())
    return [range(*ends) for ends in pairwise([*cuts, len(mask)])] if cuts[1:] else []


def find_labelled(lines: Lines, within: range | None, *, by_name: bool, series: bool) -> Table:
    """Find a table before its columns are known. If they come `by_name`, step over text."""
    skips = range(_MAX_LABEL_COLUMNS)
    attempts = [[], *([k, k + 1] for k in skips[1:] if by_name)]
    # A series may have one column, and a worksheet's may stand anywhere.
    attempts += [[k] for k in skips if series and (by_name or not k or lines.separator == "\t")]
    failures = []
    for needed in attempts:
        try:
            return find_table(lines, needed, within, series=series)
        except InputError as error:
            if not by_name and not isinstance(error, _NoDataError):
                raise
            failures.append(error)
    raise min(failures, key=lambda error: isinstance(error, _NoDataError))


def _lack(lines: Lines, needed: Sequence[int]) -> str:
    """Say what no row has, and what might be read all the same."""
    if needed:
        return f"has numbers in columns {','.join(str(k + 1) for k in needed)}"
    if any(row.kinds == [Kind.NUMBER] for row in lines.forms.values()):
        return "has numbers for both a node and a value; a series is read by `exactpade pade`"
    counts = _counts(lines.codes, {code for code, row in lines.forms.items() if row.numbers[1:]})
    if max(counts.values(), default=0) < 3:
        advice = "; if rows start with text, give --columns" * bool(counts)
        return f"has numbers to start it{advice}"
    row = lines.forms[max(counts, key=counts.__getitem__)]
    word = next(c for c, kind in zip(row.cells, row.kinds, strict=True) if kind is not Kind.NUMBER)
    columns = ",".join(str(k + 1) for k in row.numbers[:3])
    return (
        f"starts with two numbers. If {excerpt(word)} in line {row.number} is a unit, move it to "
        f"the header; to step over it, give --columns {columns}"
    )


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
    return "x" if Kind.TEXT not in row.kinds[:1] else "t" if _is_text(row, shape) else "k"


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
