"""Questions about a table, and the wording of options for whoever is asked."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypedDict, Unpack

from ..core.errors import InputError

# What a Python caller uses in place of a command, if it has another name.
_FUNCTIONS = {
    "fit": "`read_measurements` and `exactpade.fit`",
    "sweep": "`sweep_table`",
    "poles": "`read_table`",
    "pade2": "`read_table`",
    "check": "`read_out_pade`",
}


class Options(TypedDict, total=False):
    """Keywords of `read_table`."""

    columns: tuple[int | str, ...]
    values: str
    angle: str
    sigma: str
    node_range: str
    block: int | str
    element: tuple[int, int]
    sheet: str
    decimal: str


@dataclass(frozen=True)
class Answer:
    """One way to read a table: the `options` to give, and their `meaning` in words."""

    options: Options
    meaning: str

    def adding(self, **more: Unpack[Options]) -> "Answer":
        """Return the same answer with more options."""
        return Answer(self.options | more, self.meaning)


class QuestionError(InputError):
    """A table can be read in more than one way.

    Attributes:
        doubt: The place, and what is unclear there.
        answers: The readings, the likeliest first. Each has `options`, to pass with the ones
            that were given, and their `meaning`.
        remark: What else to try, if none of them is right.

    >>> import io, exactpade
    >>> try:
    ...     exactpade.read_table(io.StringIO("E,delta\\n1,30\\n2,40"))
    ... except exactpade.QuestionError as question:
    ...     question.answers[0].options
    {'values': 'phase-shift', 'angle': 'deg'}
    """

    def __init__(self, doubt: str, answers: Iterable[Answer], remark: str = "") -> None:
        distinct: dict[object, Answer] = {}
        for answer in answers:
            distinct.setdefault(frozenset(answer.options.items()), answer)
        self.doubt, self.answers, self.remark = doubt, tuple(distinct.values()), remark
        offers = [f"{option(**answer.options)} for {answer.meaning}" for answer in self.answers]
        between = ", or\n  " if len(offers) > 2 else ", or "
        super().__init__(f"{doubt}; give {between.join(offers)}{remark and '. '}{remark}")

    def __reduce__(self) -> tuple[Any, ...]:
        return QuestionError, (self.doubt, self.answers, self.remark)


class Note(str):
    """A remark that stays with the result. A plain one is only part of the line `read:`."""


class Caution(str):
    """A remark that is issued as a warning."""


class Wording:
    """How users write what the reader advises. This is Python's way, and the default."""

    def options(self, given: Mapping[str, Any]) -> str:
        """Write options with their values. None stands for any value."""
        return ", ".join(
            f"{k}={'' if value is None else repr(value)}" for k, value in given.items()
        )

    def command(self, name: str) -> str:
        """Name what does the job of a command."""
        return _FUNCTIONS.get(name, f"`exactpade.{name}`")


_wording: ContextVar[Wording] = ContextVar("wording", default=Wording())  # noqa: B039


@contextmanager
def worded(wording: Wording) -> Iterator[None]:
    """Use a front end's wording in every question, error and note that the block makes."""
    token = _wording.set(wording)
    try:
        yield
    finally:
        _wording.reset(token)


def option(name: str = "", /, **given: Any) -> str:
    """Write an option's name, or some options with their values, for a message."""
    return _wording.get().options({name: None} if name else given)


def command(name: str) -> str:
    """Write a command's name for a message."""
    return _wording.get().command(name)
