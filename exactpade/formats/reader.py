"""The one table reader behind every command."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from ..core.errors import InputError
from ..core.gaussian import Gaussian
from ..core.measurements import Measurements, make_measurements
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
    extra: fmpq | None = None
    """The value of the column that was asked for as constant within a slice."""
    measurements: Measurements | None = None
    """In place of `samples`, when repeated nodes were to be kept."""


def read_slices(
    text: Text,
    layout: Layout,
    extra: str | None = None,
    *,
    repeats: bool = False,
    sigma: str | None = None,
) -> list[RawSlice]:
    """Read a long table whose first column is a parameter. A bad cell spoils only its slice."""
    counts = [count + 1 for count in _default_counts(layout)]
    table, columns = select(text, *split_rows(text), layout, counts)
    read = SampleReader(table, columns[1:], layout, NumberReader(table, columns, layout.decimal))
    groups: dict[Gaussian, list[Row]] = {}
    for row in table.rows:
        groups.setdefault(Gaussian(read.real(row, columns[0])), []).append(row)
    slices = []
    extras = {}
    if extra is not None:
        numbers = (row.number for row in table.rows)
        extras = dict(
            zip(numbers, (z.re for z in read_column(text, layout, extra, ())), strict=True)
        )
    for parameter, rows in groups.items():
        try:
            nodes, values = zip(*map(read, rows), strict=True)
            constant = extras.get(rows[0].number)
            if repeats:
                data = make_measurements(nodes, values, sigma)
                slices.append(RawSlice(parameter.re, None, None, constant, data))
                continue
            lines = [f"line {row.number}" for row in rows]
            samples = distinct_samples(nodes, values, lines.__getitem__, read.notes)
            slices.append(RawSlice(parameter.re, samples, None, constant))
        except InputError as error:
            slices.append(RawSlice(parameter.re, None, str(error)))
    return slices


def read_column(text: Text, layout: Layout, name: str, counts: Sequence[int]) -> list[Gaussian]:
    """Read one more column of the table, by name or as `column:N`."""
    rows, split = split_rows(text)
    wanted = [*layout.wanted(), *Layout(name.removeprefix("column:")).wanted()]
    given = [item + 1 if isinstance(item, int) else item for item in wanted]
    table, columns = select(text, rows, split, replace(layout, columns=given), counts)
    number = NumberReader(table, columns, layout.decimal)
    return [number(row, columns[-1]) for row in table.rows]


def read_measurements(text: Text, layout: Layout, sigma: str | None = None) -> Measurements:
    """Read every row, merging none."""
    table, columns = select(text, *split_rows(text), layout, _default_counts(layout))
    number = NumberReader(table, columns, layout.decimal)
    pairs = [[columns[0], *columns[k : k + 2]] for k in range(1, len(columns), 2)]
    readers = [
        SampleReader(table, chosen, layout, number)
        for chosen in (pairs if columns[4:] else [columns])
    ]
    values = [[read(row)[1] for read in readers] for row in table.rows]
    by_column = sigma is not None and sigma[:1].isalpha()
    return make_measurements(
        [readers[0](row)[0] for row in table.rows],
        values if readers[1:] else [row[0] for row in values],
        read_column(text, layout, sigma or "", ()) if by_column else sigma,
    )


def read_coefficients(text: Text, layout: Layout) -> tuple[list[Gaussian], str]:
    """Read Taylor coefficients, lowest power first."""
    rows, split = split_rows(text)
    if layout.columns is None and all(len(row.cells) == 1 for row in rows):
        layout = replace(layout, columns="1")
    table, columns = select(text, rows, split, layout, (2, 3))
    number = NumberReader(table, columns, layout.decimal)
    found = [[number(row, k) for k in columns] for row in table.rows]
    if len(columns) > 1 and all(row[0] == Gaussian(fmpq(k)) for k, row in enumerate(found)):
        found = [row[1:] for row in found]
    return [Gaussian(row[0].re, row[1].re) if row[1:] else row[0] for row in found], ""
