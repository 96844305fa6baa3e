"""Opens a source by what it holds, whatever its name."""

import io
import re
import zipfile
from dataclasses import dataclass
from typing import Any

from ...core.errors import InputError
from ...core.text import Text, check_size, decoded, read_content
from ..columns.frames import Frame, frame_of
from .arrays import NPY_MARK, ZIP_ERRORS, read_npy, read_npz
from .workbook import read_workbook

_KINDS = "; a table can be text, Touchstone, .xlsx, .npy or .npz, and may be packed with gzip"
_JSON = re.compile(r'\s*+(?:\{\s*+"|\[\s*+(?:[{"]|\[?\s*+-?[0-9][0-9.eE+-]*+\s*+,))')


@dataclass(frozen=True)
class Worksheet:
    """A workbook's sheet, as text with tabs."""

    text: Text
    remarks: tuple[str, ...]


def open_source(source: Any, sheet: str | None) -> Text | Worksheet | Frame:
    """Open a path, an open file or "-"; or take an array or a DataFrame."""
    if isinstance(source, Text):
        found: Text | Frame = source
    elif isinstance(source, list | tuple) or hasattr(source, "iloc"):
        found = frame_of(source)
    elif hasattr(source, "shape"):
        flat = getattr(source, "ndim", 2) == 1 and not source.dtype.names
        found = frame_of(source[:, None] if flat else source)
    else:
        name, data = read_content(source)
        if isinstance(data, bytes) and (archive := _archive(name, data)):
            members = archive.namelist()
            if "[Content_Types].xml" in members and any(
                re.match(r"xl/workbook.*\.xml", m) for m in members
            ):
                return Worksheet(*read_workbook(name, data, sheet))
            if members and all(member.endswith(".npy") for member in members):
                return read_npz(name, archive, sheet)
        is_array = isinstance(data, bytes) and data.startswith(NPY_MARK)
        found = (
            read_npy(name, data)
            if is_array and isinstance(data, bytes)
            else decoded(name, data, _KINDS)
        )
    if sheet is not None:
        raise InputError("--sheet needs an .xlsx workbook or an .npz file; see --block")
    if isinstance(found, Text) and _JSON.match(found.content):
        raise InputError(
            f"{found.name}: this is JSON, not a table; save the samples as CSV. "
            "A result file is read by `exactpade verify` and `exactpade.load`"
        )
    return found


def _archive(name: str, data: bytes) -> zipfile.ZipFile | None:
    if not data.startswith(b"PK\x03\x04"):
        return None
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except ZIP_ERRORS:
        raise InputError(f"{name}: a damaged workbook or zip archive, not a text file") from None
    # No member is read past the size that it declares.
    check_size(name, sum(item.file_size for item in archive.infolist()), unpacked=True)
    return archive
