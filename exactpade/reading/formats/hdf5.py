"""HDF5 files, and with them MATLAB's version 7.3 and netCDF-4. No other file is opened.

Packed and missing values follow the attribute conventions of the netCDF User's Guide.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce
from operator import getitem
from typing import IO, Any

from ...core.errors import InputError
from ...core.extras import import_extra
from ...core.numerals import excerpt
from ..columns.groups import find_groups
from ..columns.headings import parse_heading
from ..options import Request
from .arrays import Frame
from .named_arrays import NOT_FOLLOWED, Stored, asked_names, frame_of_arrays, is_under

_MARK = b"\x89HDF\r\n\x1a\n"
_SMALLEST_USER_BLOCK = 512
# HDF5's own limit on soft links in a row.
_MAX_LINKS = 16

Listing = Iterator[tuple[str, Stored | str]]


def is_hdf5(file: IO[bytes]) -> bool:
    """Look for the signature at the start, and after a user block of each possible size."""
    start, size = 0, file.seek(0, 2)
    while start < size:
        file.seek(start)
        if file.read(len(_MARK)) == _MARK:
            return True
        start = max(_SMALLEST_USER_BLOCK, 2 * start)
    return False


def read_hdf5(name: str, file: IO[bytes], request: Request) -> Frame:
    """Read the datasets that make the table."""
    h5py = import_extra("h5py", f"{name}: an HDF5 file")
    group, asked = asked_names(request)
    paths = [group, *(f"{group}/{key}".strip("/") for key in asked)]
    try:
        with h5py.File(file, "r") as root:
            hard, every = (
                dict(_members(name, root, "", paths, {root["/"].id}, links))
                for links in (0, _MAX_LINKS)
            )
            # An array's own name comes before any that soft links give it.
            arrays = {key: item for key, item in hard.items() if item != NOT_FOLLOWED} | every
            return frame_of_arrays(name, arrays, request, loose=True)
    except InputError:
        raise
    except Exception as error:  # h5py raises several kinds for one damaged file.
        cause = f"a binary file in the HDF5 format, but damaged: {str(error)[:100]}"
        raise InputError(f"{name}: {cause}") from None


def _members(
    name: str, group: Any, prefix: str, asked: list[str], seen: set[Any], links: int
) -> Listing:
    """List each dataset under each of its names. The first path `asked` is the one group wanted."""
    # MATLAB keeps its own affairs in groups such as #refs#.
    for key in sorted(key for key in group if not key.startswith("#")):
        path, item = prefix + key, _followed(group, key, links)
        is_asked = any(is_under(other, path) for other in asked)
        if item is None:
            yield path, NOT_FOLLOWED
        elif not is_asked and not is_under(path, asked[0]):
            yield path, "is not wanted"
        elif hasattr(item, "shape"):
            yield from _dataset(name, path, item)
        # Links may form loops, so a group is entered again only on the way to what is asked.
        elif hasattr(item, "keys") and (is_asked or item.id not in seen):
            seen.add(item.id)
            yield from _members(name, item, f"{path}/", asked, seen, links)


def _followed(group: Any, path: str, links: int) -> Any:
    """Follow a path step by step, since HDF5 itself would also follow links to other files."""
    item = group["/"] if path.startswith("/") else group
    for step in (step for step in path.split("/") if step not in ("", ".")):
        link = item.get(step, getlink=True) if hasattr(item, "keys") else None
        if link is None or hasattr(link, "filename") or (hasattr(link, "path") and not links):
            return None
        item = _followed(item, link.path, links - 1) if hasattr(link, "path") else item[step]
    return item


def _dataset(name: str, path: str, dataset: Any) -> Listing:
    """List a dataset as one array, or as one for each of its fields."""

    def read(*fields: str) -> Any:
        try:
            array = reduce(getitem, fields or [...], dataset)
        except OSError as error:
            cause = "is damaged, or is compressed by a filter that h5py lacks"
            raise InputError(f"{name}: the array {excerpt(path)} {cause}: {error}") from None
        return _decoded(dataset, array.T if is_turned else array).squeeze()

    is_turned = "MATLAB_class" in dataset.attrs
    if dataset.external or dataset.is_virtual:
        yield path, "keeps its numbers elsewhere, and no other file is opened"
    elif dataset.shape is None or _text(dataset, "MATLAB_class") == "char":
        yield path, "holds no numbers"
    else:
        unit = _text(dataset, "units") or _text(dataset, "unit")
        is_packed = "scale_factor" in dataset.attrs or "add_offset" in dataset.attrs
        shape = dataset.shape[::-1] if is_turned else dataset.shape
        yield from _fields(path, Stored(shape, dataset.dtype, read, unit, is_packed, dataset.id))


def _fields(path: str, whole: Stored) -> Listing:
    """Take a compound type apart, unless it is a real and an imaginary part."""
    import numpy as np

    shape = tuple(size for size in (*whole.shape, *whole.dtype.shape) if size != 1)
    dtype, fields = whole.dtype.base, whole.dtype.base.names or ()
    whole = replace(whole, shape=shape, dtype=dtype)
    groups = find_groups(dict(enumerate(map(parse_heading, ("x", *fields)))))
    is_pair = len(fields) == 2 and [group.form for group in groups] == ["re-im"]
    # Integers of 64 bits would be rounded, so they stay two columns.
    if is_pair and all(dtype[k].kind == "f" or np.can_cast(dtype[k], "i4") for k in fields):
        real, imaginary = (partial(whole.read, fields[k - 1]) for k in groups[0].columns)
        i = np.result_type(dtype[0], dtype[1], complex).type(1j)
        yield path, replace(whole, dtype=i.dtype, read=lambda: real() + i * imaginary())
    elif not fields:
        yield path, whole if dtype.kind in "iufc" else "holds no numbers"
    else:
        for field in fields:
            part = replace(whole, dtype=dtype[field], read=partial(whole.read, field))
            part = replace(part, identity=(whole.identity, field), table=whole.table or path)
            yield from _fields(f"{path}/{field}", part)


def _decoded(dataset: Any, stored: Any) -> Any:
    """Mask the values that stand for none, and then unpack the others."""
    import numpy as np

    is_unsigned = _text(dataset, "_Unsigned").lower() == "true" and stored.dtype.kind == "i"
    array = stored.view(stored.dtype.str.replace("i", "u")) if is_unsigned else stored

    def numbers(attribute: str) -> Any:
        given = np.ravel(dataset.attrs.get(attribute, ()))
        return given if given.dtype.kind in "iufc" else np.zeros(0)

    def like_data(given: Any) -> Any:
        # A double must equal the float that it became, and a signed integer its unsigned twin.
        is_alike = given.dtype == stored.dtype or stored.dtype.kind == "f"
        return given.astype(array.dtype) if is_alike else given

    fills = [*like_data(numbers("_FillValue")), *like_data(numbers("missing_value"))]
    # HDF5 has its own fill value, which netCDF sets too. A byte, 0 or ±1 may as well be data.
    if dataset.dtype.kind in "iuf" and stored.itemsize > 1 and not -1 <= dataset.fillvalue <= 1:
        fills += list(like_data(np.ravel(dataset.fillvalue)))
    missing = np.full(array.shape, dataset.id.get_storage_size() == 0)
    for fill in fills:
        missing |= np.isnan(array) if np.isnan(fill) else array == fill
    for low in (*like_data(numbers("valid_min")), *like_data(numbers("valid_range"))[:1]):
        missing |= array < low
    for high in (*like_data(numbers("valid_max")), *like_data(numbers("valid_range"))[1:]):
        missing |= array > high
    for scale in numbers("scale_factor")[:1]:
        array = array * np.float64(scale)
    for offset in numbers("add_offset")[:1]:
        array = array + np.float64(offset)
    return np.ma.masked_array(array, missing) if missing.any() else array


def _text(dataset: Any, attribute: str) -> str:
    """Return an attribute that is text, however it is stored and capitalised, or nothing."""
    import numpy as np

    for key in (key for key in dataset.attrs if key.lower() == attribute.lower()):
        match np.ravel(dataset.attrs[key]).tolist():
            case [bytes(text)]:
                return text.decode(errors="replace").strip()
            case [str(text)]:
                return text.strip()
    return ""
