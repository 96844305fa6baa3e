"""The one table reader behind every command."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from ..core.errors import InputError
from ..core.gaussian import Gaussian
from ..core.samples import Samples, distinct_samples
from .cells import Splitter
from .columns import Layout, SampleReader, select
from .pade2_input import RunHeader, names_the_header, split_run
from .table import NumberReader, Row, Table, split_rows
from .text import Source, Text, read_text


def read_table(
    source: Source,
    *,
    columns: str | Sequence[int | str] | None = None,
    values: str | None = None,
    angle: str | None = None,
    decimal: str | None = None,
) -> Samples:
    """Read samples exactly from a table or from a PADE_II input file.

    Args:
        source: A path, an open file, or "-" for standard input.
        columns: The node's column or columns, then the value's, by number from 1 or by name.
        values: "re-im" (the default), "abs-arg", or "phase-shift" for S = exp(2iδ).
        angle: "rad" (the default), "deg" or "pi".
        decimal: "point" or "comma", for a table in which the mark is ambiguous.

    >>> import io
    >>> read_table(io.StringIO("J;Re S;Im S\\n0;0,1;-1\\n1;1/3;2,5D-1"))
    Samples(2 nodes from 0 to 1)
    """
    return read_samples(read_text(source), Layout(columns, values, angle, decimal))


def read_samples(text: Text, layout: Layout, max_rows: int | None = None) -> Samples:
    """Read either kind of file. Far more than `max_rows` rows are refused before parsing."""
    if any(map(names_the_header, text.content[:2000].strip().splitlines()[:5])):
        return read_run(text, layout)[1]
    table, columns = select(text, *split_rows(text, max_rows), layout, _default_counts(layout))
    return _samples(table, columns, layout, table.rows)


def read_run(text: Text, layout: Layout) -> tuple[RunHeader, Samples]:
    """Read a PADE_II input file, keeping rows jstart to jfin."""
    rows, split = split_rows(text)
    header, data = split_run(text, rows)
    table, columns = _whole_block(text, data, split, layout)
    samples = _samples(table, columns, layout, data[header.jstart - 1 : header.jfin])
    note = f"PADE_II input: rows {header.jstart} to {header.jfin} of {header.nread} are used"
    return header, replace(samples, notes=(note, *samples.notes))


def _whole_block(
    text: Text, rows: list[Row], split: Splitter, layout: Layout
) -> tuple[Table, list[int]]:
    """Read rows that must all be data. Like PADE_II, take the first three columns."""
    if layout.columns is None and not layout.is_polar and min(len(row.cells) for row in rows) > 2:
        layout = replace(layout, columns="1,2,3")
    table, columns = select(text, rows, split, layout, _default_counts(layout))
    if len(table.rows) < len(rows):
        stray = rows[0] if rows[0] is not table.rows[0] else rows[len(table.rows)]
        raise text.error(stray.number, "this is one of the nread data rows, but it is not numbers")
    return replace(table, above=[]), columns


def _default_counts(layout: Layout) -> tuple[int, ...]:
    return {"phase-shift": (2,), "abs-arg": (3,)}.get(layout.values or "", (2, 3))


def _samples(table: Table, columns: list[int], layout: Layout, kept: list[Row]) -> Samples:
    read = SampleReader(table, columns, layout, NumberReader(table, columns, layout.decimal))
    found = {row.number: read(row) for row in table.rows}
    nodes, values = zip(*(found[row.number] for row in kept), strict=True)
    try:
        return distinct_samples(nodes, values, lambda k: f"line {kept[k].number}", read.notes)
    except InputError as error:
        raise InputError(f"{table.text.name}: {error}") from None


@dataclass(frozen=True)
class RawSlice:
    """The samples at one value of a sweep's parameter, or why they are unusable."""

    parameter: fmpq
    samples: Samples | None
    error: str | None = None


def read_slices(text: Text, layout: Layout) -> list[RawSlice]:
    """Read a long table whose first column is a parameter. A bad cell spoils only its slice."""
    counts = [count + 1 for count in _default_counts(layout)]
    table, columns = select(text, *split_rows(text), layout, counts)
    read = SampleReader(table, columns[1:], layout, NumberReader(table, columns, layout.decimal))
    groups: dict[Gaussian, list[Row]] = {}
    for row in table.rows:
        groups.setdefault(Gaussian(read.real(row, columns[0])), []).append(row)
    slices = []
    for parameter, rows in groups.items():
        try:
            nodes, values = zip(*map(read, rows), strict=True)
            lines = [f"line {row.number}" for row in rows]
            samples = distinct_samples(nodes, values, lines.__getitem__, read.notes)
            slices.append(RawSlice(parameter.re, samples))
        except InputError as error:
            slices.append(RawSlice(parameter.re, None, str(error)))
    return slices
