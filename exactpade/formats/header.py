"""Column names from the lines above a table."""

import re
from collections.abc import Iterator

from .cells import split_freely, split_spaces
from .table import Table

_COMMENT_MARK = re.compile(r"^\s*(?:#+|!+|%+|//)")
_NAME_WITH_SPACES = re.compile(
    r"(?:(?:re|im|real|imag|abs|arg) (?!im))?\S+(?: [(\[]\S+[)\]])?", re.IGNORECASE
)
_ROLES = {
    "re": re.compile(r"^re(?:al)?(?![a-rv])|(?<![a-z])re(?:al)?$|^sre$", re.IGNORECASE),
    "im": re.compile(r"^im(?:ag(?:inary)?)?(?![a-rv])|(?<![a-z])im(?:ag)?$|^sim$", re.IGNORECASE),
    "polar": re.compile(r"^(?:abs|mod|mag|arg|phase|delta|δ|\|)|phase", re.IGNORECASE),
    "angle": re.compile(r"(?<![a-z])(?:deg(?:rees?)?|pi)(?![a-z])|[°π]", re.IGNORECASE),
}


def has_role(name: str, role: str) -> bool:
    """Say whether a name suggests a real part, an imaginary part, polar form or a unit of angle."""
    return bool(_ROLES[role].search(name))


def headers(table: Table) -> Iterator[list[str]]:
    """Yield each reading of a line above the table that gives a name to each column."""
    first = table.rows[0]
    for line in table.above:
        line = _COMMENT_MARK.sub(lambda mark: " " * len(mark[0]), line)
        spaced = table.split in (split_spaces, split_freely)
        readings = [table.split(line)]
        if spaced:
            readings += [re.split(r"\s{2,}|\t", line.strip()), _NAME_WITH_SPACES.findall(line)]
        # Text after the numbers may have a name too, but that is the less likely reading.
        fitting = [names for names in readings if len(names) == table.width]
        yield from fitting or (names for names in readings if len(names) == len(first.cells))
        if spaced:
            yield _by_position(line, table.text.lines()[first.number - 1], table.width)


def _by_position(line: str, row: str, width: int) -> list[str]:
    """Name each column of an aligned table by the words that stand over it."""
    names = list(re.finditer(r"\S+(?: \S+)*", line))
    cells = list(re.finditer(r"\S+", row))
    over = [[n[0] for n in names if n.start() < c.end() and c.start() < n.end()] for c in cells]
    found = [words[0] if len(words) == 1 else "" for words in over]
    if len(cells) < width:
        return [""] * width
    return [name if found.count(name) == 1 else "" for name in found]


def find_column(table: Table, name: str) -> int | None:
    """Return the index of the one column with this name, ignoring case and spaces if need be."""
    for simplify in (str.strip, lambda text: re.sub(r"\s", "", text).casefold()):
        for names in headers(table):
            matches = [k for k, found in enumerate(names) if simplify(found) == simplify(name)]
            if matches:
                return matches[0] if len(matches) == 1 else None
    return None
