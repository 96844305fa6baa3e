"""Validated, exact samples."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from flint import fmpq

from .coercion import as_list, exact_real, is_scalar
from .errors import ExactPadeWarning, InputError
from .gaussian import Gaussian
from .numerals import brief

ERROR_BARS = ("data_error", "noise_level", "sigma")
# Data without a phase: |S|, 20·log10|S|, and |S|² or any other real spectrum.
PHASELESS_FORMS = ("abs", "db", "power")


class Quantity(NamedTuple):
    """What a file calls the nodes or the values, and their unit; empty where it does not say."""

    name: str = ""
    unit: str = ""


@dataclass(frozen=True, repr=False)
class Samples:
    """Distinct exact nodes, the exact value at each, and notes on how they were obtained.

    Each number converts with `complex()` or `.to_mpmath()`, and is accepted wherever exactpade or
    mpmath takes a number.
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
    node_quantity: Quantity = field(default=Quantity(), compare=False, kw_only=True)
    value_quantity: Quantity = field(default=Quantity(), compare=False, kw_only=True)

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        ends = (brief(end(self.nodes, key=Gaussian.key)) for end in (min, max))
        return "Samples({} nodes from {} to {})".format(len(self), *ends)

    @property
    def largest_noise(self) -> tuple[fmpq, ...] | None:
        """The largest error of each sample that estimates are to expect: `noise_level`, or 2σ."""
        return self.noise_level or (self.sigma and tuple(2 * level for level in self.sigma))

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


@dataclass(frozen=True, repr=False)
class Measurements:
    """Samples for least squares: nodes may repeat, and each has a value in every channel."""

    nodes: Sequence[Gaussian]
    channels: tuple[Sequence[Gaussian], ...]
    shape: tuple[int, ...] = ()
    """The shape of one node's values, which `channels` lists in row-major order."""
    sigma: tuple[Sequence[fmpq], ...] | None = None
    """For each channel and node, the standard deviation of each of Re and Im. All are positive."""
    names: tuple[str, ...] = field(default=(), compare=False)
    """A name for each channel, such as S21, or none at all."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    reading: str = field(default="", compare=False)
    """Which columns of a file were read, as what, and which were left out."""
    node_quantity: Quantity = field(default=Quantity(), compare=False, kw_only=True)
    value_quantity: Quantity = field(default=Quantity(), compare=False, kw_only=True)
    form: str = field(default="complex", kw_only=True)
    """Either "complex", or one of `PHASELESS_FORMS`, whose values and σ are real, as given."""
    sigma_is_estimated: bool = field(default=False, compare=False, kw_only=True)
    """Whether a fit took `sigma` from these same values, so that no confidence can rest on it."""

    @property
    def values(self) -> Sequence[Any]:
        """The value at each node: one number, or nested tuples of the shape `shape`."""
        if not self.shape:
            return self.channels[0]
        items: Sequence[Any] = [value for row in zip(*self.channels, strict=True) for value in row]
        for size in reversed(self.shape):
            items = tuple(tuple(items[k : k + size]) for k in range(0, len(items), size))
        return items

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        return f"Measurements({len(self)} nodes, {len(self.channels)} channels)"


def description(data: Samples | Measurements) -> dict[str, Any]:
    """Return the fields that say where data came from, to hand on to data made of them."""
    return {name: getattr(data, name) for name in ("reading", "node_quantity", "value_quantity")}


def subset(samples: Samples, indices: Sequence[int]) -> Samples:
    """Return the samples at the given positions."""
    columns = {name: getattr(samples, name) for name in ("nodes", "values", "_radii", *ERROR_BARS)}
    kept: dict[str, Any] = {
        name: tuple(column[j] for j in indices) for name, column in columns.items() if column
    }
    return replace(samples, _merged=None, **kept)


def are_real(nodes: Iterable[Gaussian]) -> bool:
    """Say whether every node lies on the real axis."""
    return not any(node.im for node in nodes)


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
