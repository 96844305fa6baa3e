"""A factor's polynomial on a disc, from a crude bound, and from values or a series."""

from functools import partial

from flint import acb, acb_poly, arb, fmpq

from ...core.balls import widen
from ..formula.cauchy import arc, circle
from .cover import find_obstacle
from .factor import Factor
from .shapes import disc_point
from .taylor import Taylor, shortened

# The shortest arc is this part of a circle.
_TURN = 2**20
# The effort on analyticity. If it fails, a smaller disc is tried.
_HALVINGS, _MOST_BOXES = 12, 150


def is_analytic(factor: Factor, centre: acb, radius: arb) -> bool:
    """Try briefly to prove that the factor is analytic on a closed disc."""
    if factor.is_analytic(widen(centre, radius)):
        return True
    point = partial(disc_point, centre, radius)
    return find_obstacle(factor.is_analytic, point, _HALVINGS, _MOST_BOXES) is None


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
        value = factor(centre + radius * arc(start, end))
        must_do = 2 * count > most_arcs or length * most_arcs < _TURN
        if value.is_finite() and (value.abs_upper() < wanted or must_do):
            largest = largest.max(value.abs_upper())
            if end == 2:
                return largest.upper()
            # Lengthen slowly and shorten fast, so that few arcs are wasted.
            start, length = end, length + length // 8 + 1
        else:
            length = length * 5 // 8
            if not length:
                break
    return None


def interpolate(
    factor: Factor, centre: acb, radius: arb, outer: arb, largest: arb, count: int
) -> Taylor | None:
    """Interpolate at `count` points of a circle, given `bound` for the larger radius `outer`."""
    values = [factor(centre + radius * root) for root in circle(count)]
    if not all(value.is_finite() for value in values):
        return None
    terms = [term / count for term in acb.dft(values)]
    # Each later term is both missing and misplaced.
    return _with_tail(centre, radius, terms, radius / outer, 2 * largest)


def expand(
    factor: Factor, centre: acb, radius: arb, outer: arb, largest: arb, count: int
) -> Taylor | None:
    """Do the same with `count` terms of the Taylor series."""
    terms = factor.series(centre, count, radius)
    return _with_tail(centre, radius, terms, radius / outer, largest)


def _with_tail(centre: acb, radius: arb, terms: list[acb], ratio: arb, size: arb) -> Taylor | None:
    """Each term k beyond those given adds at most size·ratio^k to the error."""
    if not (ratio < 1 and all(term.is_finite() for term in terms)):
        return None
    tail = size * ratio ** len(terms) / (1 - ratio)
    rounding = sum((abs(term - term.mid()) for term in terms), arb(0))
    return shortened(centre, radius, acb_poly([term.mid() for term in terms]), tail + rounding)
