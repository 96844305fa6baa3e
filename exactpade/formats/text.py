"""Text from files in any common encoding, and files written whole."""

import codecs
import os
import re
import sys
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ..core.errors import InputError, LimitError
from ..core.limits import MAX_FILE_BYTES

Source = str | os.PathLike[str] | IO[Any]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Text:
    """A file's name, for messages, and its content."""

    name: str
    content: str

    def lines(self) -> list[str]:
        """Split at LF, CRLF or CR only, so that line numbers match an editor's."""
        return re.split(r"\r*\n|\r", self.content.rstrip("\x1a"))

    def error(self, line: int, cause: str, kind: type[InputError] = InputError) -> InputError:
        """Return an error that names the file and the line."""
        return kind(f"{self.name}, line {line}: {cause}")


def read_text(source: Source) -> Text:
    """Read a path, an open file, or standard input for "-"."""
    if isinstance(source, str) and source == "-":
        name, data = (
            "standard input",
            getattr(sys.stdin, "buffer", sys.stdin).read(MAX_FILE_BYTES + 1),
        )
    elif isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        try:
            with open(source, "rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
        except (OSError, ValueError) as error:
            raise InputError(f"{name[:200]}: {getattr(error, 'strerror', error)}") from None
    elif hasattr(source, "read"):
        name, data = str(getattr(source, "name", "input")), source.read(MAX_FILE_BYTES + 1)
    else:
        raise InputError(f"expected a path or an open file, not {type(source).__name__}")
    if len(data) > MAX_FILE_BYTES:
        raise LimitError(f"{name}: larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    content = data if isinstance(data, str) else _decode(data, name)
    return Text(name, content.replace("\ufeff", ""))


def _decode(data: bytes, name: str) -> str:
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:2000].count(0) > len(data[:2000]) // 4:
        encoding = "utf-16-be" if data[:2000:2].count(0) > data[1:2000:2].count(0) else "utf-16-le"
    try:
        content = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise InputError(f"{name}: not valid {encoding} text at byte {error.start}") from None
        # Numerals are the same in every legacy code page; only titles could come out differently.
        content = data.decode("cp1252", errors="replace")
    if "\0" in content:
        raise InputError(f"{name}: not a text file; save a spreadsheet as CSV, and unpack archives")
    return content


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file under a temporary name, then rename all: none is ever left half written."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise InputError(f"{path}: cannot write: it is a folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{path.name}.{uuid.uuid4().hex}.part")
            staged[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, temporary in list(staged.items()):
            temporary.replace(path)
            del staged[path]
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
    finally:
        for temporary in staged.values():
            temporary.unlink(missing_ok=True)
