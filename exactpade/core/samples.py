"""Validated, exact samples."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from flint import fmpq

from ..reading.columns.request import Request, error_bar_columns
from .coercion import as_list, exact_numbers, exact_real, is_scalar, midpoints_and_radii
from .doubles import Doubles
from .errors import ExactPadeWarning, InputError
from .gaussian import Gaussian
from .numerals import brief, excerpt

ERROR_BARS = ("data_error", "noise_level", "sigma")


@dataclass(frozen=True, repr=False)
class Samples:
    """Distinct exact nodes, the exact value at each, and notes on how they were obtained.

    Each number converts with `complex()` and is accepted wherever exactpade takes a number.
    """

    nodes: Sequence[Gaussian]
    values: Sequence[Gaussian]
    notes: tuple[str, ...] = field(default=(), compare=False)
    reading: str = field(default="", compare=False)
    """Which columns of a file were read, as what, and which were left out."""
    data_error: tuple[fmpq, ...] | None = field(default=None, compare=False)
    """Error bars that came with the samples; each is the default of the option of its name."""
    noise_level: tuple[fmpq, ...] | None = field(default=None, compare=False)
    sigma: tuple[fmpq, ...] | None = field(default=None, compare=False)
    _radii: tuple[fmpq, ...] | None = field(default=None, compare=False)
    """The radii of values that were balls. They stay a part of any data error given later."""
    _merged: tuple[int, ...] | None = field(default=None, compare=False)
    """If repeats were merged, the sample that each of the given ones became."""
    merged_nodes: frozenset[Gaussian] = field(default=frozenset(), compare=False)
    """The nodes at which equal samples were merged."""

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        ends = (brief(end(self.nodes, key=Gaussian.key)) for end in (min, max))
        return "Samples({} nodes from {} to {})".format(len(self), *ends)

    def between(self, low: object = None, high: object = None) -> Samples:
        """Keep the nodes whose real part is in [low, high]. None leaves that end open."""
        lowest = None if low is None else exact_real(low, "lower end of the range")
        highest = None if high is None else exact_real(high, "upper end of the range")
        kept = [
            index
            for index, node in enumerate(self.nodes)
            if (lowest is None or lowest <= node.re) and (highest is None or node.re <= highest)
        ]
        if not kept:
            raise InputError(f"no node lies in the range; the data are {self!r}")
        return subset(self, kept)


def subset(samples: Samples, indices: Sequence[int]) -> Samples:
    """Return the samples at the given positions."""
    columns = {name: getattr(samples, name) for name in ("nodes", "values", "_radii", *ERROR_BARS)}
    kept: dict[str, Any] = {
        name: tuple(column[j] for j in indices) for name, column in columns.items() if column
    }
    return replace(samples, _merged=None, **kept)


def with_error_bars(samples: Samples, **given: Any) -> Samples:
    """Attach each of `ERROR_BARS` that is not None: one number, or one for each sample."""
    bars: dict[str, Any] = {
        name: _aligned(samples, value, name.replace("_", " "))
        for name, value in given.items()
        if value is not None
    }
    if samples._radii and "data_error" in bars:
        bars["data_error"] = tuple(map(operator.add, bars["data_error"], samples._radii))
    return replace(samples, **bars) if bars else samples


def _aligned(samples: Samples, given: Any, name: str) -> tuple[fmpq, ...]:
    """Accept one bar for each sample as it was given; merged repeats keep the largest."""
    if isinstance(given, str) and error_bar_columns(given):
        raise InputError(
            f"{name}: {excerpt(given)} is not a number; to take a column, pass it to `read_table`"
        )
    given = given if is_scalar(given) else as_list(given, name)
    if samples._merged is None or is_scalar(given) or len(given) != len(samples._merged):
        return error_bounds(given, len(samples), name)
    largest = [fmpq(0)] * len(samples)
    for index, bar in zip(samples._merged, error_bounds(given, len(given), name), strict=True):
        largest[index] = max(largest[index], bar)
    return tuple(largest)


def are_real(nodes: Iterable[Gaussian]) -> bool:
    """Say whether every node lies on the real axis."""
    return not any(node.im for node in nodes)


def make_samples(nodes: Any, values: Any, *, repeats: bool = False, **bars: Any) -> Samples:
    """Validate what a caller passed: two sequences of numbers, or `Samples` or a table alone.

    `bars` are those of `with_error_bars`; with a table, they may name its columns.
    With `repeats`, a node may have several values.
    """
    if isinstance(nodes, Samples):
        if values is not None:
            raise InputError("pass Samples alone, or nodes and values")
        checked = _exact_samples(nodes.nodes, nodes.values, repeats)
        samples = replace(nodes, nodes=checked.nodes, values=checked.values)
        if checked._merged:
            carried: dict[str, Any] = {
                name: _aligned(checked, column, name)
                for name in ("_radii", *ERROR_BARS)
                if (column := getattr(nodes, name))
            }
            merged = nodes.merged_nodes | checked.merged_nodes
            samples = replace(samples, _merged=checked._merged, merged_nodes=merged, **carried)
    elif values is None:
        from ..reading.columns.frames import split_frame

        parts = split_frame(nodes, Request(bars=bars))
        samples = _exact_samples(parts.nodes, parts.channels[0], repeats)
        samples = replace(samples, reading=parts.reading)
        bars |= {use: only_column(use, columns) for use, columns in parts.bars.items()}
    else:
        samples = _exact_samples(nodes, values, repeats)
    return with_error_bars(samples, **bars)


def only_column(use: str, columns: Sequence[Any]) -> Any:
    """Return the one column that a single channel's error bars may have."""
    if columns[1:]:
        raise InputError(f"the {use.replace('_', ' ')} must be one column, not {len(columns)}")
    return columns[0]


def _exact_samples(nodes: Any, values: Any, repeats: bool) -> Samples:
    points, heights = Doubles.of(nodes), Doubles.of(values)
    if points and heights and len(set(points.numbers)) == len(points) == len(heights):
        return Samples(points, heights)
    nodes = exact_numbers(nodes, "nodes")
    values, radii = midpoints_and_radii(values, "values")
    if len(nodes) != len(values):
        raise InputError(f"lengths differ: {len(nodes)} nodes but {len(values)} values")
    if radii is None:
        return distinct_samples(nodes, values, "index {}".format, repeats=repeats)
    note = "values that were balls are their midpoints, and their radii count as data error"
    samples = distinct_samples(nodes, values, "index {}".format, [note], repeats=repeats)
    bounds = _aligned(samples, radii, "radii")
    return replace(samples, data_error=bounds, _radii=bounds)


def distinct_samples(
    nodes: Sequence[Gaussian],
    values: Sequence[Gaussian],
    place: Callable[[int], str],
    notes: Iterable[str] = (),
    *,
    repeats: bool = False,
) -> Samples:
    """Merge equal samples with a warning. Unless `repeats`, refuse a node that has two values."""
    if not nodes:
        raise InputError("the input is empty: there are no nodes and no values")
    keys: Sequence[object] = list(zip(nodes, values, strict=True)) if repeats else nodes
    first_seen: dict[object, int] = {}
    merged, places = [], set()
    for index, key in enumerate(keys):
        first = first_seen.setdefault(key, index)
        if first == index:
            continue
        where = f"node {brief(nodes[index])} is given twice, at {place(first)} and {place(index)}"
        if values[first] != values[index]:
            raise InputError(f"{where}, with different values")
        merged.append(f"{where}, with the same value; it counts once")
        places.add(nodes[index])
    kept = first_seen.values()
    samples = Samples(tuple(nodes[k] for k in kept), tuple(values[k] for k in kept), tuple(notes))
    if not merged:
        return samples
    more = f" (and so do {len(merged) - 1} more repeats)" if merged[1:] else ""
    warnings.warn(merged[0] + more, ExactPadeWarning, stacklevel=5)
    position = {key: index for index, key in enumerate(first_seen)}
    became = tuple(position[key] for key in keys)
    return replace(samples, _merged=became, merged_nodes=frozenset(places))


def error_bounds(given: Any, count: int, name: str = "data error") -> tuple[fmpq, ...]:
    """Return one exact, non-negative number for each sample."""
    if is_scalar(given):
        bounds = [exact_real(given, name)] * count
    else:
        if len(items := as_list(given, name)) != count:
            raise InputError(f"{name}: {len(items)} bounds for {count} distinct samples")
        bounds = [exact_real(bound, f"{name}[{index}]") for index, bound in enumerate(items)]
    if min(bounds) < 0:
        raise InputError(f"{name}: a bound cannot be negative")
    return tuple(bounds)
