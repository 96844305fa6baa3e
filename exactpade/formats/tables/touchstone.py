"""Touchstone files, versions 1 and 2, after the specification of the IBIS Open Forum."""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, count, islice

from ...core.errors import ExactPadeWarning, InputError
from ...core.numerals import excerpt
from ..text import Text
from .decimal_mark import exact_cell, rough_cell
from .lines import chunks
from .rows import Rows, Window

Line = tuple[int, str]
FORMATS = {"RI": "re-im", "MA": "abs-arg", "DB": "db-arg"}
_CHOICES = {
    "unit": {unit.upper(): unit for unit in ("Hz", "kHz", "MHz", "GHz", "THz")},
    "parameter": {letter: letter for letter in "SYZHG"},
    "format": {name: name for name in FORMATS},
}
_EXTENSION = re.compile(r"\.[syzhg]([1-9][0-9]{0,3})p(?:\.gz)?$", re.IGNORECASE)
_KEYWORD = re.compile(r"\[([^\]]*)\]\s*(.*)")
_STARTS_NUMBER = re.compile(r'["+\-−]?\.?[0-9]')
_COMMENT = re.compile(r"![^\n]*")
_MAX_HEADER_LINES = 10_000
_NOISE_NUMBERS = 5


@dataclass(frozen=True)
class Options:
    """The option line, with the defaults of a bare #."""

    unit: str = "GHz"
    parameter: str = "S"
    format: str = "MA"
    resistance: str = "50"


@dataclass
class Touchstone:
    """What a file says before its data."""

    text: Text
    options: Options = Options()
    keywords: dict[str, Line] = field(default_factory=dict)
    first: Line = (0, "")
    """The first line of data."""
    ports: int = 0

    @property
    def is_regular(self) -> bool:
        """Whether spaces separate the numbers; some programs put commas under an option line."""
        return not re.search('[,;"]', self.first[1])

    def name_of(self, row: int, column: int) -> str:
        """Name an element, such as S21. Rows and columns count from 1."""
        return f"{self.options.parameter}{row}{',' * (self.ports > 9)}{column}"

    def pair_of(self, row: int, column: int) -> int:
        """Return which pair of numbers after a frequency, from 0, is this element."""
        i, j, n = row - 1, column - 1, self.ports
        if self._matrix == "full":
            return (
                j * n + i
                if n == 2 and self._keyword("two-port data order") != "12_21"
                else i * n + j
            )
        low, high = sorted((i, j))
        if self._matrix == "lower":
            return high * (high + 1) // 2 + low
        return low * n - low * (low - 1) // 2 + high - low

    @property
    def remarks(self) -> list[str]:
        """What a reader of the results should know about the values."""
        remarks = []
        if self.options.parameter != "S" and "version" not in self.keywords:
            remarks.append(f"as written, normalised to R = {self.options.resistance}")
        if order := self._keyword("mixed-mode order"):
            remarks.append(f"rows and columns are the modes {excerpt(order.upper())}")
        return remarks

    def rows(self, columns: list[int], window: Window) -> tuple[Rows, bool]:
        """Pick numbers by their place in a frequency's record; also say if noise data follow."""
        low, high = window.rough_ends()
        numbering: list[int] = []
        cells: dict[int, list[str]] = {k: [] for k in columns}
        noise: list[int] = []
        total = 0
        for number, frequency, record in self._records(noise):
            total += 1
            if not (frequency < low or frequency > high):
                numbering.append(number)
                window.check_count(self.text.name, len(numbering), complete=False)
                for k, column in cells.items():
                    column.append(record[k])
        if (stated := self._count("number of frequencies")) not in (None, total):
            line = self.keywords["number of frequencies"][0]
            raise self.text.error(line, f"{stated} frequencies are announced, but {total} follow")
        return Rows(self.text.name, numbering, cells, exact_cell), bool(noise)

    def _records(self, noise: list[int]) -> Iterator[tuple[int, float, list[str]]]:
        n, first_version = self.ports, "version" not in self.keywords
        size = 1 + (2 * n * n if self._matrix == "full" else n * (n + 1))
        record: list[str] = []
        start, frequency, restated = 0, -1.0, False
        for number, line in _lines(self.text, self.first[0]):
            if line[0] in "#[`" and not record:
                if line[0] == "#":
                    # Later option lines are ignored, unless they show that files were joined.
                    restated = _parse_options(line) is not None
                    if not restated or _parse_options(line) == self.options:
                        continue
                    raise self.text.error(number, "a second, different option line; split the file")
                if line[0] == "`" or _keyword_in(line)[0] == "end":
                    return
                if _keyword_in(line)[0] == "noise data":
                    noise.append(number)
                    return
                raise self.text.error(number, f"{excerpt(line)} cannot stand among the data")
            words = line.split()
            if not record:
                start, last, frequency = number, frequency, rough_cell(words[0]).real
                if noise or (
                    first_version and n == 2 and len(words) == _NOISE_NUMBERS and frequency <= last
                ):
                    if len(words) != _NOISE_NUMBERS:
                        cause = f"{len(words)} numbers, but noise data, from line {noise[0]} on,"
                        raise self.text.error(number, f"{cause} have {_NOISE_NUMBERS}")
                    noise[:] = noise or [number]
                    continue
                if restated and frequency <= last:
                    raise self.text.error(number, "a second sweep starts here; split the file")
                restated = False
            # In version 1 a line holds whole pairs, which shows a wrong number of ports at once.
            if first_version and len(words) % 2 == bool(record):
                raise self._misfit(number if not record else start, len(record or words), size)
            record = record + words if record else words
            if len(record) > size:
                raise self._misfit(start, len(record) - len(words) or len(words), size)
            if len(record) == size:
                yield start, frequency, record
                record = []
        if record:
            raise self._misfit(start, len(record), size)

    def _misfit(self, line: int, found: int, size: int) -> InputError:
        ports = f"{self.ports} port{'s' * (self.ports > 1)}"
        cause = f"{found} numbers, but a frequency and the values of {ports} make {size}"
        return self.text.error(line, cause)

    @property
    def _matrix(self) -> str:
        return self._keyword("matrix format") or "full"

    def _keyword(self, name: str) -> str:
        return self.keywords.get(name, (0, ""))[1].lower()

    def _count(self, name: str) -> int | None:
        if name not in self.keywords:
            return None
        line, argument = self.keywords[name]
        if not re.fullmatch("0*[1-9][0-9]{0,8}", argument):
            raise self.text.error(
                line, f"[{name}] must be a positive whole number, not {excerpt(argument)}"
            )
        return int(argument)

    def check(self) -> None:
        """Find the number of ports, and refuse keywords that this reader does not understand."""
        for name, (line, argument) in self.keywords.items():
            if name not in _ARGUMENTS:
                raise self.text.error(line, f"the keyword {excerpt(name)} is not supported")
            if not re.fullmatch(_ARGUMENTS[name], argument.lower()):
                raise self.text.error(line, f"[{name}] cannot be {excerpt(argument)}")
        extension = _EXTENSION.search(self.text.name)
        self.ports = self._count("number of ports") or (
            int(extension[1]) if extension else self._ports_by_data()
        )
        if self.ports**2 > len(self.text.content):
            raise InputError(f"{self.text.name}: the file is too short for {self.ports} ports")
        unordered = (
            self.ports == 2 and self._matrix == "full" and not self._keyword("two-port data order")
        )
        if unordered and "version" in self.keywords:
            warnings.warn(
                f"{self.text.name}: [Two-Port Data Order] is missing; "
                "21_12 is assumed, as in version 1",
                ExactPadeWarning,
                stacklevel=2,
            )

    def _ports_by_data(self) -> int:
        """Count the pairs up to the next line that starts with a frequency."""
        size = 0
        for _, line in _lines(self.text, self.first[0]):
            words = len(line.split())
            if size and (words % 2 or not _STARTS_NUMBER.match(line)):
                break
            size += words
        ports = math.isqrt(size // 2)
        if not ports or size != 1 + 2 * ports**2:
            cause = f"{size} numbers are not a frequency and the pairs of a square matrix"
            raise self.text.error(self.first[0], f"{cause}; read a table with --columns")
        return ports


_ARGUMENTS = {
    "version": r"2\.[01]",
    "number of ports": ".*",
    "number of frequencies": ".*",
    "number of noise frequencies": ".*",
    "two-port data order": "12_21|21_12",
    "matrix format": "full|lower|upper",
    "reference": ".*",
    "mixed-mode order": ".*",
    "network data": "",
}


def has_touchstone_name(text: Text) -> bool:
    """Say whether a file's extension is like .s2p."""
    return bool(_EXTENSION.search(text.name))


def read_header(text: Text) -> Touchstone | None:
    """Read up to the first data. Return None unless the file has an option line."""
    found, options, named = Touchstone(text), None, has_touchstone_name(text)
    informing, open_keyword = False, ""
    for number, line in islice(_lines(text), _MAX_HEADER_LINES):
        name, argument = _keyword_in(line)
        if informing or name == "begin information":
            informing = name != "end information"
        elif name and (name == "version" or found.keywords or named):
            found.keywords[name], open_keyword = (number, argument), name
        elif line[0] == "#":
            stated = _parse_options(line)
            if options is None and stated and (named or found.keywords or _is_unmistakable(line)):
                options = stated
        elif _continues(found, open_keyword):
            start, before = found.keywords[open_keyword]
            found.keywords[open_keyword] = start, f"{before} {line}".strip()
        elif _STARTS_NUMBER.match(line):
            found.first = number, line
            break
    if options is None:
        if "number of ports" in found.keywords:
            raise InputError(
                f"{text.name}: the option line, such as # GHz S MA R 50, is missing or damaged"
            )
        return None
    if not found.first[0]:
        raise InputError(f"{text.name}: no data: no frequency follows the option line")
    found.options = options
    return found


def _continues(found: Touchstone, keyword: str) -> bool:
    """Say whether a keyword that has an argument for each port still lacks some."""
    ports = found.keywords.get("number of ports", (0, ""))[1]
    if keyword not in ("reference", "mixed-mode order") or not re.fullmatch("[0-9]{1,9}", ports):
        return False
    return len(found.keywords[keyword][1].split()) < int(ports)


def _lines(text: Text, start: int = 1) -> Iterator[Line]:
    """Yield each line from number `start` on that holds more than a comment."""

    def filled(before: int, chunk: str) -> Iterator[Line]:
        bare = _COMMENT.sub("", chunk)
        skipped = max(start - 1 - before, 0)
        lines = [] if bare.isspace() else list(map(str.strip, bare.split("\n")[skipped:]))
        return compress(zip(count(before + skipped + 1), lines), lines)

    return chain.from_iterable(filled(*run[1:]) for run in chunks(text, text.with_newlines()))


def _keyword_in(line: str) -> tuple[str, str]:
    found = _KEYWORD.fullmatch(line)
    return (" ".join(found[1].lower().replace("_", " ").split()), found[2]) if found else ("", "")


def _parse_options(line: str) -> Options | None:
    """Read the words of an option line, which may come in any order."""
    words = " ".join(line[1:].upper().rstrip(",;\t ").split())
    stated = {}
    # Version 1.1 allows a resistance for each port, and some programs write a complex one.
    if resistance := re.search(r"(?<!\S)R((?: ?\(?[+.0-9][0-9.E+\-J)]*+)+)", words[:2000]):
        stated["resistance"] = resistance[1].strip()
        words = words[: resistance.start()] + words[resistance.end() :]
    for word in words.split():
        kind = next((kind for kind, choices in _CHOICES.items() if word in choices), None)
        if kind is None or kind in stated:
            return None
        stated[kind] = _CHOICES[kind][word]
    return Options(**stated)


def _is_unmistakable(line: str) -> bool:
    """Tell an option line from a table's comment, such as `# Hz dB` or a bare `#`."""
    words = set(line[1:].upper().split())
    has_resistance = bool(re.search(r"\bR ?[0-9]", line.upper()))
    kinds = sum(bool(words & set(choices)) for choices in _CHOICES.values()) + has_resistance
    return kinds > 2 or bool(words & {"RI", "MA"} and kinds > 1)
