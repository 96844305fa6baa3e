"""From the search's guesses to proved discs."""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import acb, arb, fmpq

from ..core import disc as discs
from ..core.balls import bits_for, working_precision
from ..core.disc import Disc, decimal_exponent
from ..core.errors import NotProvedError
from ..core.numerals import brief, ten_to
from ..core.progress import report
from ..trusted.located.checker import check_complete
from ..trusted.located.claims import Root
from ..trusted.located.proof import Proof, overlapping
from ..trusted.located.small_discs import Tally
from .search import Guess, Search


def proved_roots(
    proof: Proof, searches: dict[int, Search], guesses: list[Guess], digits: int
) -> tuple[Root, ...]:
    """Put a disc on each group of guesses, and prove what it holds and that none is missing."""
    groups = list(_groups(proof, guesses))
    roots, counted = [], []
    for number, (group, gap) in enumerate(groups, 1):
        report(f"proving root {number} of {len(groups)}")
        disc = _disc(proof, searches[group[0].index], group, gap, digits)
        try:
            counted.append(tallies := proof.tallies(disc))
            order, cluster = proof.contents(disc, tallies)
            laurent = _laurent(proof, disc, tallies, digits) if order < 0 else ()
        except NotProvedError as failure:
            place = brief(discs.centre_of(disc))
            raise NotProvedError(f"near {place}: {failure}; more digits may help") from None
        roots.append(Root(disc, order, cluster, laurent))
    if (
        overlapping([r.position for r in roots])
        or check_complete(proof, counted).verdict != "proved"
    ):
        raise NotProvedError("the roots that were found do not add up; more digits may help")
    return tuple(sorted(roots, key=lambda root: discs.centre_of(root.position).key()))


def _groups(proof: Proof, guesses: list[Guess]) -> Iterator[tuple[list[Guess], arb]]:
    """Yield guesses that cannot be told apart, and their distance from all the others."""
    size, centre = proof.shape.reach(), proof.shape.centre.ball()
    rough = np.array([complex((guess.point - centre) / size) for guess in guesses])
    taken: set[int] = set()
    for first, guess in enumerate(guesses):
        if first in taken:
            continue
        distances = abs(rough - rough[first])
        close = distances < 1e-10
        gap = size * float(distances[~close].min(initial=1))
        near = [(abs(guesses[k].point - guess.point).mid(), int(k)) for k in np.flatnonzero(close)]
        members, reach = [], guess.radius
        for distance, other in sorted(near):
            if other in taken or distance > reach * 10**6:
                gap = gap.min(distance)
            else:
                members.append(other)
                reach = reach.max(distance)
        taken.update(members)
        yield [guesses[k] for k in members], gap


def _disc(proof: Proof, search: Search, group: Sequence[Guess], gap: arb, digits: int) -> Disc:
    """Choose a radius that is small beside the root's size, and its distance from others."""
    point = group[0].point
    spread = max((abs(guess.point - point) + guess.radius).upper() for guess in group)
    scale = gap.min(proof.shape.depth(point))
    if abs(point) > search.resolution(acb(scale)) * 1000:
        scale = scale.min(abs(point))
    elif abs(point) > spread:
        scale = abs(point)
    exponent = decimal_exponent(scale) - digits - 2
    unit = arb(10) ** exponent
    if sum(guess.count for guess in group) > 1:
        exponent = max(exponent, decimal_exponent(spread) + 4)
    elif not spread * 1000 < unit:
        better = search.converge(point, gap.min(spread * 1000), tolerance=(unit / 1000).mid())
        point = point if better is None else better
    with working_precision(bits_for(max(decimal_exponent(point) - exponent, 0)) + 64):
        centre = discs.centre_of(discs.enclosing_tightly(point, exponent - 2))
    return Disc(centre, fmpq(ten_to(exponent)))


def _laurent(proof: Proof, disc: Disc, tallies: list[Tally], digits: int) -> tuple[Disc, ...]:
    """Round the coefficients. One that may be zero gets as small a disc as was proved."""
    for effort in range(3):
        balls = proof.laurent(disc, tallies, effort)
        if balls[-1].is_finite() and balls[-1].rel_accuracy_bits() > bits_for(digits + 3):
            break
    rounded = []
    for ball in balls:
        exponent = decimal_exponent(ball) - digits - 1
        with working_precision(ball.bits() + bits_for(digits) + exponent.bit_length() + 64):
            if ball.rad() * 20 < arb(10) ** exponent:
                rounded.append(discs.enclosing_tightly(ball, exponent))
            else:
                rounded.append(discs.enclosing_loosely(ball, 4 * ball.rad()))
    return tuple(rounded)
