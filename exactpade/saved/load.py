"""Opening a saved result."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..core.definitions import Series
from ..core.errors import InputError, NotProvedError
from ..core.problem import Problem
from ..enclosing.enclose import open_true_pole
from ..fitting import open_fit
from ..interpolation.arithmetic import interpolant
from ..interpolation.certify import GivenFunction, with_reported
from ..interpolation.pade import SeriesApproximant
from ..interpolation.rational_function import Estimates
from ..interpolation.reconstruction import Reconstruction
from ..results.estimates_file import read_estimates
from ..scattering.cross_section.saved import open_cross_section, open_lifetimes
from ..trusted.document import open_document
from ..trusted.enclosure.file import read_enclosure
from ..trusted.fields import Field


def load(source: Any, *, max_points: int | None = None, max_digits: int | None = None) -> Any:
    """Open what `to_json` wrote: a path, an open file, JSON text or its parsed form.

    The discs are taken as written. Use `verify` to prove them.
    """
    name, document = open_document(source)
    openers: dict[str, Callable[..., Any]] = {
        "enclosure": open_enclosure,
        "fit": open_fit,
        "cross-section": partial(_open_derived, open_cross_section),
        "lifetimes": partial(_open_derived, open_lifetimes),
        "true-pole": open_true_pole,
    }
    try:
        return document["statement"].choice(openers)(document, max_points, max_digits)
    except (InputError, NotProvedError) as error:
        kind = type(error) if isinstance(error, InputError) else InputError
        raise kind(f"{name}: {error}") from None


def _open_derived(opener: Callable[[Field, Any], Any], document: Field, *limits: int | None) -> Any:
    """Open a result that follows from the approximant in its file."""
    inner = document["approximant"]
    openers: dict[str, Callable[..., Any]] = {"enclosure": open_enclosure, "fit": open_fit}
    return opener(document, inner["statement"].choice(openers)(inner, *limits))


def open_enclosure(
    document: Field, max_points: int | None, max_digits: int | None
) -> Reconstruction | SeriesApproximant | GivenFunction:
    """Make a result from what a file holds."""
    claims = read_enclosure(document, max_points, max_digits)
    if claims.degrees != claims.solution.degrees or sum(claims.degrees) >= len(claims.problem):
        raise InputError("degrees: they do not agree with the poles, zeros and samples listed")
    analysis, advice, noise = read_estimates(document)
    engine = interpolant(claims.arithmetic, claims.problem, claims.digits)
    parts = claims, advice, Estimates(claims, from_file=analysis), engine, noise
    if isinstance(claims.problem, Problem):
        return Reconstruction(*parts)
    if isinstance(claims.problem, Series):
        return SeriesApproximant(*parts)
    return with_reported(GivenFunction(*parts), document.get("reported"))
