"""Nodes and values from an array or a DataFrame that holds both."""

from typing import Any

from .coercion import as_list, exact_real
from .errors import InputError
from .gaussian import Gaussian


def split_frame(frame: Any, *, several: bool) -> tuple[Any, list[Any], tuple[str, ...], str]:
    """Return the nodes, each channel's values, their names, and how the columns were read."""
    rows = as_list(frame.to_numpy() if hasattr(frame, "columns") else frame, "nodes")
    if getattr(frame, "ndim", None) != 2 or frame.shape[1] != 3:
        raise InputError("pass nodes and values, or one table of x, Re S and Im S")
    values = [
        Gaussian(exact_real(row[1], f"row {k}"), exact_real(row[2], f"row {k}"))
        for k, row in enumerate(rows)
    ]
    return [row[0] for row in rows], [values], (), ""
