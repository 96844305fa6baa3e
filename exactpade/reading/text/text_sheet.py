"""The outline and the cells of a table of text."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from itertools import chain, compress

from ...core.errors import InputError
from ...core.numerals import excerpt
from ..columns.outline import Arrangement, Outline
from ..options import Request
from ..rows import Rows, Window
from .cells import MARKS, Kind, decimal_mark, exact_cell, rough_cell
from .header import headers
from .table import Table

_COMPLEX_CELL = re.compile(r"[ijIJ]\s*\)?$|^\(.*,")
_UNIT = re.compile(r"deg(?:rees?)?|°|rad|dB", re.IGNORECASE)


class TextSheet:
    """The rows of a `Table` that a request wants."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self._text, self._request = table, table.lines.text, request
        self._sample = table.sample(leading=request.previews_first_rows)

    @cached_property
    def outline(self) -> Outline:
        """The table's names, and a preview of its numbers."""
        table, labels = self.table, self.table.shape[0]
        cells = {
            k: [row.cells[k] if k < len(row.cells) else "" for row in self._sample]
            for k in range(table.width)
            if labels[k : k + 1] != (True,)
        }
        cells = {k: column for k, column in cells.items() if any(column) or self._is_filled(k)}
        marks = {k: self.likely_mark(k) for k in cells}
        names = list(headers(table, table.above))
        if _UNIT.fullmatch("".join(table.first.cells[table.width :])):
            names.append([""] * (table.width - 1) + table.first.cells[table.width :])
        return Outline(
            f"{self._text.name}, line {table.span.start + 1}",
            {k: [rough_cell(cell, marks[k]) for cell in column] for k, column in cells.items()},
            frozenset(k for k, column in cells.items() if any(map(_COMPLEX_CELL.search, column))),
            names,
            prose="\n".join(line[:400] for line in reversed(table.above)),
            count=len(table),
            separator=table.lines.separator,
            after_text=[k for k in table.first.numbers if k >= table.width],
        )

    def rows(self, found: Arrangement, window: Window) -> Rows:
        """Pick columns, dropping most rows outside the range, but not all of any parameter's."""
        table, lines = self.table, self.table.lines
        columns = [*found.all_columns, *found.fixed]
        if window.is_open:
            window.check_count(self._text.name, len(table))
        likely, (low, high) = self.mark(columns), window.rough_ends()
        numbering: list[int] = []
        cells: dict[int, list[str]] = {k: [] for k in columns}
        parameters: set[str] = set()
        for run, texts in lines.runs(table.mask, table.span):
            places, codes = range(run.start + 1, run.stop + 1), lines.codes[run.start : run.stop]
            kept: tuple[Sequence[int], list[str], str] = places, texts, codes
            if (marks := table.mask[run.start : run.stop]).count("d") < len(marks):
                kept = _only(*kept, [mark == "d" for mark in marks])
            if not window.is_open:
                nodes = _rough_reals(lines.cells(*kept[1:], [found.node[0]])[0], likely)
                wanted = [not (x < low or x > high) for x in nodes]
                if found.parameter is not None:
                    for k, cell in enumerate(lines.cells(*kept[1:], [found.parameter])[0]):
                        wanted[k] |= cell not in parameters
                        parameters.add(cell)
                kept = _only(*kept, wanted)
            numbering += kept[0]
            window.check_count(self._text.name, len(numbering), complete=False)
            for k, picked in zip(cells, lines.cells(*kept[1:], list(cells)), strict=True):
                cells[k] += picked
        self._refuse_loose_unit(columns, numbering)
        more = (zip(numbering, column, strict=True) for column in cells.values())
        mark = self.mark(columns, chain.from_iterable(more))
        return Rows(
            self._text.name, numbering, cells, partial(exact_cell, mark=mark), "line", table.remarks
        )

    def mark(self, columns: Sequence[int], more: Iterable[tuple[int, str]] = ()) -> str:
        """Return the decimal mark of these columns, judged by the preview and `more` cells."""
        if self._request.decimal:
            return MARKS[self._request.decimal]
        seen = ((r.number, r.cells[k]) for r in self._sample for k in columns if k < len(r.cells))
        return decimal_mark(self._text, chain(seen, more))

    def likely_mark(self, column: int) -> str:
        """Return a column's decimal mark, or a point if it is in doubt."""
        try:
            return self.mark([column])
        except InputError:
            return "."

    def _is_filled(self, column: int) -> bool:
        """Look beyond the preview for anything in a column."""
        table = self.table
        rows = (row for row in table.lines.forms.values() if row.number - 1 in table.span)
        return any(
            row.kinds[column : column + 1] == [Kind.NUMBER] and table.mask[row.number - 1] == "d"
            for row in rows
        )

    def _refuse_loose_unit(self, columns: list[int], numbering: Sequence[int]) -> None:
        """Keep `0.5 I` in a column of complex numbers from being read as 0.5 and a remark."""
        last, lines = self.table.width - 1, self.table.lines
        if last in columns and last in self.outline.written_complex:
            loose = {
                code
                for code, row in lines.forms.items()
                if row.kinds[last + 1 : last + 2] == [Kind.TEXT]
            }
            for number in numbering if loose else ():
                cells = lines.row(number - 1).cells if lines.codes[number - 1] in loose else []
                if cells[last + 1 :][:1] in (["I"], ["i"], ["j"], ["im"]):
                    cell = excerpt(" ".join(cells[last : last + 2]))
                    raise self._text.error(number, f"{cell}: write the number without a space")


def _only(
    places: Sequence[int], texts: list[str], codes: str, wanted: list[bool]
) -> tuple[Sequence[int], list[str], str]:
    return [*compress(places, wanted)], [*compress(texts, wanted)], "".join(compress(codes, wanted))


def _rough_reals(cells: list[str], mark: str) -> list[float]:
    try:
        if mark == ".":
            return list(map(float, cells))
    except ValueError:
        pass
    return [rough_cell(cell, mark).real for cell in cells]
