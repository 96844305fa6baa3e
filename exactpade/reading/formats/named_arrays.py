"""Makes a table of the named arrays in an .npz, .mat or HDF5 file."""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...core.errors import InputError
from ...core.numerals import excerpt, shortened
from ..columns.frames import MAX_COLUMNS, Frame, frame_of
from ..columns.request import Column

Arrays = Mapping[str, Any]
"""Each array by its name, or None for one that was not read."""

_MAX_LISTED = 30


def is_under(key: str, wanted: str | None) -> bool:
    """Say whether an array is the one wanted, or lies in that group or struct."""
    wanted = (wanted or "").strip("/")
    return not wanted or key == wanted or key.startswith((f"{wanted}/", f"{wanted}."))


def frame_of_array(name: str, array: Any) -> Frame:
    """Take one array as the whole table."""
    if array.ndim not in (1, 2):
        raise InputError(f"{name}: an array of shape {array.shape} is not a table")
    return frame_of(array if array.ndim == 2 or array.dtype.names else array[:, None], name)


def frame_of_arrays(
    name: str,
    found: Arrays,
    sheet: str | None,
    columns: Sequence[Column],
    units: Mapping[str, str] | None = None,
) -> Frame:
    """Take the array or group `sheet`, or else the arrays of one length, as named columns.

    That is the length of an array that `columns` names, or else the commonest. Formats that can
    store `units` hold whole workspaces, whose arrays need not belong together.
    """
    arrays = {
        key: array
        for key, array in found.items()
        if array is not None and is_under(key, sheet) and array.size > 1
        if array.dtype.kind in "iufcV"
    }
    if not arrays:
        cause = "no array holds numbers" if sheet is None else f"no array is named {excerpt(sheet)}"
        raise InputError(f"{name}: {cause}; there are {_listed(found) or 'none'}")
    if len(arrays) == 1:
        used = list(arrays)
        frame = frame_of_array(f"{name}, array {excerpt(used[0])}", arrays[used[0]])
    else:
        # Within a group, its name may be left out.
        start = len(sheet.strip("/")) + 1 if sheet else 0
        length = _length(name, {key[start:]: array for key, array in arrays.items()}, columns)
        used = [key for key, a in arrays.items() if length in a.shape and not a.dtype.names]
        named = _side_by_side(name, {key: arrays[key] for key in used}, length)
        frame = Frame(
            name,
            [column for *_, column in named],
            [key[start:] + index for key, index, _ in named],
            units=[(units or {}).get(key, "") for key, *_ in named],
            loose=units is not None,
        )
    left = shortened([excerpt(key) for key in found if key not in used and is_under(key, sheet)])
    return replace(frame, remarks=frame.remarks + (f"arrays left out: {left}",) * bool(left))


def _length(name: str, arrays: Arrays, columns: Sequence[Column]) -> int:
    wanted = [c.partition("[")[0].strip("/") for c in columns if isinstance(c, str)]
    vectors = {key: len(a) for key, a in arrays.items() if a.ndim == 1 and not a.dtype.names}
    asked = {key: vectors[key] for key in wanted if key in vectors}
    if len(set(asked.values())) > 1:
        sizes = ", ".join(f"{excerpt(key)} has {size}" for key, size in asked.items())
        raise InputError(f"{name}: the arrays differ in length: {sizes}")
    if asked:
        return max(asked.values())
    known = {key.casefold() for key in arrays}
    if wanted[1:] and not any(key.casefold() in known or key[-1:].isdigit() for key in wanted):
        cause = f"no array is named {excerpt(wanted[0])}"
        raise InputError(f"{name}: {cause}; there are {_listed(arrays)}")
    sizes_met = Counter(
        size for a in arrays.values() for size in set(a.shape) if size in vectors.values()
    ).most_common(2)
    tables = [key for key, a in arrays.items() if a.ndim == 2 and 1 < a.shape[1] < 6 < len(a)]
    if sizes_met and sizes_met[0][1] > (sizes_met[1][1] if sizes_met[1:] else 1):
        length = int(sizes_met[0][0])
        # A longer table beside the vectors is as likely to be meant as they are.
        if columns or all(len(arrays[key]) <= length for key in tables):
            return length
    shapes = [f"{key[:100]!r} ({'×'.join(map(str, a.shape))})" for key, a in arrays.items()]
    whole = f"give --sheet {tables[0]} for that array" if tables else "name a group with --sheet"
    raise InputError(
        f"{name}: it is not clear which of the arrays {shortened(shapes, _MAX_LISTED)} make the "
        f"table; {whole}, or name the nodes and the values with --columns, where NAME[0] is the "
        "first column of a matrix"
    )


def _side_by_side(name: str, arrays: Arrays, length: int) -> list[tuple[str, str, Any]]:
    """Return each column with its array's name and its index there."""
    import numpy as np

    if sum(array.size for array in arrays.values()) > MAX_COLUMNS * length:
        raise InputError(f"{name}: the arrays make more than {MAX_COLUMNS} columns")
    turned = {key: np.moveaxis(a, a.shape.index(length), 0) for key, a in arrays.items()}
    return [
        (key, f"[{','.join(map(str, index))}]" if index else "", array[(slice(None), *index)])
        for key, array in turned.items()
        for index in itertools.product(*map(range, array.shape[1:]))
    ]


def _listed(arrays: Arrays) -> str:
    return shortened([repr(key[:100]) for key in arrays], _MAX_LISTED)
