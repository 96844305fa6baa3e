"""Finds the data rows among a file's titles, headers and footers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise

from ...core.errors import InputError
from ...core.numerals import excerpt
from ..columns.headings import are_units
from ..questions import Answer, Caution, QuestionError, command, option
from .cells import Kind, rough_cell
from .header import numbers_columns, without_numbered_header
from .lines import BLANK, COMMENT, Lines, Row, Shape
from .table import NoTableError, Table, lines_above

_ROW = re.compile("[^ #]")
# A word and then numbers, marked k, is a setting among text, and elsewhere a damaged row.
_AMONG_TEXT = re.compile("(?<=t)[k #]++(?=t)")
_BELOW_TEXT = re.compile("(?<=t) *+([dkx])|(?<=#)([kx])")
_MAX_LABEL_COLUMNS = 8
_MAX_TABLES = 200
_RUN = re.compile(r"([^ t])\1{2,}+")


class _NoDataError(NoTableError):
    """No row has numbers where they were sought."""


class _StepOverError(_NoDataError, QuestionError):
    """The rows have numbers, but with a word among the first two."""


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
        raise _lack(lines, needed)
    shape = max(shapes, key=lambda found: (shapes[found], not any(found[0]), found[1]))
    marks = {ord(code): _mark(row, shape) for code, row in lines.forms.items()}
    mask = lines.codes.translate(marks | {ord(BLANK): " ", ord(COMMENT): "#"})
    for found in islice(_BELOW_TEXT.finditer(mask, start, stop), _MAX_TABLES):
        if _is_units(lines.row(found.end() - 1), found[0][-1]):
            mask = f"{mask[: found.end() - 1]}t{mask[found.end() :]}"
    if "k" in mask:
        mask = _AMONG_TEXT.sub(lambda found: found[0].replace("k", "t"), mask).replace("k", "x")
    span = range(mask.find("d", start, stop), mask.rfind("d", start, stop) + 1)
    if span.start < 0:
        raise _NoDataError(f"{lines.text.name}: no data: no row follows the units")
    table = Table(lines, mask, span, shape)
    if within is None:
        table = without_numbered_header(table, series=series)
    if (place := mask.find("x", table.span.start, span.stop)) >= 0:
        raise table.stray(place)
    before = len(mask[start : span.start].rstrip(" #")) - 1
    if before >= 0 and not numbers_columns(lines.row(start + before), table):
        table = _checked_beside(table, lines.row(start + before))
    if after := _ROW.search(mask, span.stop, stop):
        table = _checked_beside(table, lines.row(after.start()))
    if (others := shapes.total() - shapes[shape]) > 2:
        outside = f"outside lines {span.start + 1} to {span.stop}"
        remark = f"{others} rows of another shape, {outside}, were left out"
        if within is None and not series and find_sections(lines):
            remark += f" (see {option('block')})"
        table = replace(table, remarks=(*table.remarks, remark))
    return replace(table, above=lines_above(table, range(start, table.span.start)))


def find_sections(lines: Lines, needed: Sequence[int] = ()) -> list[range]:
    """Return the places of each table and its header, if there are tables of different widths.

    Rows that start with text count only if they have numbers in the `needed` columns.
    """

    def mark(row: Row) -> str:
        if _could_be_data(row, ()):
            return chr(256 + 2 * row.shape(0)[1])
        is_labelled = needed and _could_be_data(row, needed)
        return chr(257 + 2 * row.shape(max(needed))[1]) if is_labelled else "t"

    widths = {ord(code): mark(row) for code, row in lines.forms.items()}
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


def _lack(lines: Lines, needed: Sequence[int]) -> InputError:
    """Say what no row has, and what might be read all the same."""
    no_row = f"{lines.text.name}: no data: no row"
    if needed:
        return _NoDataError(
            f"{no_row} has numbers in columns {','.join(str(k + 1) for k in needed)}"
        )
    if any(row.kinds == [Kind.NUMBER] for row in lines.forms.values()):
        advice = f"a series is read by {command('pade')}"
        return _NoDataError(f"{no_row} has numbers for both a node and a value; {advice}")
    worded = {code for code, row in lines.forms.items() if max(row.numbers[1:2] or [0]) > 1}
    counts = _counts(lines.codes, worded)
    if max(counts.values(), default=0) < 3:
        advice = f"; if rows start with text, give {option('columns')}" if counts else ""
        return _NoDataError(f"{no_row} has numbers to start it{advice}")
    row = lines.forms[max(counts, key=counts.__getitem__)]
    word = next(c for c, kind in zip(row.cells, row.kinds, strict=True) if kind is not Kind.NUMBER)
    advice = f"If {excerpt(word)} in line {row.number} is a unit, move it to the header"
    answer = Answer({"columns": tuple(k + 1 for k in row.numbers[:3])}, "the numbers around it")
    return _StepOverError(f"{no_row} starts with two numbers. {advice}", [answer])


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


def _is_units(row: Row, mark: str) -> bool:
    """Recognise a row of units, in which 1, - and 1/cm look like numbers or their failures."""
    could_be_sample = mark == "d" and row.kinds[0] is Kind.NUMBER
    has_numbers = any(rough_cell(row.cells[k].replace(",", ".")) != 1 for k in row.numbers)
    return are_units(row.cells) and not has_numbers and not could_be_sample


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


def _checked_beside(table: Table, row: Row) -> Table:
    """Refuse a damaged first or last row, and remark on text that might be one."""
    count, kinds = str(len(table)), _unlabelled_kinds(row, table.shape)
    is_units = row.number <= table.span.start and table.mask[row.number - 1] == "t"
    is_units = is_units and _is_units(row, "t")
    if row.cells == [count] or _is_text(row, table.shape) or is_units:
        return table
    words = kinds.count(Kind.TEXT)
    counts_rows = len(kinds) == 2 < table.width and words and row.cells[0] == count
    if kinds[0] is Kind.TEXT or not (words > 1 or counts_rows):
        raise table.stray(row.number - 1)
    where = f"{table.lines.text.name}, line {row.number}"
    caution = Caution(f"{where} starts with a number, but was read as text")
    return replace(table, remarks=(*table.remarks, caution))
