"""Chooses among a text's tables and blocks."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from ...core.errors import InputError, LimitError
from ..columns.outline import Arrangement, Outline
from ..columns.request import Column
from .blocks import Block, block_index, choose_block, cut_to, find_blocks
from .finding import find_labelled, find_sections, find_table
from .lines import Lines
from .table import Table
from .text_sheet import TextSheet


@dataclass(frozen=True)
class Choice:
    """A text, and what the caller wants of it."""

    lines: Lines
    columns: list[Column]
    decimal: str | None
    arrange: Callable[[Outline], Arrangement]
    """Says what a table's columns mean. Its node helps to tell blocks apart."""
    remarks: tuple[str, ...] = ()
    series: bool = False
    sweep: bool = False

    def sheet(self, block: str | None) -> TextSheet:
        """Return the block that is wanted, or else the table that is meant."""
        sections = [] if (block or "").casefold() == "all" else find_sections(self.lines)
        if not sections or (block is None and (self.sweep or self.series)):
            return self._of_one_width(block)
        tables = list(map(self._quietly, sections))
        settled = [table for table in tables if table and self._is_settled(table)]
        if block is None:
            try:
                longest = self._of_one_width(None)
                is_headed = self.arrange(longest.outline).headed
                if is_headed or not settled or not longest.outline.headers:
                    return longest
            except InputError:
                if self.columns and not settled:
                    raise
                if len(settled) == 1 and all(tables) and len(self._blocks(settled[0])) == 1:
                    return self._among(sections, tables, settled, None, only=True)
        return self._among(sections, tables, settled, block)

    def _of_one_width(self, block: str | None) -> TextSheet:
        table = self._table(None)
        sheet = self._sheet(table)
        if self.sweep and block is None:
            # The parameter's column tells the blocks of a sweep apart.
            table.refuse_headings()
            return sheet
        chosen = choose_block(table, self._blocks(table, sheet), block)
        return sheet if chosen is table else self._sheet(chosen)

    def _among(
        self,
        sections: list[range],
        tables: list[Table | None],
        settled: list[Table],
        wanted: str | None,
        *,
        only: bool = False,
    ) -> TextSheet:
        """Number the blocks of every table, and take the one wanted, or the `only` settled one."""
        found = [self._titled(*pair) for pair in zip(sections, tables, strict=True)]
        order = list(range(len(found)))
        # Short tables before a run of blocks are a preamble, which does not shift their numbers.
        longest = max(order, key=lambda k: len(tables[k] or ()))
        if found[longest][1:]:
            order = order[longest:] + order[:longest]
        owners = [k for k in order for _ in found[k]]
        blocks = [block for k in order for block in found[k]]
        likeliest = owners.index(tables.index(settled[0]) if settled else longest)
        advice = f"--block {likeliest + 1}"
        index = likeliest if only else block_index(self.lines.text, blocks, wanted, advice)
        table = self._table(sections[owners[index]])
        if len(found[owners[index]]) == 1:
            table.refuse_headings()
            blocks[index] = replace(blocks[index], span=table.span, above=list(table.above))
        return self._sheet(cut_to(table, blocks, index))

    def _titled(self, section: range, table: Table | None) -> list[Block]:
        with suppress(InputError):
            if table:
                return self._blocks(table)
        return [Block(section, [])]

    def _is_settled(self, table: Table) -> bool:
        """Say whether the headings mark a spectrum, or have the names that were asked for."""
        outline = self._sheet(table).outline
        try:
            found = self.arrange(outline)
        except InputError:
            return False
        by_name = any(isinstance(column, str) for column in self.columns)
        return by_name or (found.headed and outline.heading(found.node[0]).says("spectral"))

    def _quietly(self, section: range) -> Table | None:
        with warnings.catch_warnings(action="ignore"):
            try:
                return self._table(section, [])
            except LimitError:
                raise
            except InputError:
                return None

    def _table(self, within: range | None, columns: list[Column] | None = None) -> Table:
        lines, wanted = self.lines, self.columns if columns is None else columns
        numbers = [item for item in wanted if isinstance(item, int)]
        if wanted and numbers == wanted:
            table = find_table(lines, numbers, within, series=self.series)
        else:
            table = find_labelled(lines, within, by_name=bool(wanted), series=self.series)
            numbers = list(map(self._sheet(table).outline.find, wanted)) if wanted else []
            if max(numbers, default=-1) >= table.width:
                table = find_table(lines, numbers, within, series=self.series)
        return replace(table, remarks=(*self.remarks, *table.remarks))

    def _sheet(self, table: Table) -> TextSheet:
        return TextSheet(table, self.decimal, leading=self.sweep)

    def _blocks(self, table: Table, sheet: TextSheet | None = None) -> list[Block]:
        sheet = sheet or self._sheet(table)
        try:
            node = None if self.sweep else next(iter(self.arrange(sheet.outline).node), None)
        except InputError:
            # The blocks may have headers of their own; any error comes again for the one chosen.
            node = min(sheet.outline.preview, default=None)
        return find_blocks(table, node, "." if node is None else sheet.likely_mark(node))
