"""Hands the root search's guesses to the trusted check."""

import numpy as np
from flint import acb, acb_poly, arb, ctx

from ..core.balls import binary_exponent
from ..core.problem import Problem
from ..core.progress import report
from ..numerics.root_search import guess_roots
from ..trusted.interpolant import BallInterpolant
from ..trusted.newton import sharpen
from ..trusted.roots import Factorisation, factorise


def prove_roots(
    problem: Problem, interpolant: BallInterpolant, accuracy: int, residue_bits: int
) -> Factorisation:
    """Seek the roots to `accuracy` bits, or more where a residue needs it, and prove them."""
    polynomials = [f.polynomial for f in interpolant.numerator + interpolant.denominator]
    span = arb(problem.span)
    guesses = [guess_roots(p, binary_exponent(span / 4) or 0, accuracy) for p in polynomials]
    margin = residue_bits + 24 + 2 * len(problem).bit_length()
    _sharpen_doublets(polynomials, guesses, span, accuracy, margin)
    report("proving the roots")
    return factorise(problem, interpolant, guesses)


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
