"""The columns of an array, a DataFrame or a list of rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from flint import acb, arb

from ...core.coercion import as_list, exact_complex, exact_number, exact_real, is_scalar
from ...core.errors import InputError
from ...core.gaussian import Gaussian
from ..rows import Rows
from ..values import channel_values, rounding_notes
from .arrangement import arrange
from .doubts import refuse_doubts, refuse_varying
from .headings import INDEX
from .outline import WITH_ANGLE, Outline, preview_rows
from .request import Request

MAX_COLUMNS = 10_000


@dataclass(frozen=True)
class Frame:
    """Columns of equal length, each an array or a list, and their names if they have any."""

    where: str
    columns: Sequence[Any]
    names: Sequence[str] = ()
    remarks: tuple[str, ...] = ()
    units: Sequence[str] = ()
    loose: bool = False
    """As for `Outline`."""

    def outline(self, *, leading: bool = False) -> Outline:
        """Preview the columns that hold numbers."""
        count = len(self.columns[0]) if self.columns else 0
        if not count:
            raise InputError(f"{self.where}: no data: the table is empty")
        rows = preview_rows(count, len(self.columns), leading=leading)
        seen = [as_list(column[: rows.stop : rows.step], "a column") for column in self.columns]
        preview = {k: list(map(roughly, cells)) for k, cells in enumerate(seen)}
        preview = {
            k: numbers
            for k, numbers in preview.items()
            if any(z == z for z in numbers) or isinstance(seen[k][0], float | complex)
        }
        if not preview:
            raise InputError(f"{self.where}: no data: no column holds numbers")
        written = frozenset(
            k
            for k, numbers in preview.items()
            if isinstance(seen[k][0], complex | acb) or any(z.imag for z in numbers)
        )
        units = [f"[{unit}]" if unit else "" for unit in self.units]
        headers = [row for row in (self.names, units) if any(row)]
        return Outline(self.where, preview, written, headers, loose=self.loose)


def roughly(cell: Any) -> complex:
    """Return a cell as a double, or NaN."""
    if isinstance(cell, float | complex | arb | acb):
        return complex(cell)
    try:
        return math.nan if isinstance(cell, bool) else complex(exact_complex(cell, ""))
    except InputError:
        return math.nan


def frame_of(table: Any, where: str = "the table") -> Frame:
    """Take a DataFrame, a Series, a two-dimensional or structured array, or a list of rows."""
    if hasattr(table, "iloc"):
        return _from_pandas(table.to_frame() if table.ndim == 1 else table, where)
    if names := getattr(getattr(table, "dtype", None), "names", None):
        if table.ndim != 1 or any(table[name].ndim != 1 for name in names):
            raise InputError(f"{where}: a structured array must have one axis, and plain fields")
        return Frame(where, [table[name] for name in names], names)
    if hasattr(table, "columns"):
        names = getattr(table, "column_names", table.columns)
        return Frame(where, [table[name].to_numpy() for name in names], list(map(str, names)))
    if getattr(table, "ndim", None) == 2 and hasattr(table, "T") and not hasattr(table, "A1"):
        rows, width = table, table.shape[1]
    else:
        rows = _even_rows(table, where)
        width = len(rows[0]) if rows else 0
    # Nobody has three samples of eight or more quantities.
    if len(rows) in (2, 3) and width >= 8:
        return Frame(where, list(rows), (), ("the array's rows were taken as columns",))
    if width > MAX_COLUMNS:
        raise InputError(f"{where}: {width} columns; each sample must be a row")
    return Frame(where, list(table.T if rows is table else zip(*rows, strict=True)))


def _even_rows(table: Any, where: str) -> list[list[Any]]:
    if isinstance(table, str | PathLike):
        raise InputError(
            f"expected samples, not a file's name; pass exactpade.read_table({str(table)[:200]!r})"
        )
    rows = as_list(table, "nodes")
    if rows and is_scalar(rows[0]):
        raise InputError("values must be a sequence of numbers, or in one table with the nodes")
    rows = [as_list(row, f"{where}, row {k}") for k, row in enumerate(rows)]
    for k, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(f"{where}, row {k}: {len(row)} columns, but row 0 has {len(rows[0])}")
    return rows


def _from_pandas(table: Any, where: str) -> Frame:
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in table.columns]
    columns = [table.iloc[:, k].to_numpy() for k in range(len(names))]
    index = table.index
    levels = [index.get_level_values(k).to_numpy() for k in range(index.nlevels)]
    labels = [INDEX if name is None else str(name) for name in index.names]
    # Row numbers can be the nodes only if the columns are too few to hold them.
    if labels == [INDEX] and levels[0].dtype.kind in "iu" and len(columns) > 2:
        return Frame(where, columns, names)
    return Frame(where, levels + columns, labels + names)


@dataclass(frozen=True)
class Parts:
    """A table's columns by their meaning, not yet converted."""

    nodes: Any
    channels: list[Any]
    bars: dict[str, list[Any]]
    """The columns that error bars named, by option."""
    names: tuple[str, ...]
    form: str
    notes: tuple[str, ...]
    description: dict[str, Any]


def split_frame(table: Any, request: Request) -> Parts:
    """Choose the columns of a table that a caller passed in place of nodes and values."""
    frame = frame_of(table)
    outline = frame.outline()
    try:
        found = arrange(outline, request)
        refuse_doubts(outline, request, found)
        refuse_varying(outline, {k: as_list(frame.columns[k], "a column") for k in found.fixed})
    except InputError as error:
        raise InputError(
            f"{error}. `read_table` takes this table, and these options as keywords; "
            "or pass the nodes and the values separately"
        ) from None

    def joined(group: Sequence[int]) -> Any:
        if group != found.node and (
            found.form in WITH_ANGLE or (found.form == "db" and group[0] in found.negated)
        ):
            cells = {k: as_list(frame.columns[k], "a column") for k in group}
            at = range(len(cells[group[0]]))
            return channel_values(
                Rows(frame.where, at, cells, exact_number, "row"), found, group, at
            )
        if len(group) == 1:
            return frame.columns[group[0]]
        parts = [frame.columns[k] for k in group]
        signs = [-1 if k in found.negated else 1 for k in group]
        if all(getattr(getattr(part, "dtype", None), "char", "O") in "fd" for part in parts):
            numbers = (signs[0] * parts[0]).astype(complex)
            numbers.imag = signs[1] * parts[1]
            return numbers
        exact = (
            [
                sign * exact_real(cell, f"row {j}, {outline.label(k)}")
                for j, cell in enumerate(as_list(part, "a column"))
            ]
            for sign, k, part in zip(signs, group, parts, strict=True)
        )
        return list(map(Gaussian, *exact))

    return Parts(
        joined(found.node),
        list(map(joined, found.channels)),
        {use: [frame.columns[k] for k in group] for use, group in found.others.items()},
        found.channel_names(outline),
        found.form,
        (*found.notes, *rounding_notes(found.form)),
        {"reading": "; ".join([found.describe(outline), *frame.remarks])}
        | found.quantities(outline),
    )
