"""NumPy's .npy and .npz files. Nothing is unpickled."""

import math
import zipfile
import zlib
from functools import partial
from typing import IO, Any

from ...core.errors import InputError
from ...core.numerals import excerpt
from ...core.text import check_size
from .named_arrays import Arrays, Stored

NPY_MARK = b"\x93NUMPY"
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_PICKLED = "holds pickled objects, which are never read; save numbers"


def read_npy(name: str, file: IO[bytes]) -> Any:
    """Read one array. The size that its header claims is checked before memory is taken."""
    import numpy as np

    shape, is_fortran, dtype = _header(name, file)
    if dtype.hasobject:
        raise InputError(f"{name}: it {_PICKLED}")
    size = math.prod(shape) * max(dtype.itemsize, 1)
    check_size(name, size)
    try:
        array = np.frombuffer(file.read(size), dtype, math.prod(shape))
        return array.reshape(shape, order="F" if is_fortran else "C")
    except ZIP_ERRORS:
        raise InputError(f"{name}: a damaged .npy file: its data are cut short") from None


def npz_arrays(name: str, archive: zipfile.ZipFile) -> Arrays:
    """List an archive's arrays."""

    def read(reader: Any, member: str) -> Any:
        try:
            file = archive.open(member)
        except ZIP_ERRORS as error:
            raise InputError(f"{name}: a damaged .npz file: {error}") from None
        with file:
            return reader(f"{name}, array {excerpt(member.removesuffix('.npy'))}", file)

    arrays: Arrays = {}
    for member in archive.namelist():
        shape, _, dtype = read(_header, member)
        stored = Stored(shape, dtype, partial(read, read_npy, member))
        arrays[member.removesuffix(".npy")] = _PICKLED if dtype.hasobject else stored
    return arrays


def _header(name: str, file: IO[bytes]) -> Any:
    from numpy.lib import format as npy

    try:
        is_first = npy.read_magic(file) == (1, 0)
        return (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(file)
    except Exception as error:  # NumPy's parser of the header lets several kinds through.
        raise InputError(f"{name}: a damaged .npy file: {str(error)[:100]}") from None
