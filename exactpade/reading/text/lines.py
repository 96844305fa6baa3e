"""An index of a text's lines, which costs about a byte for each.

Lines that differ only in their digits split into cells of the same kinds. So one line of each
form is analysed, and the others are matched to it in bulk.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile

from ...core.errors import LimitError
from ...core.limits import MAX_LINE_LENGTH
from ...core.text import Text
from .cells import SPACES, SPLITTERS, Kind, best_separator, kind_of, without_comment

BLANK, COMMENT = "\0", "\1"
Shape = tuple[tuple[bool, ...], int]

# Below the limit on a line's length, so that only a chunk's last line can pass that limit.
_CHUNK = 2**16
# What may be spent on lines that are not rows of numbers; a line costs its length and 30 more.
_TEXT_BUDGET = 4_000_000
_MAX_REMEMBERED = 100_000
_DIGITS = bytes.maketrans(b"0123456789", b"1" * 10)
_PLAIN_NUMBER = re.compile(rb"(?<![^\s,;|])[+-]?(?:1\.?1?|\.1)(?:[eEdD][+-]?1)?(?![^\s,;|])")
_PLAIN_WORD = re.compile(rb"(?i)(?<=[\s,;|])(?!s?na|inf|null|none|im)[a-z]{2}\w*(?![^\s,;|])")
_UNCOMMENTED_DIGIT = re.compile(r"\n[^\n#!%0-9]*+[0-9]")
_ROW = re.compile(f"[^{BLANK}{COMMENT}]")
_PLACEHOLDERS = ("", "-", "--", "*")


@dataclass(frozen=True)
class Row:
    """A line that is neither blank nor a comment."""

    number: int
    cells: list[str]

    @cached_property
    def kinds(self) -> list[Kind]:
        """What each cell looks like."""
        return [kind_of(cell) for cell in self.cells]

    @property
    def numbers(self) -> list[int]:
        """The columns that hold numbers."""
        return [k for k, kind in enumerate(self.kinds) if kind is Kind.NUMBER]

    def shape(self, fixed: int) -> Shape:
        """Return which of the first `fixed` cells are text, and how many come before more text."""
        run = len(list(takewhile(lambda kind: kind is not Kind.TEXT, self.kinds[fixed:])))
        while run and self.cells[fixed + run - 1] in _PLACEHOLDERS:
            run -= 1
        head = tuple(kind is Kind.TEXT for kind in self.kinds[:fixed])
        return head, len(head) + run


def chunks(text: Text, content: str) -> Iterator[tuple[int, int, str]]:
    """Yield runs of whole lines, each with its offset and the number of lines before it."""
    start = before = 0
    while start <= len(content):
        stop = content.find("\n", start + _CHUNK)
        stop = len(content) if stop < 0 else stop
        count = content.count("\n", start, stop) + 1
        if stop - max(content.rfind("\n", start, stop) + 1, start) > MAX_LINE_LENGTH:
            cause = f"longer than the limit of {MAX_LINE_LENGTH} characters"
            raise text.error(before + count, cause, LimitError)
        yield start, before, content[start:stop]
        start, before = stop + 1, before + count


class Lines:
    """A text's lines, by their place from 0, and the separator of their cells."""

    def __init__(
        self, text: Text, separator: str | None = None, decimal: str | None = None
    ) -> None:
        self.text, self._content = text, text.with_newlines()
        self.separator = separator or best_separator(
            _probe(self._content), decimal_comma=decimal == "comma"
        )
        self.split = SPLITTERS[self.separator]
        self.forms: dict[str, Row] = {}
        """For each code, one row of that form."""
        self._simple: dict[str, int] = {}
        self._code_of_form: dict[tuple[object, ...], str] = {}
        self._code_of_signature: dict[bytes, str] = {}
        self._spent = 0
        self._offsets: list[int] = []
        self._firsts: list[int] = []
        self._held: tuple[int, list[str]] = (-1, [])
        codes = []
        for offset, first, chunk in chunks(text, self._content):
            self._offsets.append(offset)
            self._firsts.append(first)
            codes.append(self._classify(chunk, first))
        self.codes = "".join(codes)
        """A character for each line: `BLANK`, `COMMENT`, or a key of `forms`."""

    def __getitem__(self, place: int) -> str:
        index = bisect_right(self._firsts, place) - 1
        return self._chunk(index)[place - self._firsts[index]]

    def row(self, place: int) -> Row:
        """Split one line."""
        return Row(place + 1, self.split(without_comment(self[place])))

    def places(self, start: int = 0) -> Iterator[int]:
        """Yield the place of each row."""
        return (found.start() for found in _ROW.finditer(self.codes, start))

    def rows(self) -> Iterator[Row]:
        """Yield each row."""
        return map(self.row, self.places())

    def runs(self, mask: str, span: range) -> Iterator[tuple[range, list[str]]]:
        """Yield a span's lines in runs, passing over those in which `mask` marks no data."""
        for index, first in enumerate(self._firsts):
            last = self._firsts[index + 1] if index + 1 < len(self._firsts) else len(self.codes)
            run = range(max(first, span.start), min(last, span.stop))
            if run and mask.find("d", run.start, run.stop) >= 0:
                yield run, self._chunk(index)[run.start - first : run.stop - first]

    def cells(self, lines: list[str], codes: str, columns: list[int]) -> list[list[str]]:
        """Return the given columns of some rows. A cell may keep the spaces around it."""
        count, mark = max(columns) + 1, self._mark
        simple = {code for code in set(codes) if self._simple[code] >= count}
        if len(columns) == 1 and len(simple) == len(set(codes)):
            return [[line.replace('"', "").split(mark, count)[count - 1] for line in lines]]
        missing = [""] * count
        rows = [
            line.replace('"', "").split(mark, count)
            if code in simple
            else self.split(without_comment(line)) + missing
            for line, code in zip(lines, codes, strict=True)
        ]
        return [[row[k] for row in rows] for k in columns]

    @property
    def _mark(self) -> str | None:
        return None if SPACES in self.separator else self.separator

    def _chunk(self, index: int) -> list[str]:
        if self._held[0] != index:
            stop = self._offsets[index + 1] - 1 if index + 1 < len(self._offsets) else None
            self._held = index, self._content[self._offsets[index] : stop].split("\n")
        return self._held[1]

    def _classify(self, chunk: str, first: int) -> str:
        if not chunk or chunk.isspace():
            return BLANK * (chunk.count("\n") + 1)
        packed = chunk.encode(errors="replace").translate(_DIGITS)
        for single in (b"1", b" "):
            while single * 2 in packed:
                packed = packed.replace(single * 5, single).replace(single * 2, single)
        signatures, known = packed.split(b"\n"), self._code_of_signature
        try:
            return "".join(map(known.__getitem__, signatures))
        except KeyError:
            if len(known) > _MAX_REMEMBERED:
                known.clear()
        lines = chunk.split("\n")
        for k, signature in enumerate(signatures):
            if signature not in known:
                # Signs, exponents and remarks would give a table as many signatures as rows.
                general = b"\n" + _PLAIN_NUMBER.sub(b"1", signature)
                if general.lstrip().startswith(b"1"):
                    general = _PLAIN_WORD.sub(b"word", general)
                if general not in known:
                    known[general] = self._analyse(lines[k], first + k + 1)
                known[signature] = known[general]
        return "".join(map(known.__getitem__, signatures))

    def _analyse(self, line: str, number: int) -> str:
        bare = without_comment(line)
        row = Row(number, self.split(bare) if bare.strip(' \t,;|"') else [])
        if (
            row.kinds.count(Kind.NUMBER) < min(2, len(row.cells))
            or not row.cells
            or Kind.TEXT in row.kinds[:2]
        ):
            self._spent += 30 + len(bare)
            if self._spent > _TEXT_BUDGET:
                cause = "too much of the file up to here is text; cut out the table"
                raise self.text.error(number, cause, LimitError)
        if not row.cells:
            return COMMENT if any(map(str.isalnum, line)) else BLANK
        naive = zip(line.replace('"', "").split(self._mark), row.cells, strict=False)
        simple = len(list(takewhile(lambda pair: pair[0].strip() == pair[1], naive)))
        form = (
            simple,
            *(
                c if c in _PLACEHOLDERS else k.name
                for c, k in zip(row.cells, row.kinds, strict=True)
            ),
        )
        code = self._code_of_form.setdefault(form, chr(len(self._code_of_form) + 2))
        self.forms.setdefault(code, row)
        self._simple[code] = simple
        return code


def _probe(content: str) -> list[str]:
    """Return lines with digits from all over the text."""
    step = max(len(content) // 200, 2000)
    starts = [0]
    for start in range(0, len(content), step):
        # A line may start in this stretch, and have its first digit in the next.
        found = _UNCOMMENTED_DIGIT.finditer(content, start, start + step + 500)
        starts += (
            m.start() + 1
            for m in islice(found, 50 if step == 2000 else 5)
            if m.start() < start + step
        )
    lines = (without_comment(content[start : start + 5000].partition("\n")[0]) for start in starts)
    return [line for line in lines if line.strip()]
