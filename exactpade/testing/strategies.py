"""Hypothesis strategies for problems with known answers. They shrink to few, simple numbers.

Each takes one kind, several, or "all".
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from ..core.errors import InputError
from ..core.extras import missing_extra
from ..core.limits import whole_number
from .given_kinds import BARYCENTRIC_KINDS, QUOTIENT_KINDS, BarycentricBuilder, QuotientBuilder
from .kinds import DEGENERATE_KINDS, REGULAR_KINDS
from .known import KnownProblem
from .known_functions import KnownBarycentric, KnownQuotient, KnownSeries
from .lattice import Choices
from .stress_kinds import STRESS_KINDS, StressBuilder
from .table_kinds import DEGREE_KINDS, SERIES_KINDS, DegreeBuilder, SeriesBuilder

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Made = TypeVar("Made", covariant=True)


def problems(
    kinds: str | Iterable[str] = "generic", *, max_poles: int = 4, spare_points: int = 0
) -> SearchStrategy[KnownProblem]:
    """Return a strategy for problems of the given kind or kinds.

    A regular problem has just the samples that determine it, plus `spare_points`. A method that
    chooses its own degree, such as AAA, needs some to spare. Nodes are exact in doubles.
    The kind "phased" is only for a method that can be told `problem.phase`.
    """
    builder = partial(StressBuilder, spare=whole_number("spare_points", spare_points, least=0))
    return _strategy(builder, REGULAR_KINDS + DEGENERATE_KINDS + STRESS_KINDS, kinds, max_poles)


def degree_problems(
    kinds: str | Iterable[str] = "generic", *, max_poles: int = 4
) -> SearchStrategy[KnownProblem]:
    """Return a strategy for m + n + 1 samples, with any (m, n) as `degrees_requested`."""
    return _strategy(DegreeBuilder, DEGREE_KINDS, kinds, max_poles)


def series_problems(
    kinds: str | Iterable[str] = "generic", *, max_poles: int = 4
) -> SearchStrategy[KnownSeries]:
    """Return a strategy for Taylor coefficients, and a place in their Padé table."""
    return _strategy(SeriesBuilder, SERIES_KINDS, kinds, max_poles)


def barycentric_problems(
    kinds: str | Iterable[str] = "generic", *, max_poles: int = 4
) -> SearchStrategy[KnownBarycentric]:
    """Return a strategy for functions given by nodes, values and weights."""
    return _strategy(BarycentricBuilder, BARYCENTRIC_KINDS, kinds, max_poles)


def quotient_problems(
    kinds: str | Iterable[str] = "generic", *, max_poles: int = 4
) -> SearchStrategy[KnownQuotient]:
    """Return a strategy for functions given by a numerator and a denominator."""
    return _strategy(QuotientBuilder, QUOTIENT_KINDS, kinds, max_poles)


class _Builds(Protocol[Made]):
    def build(self, kind: str) -> Made: ...


def _strategy(
    builder: Callable[[Choices, int], _Builds[Made]],
    offered: tuple[str, ...],
    kinds: str | Iterable[str],
    max_poles: int,
) -> SearchStrategy[Made]:
    try:
        from hypothesis import strategies as st
    except ModuleNotFoundError as error:
        cause = missing_extra("hypothesis", "a strategy")
        raise ModuleNotFoundError(cause, name=error.name) from None

    chosen = list(offered if kinds == "all" else [kinds] if isinstance(kinds, str) else kinds)
    if not chosen or not set(chosen) <= set(offered):
        raise InputError(f"kinds must be 'all' or among {offered}, not {kinds!r}")
    most = whole_number("max_poles", max_poles, least=1)

    @st.composite
    def build(draw: Any) -> Made:
        kind = draw(st.sampled_from(chosen))
        return builder(_Drawn(draw, st), most).build(kind)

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
