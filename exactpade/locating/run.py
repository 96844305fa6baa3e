"""`locate`: every pole and zero of a formula in a region."""

import cmath
from typing import Any

from ..core.balls import bits_for, working_precision
from ..core.coercion import exact_complex, exact_real
from ..core.errors import InputError, NotProvedError
from ..core.gaussian import Gaussian
from ..core.limits import check_digits
from ..core.numerals import parse_real
from ..core.progress import report
from ..models import Formula, Model
from ..trusted.located.claims import LocatedClaims
from ..trusted.located.file import check_root_count, root_limit
from ..trusted.located.program import Work
from ..trusted.located.proof import WORK_PER_ROOT, Proof, Refusal
from ..trusted.located.shapes import Rectangle, Round, Shape
from ..trusted.region.conditions import pair_of
from .advice import better_region
from .discs import proved_roots
from .result import Located
from .search import EXTRA_DIGITS, Guess, Search

_WORK_ON_ADVICE = 1e7


def locate(
    model: Any,
    *,
    disc: Any = None,
    rectangle: Any = None,
    digits: int = 15,
    max_points: int | None = None,
    max_digits: int | None = None,
) -> Located:
    """Enclose every pole and zero of a function in a region, and prove that there are no others.

    Args:
        model: A `models.Formula`, a built-in model, or text or a SymPy expression with one name.
        disc: (centre, radius).
        rectangle: Two opposite corners.
        digits: Digits to prove in each position and residue.
        max_points: The limit on poles and zeros, 2000 by default. The limit on work grows with it.

    Raises:
        NotProvedError: The region holds a cut or an essential singularity, or has a root on its
            edge. The message names the place, the part of the formula, and a region that would do.

    >>> found = locate("tan(z)", disc=(0, 2))
    >>> [f"{pole.position.real:.10f}" for pole in found.poles], len(found.zeros)
    (['-1.5707963268', '1.5707963268'], 1)
    """
    formula, shape = as_formula(model), shape_of(disc, rectangle)
    digits, limit = check_digits(digits, max_digits), root_limit(max_points)
    report("counting the poles and zeros")
    with working_precision(2 * bits_for(digits + EXTRA_DIGITS) + shape.centre.height() + 64):
        proof = _counted(formula, shape, digits, limit)
        check_root_count(total := sum(proof.counts), limit)
        searches = {k: Search(proof, k, digits) for k, count in enumerate(proof.counts) if count}
        guesses: list[Guess] = []
        done = 0

        def announce(count: int) -> None:
            nonlocal done
            done += count
            report(f"found {done} of {total} poles and zeros")

        for search in searches.values():
            guesses += search.run(announce)
        roots = proved_roots(proof, searches, guesses, digits)
    claims = LocatedClaims(formula._formula(), formula.variable, shape, digits, roots, limit)
    return Located(claims, proved=True)


def as_formula(model: Any) -> Formula:
    """Return a model, text or a SymPy expression as a formula."""
    if isinstance(model, Formula):
        return model
    if hasattr(model, "element"):
        raise InputError("this model is a matrix; pass one element, as in model.element(0, 0)")
    return Formula(model._formula() if isinstance(model, Model) else model)


def shape_of(disc: Any, rectangle: Any) -> Shape:
    """Read the options that give a region."""
    if (disc is None) == (rectangle is None):
        raise InputError("give one of disc=(centre, radius) and rectangle=(corner, corner)")
    if disc is not None:
        centre, radius = map(_as_typed, pair_of(disc, "disc", "its centre and radius"))
        return Round(
            exact_complex(centre, "the disc's centre"), exact_real(radius, "the disc's radius")
        )
    corners = pair_of(rectangle, "rectangle", "two opposite corners")
    a, b = (exact_complex(_as_typed(corner), "the rectangle's corner") for corner in corners)
    return Rectangle(*(Gaussian(end(a.re, b.re), end(a.im, b.im)) for end in (min, max)))


def _as_typed(number: Any) -> Any:
    """Take a float as its shortest decimal: an edge at 0.1 is meant to pass through 1/10."""
    if isinstance(number, float | complex) and cmath.isfinite(number):
        return Gaussian(*(parse_real(repr(float(x))) for x in (number.real, number.imag)))
    return number


def _counted(formula: Formula, shape: Shape, digits: int, limit: int) -> Proof:
    """Count each factor's zeros. A refusal gains a region that was tried and would do."""
    parts = formula._formula(), formula.variable
    try:
        return Proof(*parts, shape, digits, Work(WORK_PER_ROOT * max(limit, root_limit(None))))
    except Refusal as refusal:
        report("looking for a region that would do")
        work = Work(_WORK_ON_ADVICE)
        other = better_region(shape, refusal, lambda other: Proof(*parts, other, digits, work))
        advice = f"; the region {other} would do" if other else ""
        raise NotProvedError(f"not proved: {refusal}{advice}") from None
