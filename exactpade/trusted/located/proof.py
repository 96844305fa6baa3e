"""The steps of the proof, which the search and the checker share."""

from collections.abc import Sequence
from typing import Literal

from flint import acb, arb, fmpq

from ...core import disc as discs
from ...core.balls import bits_for, is_nonzero, working_precision
from ...core.disc import Disc
from ...core.errors import NotProvedError
from ...core.gaussian import Gaussian
from ..formula.tree import Node
from ..formula.writer import write
from .claims import Cluster
from .cover import find_obstacle
from .cuts import POLE
from .factoring import Factoring
from .program import Factor, Guard, Routine, Work
from .shapes import Shape
from .small_discs import Tally, laurent, tally
from .winding import Blocked, Stretch, Walker, bits_to_resolve, winding_number

WORK_PER_ROOT = 30_000
Cause = Literal["cut", "singularity", "edge", "zero", "value"]
_CAUSES: dict[Cause, str] = {
    "cut": "{part} has a branch cut or a branch point in the region, or too close to it, near {at}",
    "singularity": "an argument of {part} may have a pole near {at}, which would be an essential "
    "singularity or a branch point",
    "edge": "{part} gives a pole or a zero on the region's edge, or too close to it, near {at}",
    "zero": "{part} cannot be told from zero anywhere; it may vanish identically",
    "value": "no finite value of {part} could be computed near {at}",
}


class Refusal(NotProvedError):
    """The formula cannot be handled in this region, because of one part of it at one place."""

    def __init__(self, cause: Cause, part: Node, place: acb, shape: Shape) -> None:
        text = write(part)
        text = text if len(text) <= 70 else f"{text[:45]} ... {text[-20:]}"
        with working_precision(64 + bits_to_resolve(place, shape.reach())):
            unit = discs.decimal_exponent(shape.reach()) - 5
            at = discs.centre_of(discs.enclosing_tightly(place.mid(), unit))
        super().__init__(_CAUSES[cause].format(part=text, at=discs.exact(at)))
        self.cause, self.place = cause, at

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return NotProvedError, (str(self),)


class Proof:
    """A formula that is proved meromorphic on a shape, with each factor's number of zeros there.

    Raises `Refusal` if that cannot be proved.
    """

    def __init__(self, formula: Node, variable: str, shape: Shape, digits: int, work: Work) -> None:
        self.shape, self._bits = shape, bits_for(digits + 4)
        with working_precision(64):
            self._size, half = shape.reach(), shape.half_sides
            offset = bits_to_resolve(shape.centre.ball(), arb(min(half.re, half.im)))
            factored = Factoring(formula, variable, work)
        program = factored.program
        with working_precision(offset + 192):
            self._require_analytic(factored)
            for slot in sorted({*factored.form, *factored.divisors} - factored.units):
                self._require_not_zero(Factor(program, slot))
            self.factors = [(Factor(program, k), n) for k, n in sorted(factored.form.items())]
            self.walkers = [Walker(f, shape, 30 + min(self._bits, 200)) for f, _ in self.factors]
            self.edges: list[list[list[Stretch]]] = [
                self._edge(walker) if program.varies[slot] and slot not in factored.units else []
                for slot, walker in zip(sorted(factored.form), self.walkers, strict=True)
            ]
        self.counts = [
            winding_number([part for side in edge for part in side]) if edge else 0
            for edge in self.edges
        ]

    def _require_analytic(self, factored: Factoring) -> None:
        program = factored.program
        fixed = Routine(program, (k for k in factored.required if not program.varies[k]))
        if part := fixed.culprit(centre := self.shape.centre.ball()):
            raise Refusal("value", part, centre, self.shape)
        guard = Guard(program, factored.required)
        if obstacle := find_obstacle(guard, self.shape.point, 140, 200_000):
            box, condition = obstacle
            cause: Cause = "singularity" if condition.cut is POLE else "cut"
            if not guard.routine.values(box)[condition.slot].is_finite():
                cause = "value"
            raise Refusal(cause, condition.source, box, self.shape)

    def _require_not_zero(self, factor: Factor) -> None:
        probes = [(fmpq(3, 11), fmpq(-5, 13)), (fmpq(-12, 17), fmpq(13, 19))]
        for bits in (0, 512, 4096):
            with working_precision(self._bits + self.shape.centre.height() + 64 + bits):
                points = [self.shape.point(arb(u), arb(v)) for u, v in probes]
                if any(is_nonzero(factor(point)) for point in points):
                    return
        part = factor.routine.culprit(points[0])
        raise Refusal("value" if part else "zero", part or factor.source, points[0], self.shape)

    def _edge(self, walker: Walker) -> list[list[Stretch]]:
        try:
            return walker.edge()
        except Blocked as blocked:
            part, place = walker.factor.routine.culprit(blocked.place), blocked.place
            cause: Cause = "value" if part else "edge"
            raise Refusal(cause, part or walker.factor.source, place, self.shape) from None

    def tally(self, index: int, centre: Gaussian, radius: fmpq) -> Tally | None:
        """Count one factor's zeros in a disc, or return None."""
        walker = self.walkers[index]
        return tally(walker.factor, centre, radius, self._size, walker.guard_bits)

    def tallies(self, disc: Disc) -> list[Tally]:
        """Count each factor's zeros in a disc, which must lie inside the shape."""
        centre, radius = _exactly(disc)
        with working_precision(discs.precision_of(disc) + self.shape.centre.height() + 64):
            if not (radius > 0 and self.shape.depth(centre.ball()) > radius):
                raise NotProvedError("the disc needs a radius, and must lie inside the region")
            found = [self.tally(k, centre, radius) for k in range(len(self.factors))]
        if None in found:
            raise NotProvedError("the roots in the disc could not be counted")
        return [item for item in found if item is not None]

    def contents(self, disc: Disc, tallies: Sequence[Tally]) -> tuple[int, Cluster | None]:
        """Return the zeros less the poles in a disc, and a cluster unless they are at one point."""
        vanishing = [
            (factor, power, found.zeros)
            for (factor, power), found in zip(self.factors, tallies, strict=True)
            if found.zeros
        ]
        poles = sum(-power * count for _, power, count in vanishing if power < 0)
        zeros = sum(power * count for _, power, count in vanishing if power > 0)
        with working_precision(discs.precision_of(disc)):
            centre = discs.centre_ball(disc)
            is_one_point = all(count == 1 for _, _, count in vanishing) and (
                len(vanishing) <= 1 or all(factor(centre).is_zero() for factor, _, _ in vanishing)
            )
        return zeros - poles, None if is_one_point else Cluster(poles, zeros)

    def laurent(self, disc: Disc, tallies: Sequence[Tally], effort: int) -> list[acb]:
        """Enclose the principal part at a disc with more poles than zeros."""
        guard = max(walker.guard_bits for walker in self.walkers) << effort
        bits = self._bits + 32 * effort
        return laurent(self.factors, tallies, *_exactly(disc), self._size, bits=bits, guard=guard)


def _exactly(disc: Disc) -> tuple[Gaussian, fmpq]:
    centre, radius, scale = discs.parts_of(disc)
    if radius is None or scale:
        raise NotProvedError("the disc has no radius, or too large an exponent")
    return centre, radius


def overlapping(positions: Sequence[Disc]) -> tuple[int, int] | None:
    """Return two discs that meet, if there are any."""
    parts = list(map(_exactly, positions))
    order = sorted(range(len(parts)), key=lambda k: parts[k][0].re - parts[k][1])
    for at, first in enumerate(order):
        centre, radius = parts[first]
        for second in order[at + 1 :]:
            other, reach = parts[second]
            if other.re - reach > centre.re + radius:
                break
            if (other - centre).norm() <= (radius + reach) ** 2:
                return first, second
    return None
