"""The reading options: which columns hold what, and which part of a file is meant."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq

from ..core.coercion import as_list, exact_real
from ..core.errors import InputError
from ..core.numerals import excerpt
from .columns.outline import FORMS, WITH_ANGLE
from .columns.request import Column, Request, listed_columns
from .rows import Window


@dataclass(frozen=True)
class Layout:
    """The user's reading options, as `read_table` describes them. None means not given."""

    columns: str | Sequence[int | str] | None = None
    values: str | None = None
    angle: str | None = None
    decimal: str | None = None
    block: int | str | None = None
    element: str | Sequence[int] | None = None
    sheet: int | str | None = None
    node_range: str | Sequence[Any] | None = None

    def __post_init__(self) -> None:
        if self.values not in (None, *FORMS):
            raise InputError(f"values must be one of {', '.join(FORMS)}, not {self.values!r}")
        if self.angle not in (None, "rad", "deg", "pi"):
            raise InputError(f"angle must be rad, deg or pi, not {self.angle!r}")
        if self.angle not in (None, "rad") and self.values not in (None, *WITH_ANGLE):
            raise InputError(f"--angle needs --values {', '.join(WITH_ANGLE)}")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"decimal must be 'point' or 'comma', not {self.decimal!r}")

    def wanted(self) -> list[Column]:
        """Return the columns asked for."""
        return [] if self.columns is None else listed_columns(self.columns)

    def added_to(self, request: Request) -> Request:
        """Complete what a command needs with these options."""
        return replace(
            request,
            columns=self.wanted() or None,
            values=self.values,
            angle=self.angle,
            element=self.element_indices(),
            ends=Window(*self.ends()).rough_ends(),
        )

    def element_indices(self) -> tuple[int, int] | None:
        """Return i and j, from 1, for 2,1 or 21 or S21."""
        if (given := self.element) is None:
            return None
        text = (
            str(given)
            if isinstance(given, str | int)
            else ",".join(map(str, as_list(given, "element")))
        )
        index = "([1-9][0-9]{0,8})"
        found = re.fullmatch(
            rf"[SYZHGsyzhg]?\(?(?:{index}[,_] ?{index}|([1-9])([1-9]))\)?", text.strip()
        )
        if not found:
            raise InputError(
                f"--element must be a row and a column from 1 on, such as 2,1, not {excerpt(text)}"
            )
        row, column = (int(part) for part in found.groups() if part)
        return row, column

    def ends(self) -> tuple[fmpq | None, fmpq | None]:
        """Return the ends of the range of nodes; None is an open end."""
        if (given := self.node_range) is None:
            return None, None
        ends = (
            [end.strip() or None for end in given.split(":")]
            if isinstance(given, str)
            else as_list(given, "the range")
        )
        if len(ends) != 2:
            raise InputError(f"--range must be LO:HI, not {excerpt(str(given))}")
        low, high = (
            None if end is None else exact_real(end, f"{side} end of the range")
            for side, end in zip(("lower", "upper"), ends, strict=True)
        )
        return low, high
