"""NumPy's .npy and .npz files, and arrays and DataFrames, as sheets. Nothing is unpickled."""

import io
import math
import zipfile
import zlib
from collections.abc import Sequence
from typing import Any

from ...core.coercion import as_list, exact_number
from ...core.errors import InputError
from ...core.numerals import excerpt
from ...core.text import check_size
from ..columns.frames import Frame, roughly
from ..rows import EVERY_ROW, Rows, Window
from .named_arrays import frame_of_array, is_under

NPY_MARK = b"\x93NUMPY"
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


class FrameSheet:
    """The columns of a `Frame`. Rows count from 0, as they do in NumPy."""

    def __init__(self, frame: Frame, *, leading: bool = False) -> None:
        self._frame, self.remarks = frame, frame.remarks
        self.outline = frame.outline(leading=leading)

    def rows(
        self,
        columns: list[int],
        window: Window = EVERY_ROW,
        node: int = 0,
        parameter: int | None = None,
    ) -> Rows:
        """Pick columns, dropping most rows whose `node` is outside the window."""
        frame = self._frame
        kept: Sequence[int] = range(len(frame.columns[0]))
        picked = {k: frame.columns[k] for k in columns}
        if not window.is_open and all(hasattr(column, "dtype") for column in picked.values()):
            import numpy as np

            nodes, (low, high) = frame.columns[node], window.rough_ends()
            if nodes.dtype.kind not in "iufc":
                nodes = np.array(list(map(roughly, nodes.tolist())))
            nodes = nodes.real.astype(float)
            wanted = ~((nodes < low) | (nodes > high))
            if parameter is not None:
                wanted[0] = True
                wanted[1:] |= picked[parameter][1:] != picked[parameter][:-1]
            window.check_count(frame.where, int(wanted.sum()))
            kept = np.flatnonzero(wanted).tolist()
            picked = {k: column[wanted] for k, column in picked.items()}
        elif window.is_open:
            window.check_count(frame.where, len(kept))
        cells = {k: as_list(column, "a column") for k, column in picked.items()}
        return Rows(frame.where, kept, cells, exact_number, "row")


def read_npy(name: str, data: bytes) -> Frame:
    """Read a file of one array."""
    return frame_of_array(name, _array(name, data))


def npz_arrays(name: str, archive: zipfile.ZipFile, wanted: str | None) -> dict[str, Any]:
    """Return an archive's arrays, with None for each that is pickled or not `wanted`."""
    members = {item.filename.removesuffix(".npy"): item for item in archive.infolist()}
    arrays = dict.fromkeys(members)
    for key in (key for key in members if is_under(key, wanted)):
        try:
            data = archive.read(members[key])
        except ZIP_ERRORS as error:
            raise InputError(f"{name}: a damaged .npz file: {error}") from None
        if len(members) == 1 or wanted or b"'|O'" not in data[:200]:
            arrays[key] = _array(f"{name}, array {excerpt(key)}", data)
    return arrays


def _array(name: str, data: bytes) -> Any:
    """Read the header first, so that the size it claims is checked before memory is taken."""
    import numpy as np
    from numpy.lib import format as npy

    file = io.BytesIO(data)
    try:
        first = npy.read_magic(file) == (1, 0)
        shape, fortran, kind = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(
            file
        )
    except Exception as error:  # NumPy's parser of the header lets several kinds through.
        raise InputError(f"{name}: a damaged .npy file: {str(error)[:100]}") from None
    if kind.hasobject:
        raise InputError(f"{name}: it holds pickled objects, which are never read; save numbers")
    check_size(name, math.prod(shape) * max(kind.itemsize, 1))
    try:
        array = np.frombuffer(data, kind, math.prod(shape), file.tell())
        return array.reshape(shape, order="F" if fortran else "C")
    except ValueError:
        raise InputError(f"{name}: a damaged .npy file: its data are cut short") from None
