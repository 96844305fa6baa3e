"""What is known of a table before its columns are chosen, and the choice itself."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from ...core.errors import InputError
from ...core.numerals import excerpt
from .headings import Pair, find_pairs, has_role
from .request import Column

PREVIEW_ROWS = 400
_MAX_LISTED = 8
_PARTS = {
    "re-im": ("Re", "Im"),
    "abs-arg": ("modulus", "argument"),
    "db-arg": ("dB", "argument"),
    "phase-shift": ("phase shift",),
    "abs": ("modulus",),
    "db": ("dB",),
    "power": ("power",),
}
FORMS = tuple(_PARTS)
_NUMBERED = re.compile(r"(?:c|col|column|[@$#])[ _#-]?([1-9][0-9]{0,5})", re.IGNORECASE)
_UNITS = {"rad": "radians", "deg": "degrees", "pi": "units of pi"}


@dataclass(frozen=True)
class Outline:
    """A table's names and a preview of its numbers. Columns count from 0."""

    where: str
    preview: dict[int, list[complex]]
    """For each column of numbers, the same few rows; NaN for a cell that is no number."""
    written_complex: frozenset[int] = frozenset()
    headers: Sequence[Sequence[str]] = ()
    """Each way to read a line above the table as a name for each column, the likeliest first."""
    prose: str = ""
    """Those lines as free text."""

    @cached_property
    def _named(self) -> tuple[Sequence[str], list[Pair]]:
        for names in self.headers:
            if pairs := find_pairs({k: names[k] for k in self.preview if k < len(names)}):
                return names, pairs

        def merit(names: Sequence[str]) -> int:
            return sum(
                bool(name) and name[0] not in "([" for name in names[: max(self.preview) + 1]
            )

        return max(self.headers, key=merit, default=()), []

    @property
    def pairs(self) -> list[Pair]:
        """The columns that the header marks as real and imaginary parts."""
        return self._named[1]

    def name(self, column: int) -> str:
        """Return the column's likeliest name, or nothing."""
        names = self._named[0]
        return names[column] if column < len(names) else ""

    def names(self, column: int) -> list[str]:
        """Return all that stands over a column, such as its name and its unit."""
        return [
            names[column] for names in self.headers if names[column : column + 1] and names[column]
        ]

    def marked(self, column: int, role: str) -> bool:
        """Say whether anything over the column suggests the role."""
        return any(has_role(name, role) for name in self.names(column))

    def reals(self, column: int) -> list[float]:
        """Return the real parts of the previewed cells that are numbers."""
        return [z.real for z in self.preview.get(column, ()) if z == z]

    def is_complex(self, column: int) -> bool:
        """Say whether some previewed cell is not real."""
        return any(z.imag for z in self.preview.get(column, ()) if z == z)

    def label(self, column: int) -> str:
        """Name a column for people."""
        name = "".join(filter(str.isprintable, " ".join(self.name(column).split())))
        name = name if len(name) <= 30 else name[:27] + "..."
        return f"column {column + 1}" + (f" ({name})" if name else "")

    def labels(self, columns: Iterable[int]) -> str:
        """Name several columns."""
        return shortened([self.label(column) for column in columns])

    def indices(self, columns: Iterable[Column]) -> list[int]:
        """Return the indices of columns that must exist and hold numbers."""
        found = list(map(self.find, columns))
        for column in found:
            if column not in self.preview:
                there = f"those that do are {self.labels(self.preview)}"
                raise self.error(f"{self.label(column)} holds no numbers; {there}")
        return found

    def find(self, name: Column) -> int:
        """Return the one column with this name, ignoring case and spaces if need be."""
        if isinstance(name, int):
            return name
        for simplify in (str.strip, lambda text: "".join(text.split()).casefold()):
            for names in self.headers:
                matches = [k for k, found in enumerate(names) if simplify(found) == simplify(name)]
                if len(matches) == 1:
                    return matches[0]
                if matches:
                    raise self.error(f"no single column is named {name!r}: {len(matches)} are")
        if numbered := _NUMBERED.fullmatch(name):
            return int(numbered[1]) - 1
        known = [excerpt(found) for found in self._named[0] if found]
        there = f"the header has {shortened(known, 30)}" if known else "no header was found"
        raise self.error(f"no single column is named {excerpt(name)}; {there}")

    def error(self, cause: str) -> InputError:
        """Return an error that names the table."""
        return InputError(f"{self.where}: {cause}")


@dataclass(frozen=True)
class Arrangement:
    """The columns of the node and of each channel's value: one, or two for its two parts."""

    node: tuple[int, ...]
    channels: tuple[tuple[int, ...], ...]
    parameter: int | None = None
    form: str = "re-im"
    angle: str = "rad"
    negated: frozenset[int] = frozenset()
    """Columns whose name says that they hold minus the part."""
    others: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """The columns of error bars, by option, and that of a sweep's "constant"."""

    @property
    def keys(self) -> list[int]:
        """The columns of the parameter and the node."""
        return [*self.node] if self.parameter is None else [self.parameter, *self.node]

    @property
    def columns(self) -> list[int]:
        """The columns of the keys and the values."""
        return [*self.keys, *(k for channel in self.channels for k in channel)]

    @property
    def all_columns(self) -> list[int]:
        """Every column that is read, once."""
        return list(dict.fromkeys(chain(self.columns, *self.others.values())))

    def describe(self, outline: Outline) -> str:
        """Say in one line which columns are read, as what, and which are left out."""
        uses = [] if self.parameter is None else [("parameter", self.parameter)]
        uses += zip(("Re node", "Im node") if self.node[1:] else ("node",), self.node, strict=False)
        for channel in self.channels:
            parts = list(_PARTS[self.form])
            if self.form in ("abs-arg", "db-arg", "phase-shift"):
                parts[-1] += f" in {_UNITS[self.angle]}"
            elif self.form == "re-im" and len(channel) == 1:
                parts = ["value" if channel[0] in outline.written_complex else "real value"]
            uses += zip(parts, channel, strict=True)
        said = [f"{use} = {'minus ' * (k in self.negated)}{outline.label(k)}" for use, k in uses]
        said = [shortened(said, 11)]
        said += [f"{u.replace('_', ' ')} = {outline.labels(k)}" for u, k in self.others.items()]
        used = set(self.all_columns)
        left = outline.labels(k for k in outline.preview if k not in used)
        return ", ".join(said) + (f"; left out: {left}" if left else "")


def columns_option(*columns: int) -> str:
    """Write the option that picks these columns."""
    return "--columns " + ",".join(str(k + 1) for k in columns)


def shortened(items: Sequence[str], most: int = _MAX_LISTED) -> str:
    """Join a list, cutting a long one short."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def preview_rows(count: int, width: int, *, leading: bool = False) -> range:
    """Choose the rows to preview: the leading ones, or some from the whole table."""
    most = max(8, min(PREVIEW_ROWS, 40_000 // max(width, 1)))
    return range(min(count, most)) if leading else range(0, count, max(1, -(-count // most)))
