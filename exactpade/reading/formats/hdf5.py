"""HDF5 files, and with them MATLAB's version 7.3 and netCDF-4. No other file is opened."""

import io
from typing import Any

from ...core.errors import InputError
from ...core.extras import import_extra
from ...core.text import check_size
from .named_arrays import is_under

_MARK = b"\x89HDF\r\n\x1a\n"
_PARTS = {("real", "imag"), ("re", "im"), ("r", "i")}


def is_hdf5(data: bytes) -> bool:
    """Look for the signature, which may follow a header such as MATLAB's."""
    return any(data.startswith(_MARK, start) for start in (0, 512, 1024, 2048))


def hdf5_arrays(
    name: str, data: bytes, wanted: str | None
) -> tuple[dict[str, Any], dict[str, str]]:
    """Return the datasets by their paths, with None for each that is not read; and their units."""
    h5py = import_extra("h5py", f"{name}: an HDF5 file")
    datasets: dict[str, Any] = {}

    def visit(path: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and not path.startswith("#"):
            datasets[path] = item

    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            file.visititems(visit)
            read = {k: d for k, d in datasets.items() if is_under(k, wanted) and _is_plain(d)}
            check_size(name, sum(dataset.nbytes for dataset in read.values()), unpacked=True)
            arrays = {key: _array(dataset) for key, dataset in read.items()}
            units = {key: _unit(dataset) for key, dataset in read.items()}
    except InputError:
        raise
    except Exception as error:  # h5py raises several kinds for one damaged file.
        cause = f"a binary file in the HDF5 format, but damaged: {str(error)[:100]}"
        raise InputError(f"{name}: {cause}") from None
    return dict.fromkeys(datasets) | arrays, units


def _is_plain(dataset: Any) -> bool:
    """Say whether a dataset holds numbers, and keeps them in this file."""
    kinds = [dataset.dtype[field] for field in dataset.dtype.names or ()] or [dataset.dtype]
    is_text = dataset.attrs.get("MATLAB_class") in (b"char", "char")
    is_here = not (dataset.external or dataset.is_virtual or dataset.shape is None)
    return is_here and not is_text and all(kind.kind in "iufc" for kind in kinds)


def _array(dataset: Any) -> Any:
    array = dataset[...]
    fields = array.dtype.names or ()
    # Integers of 64 bits would be rounded, so they stay a table of two columns.
    if tuple(map(str.lower, fields)) in _PARTS and array.dtype[0].kind == "f":
        real, imaginary = (array[field] for field in fields)
        array = real.astype(complex if real.itemsize <= 8 else "clongdouble")
        array.imag = imaginary
    # MATLAB stores its arrays transposed.
    return (array.T if "MATLAB_class" in dataset.attrs else array).squeeze()


def _unit(dataset: Any) -> str:
    unit = dataset.attrs.get("units", dataset.attrs.get("unit", ""))
    return unit.decode(errors="replace") if isinstance(unit, bytes) else str(unit)
