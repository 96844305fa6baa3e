"""Opening a saved result."""

from collections.abc import Callable
from typing import Any

from ..arithmetic import interpolant
from ..core.errors import InputError, NotProvedError
from ..formats.results.document import open_document
from ..formats.results.enclosure import read_enclosure
from ..formats.results.estimates import read_estimates
from ..formats.results.fields import Field
from ..result import Estimates, Reconstruction
from .enclose import TruePoleEnclosure, open_true_pole


def load(
    source: Any, *, max_points: int | None = None, max_digits: int | None = None
) -> Reconstruction | TruePoleEnclosure:
    """Open what `to_json` wrote: a path, an open file, JSON text or its parsed form.

    The discs are taken as written. Use `verify` to prove them.
    """
    name, document = open_document(source)
    openers: dict[str, Callable[..., Reconstruction | TruePoleEnclosure]] = {
        "enclosure": open_enclosure,
        "true-pole": open_true_pole,
    }
    try:
        return document["statement"].choice(openers)(document, max_points, max_digits)
    except (InputError, NotProvedError) as error:
        kind = type(error) if isinstance(error, InputError) else InputError
        raise kind(f"{name}: {error}") from None


def open_enclosure(
    document: Field, max_points: int | None, max_digits: int | None
) -> Reconstruction:
    """Make a reconstruction from what a file holds."""
    claims = read_enclosure(document, max_points, max_digits)
    if claims.degrees != claims.solution.degrees or sum(claims.degrees) >= len(claims.problem):
        raise InputError("degrees: they do not agree with the poles, zeros and samples listed")
    analysis, advice, noise = read_estimates(document)
    engine = interpolant(claims.arithmetic, claims.problem, claims.digits)
    return Reconstruction(claims, advice, Estimates(claims, from_file=analysis), engine, noise)
