"""One decimal mark for a whole table, and cells converted with it."""

import math
import re
from collections.abc import Iterable

from ...core.errors import InputError
from ...core.gaussian import Gaussian
from ...core.numerals import excerpt, parse_complex, plain_decimal
from ...core.text import Text
from ..questions import Answer, QuestionError
from .cells import GROUPED, Kind, kind_of

MARKS = {"point": ".", "comma": ","}
_BRACKETED = re.compile(r"\([^,ijIJ]*\)")


def exact_cell(cell: str, mark: str = ".") -> Gaussian:
    """Convert a cell."""
    cell = cell.strip()
    if mark == "." and (plain := plain_decimal(cell)) is not None:
        return Gaussian(plain)
    if not cell:
        raise InputError("the cell is empty")
    if _BRACKETED.fullmatch(cell):
        raise InputError(f"{excerpt(cell)}: brackets may mean a minus; write the sign")
    if GROUPED[mark].fullmatch(cell):
        cell = re.sub(rf"[^0-9+\-{mark}]", "", cell)
    if mark == "," and not cell.startswith("("):
        if "." in cell and kind_of(cell) is Kind.NUMBER:
            raise InputError(f"{excerpt(cell)} has a point, but the decimal mark is a comma")
        cell = cell.replace(",", ".")
    return parse_complex(cell)


def rough_cell(cell: str, mark: str = ".") -> complex:
    """Return a cell as a double, or NaN."""
    try:
        if mark == "." or "." not in cell:
            return float(cell.replace(mark, ".").replace("D", "e"))
    except ValueError:
        pass
    try:
        return complex(exact_cell(cell, mark))
    except InputError:
        return math.nan


def decimal_mark(text: Text, cells: Iterable[tuple[int, str]]) -> str:
    """Return the decimal mark, if the cells, each with its line, leave no doubt about it."""
    certain: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for line, cell in cells:
        if ("," not in cell and "." in certain) or ("." not in cell and "," in certain):
            continue
        cell = cell.strip()
        marks = [] if cell.startswith("(") else re.findall("[.,]", cell)
        if not marks or kind_of(cell) is not Kind.NUMBER:
            continue
        if len(set(marks)) == 2:
            certain.setdefault(marks[-1], (line, cell))
        else:
            may_group = GROUPED["." if marks[0] == "," else ","].fullmatch(cell)
            (doubtful if may_group else certain).setdefault(marks[0], (line, cell))
    seen = doubtful | certain
    if len(seen) < 2 and (certain or "," not in doubtful):
        return next(iter(seen), ".")
    line, cell = max((doubtful if len(certain) < 2 else seen).values())
    if len(certain) == 1:
        line, cell = doubtful["." if "," in certain else ","]
    cause = (
        "points and commas are both used as decimal marks"
        if len(certain) == 2
        else "the mark could be a decimal mark or could group thousands"
    )
    answers = [Answer({"decimal": name}, f"a decimal {name}") for name in MARKS]
    raise QuestionError(f"{text.name}, line {line}: {excerpt(cell)} is ambiguous: {cause}", answers)
