"""Validated, exact samples."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from flint import fmpq

from .coercion import as_list, exact_numbers, exact_real, is_scalar
from .doubles import Doubles
from .errors import ExactPadeWarning, InputError
from .gaussian import Gaussian
from .numerals import brief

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
    columns = {name: getattr(samples, name) for name in ("nodes", "values", *ERROR_BARS)}
    kept: dict[str, Any] = {
        name: tuple(column[j] for j in indices) for name, column in columns.items() if column
    }
    return replace(samples, **kept)


def with_error_bars(samples: Samples, **given: Any) -> Samples:
    """Attach each of `ERROR_BARS` that is not None: one number, or one for each sample."""
    bars: dict[str, Any] = {
        name: error_bounds(value, len(samples), name.replace("_", " "))
        for name, value in given.items()
        if value is not None
    }
    return replace(samples, **bars) if bars else samples


def are_real(nodes: Iterable[Gaussian]) -> bool:
    """Say whether every node lies on the real axis."""
    return not any(node.im for node in nodes)


def make_samples(nodes: Any, values: Any) -> Samples:
    """Validate what a caller passed: two sequences of numbers, or `Samples` alone."""
    if isinstance(nodes, Samples):
        if values is not None:
            raise InputError("pass Samples alone, or nodes and values")
        checked = make_samples(nodes.nodes, nodes.values)
        return replace(nodes, nodes=checked.nodes, values=checked.values)
    points, heights = Doubles.of(nodes), Doubles.of(values)
    if points and heights and len(set(points.numbers)) == len(points) == len(heights):
        return Samples(points, heights)
    nodes, values = exact_numbers(nodes, "nodes"), exact_numbers(values, "values")
    if len(nodes) != len(values):
        raise InputError(f"lengths differ: {len(nodes)} nodes but {len(values)} values")
    return distinct_samples(nodes, values, "index {}".format)


def distinct_samples(
    nodes: Sequence[Gaussian],
    values: Sequence[Gaussian],
    place: Callable[[int], str],
    notes: Iterable[str] = (),
) -> Samples:
    """Merge repeated samples with a warning, and refuse a node that has two values."""
    if not nodes:
        raise InputError("the input is empty: there are no nodes and no values")
    first_seen: dict[Gaussian, int] = {}
    repeats = []
    for index, node in enumerate(nodes):
        first = first_seen.setdefault(node, index)
        if first == index:
            continue
        where = f"node {brief(node)} is given twice, at {place(first)} and {place(index)}"
        if values[first] != values[index]:
            raise InputError(f"{where}, with different values")
        repeats.append(f"{where}, with the same value; it counts once")
    if repeats:
        more = f" (and so do {len(repeats) - 1} more repeats)" if len(repeats) > 1 else ""
        warnings.warn(repeats[0] + more, ExactPadeWarning, stacklevel=4)
    kept = first_seen.values()
    return Samples(tuple(first_seen), tuple(values[index] for index in kept), tuple(notes))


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
