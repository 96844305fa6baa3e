"""Turns guesses into proved, complete lists of roots. Proof: proofs/03-roots.md."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter, sub, truediv
from typing import NamedTuple

from flint import acb, acb_poly, arb

from ...core.balls import widen, working_precision
from ...core.definitions import Definition
from ...core.disc import Disc, centre_ball, enclosing_tightly, radius_ball
from ...core.errors import LooksDegenerate, NotProvedError
from .interpolant import BallInterpolant, leading_coefficient

_RADIUS_BITS = 30


class Root(NamedTuple):
    """A box in the unshifted variable that holds one root."""

    box: acb
    multiplicity: int


@dataclass(frozen=True)
class Factorisation:
    """P/Q = constant·Π(x − zero)/Π(x − pole), in lowest terms. All boxes are disjoint."""

    zeros: list[Root]
    poles: list[Root]
    constant: acb
    unattainable: tuple[int, ...]
    residues: list[acb] | None = None
    """Those of P/Q at the poles, if these are simple and the proof gave them too."""


def factorise(
    problem: Definition,
    interpolant: BallInterpolant,
    guesses: Sequence[Sequence[acb]],
    clearances: Sequence[arb | None] = (),
) -> Factorisation:
    """Prove where every zero and pole is, or raise NotProvedError.

    `guesses` has a list of points in x − origin for each factor, the numerator's first.
    `clearances` may have a guess for each factor too; see `boxes_with_a_root`.
    """
    origin = problem.origin.ball()
    factors = interpolant.numerator + interpolant.denominator
    found = [
        [Root(box + origin, power) for box in boxes_with_a_root(polynomial, points, clearance)]
        for (polynomial, power), points, clearance in zip(
            factors, guesses, clearances or [None] * len(factors), strict=True
        )
    ]
    split = len(interpolant.numerator)
    zeros = [root for roots in found[:split] for root in roots]
    poles = [root for roots in found[split:] for root in roots]
    require_disjoint([root.box for root in zeros + poles])
    return Factorisation(zeros, poles, interpolant.constant, interpolant.unattainable)


def boxes_with_a_root(
    polynomial: acb_poly, points: Sequence[acb], clearance: arb | None = None
) -> list[acb]:
    """Return as many boxes as the degree, each holding at least one root.

    With a `clearance`, less than half the gap between any two roots, the boxes have about twice
    the points' digits.
    """
    leading_coefficient(polynomial)
    degree = polynomial.degree()
    if len(points) != degree:
        raise NotProvedError(f"{len(points)} roots were proposed for degree {degree}")
    values, slopes = (list(map(p, points)) for p in (polynomial, polynomial.derivative()))
    with working_precision(_RADIUS_BITS):
        sizes = [degree * value.abs_upper() for value in values]
        radii = list(map(truediv, sizes, map(acb.abs_lower, slopes)))
    if clearance is None:
        boxes = list(map(widen, points, radii))
    elif all(radius < clearance for radius in radii):
        halo = widen(acb(0), clearance)
        require_disjoint([point + halo for point in points])
        steps = map(truediv, values, map(widen, slopes, (size / clearance for size in sizes)))
        boxes = list(map(sub, points, steps))
    else:
        raise LooksDegenerate("a root cannot be told from a multiple root")
    if not all(map(acb.is_finite, boxes)):
        raise LooksDegenerate("a root cannot be told from a multiple root")
    return boxes


def require_disjoint(boxes: Sequence[acb]) -> None:
    """Raise NotProvedError unless no two boxes share a point."""
    # The ends are exact numbers, so they can be sorted. Only boxes in one strip are compared.
    strips = [(box.real.lower(), box.real.upper(), box) for box in boxes]
    reaching: list[tuple[arb, arb, acb]] = []
    for strip in sorted(strips, key=itemgetter(0)):
        left, _, box = strip
        reaching = [earlier for earlier in reaching if not earlier[1] < left]
        if not box.is_finite() or any(box.overlaps(earlier[2]) for earlier in reaching):
            raise LooksDegenerate("two poles or zeros cannot be told apart")
        reaching.append(strip)


def isolating_discs(boxes: Sequence[acb], exponents: Sequence[int]) -> list[Disc]:
    """Round every root's box to a decimal disc, and prove that each still holds only its own."""
    discs = [enclosing_tightly(*pair) for pair in zip(boxes, exponents, strict=True)]
    require_disjoint([widen(centre_ball(disc), radius_ball(disc)) for disc in discs])
    return discs
