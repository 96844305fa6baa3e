"""Libraries that only some users need."""

import importlib
from typing import Any

from .errors import InputError

# By module: the package that pip knows, and the extra of exactpade that has it.
_EXTRAS = {
    "matplotlib": ("matplotlib", "plot"),
    "openpyxl": ("openpyxl", "xlsx"),
    "h5py": ("h5py", "hdf5"),
    "distributed": ('"dask[distributed]"', "dask"),
    "hypothesis": ("hypothesis", "test"),
}


def missing_extra(module: str, purpose: str) -> str:
    """Say that `purpose` needs a library, and how to install it."""
    package, extra = _EXTRAS[module.partition(".")[0]]
    return (
        f"{purpose} needs a library that is not installed; run `pip install {package}`, "
        f"or install exactpade with its '{extra}' extra"
    )


def import_extra(module: str, purpose: str) -> Any:
    """Import an optional library, or name the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(missing_extra(module, purpose)) from None
