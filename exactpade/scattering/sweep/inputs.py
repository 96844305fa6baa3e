"""The library's ways into a sweep: from arrays, and from a long table."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from ...core.coercion import as_list, exact_real, is_scalar
from ...core.errors import InputError
from ...core.gaussian import Gaussian
from ...core.numerals import brief
from ...fitting.options import check_method
from ...reading.measurements import make_measurements
from ...reading.options import Layout
from ...reading.reader import RawSlice, read_slices
from ...reading.samples import make_samples
from .run import sweep_slices
from .trajectories import Sweep

# In place of wave numbers, or of their column: the parameter is the wave number.
PARAMETER = "parameter"


def sweep(
    parameters: Any,
    nodes: Any,
    values: Any,
    *,
    k: Any = None,
    fit: bool = False,
    form: str | None = None,
    sigma: Any = None,
    noise_level: Any = None,
    **options: Any,
) -> Sweep:
    """Follow the true poles of values[i][j] = S(parameters[i], nodes[j]) along the parameter.

    `nodes` is one sequence for all slices, or one for each. A slice that cannot be reconstructed
    is listed in `failures` and warned about; the others are kept.

    Keyword options:
        arithmetic, digits, degrees, phase, parity, max_points, max_digits: As for `reconstruct`.
        fit: Use `fit` for each slice, with its `form`, `poles`, `background` and `threshold`.
        sigma: As for `reconstruct` or `fit`: one number, or an item for each slice.
        k: For data in J, each slice's wave number, or "parameter" if that is it. The sweep then
            has `cross_sections`, and each point its `contribution`.
        elastic: As for `cross_section`.
        jobs: The number of local processes; by default one for each core. 1 uses this process.
        executor: Any `concurrent.futures` executor, instead of local processes.
        out: A folder for each slice's verifiable result. A second run reuses those whose samples
            and options are unchanged.
        progress: Called with (slices done, slices in all).
    """
    given = [
        exact_real(p, f"parameters[{j}]") for j, p in enumerate(as_list(parameters, "parameters"))
    ]
    rows, nodes = as_list(values, "values"), as_list(nodes, "nodes")
    grids = [nodes] * len(given) if not nodes or is_scalar(nodes[0]) else nodes
    if not len(given) == len(rows) == len(grids):
        raise InputError(
            f"lengths differ: {len(given)} parameters, {len(rows)} rows of values and "
            f"{len(grids)} rows of nodes"
        )
    if len(set(given)) < len(given):
        twice = next(p for j, p in enumerate(given) if p in given[:j])
        raise InputError(f"parameters: {brief(Gaussian(twice))} is given twice")
    check_method(fit, {"form": form}, {})
    bar, size = _error_bar(fit, sigma, noise_level)
    sizes = [size] * len(given) if size is None or is_scalar(size) else as_list(size, bar)
    if len(sizes) != len(given):
        raise InputError(f"{bar} must be one number, or have {len(given)} items: one a slice")
    found = []
    for parameter, grid, row, bars in zip(given, grids, rows, sizes, strict=True):
        try:
            samples = None if fit else make_samples(grid, row, **{bar: bars})
            measured = make_measurements(grid, row, bars, form=form) if fit else None
            found.append(RawSlice(parameter, samples, measurements=measured))
        except InputError as error:
            found.append(RawSlice(parameter, None, str(error)))
    if k is not None and not (isinstance(k, str) and k == PARAMETER):
        if is_scalar(k) or len(numbers := as_list(k, "k")) != len(found):
            raise InputError(
                f"k must be {PARAMETER!r}, or {len(found)} numbers: one for each slice"
            )
        found = [replace(s, extra=exact_real(numbers[j], f"k[{j}]")) for j, s in enumerate(found)]
    return sweep_slices(found, fit=fit, cross_sections=k is not None, **options)


def sweep_table(
    source: Any,
    *,
    columns: str | Sequence[int | str] | None = None,
    k: str | int | None = None,
    fit: bool = False,
    sigma: Any = None,
    noise_level: Any = None,
    **options: Any,
) -> Sweep:
    """Sweep a long table (parameter, x, Re S, Im S). Options: see `read_table` and `sweep`.

    `k` is "parameter", or the name or number of the column that holds the wave number.
    """
    reading = {f.name: options.pop(f.name) for f in fields(Layout) if f.name in options}
    bars = dict([_error_bar(fit, sigma, noise_level)])
    found = read_slices(source, Layout(columns, **reading), column_of(k), repeats=fit, **bars)
    return sweep_slices(found, fit=fit, cross_sections=k is not None, **options)


def _error_bar(fit: bool, sigma: Any, noise_level: Any) -> tuple[str, Any]:
    """Return the error bar that the method uses, with its name."""
    check_method(fit, {}, {"noise_level": noise_level})
    return ("sigma", sigma) if noise_level is None else ("noise_level", noise_level)


def column_of(k: object) -> str | None:
    """Return the column to read the wave number from, if there is one."""
    if k is not None and not isinstance(k, str | int):
        raise InputError(f"k must be {PARAMETER!r}, or a column's name or number, not {k!r}")
    return None if k in (None, PARAMETER) else str(k)
