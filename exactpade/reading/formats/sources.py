"""Opens a source by what it holds, whatever its name."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...core.errors import InputError
from ...core.text import Text, check_size, decoded, read_content
from ..columns.frames import Frame, frame_of
from ..columns.request import Column
from .arrays import NPY_MARK, ZIP_ERRORS, npz_arrays, read_npy
from .foreign import as_table, refuse_binary
from .hdf5 import hdf5_arrays, is_hdf5
from .matlab import is_mat, mat_arrays
from .named_arrays import frame_of_arrays
from .workbook import read_workbook

_KINDS = "; a table can be text, Touchstone, .xlsx, .npy, .npz, .mat or HDF5, plain or in gzip"


@dataclass(frozen=True)
class Worksheet:
    """A workbook's sheet, as text with tabs."""

    text: Text
    remarks: tuple[str, ...]


def open_source(
    source: Any,
    sheet: int | str | None = None,
    columns: Sequence[Column] = (),
    wanted: str = "a table",
) -> Text | Worksheet | Frame:
    """Open a path, an open file or "-"; or take an array or a DataFrame.

    `columns` are those that the caller will ask for, which may name arrays.
    """
    if isinstance(source, Text):
        found: Text | Frame = source
    elif isinstance(source, list | tuple) or hasattr(source, "iloc"):
        found = frame_of(source)
    elif hasattr(source, "shape"):
        flat = getattr(source, "ndim", 2) == 1 and not source.dtype.names
        found = frame_of(source[:, None] if flat else source)
    else:
        name, data = read_content(source)
        if isinstance(data, bytes):
            if parted := _container(name, data, None if sheet is None else str(sheet), columns):
                return parted
            refuse_binary(name, data)
        is_array = isinstance(data, bytes) and data.startswith(NPY_MARK)
        found = (
            read_npy(name, data)
            if is_array and isinstance(data, bytes)
            else decoded(name, data, _KINDS)
        )
    if sheet is not None:
        raise InputError("--sheet needs an .xlsx, .npz, .mat or HDF5 file; see --block")
    return as_table(found, wanted) if isinstance(found, Text) else found


def _container(
    name: str, data: bytes, sheet: str | None, columns: Sequence[Column]
) -> Worksheet | Frame | None:
    """Open a file of sheets or of named arrays."""
    if archive := _archive(name, data):
        members = archive.namelist()
        if "[Content_Types].xml" in members and any(
            re.match(r"xl/workbook.*\.xml", member) for member in members
        ):
            return Worksheet(*read_workbook(name, data, sheet))
        if members and all(member.endswith(".npy") for member in members):
            return frame_of_arrays(name, npz_arrays(name, archive, sheet), sheet, columns)
    elif is_hdf5(data):
        arrays, units = hdf5_arrays(name, data, sheet)
        return frame_of_arrays(name, arrays, sheet, columns, units)
    elif is_mat(name, data):
        return frame_of_arrays(name, mat_arrays(name, data), sheet, columns, {})
    return None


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
