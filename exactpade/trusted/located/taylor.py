"""A polynomial that is provably close to a factor on a disc, from a crude bound and a DFT."""

from functools import partial
from typing import NamedTuple

from flint import acb, acb_poly, arb, fmpq

from ...core.balls import widen
from .cover import find_obstacle
from .program import Factor
from .shapes import disc_point, span

# The shortest arc is this part of a circle.
_TURN = 2**20


class Taylor(NamedTuple):
    """|g(centre + radius·w) − polynomial(w)| ≤ error for |w| ≤ 1. `on` needs exact discs."""

    centre: acb
    radius: arb
    polynomial: acb_poly
    error: arb

    def on(self, centre: acb, radius: arb) -> "Taylor | None":
        """Return the same for a disc within this one, or None if it may not be within."""
        shift, scale = (centre - self.centre) / self.radius, radius / self.radius
        if not abs(shift) + scale <= 1:
            return None
        return _shortened(centre, radius, self.polynomial(acb_poly([shift, scale])), self.error)

    def spread(self) -> tuple[acb, arb]:
        """Return the exact centre and a radius of a disc that holds every value."""
        first, *rest = self.polynomial.coeffs() or [acb(0)]
        return first.mid(), sum(map(acb.abs_upper, rest), self.error + abs(first - first.mid()))


def _shortened(centre: acb, radius: arb, polynomial: acb_poly, error: arb) -> Taylor:
    """Move the negligible last terms into the error."""
    terms, dropped = polynomial.coeffs(), arb(0)
    while len(terms) > 1 and (more := dropped + terms[-1].abs_upper()) * 4 < error:
        terms.pop()
        dropped = more
    return Taylor(centre, radius, acb_poly(terms), (error + dropped).upper())


def is_analytic(factor: Factor, centre: acb, radius: arb) -> bool:
    """Try briefly to prove that the factor is analytic on a closed disc."""
    return find_obstacle(factor.guard, partial(disc_point, centre, radius), 12, 150) is None


def bound(factor: Factor, centre: acb, radius: arb, wanted: arb, most_arcs: int) -> arb | None:
    """Prove that the factor is analytic on a closed disc, and bound it there; or return None.

    Arcs of the circle are shortened, for a while, to bring the bound below `wanted`.
    """
    if not is_analytic(factor, centre, radius):
        return None
    whole = factor(widen(centre, radius))
    if whole.is_finite() and whole.abs_upper() < wanted:
        return whole.abs_upper()
    start, length, largest = fmpq(0), _TURN // 8, arb(0)
    for count in range(most_arcs):
        end = min(start + fmpq(2 * length, _TURN), fmpq(2))
        value = factor(centre + radius * acb(span(start, end)).exp_pi_i())
        must_do = 2 * count > most_arcs or length * most_arcs < _TURN
        if value.is_finite() and (value.abs_upper() < wanted or must_do):
            start, length, largest = end, length + length // 8 + 1, largest.max(value.abs_upper())
            if end == 2:
                return largest.upper()
        elif not (length := length * 5 // 8):
            break
    return None


def circle(count: int) -> list[acb]:
    """Enclose the roots of unity, anticlockwise from 1."""
    return [acb(fmpq(2 * k, count)).exp_pi_i() for k in range(count)]


def interpolate(
    factor: Factor, centre: acb, radius: arb, outer: arb, largest: arb, count: int
) -> Taylor | None:
    """Interpolate at `count` points of a circle, given `bound` for the larger radius `outer`."""
    ratio = radius / outer
    values = [factor(centre + radius * root) for root in circle(count)]
    if not (ratio < 1 and all(value.is_finite() for value in values)):
        return None
    terms = [term / count for term in acb.dft(values)]
    tail = 2 * largest * ratio**count / (1 - ratio)
    rounding = sum((abs(term - term.mid()) for term in terms), arb(0))
    return _shortened(centre, radius, acb_poly([term.mid() for term in terms]), tail + rounding)
