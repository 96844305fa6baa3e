"""Decides which columns hold the samples, and turns their cells into exact numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, arb, fmpq

from ..core.balls import bits_for, working_precision
from ..core.disc import centre_of, enclosing_tightly
from ..core.errors import InputError
from ..core.gaussian import Gaussian
from ..core.numerals import excerpt
from .cells import Splitter
from .header import find_column, has_role, headers
from .table import NumberReader, Row, Table, find_table
from .text import Text

CONVERSION_DECIMALS = 40
_VALUES = ("re-im", "abs-arg", "phase-shift")
_HALF_TURNS = {"deg": fmpq(1, 180), "pi": fmpq(1)}
_COMPLEX_CELL = re.compile(r"[ijIJ]\s*\)?$|^\(.*,")


@dataclass(frozen=True)
class Layout:
    """The user's reading options. None means that the option was not given."""

    columns: str | Sequence[int | str] | None = None
    values: str | None = None
    angle: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.values not in (None, *_VALUES):
            raise InputError(f"values must be one of {', '.join(_VALUES)}, not {self.values!r}")
        if self.angle not in (None, "rad", *_HALF_TURNS):
            raise InputError(f"angle must be rad, deg or pi, not {self.angle!r}")
        if self.angle not in (None, "rad") and not self.is_polar:
            raise InputError("--angle needs --values abs-arg or --values phase-shift")

    @property
    def is_polar(self) -> bool:
        """Whether the values involve an angle."""
        return self.values in _VALUES[1:]

    def wanted(self) -> list[int | str]:
        """Return the columns asked for: indices from 0, or names."""
        given = self.columns
        items = re.split(r",(?![^()]*\))", given) if isinstance(given, str) else list(given or ())
        texts = [str(item).strip() for item in items]
        if any(not text or re.fullmatch("-[0-9]+|0+|[0-9]{7,}", text) for text in texts):
            raise InputError(f"columns are names, or numbers from 1 on, not {given!r}")
        return [int(text) - 1 if re.fullmatch("[0-9]+", text) else text for text in texts]


def select(
    text: Text, rows: list[Row], split: Splitter, layout: Layout, default_counts: Sequence[int]
) -> tuple[Table, list[int]]:
    """Find the table and the columns to read. Unnamed, they must number `default_counts`."""
    wanted = layout.wanted()
    if wanted and all(isinstance(item, int) for item in wanted):
        columns = [int(item) for item in wanted]
        return find_table(text, rows, split, columns), _distinct(columns)
    table = _first_table(text, rows, split, labelled=bool(wanted))
    if wanted:
        columns = [item if isinstance(item, int) else _named(table, item) for item in wanted]
        return find_table(text, rows, split, columns), _distinct(columns)
    filled = [k for k in range(table.width) if any(row.cells[k] for row in table.rows)]
    if not layout.is_polar and (named := _by_header(table, filled, max(default_counts))):
        return table, named
    if len(filled) not in default_counts:
        raise InputError(
            f"{text.name}, line {table.rows[0].number}: the rows have {len(filled)} columns of "
            "numbers, so it is ambiguous which to read; name them with --columns, such as "
            f"--columns {','.join(str(k + 1) for k in range(max(default_counts)))}"
            + (", or --columns 1,2,3,4 for complex nodes" if max(default_counts) == 3 else "")
        )
    return table, filled


def _first_table(text: Text, rows: list[Row], split: Splitter, *, labelled: bool) -> Table:
    """Find the table before its columns are known, stepping over columns of text if need be."""
    failure = None
    for skipped in range(8 if labelled else 1):
        try:
            return find_table(text, rows, split, [skipped, skipped + 1] if skipped else [])
        except InputError as error:
            failure = failure if failure and "no data" not in str(failure) else error
    assert failure is not None
    raise failure


def _distinct(columns: list[int]) -> list[int]:
    if len(set(columns)) < len(columns):
        raise InputError("--columns names the same column twice")
    return columns


def _named(table: Table, name: str) -> int:
    if (column := find_column(table, name)) is None:
        names = [excerpt(found) for found in next(headers(table), []) if found]
        known = f"the header has {', '.join(names)}" if names else "no header was found"
        raise InputError(f"{table.text.name}: no single column is named {name!r}; {known}")
    return column


def _by_header(table: Table, filled: list[int], count: int) -> list[int] | None:
    """Use a header that marks the real and imaginary parts beyond doubt."""
    for names in headers(table):
        named = [k for k in filled if k < len(names) and names[k]]
        real, imaginary = ([k for k in named if has_role(names[k], role)] for role in ("re", "im"))
        others = [k for k in named if k not in real + imaginary]
        if len(real) == len(imaginary) == 1 and real != imaginary:
            leading = [k for k in others if k < min(real + imaginary)]
            for keys in (others, leading):
                if len(keys) == count - 2:
                    return [*keys, *real, *imaginary]
        if count == 3 and len(filled) == 4 and (real, imaginary) == (filled[::2], filled[1::2]):
            return filled
    return None


class SampleReader:
    """Reads a node and a value from the given columns of each row."""

    def __init__(
        self, table: Table, columns: list[int], layout: Layout, number: NumberReader
    ) -> None:
        self._text, self._layout, self._number = table.text, layout, number
        value_count = 1 if layout.values == "phase-shift" or len(columns) == 2 else 2
        self._node, self._value = columns[:-value_count], columns[-value_count:]
        allowed = {"abs-arg": (3, 4), "phase-shift": (2,)}.get(layout.values or "", (2, 3, 4))
        if len(columns) not in allowed:
            raise InputError(
                f"{table.text.name}: {layout.values or 're-im'} values need "
                f"{' or '.join(map(str, allowed))} columns for the node and the value, "
                f"not {len(columns)}; see --columns and --values"
            )
        self._refuse_ambiguity(table)

    def _refuse_ambiguity(self, table: Table) -> None:
        layout, where = self._layout, f"{table.text.name}, line {table.rows[0].number}"
        names = [h[k] for h in headers(table) for k in self._value if k < len(h)]
        polar, unit = ([n for n in names if has_role(n, role)] for role in ("polar", "angle"))
        if layout.values is None and polar:
            raise InputError(
                f"{where}: the column {excerpt(polar[0])} does not look like a real or imaginary "
                "part; give --values re-im, abs-arg or phase-shift"
            )
        if layout.is_polar and layout.angle is None and unit:
            raise InputError(
                f"{where}: the column {excerpt(unit[0])} may not be in radians; "
                "give --angle rad, deg or pi"
            )
        cells = (row.cells[self._value[0]] for row in table.rows)
        unstated = layout.values is None and layout.columns is None
        if unstated and len(self._value) == 1 and not any(map(_COMPLEX_CELL.search, cells)):
            after = table.rows[0].cells[self._value[0] + 1 :]
            then = f", followed by {excerpt(' '.join(after))}," if any(after) else ""
            raise InputError(
                f"{where}: one real column of values{then} is ambiguous; give "
                "--values phase-shift for phase shifts, or --values re-im for real values"
            )

    @property
    def notes(self) -> tuple[str, ...]:
        """What the result must say about a conversion."""
        if not self._layout.is_polar:
            return ()
        factor = "exp(2i*delta)" if self._layout.values == "phase-shift" else "exp(i*argument)"
        return (
            f"{factor} was rounded to {CONVERSION_DECIMALS} decimals; every certificate is about "
            "the samples so rounded, which the JSON result lists",
        )

    def __call__(self, row: Row) -> tuple[Gaussian, Gaussian]:
        node = self._complex(row, self._node)
        if not self._layout.is_polar:
            return node, self._complex(row, self._value)
        angle = self.real(row, self._value[-1])
        if self._layout.values == "phase-shift":
            return node, self._unit(2 * angle)
        if (modulus := self.real(row, self._value[0])) < 0:
            raise self._text.error(
                row.number, f"column {self._value[0] + 1}: a modulus is negative"
            )
        return node, self._unit(angle).scaled(modulus)

    def real(self, row: Row, column: int) -> fmpq:
        """Read a cell that must be real."""
        if (number := self._number(row, column)).im:
            cause = f"column {column + 1}: {excerpt(row.cells[column])} must be real; see --columns"
            raise self._text.error(row.number, cause)
        return number.re

    def _complex(self, row: Row, columns: list[int]) -> Gaussian:
        if len(columns) == 1:
            return self._number(row, columns[0])
        return Gaussian(*(self.real(row, column) for column in columns))

    def _unit(self, angle: fmpq) -> Gaussian:
        with working_precision(bits_for(CONVERSION_DECIMALS + 10) + angle.height_bits()):
            if self._layout.angle in _HALF_TURNS:
                ball = acb(arb(angle * _HALF_TURNS[self._layout.angle])).exp_pi_i()
            else:
                ball = acb(0, arb(angle)).exp()
            return centre_of(enclosing_tightly(ball, -CONVERSION_DECIMALS))
