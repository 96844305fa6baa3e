"""Samples for least squares: nodes may repeat, and each may have values in several channels."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flint import fmpq

from .gaussian import Gaussian


@dataclass(frozen=True, repr=False)
class Measurements:
    """Exact nodes, and for each channel the exact value at each node."""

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

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        return f"Measurements({len(self)} nodes, {len(self.channels)} channels)"
