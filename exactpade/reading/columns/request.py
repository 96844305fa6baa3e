"""What a caller wants of a table, and the ways to refer to a column."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...core.coercion import as_list
from ...core.errors import InputError

Column = int | str
"""An index from 0, or a name."""

_NUMERAL = re.compile(r"\s*(?:$|[+\-−.]*[0-9]|[+-]?(?:nan|inf)$)", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    """The options that bear on the choice of columns. None means not given."""

    columns: Sequence[Column] | None = None
    values: str | None = None
    angle: str | None = None
    element: tuple[int, int] | None = None
    bars: Mapping[str, Any] = field(default_factory=dict)
    """Error bars as they were given, by option. Some may name columns."""
    sweep: bool = False
    """A parameter comes before the node."""
    constant: Column | None = None
    """One more column of a sweep, which may be the parameter's."""
    several: bool = False
    """More than one channel is welcome."""
    max_rows: int | None = None
    ends: tuple[float, float] = (-math.inf, math.inf)
    """Roughly the range of nodes that is wanted."""

    @property
    def form(self) -> str:
        """How the values are written."""
        return self.values or "re-im"

    @property
    def keys(self) -> int:
        """How many quantities come before the values."""
        return 1 + self.sweep


def listed_columns(given: str | Sequence[int | str]) -> list[Column]:
    """Read a list of names, and of numbers from 1."""
    items = (
        re.split(r",(?![^()\[\]]*[)\]])", given)
        if isinstance(given, str)
        else as_list(given, "columns")
    )
    texts = [re.sub(r"(?i)^col(?:umn)?[:=]\s*", "", str(item).strip()) for item in items]
    if any(not text or re.fullmatch("-[0-9]+|0+|[0-9]{7,}", text) for text in texts):
        raise InputError(f"columns are names, or numbers from 1 on, not {given!r}")
    return [int(text) - 1 if re.fullmatch("[0-9]+", text) else text for text in texts]


def error_bar_columns(given: Any) -> list[Column]:
    """Return the columns that an error bar names; none if it starts as a number does."""
    items = given if isinstance(given, list | tuple) else [given]
    if items and all(isinstance(item, str) and not _NUMERAL.match(item) for item in items):
        return listed_columns(given)
    return []


def possible_columns(given: Any) -> list[int]:
    """Return the columns that text such as "4" means if it is not the error itself."""
    is_whole = isinstance(given, str) and re.fullmatch("[0-9]{1,4}(?:,[0-9]{1,4})*", given)
    return [int(number) - 1 for number in given.split(",")] if is_whole else []
