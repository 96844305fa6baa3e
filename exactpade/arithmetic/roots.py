"""Hands the root search's guesses to the trusted check."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from flint import acb, acb_poly, arb, ctx

from ..core.balls import binary_exponent
from ..core.definitions import Definition, nodes_of
from ..core.errors import NotProvedError
from ..core.progress import report
from ..numerics.precise_roots import mend_roots
from ..numerics.root_search import guess_roots
from ..trusted.interpolant import BallInterpolant
from ..trusted.newton import sharpen
from ..trusted.roots import Factorisation, factorise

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
    span, margin = arb(problem.span), residue_bits + 24 + 2 * len(problem).bit_length()

    def proved(guesses: list[list[acb]]) -> Result:
        _sharpen_doublets(polynomials, guesses, span, accuracy, margin)
        report("proving the roots")
        return accept(factorise(problem, interpolant, guesses))

    guesses = [guess_roots(p, _scale_exponent(problem, p), accuracy) for p in polynomials]
    try:
        return proved(guesses)
    except NotProvedError:
        pairs = zip(polynomials, guesses, strict=True)
        return proved([mend_roots(p, points, span, accuracy) for p, points in pairs])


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
    polynomials: list[acb_poly], guesses: list[list[acb]], span: arb, accuracy: int, margin: int
) -> None:
    """Refine each close pair until its gap, and so the pole's residue, has `margin` good bits."""
    places = [(k, j) for k, points in enumerate(guesses) for j in range(len(points))]
    local = np.array([complex(guesses[k][j] / span) for k, j in places])
    with np.errstate(all="ignore"):
        close = np.triu(np.abs(local[:, None] - local) < 1e-12, 1)
    for first, second in np.argwhere(close).tolist():
        pair, bits = (places[first], places[second]), accuracy
        while bits < ctx.prec:
            one, other = (guesses[k][j] for k, j in pair)
            gap = binary_exponent((one - other) / span)
            wanted = 2 * bits if gap is None else margin - gap
            if wanted <= bits:
                break
            bits = min(wanted + 16, ctx.prec)
            for k, j in pair:
                guesses[k][j] = sharpen(polynomials[k], guesses[k][j], span, bits)
