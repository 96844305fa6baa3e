"""Hands the root search's guesses to the trusted check."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from flint import acb_poly, arb, ctx

from ...core.balls import binary_exponent
from ...core.definitions import Definition, nodes_of
from ...core.errors import NotProvedError
from ...core.guides.newton import sharpen
from ...core.progress import report
from ...trusted.enclosure.interpolant import BallInterpolant
from ...trusted.enclosure.roots import Factorisation, factorise
from ..search.precise_roots import mend_roots
from ..search.root_search import Guesses, guess_roots

Result = TypeVar("Result")


def prove_roots(
    problem: Definition,
    interpolant: BallInterpolant,
    accuracy: int,
    residue_bits: int,
    accept: Callable[[Factorisation], Result],
) -> Result:
    """Seek the roots to `accuracy` bits, or more where a residue needs it, and prove them.

    If the proof fails, or `accept` refuses its boxes, a slower and surer search has its turn.
    """
    polynomials = [f.polynomial for f in interpolant.numerator + interpolant.denominator]
    span, margin = arb(problem.span), residue_bits + 18 + len(problem).bit_length()

    def proved(guesses: list[Guesses]) -> Result:
        _sharpen_doublets(polynomials, guesses, span, accuracy, margin)
        report("proving the roots")
        points, clearances = [g.points for g in guesses], [g.clearance for g in guesses]
        return accept(factorise(problem, interpolant, points, clearances))

    guesses: list[Guesses] = []
    for polynomial in polynomials:
        # Most zeros and poles of noisy data come in close pairs.
        hints = guesses[-1].points if guesses else []
        guesses.append(
            guess_roots(polynomial, _scale_exponent(problem, polynomial), accuracy, hints)
        )
    try:
        return proved(guesses)
    except NotProvedError:
        return proved(
            [_mended(*pair, span, accuracy) for pair in zip(polynomials, guesses, strict=True)]
        )


def _mended(polynomial: acb_poly, guesses: Guesses, span: arb, accuracy: int) -> Guesses:
    points = guesses.points
    if guesses.bits < accuracy:
        points = [sharpen(polynomial, point, span, accuracy) for point in points]
    return Guesses(mend_roots(polynomial, points, span, accuracy), accuracy)


def _scale_exponent(problem: Definition, polynomial: acb_poly) -> int:
    """Return the binary exponent of a typical root: from the nodes, or else the geometric mean."""
    if len(nodes_of(problem)) > 1:
        return binary_exponent(arb(problem.span) / 4) or 0
    sizes = [
        (k, e) for k, e in enumerate(map(binary_exponent, polynomial.coeffs())) if e is not None
    ]
    (low, first), (high, last) = sizes[0], sizes[-1]
    return (first - last) // (high - low or 1)


def _sharpen_doublets(
    polynomials: list[acb_poly], guesses: list[Guesses], span: arb, accuracy: int, margin: int
) -> None:
    """Refine each close pair until its gap, and so the pole's residue, has `margin` good bits."""
    points, shrink = [side.points for side in guesses], 1 / span
    places = [(k, j) for k, side in enumerate(points) for j in range(len(side))]
    local = np.array([complex(point * shrink) for side in points for point in side])
    with np.errstate(all="ignore"):
        close = np.triu(np.abs(local[:, None] - local) < 1e-12, 1)
    for first, second in np.argwhere(close).tolist():
        pair = places[first], places[second]
        bits = min(guesses[k].bits for k, _ in pair)
        while bits < ctx.prec:
            one, other = (points[k][j] for k, j in pair)
            gap = binary_exponent((one - other) * shrink)
            if gap is None or gap < 4 - bits:
                wanted = 2 * bits
            elif (wanted := margin - gap) <= max(bits, accuracy):
                break
            bits = min(wanted + 16, ctx.prec)
            for k, j in pair:
                points[k][j] = sharpen(polynomials[k], points[k][j], span, bits)
