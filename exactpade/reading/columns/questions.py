"""Tries each answer to a question before it is offered, so that none leads to a second question."""

import warnings
from dataclasses import replace

from ...core.errors import InputError
from ...core.samples import PHASELESS_FORMS
from .advice import Answer
from .arrangement import arrange
from .doubts import refuse_doubts
from .outline import Outline, QuestionError
from .request import Request, listed_columns

_MAX_DEPTH = 2


def with_whole_answers(question: QuestionError, outline: Outline, request: Request) -> InputError:
    """Return the question with answers that read the table; as it was, if there are none."""
    with warnings.catch_warnings(action="ignore"):
        answers = _completed(outline, request, question.answers, _MAX_DEPTH)
    whole = outline.ask(question.doubt, answers or question.answers, question.more)
    return InputError(str(whole))


def _completed(
    outline: Outline, request: Request, answers: list[Answer], depth: int
) -> list[Answer]:
    whole: list[Answer] = []
    for options, meaning in answers:
        try:
            is_usable = _is_usable(outline, _with(request, _parsed(options)))
        except QuestionError as further:
            # The likeliest answer has room for three forms, and each keeps the plain one.
            likely = further.answers[: 1 if whole else 3]
            plain = [a for a in further.answers if a[0].endswith("re-im") and a not in likely]
            joined = [_joined((options, meaning), more) for more in likely + plain[-1:]]
            whole += _completed(outline, request, joined, depth - 1) if depth else []
        except InputError:
            # Columns beyond text are not in the outline, so they cannot be tried here.
            whole += [(options, meaning)] * bool(outline.after_text)
        else:
            whole += [(options, meaning)] * is_usable
    return whole


def _joined(first: Answer, second: Answer) -> Answer:
    """Add a further answer. If that leaves out some of the columns, the first meaning is void."""
    before = _parsed(first[0])
    after = before | _parsed(second[0])
    counts = {options.get("--columns", "").count(",") for options in (before, after)}
    is_void = "--columns" in before and len(counts) > 1
    return _written(after), second[1] if is_void else f"{first[1]}, with {second[1]}"


def _is_usable(outline: Outline, request: Request) -> bool:
    found = arrange(outline, request)
    if not request.sweep and all(map(outline.is_constant, found.node)):
        return False
    refuse_doubts(outline, request, found)
    return request.several or found.form not in PHASELESS_FORMS


def _parsed(options: str) -> dict[str, str]:
    words = options.replace("--range=", "--range ").split()
    return dict(zip(words[::2], words[1::2], strict=True))


def _written(options: dict[str, str]) -> str:
    names = sorted(options, key=lambda name: name != "--columns")
    text = " ".join(f"{name} {options[name]}" for name in names)
    return text.replace("--range ", "--range=")


def _with(request: Request, options: dict[str, str]) -> Request:
    if "--columns" in options:
        request = replace(request, columns=listed_columns(options["--columns"]))
    if "--sigma" in options:
        request = replace(request, bars={**request.bars, "sigma": options["--sigma"]})
    if "--range" in options:
        low, high = options["--range"].split(":")
        request = replace(request, ends=(float(low or "-inf"), float(high or "inf")))
    return replace(
        request,
        values=options.get("--values", request.values),
        angle=options.get("--angle", request.angle),
    )
