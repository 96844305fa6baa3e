"""The one table reader behind every command."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from flint import fmpq

from ..core.errors import InputError
from ..core.gaussian import Gaussian
from ..core.numerals import brief
from ..core.samples import PHASELESS_FORMS, Measurements, Quantity, Samples, distinct_samples
from ..core.text import Text
from .columns.request import Request, listed_columns
from .formats.pade2_input import RunHeader
from .measurements import make_measurements, with_sigma
from .options import Layout
from .samples import only_column, with_error_bars
from .selection import Selection, select, select_run
from .values import channel_values, complex_numbers
from .wrong_kind import expecting


def read_table(
    source: Any,
    *,
    columns: str | Sequence[int | str] | None = None,
    values: str | None = None,
    angle: str | None = None,
    decimal: str | None = None,
    block: int | str | None = None,
    element: str | Sequence[int] | None = None,
    sheet: int | str | None = None,
    node_range: str | Sequence[Any] | None = None,
    data_error: Any = None,
    noise_level: Any = None,
    sigma: Any = None,
    repeats: bool = False,
) -> Samples:
    """Read samples exactly from a table, a Touchstone file or a PADE_II input file.

    The result's `reading` says which columns were read, as what, and which were left out.

    Args:
        source: A path, an open file, "-" for standard input, an array or a DataFrame.
        columns: The node's column or columns, then the value's, by number from 1 or by name.
        values: "re-im" (the default), "abs-arg", "db-arg", or "phase-shift" for S = exp(2iδ).
        angle: "rad" (the default), "deg" or "pi".
        decimal: "point" or "comma", for a table in which the mark is ambiguous.
        block: Which of several blocks of rows, by number from 1 or by heading; or "all".
        element: Which S_ij of a Touchstone file, as (2, 1) or "2,1".
        sheet: Which sheet of a workbook, or array of an .npz file.
        node_range: Keep the nodes from low to high, as (low, high) or "low:high".
        data_error, noise_level, sigma: Error bars for the samples to carry: one number, one for
            each sample, or a column, by name or as "column:4".
        repeats: Let a node have several values, as `enclose` under random noise does.

    >>> import io
    >>> samples = read_table(io.StringIO("J;Im S;Re S\\n0;0,1;-1\\n1;1/3;2,5D-1"))
    >>> samples
    Samples(2 nodes from 0 to 1)
    >>> samples.reading
    'node = column 1 (J), Re = column 3 (Re S), Im = column 2 (Im S)'
    """
    layout = Layout(columns, values, angle, decimal, block, element, sheet, node_range)
    return read_samples(
        source, layout, data_error=data_error, noise_level=noise_level, sigma=sigma, repeats=repeats
    )


def read_measurements(source: Any, *, sigma: Any = None, **options: Any) -> Measurements:
    """Read data for `fit`: repeated nodes are kept, and so is every channel.

    The options are those of `read_table`, and `sigma` may name a column for each channel.
    Data without a phase are read too: `values` may be "abs", "db" or "power".

    >>> import io
    >>> read_measurements(io.StringIO("f,Re a,Im a,Re b,Im b\\n1,2,3,4,5\\n1,2,4,4,6")).names
    ('a', 'b')
    """
    return read_channels(source, Layout(**options), sigma=sigma)


def read_samples(
    source: Any, layout: Layout, max_rows: int | None = None, *, repeats: bool = False, **bars: Any
) -> Samples:
    """Read one channel. Far more than `max_rows` rows are refused before they are converted."""
    found = select(source, layout, Request(bars=bars, max_rows=max_rows))
    return _samples(found, range(len(found.rows)), bars, repeats=repeats)


def read_channels(
    source: Any, layout: Layout, max_rows: int | None = None, sigma: Any = None
) -> Measurements:
    """Read every channel, and merge no rows."""
    found = select(source, layout, Request(bars={"sigma": sigma}, several=True, max_rows=max_rows))
    return _measurements(found, range(len(found.rows)), sigma)


def read_run(text: Text, layout: Layout) -> tuple[RunHeader, Samples]:
    """Read a PADE_II input file, keeping rows jstart to jfin."""
    with expecting("a PADE_II input file", text, runs=True):
        found = select_run(text, layout, Request())
    assert found.run is not None
    return found.run, _samples(found, range(len(found.rows)), {})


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
    parameter_quantity: Quantity = field(default=Quantity(), kw_only=True)


def read_slices(
    source: Any,
    layout: Layout,
    extra: int | str | None = None,
    *,
    repeats: bool = False,
    **bars: Any,
) -> list[RawSlice]:
    """Read a long table whose first column is a parameter. A bad cell spoils only its slice."""
    constant = None if extra is None else listed_columns([extra])[0]
    needs = Request(bars=bars, sweep=True, constant=constant, several=repeats)
    found = select(source, layout, needs)
    assert found.arrangement.parameter is not None
    groups: dict[Gaussian, list[int]] = {}
    for row, parameter in enumerate(found.rows.reals(found.arrangement.parameter)):
        groups.setdefault(Gaussian(parameter), []).append(row)
    slices, quantity = [], found.parameter_quantity
    for key, at in groups.items():
        try:
            slices.append(
                RawSlice(
                    key.re,
                    None if repeats else _samples(found, at, bars),
                    extra=None if extra is None else _constant(found, at),
                    measurements=_measurements(found, at, bars.get("sigma")) if repeats else None,
                    parameter_quantity=quantity,
                )
            )
        except InputError as error:
            slices.append(RawSlice(key.re, None, str(error), parameter_quantity=quantity))
    return slices


def _in_window(found: Selection, at: Sequence[int]) -> tuple[list[Gaussian], Sequence[int]]:
    """Return the nodes that lie in the range, and their rows."""
    nodes = complex_numbers(found.rows, found.arrangement, found.arrangement.node, at)
    if found.window.is_open:
        return nodes, at
    kept = [k for k, node in enumerate(nodes) if found.window.holds(node.re)]
    if not kept:
        raise InputError(f"{found.rows.name}: no node lies in the range{found.extent}")
    return [nodes[k] for k in kept], [at[k] for k in kept]


def _bars(found: Selection, column: int, at: Sequence[int], *, positive: bool) -> list[fmpq]:
    bars = found.rows.reals(column, at)
    for row, bar in zip(at, bars, strict=True):
        if bar < 0 or (positive and not bar):
            cause = "sigma must be positive" if positive else "an error bar cannot be negative"
            raise found.rows.error(row, column, cause)
    return bars


def _samples(
    found: Selection, at: Sequence[int], bars: Mapping[str, Any], *, repeats: bool = False
) -> Samples:
    rows = found.rows
    nodes, at = _in_window(found, at)
    values = channel_values(rows, found.arrangement, found.arrangement.channels[0], at)
    try:
        samples = distinct_samples(
            nodes, values, lambda k: rows.place(at[k]), found.notes, repeats=repeats
        )
    except InputError as error:
        raise InputError(f"{rows.name}: {error}") from None
    given = dict(bars)
    for use, columns in found.arrangement.others.items():
        if use in bars:
            given[use] = _bars(found, only_column(use, columns), at, positive=use == "sigma")
    return with_error_bars(replace(samples, **found.description), **given)


def _measurements(found: Selection, at: Sequence[int], sigma: Any) -> Measurements:
    nodes, at = _in_window(found, at)
    channels = tuple(
        tuple(channel_values(found.rows, found.arrangement, columns, at))
        for columns in found.arrangement.channels
    )
    data = Measurements(
        tuple(nodes), channels, found.shape, None, found.names, found.notes, **found.description
    )
    if columns := found.arrangement.others.get("sigma"):
        data = with_sigma(data, [_bars(found, column, at, positive=True) for column in columns])
    form = found.arrangement.form if found.arrangement.form in PHASELESS_FORMS else None
    return make_measurements(data, None, None if columns else sigma, form=form)


def _constant(found: Selection, at: Sequence[int]) -> fmpq:
    rows, column = found.rows, found.arrangement.others["constant"][0]
    numbers = rows.reals(column, at)
    for row, number in zip(at, numbers, strict=True):
        if number != numbers[0]:
            first, other = brief(Gaussian(numbers[0])), brief(Gaussian(number))
            cause = f"{other} differs from {first} at {rows.place(at[0])}"
            raise rows.error(row, column, f"{cause}, but must be constant within a slice")
    return numbers[0]
