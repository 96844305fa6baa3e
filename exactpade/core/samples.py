"""Validated, exact samples."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from flint import fmpq

from .coercion import as_list, exact_numbers, exact_real, is_scalar
from .doubles import Doubles
from .errors import ExactPadeWarning, InputError
from .gaussian import Gaussian
from .numerals import brief


@dataclass(frozen=True, repr=False)
class Samples:
    """Distinct exact nodes, the exact value at each, and notes on how they were obtained.

    Each number converts with `complex()` and is accepted wherever exactpade takes a number.
    """

    nodes: Sequence[Gaussian]
    values: Sequence[Gaussian]
    notes: tuple[str, ...] = field(default=(), compare=False)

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
    return Samples(
        tuple(samples.nodes[index] for index in indices),
        tuple(samples.values[index] for index in indices),
        samples.notes,
    )


def are_real(nodes: Iterable[Gaussian]) -> bool:
    """Say whether every node lies on the real axis."""
    return not any(node.im for node in nodes)


def make_samples(nodes: Any, values: Any) -> Samples:
    """Validate what a caller passed: two sequences of numbers, or `Samples` alone."""
    notes: tuple[str, ...] = ()
    if isinstance(nodes, Samples):
        if values is not None:
            raise InputError("pass Samples alone, or nodes and values")
        nodes, values, notes = nodes.nodes, nodes.values, nodes.notes
    points, heights = Doubles.of(nodes), Doubles.of(values)
    if points and heights and len(set(points.numbers)) == len(points) == len(heights):
        return Samples(points, heights)
    nodes, values = exact_numbers(nodes, "nodes"), exact_numbers(values, "values")
    if len(nodes) != len(values):
        raise InputError(f"lengths differ: {len(nodes)} nodes but {len(values)} values")
    return distinct_samples(nodes, values, "index {}".format, notes)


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


def error_bounds(data_error: Any, count: int) -> tuple[fmpq, ...]:
    """Return one exact, non-negative bound for each sample."""
    if is_scalar(data_error):
        bounds = [exact_real(data_error, "data error")] * count
    else:
        given = as_list(data_error, "data error")
        if len(given) != count:
            raise InputError(f"data error: {len(given)} bounds for {count} distinct samples")
        bounds = [exact_real(bound, f"data error[{index}]") for index, bound in enumerate(given)]
    if min(bounds) < 0:
        raise InputError("data error: a bound cannot be negative")
    return tuple(bounds)
