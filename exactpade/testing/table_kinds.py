"""Problems anywhere in the Padé table, for samples and for series.

Let R have degrees (μ, ν), and ask for (μ + a, ν + b). If at most min(a, b) samples, or last terms,
are changed, a factor common to P and Q that vanishes there satisfies the linear conditions. So the
answer in lowest terms is still R. The zero function needs no room in P.
"""

from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ..core.definitions import Series
from ..core.gaussian import ZERO, Gaussian
from .known import KnownProblem, moved, planted
from .known_functions import KnownSeries
from .lattice import Lattice
from .roots import Roots

_TABLE_KINDS = (
    "generic",
    "decaying",
    "polynomial",
    "multiple_pole",
    "lower_degree",
    "unattainable",
    "even",
    "zero",
)
DEGREE_KINDS = (*_TABLE_KINDS, "scaled_nodes", "offset_nodes")
SERIES_KINDS = (*_TABLE_KINDS, "zero_at_centre", "scaled")


class _Place(NamedTuple):
    """A function, how far beyond its degrees to ask, and how many conditions to change."""

    roots: Roots
    beyond: tuple[int, int] = (0, 0)
    changed: int = 0

    @property
    def degrees(self) -> tuple[int, int]:
        return len(self.roots.zeros) + self.beyond[0], len(self.roots.poles) + self.beyond[1]


class _TableBuilder(Lattice):
    def generic(self) -> _Place:
        return _Place(self._function())

    # These differ only in their frame.
    scaled = scaled_nodes = offset_nodes = generic

    def decaying(self) -> _Place:
        """Degrees (n − 1, n), as a Green's function has."""
        poles = self._poles()
        return _Place(Roots(poles, self._zeros(len(poles) - 1), self._constant()))

    def polynomial(self) -> _Place:
        return _Place(self._function([]))

    def multiple_pole(self) -> _Place:
        return _Place(self._function(self._repeated_poles()))

    def lower_degree(self) -> _Place:
        """Anywhere in a block but its corner, with every condition met."""
        roots, total = self._function(), self._integer(1, 5)
        above = self._integer(0, total)
        return _Place(roots, (above, total - above))

    def unattainable(self) -> _Place:
        """In the part of a block where the answer misses some conditions."""
        roots = self._function(self._poles(self._integer(0, self._max_poles)))
        changed = self._integer(1, 3)
        beyond = changed + self._integer(0, 2), changed + self._integer(0, 2)
        return _Place(roots, beyond, changed)

    def even(self) -> _Place:
        """An even function at odd degrees, as the cosine at [3/3]."""
        half = self._function(self._poles(self._integer(1, max(self._max_poles // 2, 1))))
        leftmost = Gaussian(min(root.re for root in half.poles) - fmpq(1, 4))
        poles = [pole - leftmost for pole in half.poles]
        zeros = half.zeros[: len(poles) + 1]
        both = (part + [-root for root in part] for part in (poles, zeros))
        return _Place(Roots(next(both), next(both), half.constant), (1, 1), 1)

    def zero(self) -> _Place:
        m, n = self._integer(0, 4), self._integer(0, 4)
        return _Place(Roots([], [], ZERO), (m, n), self._integer(0, n))


class DegreeBuilder(_TableBuilder):
    """Makes samples for interpolants of any degrees."""

    def build(self, kind: str) -> KnownProblem:
        """Make one problem of the kind."""
        place: _Place = getattr(self, kind)()
        count = sum(place.degrees) + 1
        if kind == "even":
            nodes, missed = [Gaussian(fmpq(k - count // 2)) for k in range(count)], [count // 2]
        else:
            nodes = self._nodes(count)
            missed = sorted(
                j for j, _ in self._choices.points(place.changed, (0, count - 1), (0, 0))
            )
        frame = self._frame(kind, max(place.degrees))
        roots = frame.carry(place.roots)
        problem = planted(map(frame.place, nodes), degrees=place.degrees, **roots._asdict())
        problem = moved(problem, {j: self._constant() for j in missed})
        return replace(problem, kind=kind, unattainable=tuple(missed))


class SeriesBuilder(_TableBuilder):
    """Makes Taylor series."""

    def build(self, kind: str) -> KnownSeries:
        """Make one problem of the kind."""
        place: _Place = getattr(self, kind)()
        centre = ZERO
        if kind not in ("even", "zero_at_centre"):
            centre = Gaussian(fmpq(self._integer(-4, 4), 2), fmpq(self._integer(-1, 1), 2))
        frame = self._frame(kind, sum(place.degrees))
        roots, centre = frame.carry(place.roots), frame.place(centre)
        terms = roots.taylor(centre, sum(place.degrees) + 1)
        contact = len(terms) - place.changed
        terms[contact:] = [term + self._constant() for term in terms[contact:]]
        series = Series(tuple(terms), centre, place.degrees)
        return KnownSeries.of(kind, series, roots, contact=contact, _frame=frame)

    def zero_at_centre(self) -> _Place:
        """The first terms vanish."""
        roots = self._function()
        return _Place(roots._replace(zeros=roots.zeros + [ZERO] * self._integer(1, 3)))
