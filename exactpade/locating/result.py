"""The result of `locate`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from flint import fmpq

from ..core import disc as discs
from ..core.balls import working_precision
from ..core.disc import Disc
from ..core.errors import NotProvedError
from ..core.numerals import counted
from ..core.solution import Zero
from ..models import Formula
from ..results.approximant import Approximant, Pole
from ..results.estimates import Assessment
from ..results.export import csv_table, html_table
from ..results.readable import centre_text, radius_text
from ..trusted.document import to_text
from ..trusted.fields import Field
from ..trusted.located.checker import check_located
from ..trusted.located.claims import Cluster, LocatedClaims, Root
from ..trusted.located.file import located_json, read_located
from ..trusted.located.shapes import Shape
from ..trusted.region.boundary import Boundary
from ..trusted.region.conditions import conditions_of
from ..trusted.region.sides import Sides, inside, sides_of_discs


@dataclass(frozen=True, repr=False)
class LocatedPole(Pole):
    """A pole of the function itself. Its `kind` is "true", and its `uncertainty` is its radius."""

    cluster: Cluster | None = None
    """Set if the disc may hold several points: `multiplicity` is then its poles less its zeros."""

    def _columns(self) -> dict[str, Any]:
        row = {name: getattr(self, name) for name in ("position", "residue", "multiplicity")}
        return row | {"remark": remark(-self.multiplicity, self.cluster)}


@dataclass(frozen=True)
class LocatedZero(Zero):
    """A zero of the function, or with multiplicity 0 a disc with as many zeros as poles."""

    cluster: Cluster | None = None
    """Set if the disc may hold several points: `multiplicity` is then its zeros less its poles."""


def remark(order: int, cluster: Cluster | None) -> str:
    """Say what is left open about a disc."""
    if cluster is None:
        return "" if order else "a removable point: neither a pole nor a zero"
    if cluster.poles and cluster.zeros:
        counts = f"{counted(cluster.poles, 'pole')} and {counted(cluster.zeros, 'zero')}"
        return f"{counts}, which may cancel"
    name = "pole" if cluster.poles else "zero"
    return f"{max(cluster)} {name}s, which may be one multiple {name}"


class Located(Approximant[LocatedPole]):
    """Every pole and zero of a formula in a region, from left to right.

    `cancelling` lists the discs that hold as many zeros as poles: removable points, and pairs that
    balls can neither separate nor show to cancel.
    """

    def __init__(self, claims: LocatedClaims, *, proved: bool | None = None) -> None:
        self._claims, self._proved, self.digits = claims, proved, claims.digits
        lists = claims.lists()
        self._poles = tuple(map(self._pole, lists["poles"]))
        self.zeros, self.cancelling = (
            tuple(LocatedZero(root.position, root.order, root.cluster) for root in lists[name])
            for name in ("zeros", "cancelling")
        )

    def _pole(self, root: Root) -> LocatedPole:
        terms, assess = root.laurent, partial(self._assessment, root)
        return LocatedPole(
            root.position, -root.order, terms[0], terms, _assess=assess, cluster=root.cluster
        )

    def _assessment(self, root: Root) -> Assessment:
        if not self.proved:
            return Assessment(
                0.0, math.inf, 0.0, math.inf, 0.0, "unjudged", "its certificate fails"
            )
        radii = [discs.radius_about_double(d) or 0.0 for d in (root.position, root.laurent[0])]
        reason = remark(root.order, root.cluster) or "proved from the formula"
        return Assessment(0.0, radii[0], 0.0, radii[1], math.inf, "true", reason)

    @property
    def poles(self) -> tuple[LocatedPole, ...]:
        """The poles, with their residues."""
        return self._poles

    @cached_property
    def formula(self) -> Formula:
        """The function, as a model."""
        return Formula(self._claims.formula)

    @property
    def shape(self) -> Shape:
        """The region, in exact numbers."""
        return self._claims.shape

    @property
    def radius(self) -> fmpq:
        """The region's radius, or half its longer side."""
        return max(self._claims.shape.half_sides.key())

    @property
    def region(self) -> str:
        """The region, as `--region` takes it."""
        return str(self._claims.shape)

    @property
    def _is_proved(self) -> bool:
        """A result from a file is proved again when this is first asked."""
        if self._proved is None:
            self._proved = all(f.verdict == "proved" for f in check_located(self._claims))
        return self._proved

    def covers(self, place: Disc) -> bool:
        """Say whether all of a disc certainly lies in the region."""
        shape = self._claims.shape
        with working_precision(discs.precision_of(place) + shape.centre.height()):
            radius = discs.radius_ball(place) if place.rad else 0
            return shape.depth(discs.centre_ball(place)) >= radius

    def poles_in(
        self, *, interval: Any = None, disc: Any = None, half_plane: Any = None
    ) -> tuple[LocatedPole, ...]:
        """Return the poles in the part of the searched region that lies in a second region."""
        unsure = [zero.position for zero in (*self.zeros, *self.cancelling) if _may_hold_pole(zero)]
        if unsure and inside(
            conditions_of(interval, disc, half_plane), unsure, partial(_sides, unsure)
        ):
            raise NotProvedError("a pole and a zero there may or may not cancel")
        return super().poles_in(interval=interval, disc=disc, half_plane=half_plane)

    def to_json(self) -> str:
        """Write the formula, the region and the discs, which `verify` can prove again."""
        return to_text(located_json(self._claims))

    def to_csv(self, *, zeros: bool = False) -> str:
        """Write a row for each pole, with every digit of its discs; or for each other disc."""
        if not zeros:
            return super().to_csv()
        rows = [
            {
                "position": z.position,
                "multiplicity": z.multiplicity,
                "remark": remark(z.multiplicity, z.cluster),
            }
            for z in (*self.zeros, *self.cancelling)
        ]
        return csv_table(rows, discs=("position",))

    def summary(self) -> str:
        """Count what was found."""
        poles, zeros = (
            sum(root.multiplicity for root in roots) for roots in (self.poles, self.zeros)
        )
        clusters = [root.cluster for root in self._claims.roots if root.cluster]
        pairs = sum(map(min, clusters))
        doubt = f", and {counted(pairs, 'pair')} of a pole and a zero that may cancel" * bool(pairs)
        return f"{counted(poles, 'pole')} and {counted(zeros, 'zero')} in {self.region}{doubt}"

    def rows(self) -> list[list[str]]:
        """Return lines of text: what, its value, and its radius or a remark."""
        rows = []
        for name, root in self._named():
            shown = [(name, root.position)]
            shown += [(f"  {_term_name(root, k)}", term) for k, term in enumerate(root.laurent)]
            rows += [[label, centre_text(d), radius_text(d)] for label, d in shown]
            if note := remark(root.order, root.cluster):
                rows.append(["", note, ""])
        return rows

    def _named(self) -> Iterator[tuple[str, Root]]:
        for name, roots in self._claims.lists().items():
            for root in roots:
                what = name.removesuffix("s") if root.order else "neither"
                order = f", order {abs(root.order)}" * (abs(root.order) > 1)
                yield "cluster" if root.cluster else what + order, root

    def _repr_html_(self) -> str:
        rows = (
            [
                name,
                centre_text(root.position),
                radius_text(root.position),
                centre_text(root.laurent[0]) if root.laurent else "",
                remark(root.order, root.cluster),
            ]
            for name, root in self._named()
        )
        radius = "radius (proved)" if self.proved else "radius (NOT proved)"
        clustered = any(pole.cluster for pole in self.poles)
        headings = [
            "",
            self.formula.variable,
            radius,
            "sum of residues" if clustered else "residue",
            "",
        ]
        return html_table(repr(self), headings, rows)

    def __repr__(self) -> str:
        return f"Located({self.summary()})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (located_json(self._claims), self._claims.max_roots, self._proved)


def _term_name(root: Root, k: int) -> str:
    if root.cluster:
        return f"moment {k}" if k else "sum of residues"
    return f"Laurent -{k + 1}" if k else "residue"


def _may_hold_pole(zero: LocatedZero) -> bool:
    return zero.cluster is not None and zero.cluster.poles > 0


def _sides(positions: list[Disc], boundary: Boundary) -> Sides:
    return sides_of_discs(boundary, positions)


def _restored(document: Any, limit: int, proved: bool | None) -> Located:
    return Located(read_located(Field(document), limit, document["digits"]), proved=proved)


def open_located(document: Field, max_points: int | None, max_digits: int | None) -> Located:
    """Open a saved result, taking its discs as written."""
    return Located(read_located(document, max_points, max_digits))
