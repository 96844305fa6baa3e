"""Opening a saved result."""

from typing import Any

from ..core.errors import InputError, NotProvedError
from ..core.solution import TruePoleClaims
from ..formats.result_file import open_document, read_claims
from ..result import Reconstruction, from_document
from .enclose import TruePoleEnclosure


def load(
    source: Any, *, max_points: int | None = None, max_digits: int | None = None
) -> Reconstruction | TruePoleEnclosure:
    """Open what `to_json` wrote: a path, an open file, JSON text or its parsed form.

    The discs are taken as written. Use `verify` to prove them.
    """
    name, document = open_document(source)
    try:
        claims = read_claims(document, max_points=max_points, max_digits=max_digits)
        if isinstance(claims, TruePoleClaims):
            return TruePoleEnclosure(claims)
        return from_document(claims, document)
    except (InputError, NotProvedError) as error:
        kind = type(error) if isinstance(error, InputError) else InputError
        raise kind(f"{name}: {error}") from None
