"""Says what a file is, when it was given in the place of another kind."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ..core.errors import InputError
from ..core.text import Text
from .formats.out_pade import is_out_pade
from .formats.pade2_input import is_run
from .questions import QuestionError, command
from .text.table import LOG_ADVICE, NoTableError

_RESULT = re.compile(r'\s*\{\s*"format":\s*"exactpade/')
_LOGS = {
    "FRESCO": r"\bFRESCOX? +- +version",
    "MOLSCAT": r"-- MOLSCAT --",
    "ABC": r"\ba'\s+v'\s+j'\s+k'",
}


@contextmanager
def expecting(wanted: str, source: object, *, runs: bool = False) -> Iterator[None]:
    """If reading fails on a file of a known other kind, report that instead of some line.

    With `runs`, a PADE_II input file is the right kind.
    """
    try:
        yield
    except InputError as error:
        if not isinstance(source, Text):
            raise
        asks_block = isinstance(error, QuestionError) and "block" in error.answers[0].options
        for program, mark in _LOGS.items():
            if (asks_block or isinstance(error, NoTableError)) and re.search(
                mark, source.content[:1_000_000]
            ):
                cause = f"this is a log of {program}, not {wanted}; {LOG_ADVICE}"
                raise InputError(f"{source.name}: {cause}") from None
        if _RESULT.match(source.content):
            kind, reader = "a result file", command("verify")
        elif is_out_pade(source):
            kind, reader = "an out_pade", command("check")
        elif is_run(source) and not runs:
            kind, reader = "a PADE_II input file", command("pade2")
        else:
            raise
        cause = f"this is {kind}, not {wanted}; it is read by {reader}"
        raise InputError(f"{source.name}: {cause}") from None
