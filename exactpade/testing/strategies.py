"""Hypothesis strategies for problems with known answers. They shrink to few, simple numbers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError
from ..core.limits import whole_number
from .kinds import DEGENERATE_KINDS, REGULAR_KINDS, Builder
from .known import KnownProblem

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = ["DEGENERATE_KINDS", "REGULAR_KINDS", "problems"]


def problems(
    kinds: str | Iterable[str] = "generic", *, max_poles: int = 4, spare_points: int = 0
) -> SearchStrategy[KnownProblem]:
    """Return a strategy for problems of the given kind or kinds.

    A regular problem has just the samples that determine it, plus `spare_points`. A method that
    chooses its own degree, such as AAA, needs some to spare. Nodes are exact in doubles.
    """
    from hypothesis import strategies as st

    chosen = [kinds] if isinstance(kinds, str) else list(kinds)
    if not chosen or not set(chosen) <= {*REGULAR_KINDS, *DEGENERATE_KINDS}:
        raise InputError(f"kinds must be among {REGULAR_KINDS + DEGENERATE_KINDS}, not {kinds!r}")
    most = whole_number("max_poles", max_poles, least=1)
    spare = whole_number("spare_points", spare_points, least=0)

    @st.composite
    def build(draw: Any) -> KnownProblem:
        kind = draw(st.sampled_from(chosen))
        return Builder(_Drawn(draw, st), most, spare).build(kind)

    return build()


class _Drawn:
    """Choices that Hypothesis makes."""

    def __init__(self, draw: Any, strategies: Any) -> None:
        self._draw, self._st = draw, strategies

    def integer(self, low: int, high: int) -> int:
        return int(self._draw(self._st.integers(low, high)))

    def points(
        self, count: int, columns: tuple[int, int], rows: tuple[int, int]
    ) -> list[tuple[int, int]]:
        st = self._st
        pairs = st.tuples(st.integers(*columns), st.integers(*rows))
        lists = st.lists(pairs, min_size=count, max_size=count, unique_by=lambda pair: pair[0])
        return list(self._draw(lists))
