"""The two input files of the Fortran program PADE_II."""

from dataclasses import dataclass

from flint import fmpq

from ..core.errors import InputError
from ..core.numerals import parse_real
from .cells import Kind, split_freely
from .table import Row, split_rows
from .text import Text


@dataclass(frozen=True)
class RunHeader:
    """The second line of an input file."""

    nread: int
    niter: int
    shift: fmpq
    jstart: int
    jfin: int
    inv: int
    dxl: fmpq


@dataclass(frozen=True)
class Parameters:
    """The second line of `param.pade`."""

    ipar: int
    iprec: int
    imult: int
    nstime: int
    nprnt: int
    fac: fmpq


def names_the_header(line: str) -> bool:
    """Recognise the first line of an input file."""
    return sum(name in line.lower() for name in ("nread", "jstart", "jfin", "dxl")) >= 2


def split_run(text: Text, rows: list[Row]) -> tuple[RunHeader, list[Row]]:
    """Return the header and the `nread` rows after it. Like PADE_II, ignore the rest."""
    start = _first_numbers(text, rows, RunHeader)
    header = RunHeader(**_fields(text, rows[start], RunHeader))
    line, data = rows[start].number, rows[start + 1 :]
    if not 1 <= header.jstart <= header.jfin <= header.nread:
        found = f"jstart = {header.jstart}, jfin = {header.jfin} and nread = {header.nread}"
        raise text.error(line, f"1 <= jstart <= jfin <= nread must hold, but {found}")
    if len(data) < header.nread:
        raise text.error(line, f"nread is {header.nread}, but only {len(data)} rows follow")
    return header, data[: header.nread]


def read_parameters(text: Text) -> Parameters:
    """Read `param.pade`."""
    rows = split_rows(text)[0]
    row = rows[_first_numbers(text, rows, Parameters)]
    found = Parameters(**_fields(text, row, Parameters))
    ranges = {
        "ipar": (0, 1),
        "iprec": (0, 1),
        "imult": (0, 1),
        "nstime": (0, 1000),
        "nprnt": (1, 10**6),
    }
    for name, (low, high) in ranges.items():
        if not low <= getattr(found, name) <= high:
            raise text.error(
                row.number, f"{name} must be from {low} to {high}, not {getattr(found, name)}"
            )
    if found.fac < 0:
        raise text.error(row.number, "fac cannot be negative")
    return found


def _first_numbers(text: Text, rows: list[Row], record: type) -> int:
    for index, row in enumerate(rows):
        if row.kinds[0] is not Kind.TEXT:
            return index
    raise InputError(f"{text.name}: no line gives {' '.join(record.__annotations__)}")


def _fields(text: Text, row: Row, record: type) -> dict:  # type: ignore[type-arg]
    kinds = record.__annotations__
    # This line need not use the separator of the data rows.
    cells = [cell for found in row.cells if (cell := found.strip(",;"))]
    cells = cells if len(cells) >= len(kinds) else split_freely(" ".join(cells))
    if len(cells) < len(kinds):
        raise text.error(row.number, f"expected {len(kinds)} values: {' '.join(kinds)}")
    fields: dict[str, int | fmpq] = {}
    for (name, kind), cell in zip(kinds.items(), cells, strict=False):
        try:
            value = parse_real(cell.replace(",", "."))
            if kind is int and (value.q != 1 or abs(value) > 10**9):
                raise InputError(f"{cell[:40]} is not a whole number below 10^9")
        except InputError as error:
            raise text.error(row.number, f"{name}: {error}") from None
        fields[name] = int(value.p) if kind is int else value
    return fields
