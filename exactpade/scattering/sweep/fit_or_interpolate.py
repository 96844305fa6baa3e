"""The choice between interpolation and least squares, for a task that can use either."""

from collections.abc import Mapping
from typing import Any

from ...core.errors import InputError


def check_method(fit: object, for_fit: Mapping[str, Any], others: Mapping[str, Any]) -> None:
    """Refuse an option that is given for the method that was not chosen."""
    if fit not in (True, False):
        raise InputError(f"fit must be True or False, not {fit!r}")
    for name, value in (others if fit else for_fit).items():
        if value is None or value is False or (isinstance(value, str) and value == "auto"):
            continue
        flag = f"--{name.replace('_', '-')} ({name}=)"
        if fit:
            raise InputError(f"{flag} is for interpolation, and not with --fit")
        raise InputError(f"{flag} is for least squares: give --fit (fit=True) too")
