"""Column names from the lines above a table."""

import re
from collections.abc import Iterable, Iterator

from ..columns.headings import INDEX, are_units
from .cells import SPACES, SPLITTERS, Kind, kind_of, split_spaces
from .table import Table

_COMMENT_MARK = re.compile(
    r"^\s*(?:#+|!+|%+|//)(?![\t,;])(?:\s*(?:columns?|fields|format)\s*[:=])?", re.IGNORECASE
)
_NAME_WITH_SPACES = re.compile(
    r"(?:(?:real|imag|imaginary) part\b|(?:(?:re|im|real|imag|abs|arg) (?!im))?\S+)"
    r"(?: [(\[]\S+[)\]])?",
    re.IGNORECASE,
)
# Words of a sentence, and settings such as R=20.
_PROSE = re.compile(r"^(?:and|are|by|for|from|is|of|or|the|to|versus|vs\.?|with)$|[,;]$|^[^(\[]*=")
# As in "1:J" or "(1) J".
_NUMBERING = re.compile(r"(?<!\S)(?:[0-9]+[:)]|[(\[][0-9]+[)\]]) ?(?=[^\s0-9])")


def headers(table: Table, lines: Iterable[str]) -> Iterator[list[str]]:
    """Yield each reading of one of the lines as a name for each column."""
    for line in lines:
        for names in _readings(table, line[:20_000]):
            if sum(map(bool, names)) >= min(2, table.width) or are_units(names):
                yield names


def _readings(table: Table, line: str) -> Iterator[list[str]]:
    first, width = table.first, table.width
    is_comment = _COMMENT_MARK.match(line)
    for mark in (_COMMENT_MARK, _NUMBERING):
        line = mark.sub(lambda found: " " * len(found[0]), line)
    own = table.lines.split(line)
    spaced = SPACES in table.lines.separator
    row = table.lines[table.span.start]
    if not spaced and (own[1:] or not is_comment) and are_units(own):
        yield own + [""] * (width - len(own))
        return
    if not is_comment and len(own) == width - 1 and _leaves_out_index(line, row, spaced=spaced):
        yield [INDEX, *own]
        return
    if not spaced and len(own) > 1 and not own[0] and first.cells[0]:
        own[0] = INDEX
    readings = [own]
    if spaced or (is_comment and len(own) == 1):
        # A comment need not use the separator of the rows.
        readings = [SPLITTERS[mark](line) for mark in ",;" if mark in line]
        columns = re.split(r"\s{2,}|\t", line.strip())
        if any(map(_PROSE.search, words := split_spaces(line))):
            readings += [columns]
        else:
            readings += [own, words, columns, _NAME_WITH_SPACES.findall(line)]
    if is_comment:
        readings = [names for names in readings if Kind.NUMBER not in map(kind_of, names[:2])]
    # Text after the numbers, or an empty column, may have a name too, but that is less likely.
    fitting = [names for names in readings if len(names) == width]
    fitting = fitting or [names for names in readings if len(names) == len(first.cells)]
    yield from fitting or [own] * (not spaced and not is_comment and len(own) > width)
    if spaced and not fitting and "=" not in line:
        yield _by_position(line, row, width)


def _leaves_out_index(line: str, row: str, *, spaced: bool) -> bool:
    """Recognise the headers of R and of pandas' print, which do not name the first column."""
    if line.startswith('"') and line.rstrip().endswith('"') and row.startswith('"'):
        return True
    ends = [{word.end() for word in re.finditer(r"\S+", text)} for text in (line, row)]
    return spaced and line.startswith(" ") and ends[0] == ends[1] - {min(ends[1])}


def _by_position(line: str, row: str, width: int) -> list[str]:
    """Name each column of an aligned table by the words that stand over it."""
    names = list(re.finditer(r"\S+(?: \S+)*", line[:2000]))
    cells = list(re.finditer(r"\S+", row[:2000]))
    over = [[n[0] for n in names if n.start() < c.end() and c.start() < n.end()] for c in cells]
    found = [words[0] if len(words) == 1 else "" for words in over]
    if len(cells) < width:
        return [""] * width
    return [name if found.count(name) == 1 else "" for name in found]
