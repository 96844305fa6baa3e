"""The errors and the warning that exactpade raises."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


class ExactPadeError(Exception):
    """Base of every error that exactpade raises on purpose."""


class InputError(ExactPadeError, ValueError):
    """The input cannot be used. The message names the place and the cause."""


class LimitError(InputError):
    """The input is larger than a stated limit."""


class TooManyPoints(LimitError):
    """There are more samples than a limit allows."""


class NotProvedError(ExactPadeError, ArithmeticError):
    """A statement could not be proved. This does not say that it is false."""


class LooksDegenerate(NotProvedError):
    """Balls cannot tell some number from zero. If it is zero, no precision will."""


class HypothesisError(NotProvedError):
    """The data prove that the user's hypothesis is false."""


class ExactPadeWarning(UserWarning):
    """A result is valid but is not what the caller probably expects."""


@contextmanager
def ignoring(category: type[Warning], module: str = "") -> Iterator[None]:
    """Ignore one kind of warning from the modules whose names start with `module`.

    `warnings.catch_warnings` would restore all the filters, which in threads may be another's.
    """
    filters: Any = warnings.filters
    entry = ("ignore", None, category, re.compile(re.escape(module)), 0)
    filters.insert(0, entry)
    try:
        yield
    finally:
        with suppress(ValueError):  # The filters were reset meanwhile.
            filters.remove(entry)
