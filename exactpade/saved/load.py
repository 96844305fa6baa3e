"""Opening a saved result."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..bounding.result import open_max_error
from ..core.errors import InputError, NotProvedError
from ..enclosing.enclose import open_true_pole
from ..fitting.result import open_fit
from ..interpolation.saved import open_enclosure
from ..locating.result import open_located
from ..scattering.cross_section.saved import open_cross_section, open_lifetimes
from ..trusted.cross_section.file import APPROXIMANTS
from ..trusted.document import open_document
from ..trusted.fields import Field


def _open_derived(opener: Callable[[Field, Any], Any], document: Field, *limits: int | None) -> Any:
    """Open a result that follows from the approximant in its file."""
    inner = document["approximant"]
    openers = {statement: OPENERS[statement] for statement in APPROXIMANTS}
    return opener(document, inner["statement"].choice(openers)(inner, *limits))


# One for each of `trusted.statements.STATEMENTS`. They stand apart, since results hold searches.
OPENERS: dict[str, Callable[..., Any]] = {
    "enclosure": open_enclosure,
    "fit": open_fit,
    "cross-section": partial(_open_derived, open_cross_section),
    "lifetimes": partial(_open_derived, open_lifetimes),
    "true-pole": open_true_pole,
    "located": open_located,
    "max-error": open_max_error,
}


def load(source: Any, *, max_points: int | None = None, max_digits: int | None = None) -> Any:
    """Open what `to_json` wrote: a path, an open file, JSON text or its parsed form.

    The discs are taken as written. Use `verify` to prove them.
    """
    name, document = open_document(source)
    try:
        return document["statement"].choice(OPENERS)(document, max_points, max_digits)
    except (InputError, NotProvedError) as error:
        kind = type(error) if isinstance(error, InputError) else InputError
        raise kind(f"{name}: {error}") from None
