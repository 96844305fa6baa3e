"""MATLAB's .mat files up to version 7, through SciPy. Version 7.3 is HDF5."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

from ...core.errors import InputError
from ...core.limits import MAX_FILE_BYTES
from ...core.text import check_size

_HEADER, _COMPRESSED = 128, 15
_MAX_DEPTH = 8


def is_mat(name: str, data: bytes) -> bool:
    """Recognise the header of version 5, or the extension of version 4, which has no mark."""
    is_fifth = data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI")
    return is_fifth or (name.lower().endswith(".mat") and 0 in data[:4])


def mat_arrays(name: str, data: bytes) -> dict[str, Any]:
    """Return the variables. A struct's fields are named as in MATLAB, such as run.freq."""
    from scipy.io import loadmat

    try:
        if data.startswith(b"MATLAB"):
            _check_unpacked_size(name, data)
        with warnings.catch_warnings(action="ignore"):
            variables = loadmat(io.BytesIO(data), simplify_cells=True)
    except InputError:
        raise
    except Exception as error:  # SciPy passes on whatever its readers raise.
        raise InputError(f"{name}: a damaged .mat file: {str(error)[:100]}") from None
    return dict(_flattened({k: v for k, v in variables.items() if not k.startswith("__")}))


def _flattened(fields: dict[str, Any], depth: int = 0) -> Iterator[tuple[str, Any]]:
    import numpy as np

    for key, item in fields.items():
        if isinstance(item, dict) and depth < _MAX_DEPTH:
            yield from ((f"{key}.{inner}", array) for inner, array in _flattened(item, depth + 1))
        else:
            yield key, item if isinstance(item, np.ndarray) and item.dtype.kind in "iufc" else None


def _check_unpacked_size(name: str, data: bytes) -> None:
    tag = struct.Struct("<II" if data[126:128] == b"IM" else ">II")
    start, size = _HEADER, 0
    while start + tag.size <= len(data):
        kind, length = tag.unpack_from(data, start)
        start += tag.size + length
        if kind == _COMPRESSED:
            packed = data[start - length : start]
            size += len(zlib.decompressobj().decompress(packed, MAX_FILE_BYTES + 1))
            check_size(name, size, unpacked=True)
