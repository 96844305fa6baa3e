"""The answers that a question offers: whole sets of options, each of which reads the table."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from ...core.samples import PHASELESS_FORMS
from .number_signs import FULL_TURN
from .outline import ANGLE_UNITS, WITH_ANGLE, Arrangement, Outline
from .request import Request

Answer = tuple[str, str]
"""Options, and what they take the columns for."""

_MEANINGS = {
    "abs-arg": "a modulus and an argument",
    "db-arg": "decibels and an argument",
    "eta-delta": "eta and a phase shift",
    "phase-shift": "a phase shift",
    "abs": "a modulus without a phase",
    "db": "decibels without a phase",
    "power": "a power or cross section",
    "re-im": "real values",
}
# An inelasticity is at most 1, but for its error.
MAX_ETA = 1.2


def reading(
    outline: Outline,
    found: Arrangement,
    channels: Sequence[Sequence[int]],
    form: str,
    angle: str = "",
) -> str:
    """Write the options for a reading. --columns is left out if the table has just these."""
    for order in (1, -1):
        # What one channel raised holds for them all.
        if channels and tuple(channels[0][::order]) in found.channels and not channels[1:]:
            channels = [channel[::order] for channel in found.channels]
            break
    columns = [*found.keys, *chain(*channels)]
    bars = set(chain(*found.others.values()))
    all_in_order = not channels or columns == [k for k in outline.preview if k not in bars]
    options = [outline.option(*columns)] * (not all_in_order) + [f"--values {form}"]
    return " ".join(options + [f"--angle {angle}"] * bool(angle))


def polar_answers(
    outline: Outline,
    found: Arrangement,
    columns: Sequence[int],
    form: str = "",
    angle: str | None = None,
) -> list[Answer]:
    """List the forms that a size and an angle, or a phase shift alone, allow; `form` first."""
    size, last = outline.heading(columns[0]), outline.heading(columns[-1])
    sizes = outline.reals(columns[0]) or [0]
    if len(columns) == 1:
        forms = ["phase-shift"]
    elif min(sizes) < 0 or size.part == "db":
        forms = ["db-arg"]
    elif form:
        forms = [form]
    else:
        halved = max(sizes) <= MAX_ETA and (last.part == "shift" or size.part == "eta")
        forms = ["eta-delta"] * halved + ["abs-arg"] + ["db-arg"] * (size.part != "eta")
    stated = angle or last.angle
    units = [stated] if stated else likely_units(outline, columns[-1])
    # Headings that found the columns will find them again.
    channels = [] if found.headed else [columns]
    return [
        (reading(outline, found, channels, f, unit), f"{_MEANINGS[f]} in {ANGLE_UNITS[unit]}")
        for unit in units[: 3 // len(forms)]
        for f in forms
    ]


def likely_units(outline: Outline, column: int) -> list[str]:
    """List the units of an angle, the likeliest first."""
    is_large = max(map(abs, outline.reals(column)), default=0) > FULL_TURN["rad"]
    return ["deg", "rad"] if is_large else ["rad", "deg", "pi"]


def about_fit(request: Request) -> str:
    """Return the end of a question that cannot offer the forms without a phase."""
    return "" if request.several else ". For data without a phase, use `exactpade fit`"


def single_answers(
    outline: Outline, request: Request, found: Arrangement, column: int
) -> list[Answer]:
    """List the forms that one real column allows. Only a fit takes those without a phase."""
    numbers, part = outline.reals(column) or [0], outline.heading(column).part
    if min(numbers) >= 0:
        forms = ["abs", "power", "db", "re-im", "phase-shift"]
    elif max(numbers) < -0.1 * min(numbers) or part in ("abs", "gain"):
        forms = ["db", "re-im", "phase-shift"]
    else:
        forms = ["re-im", "phase-shift", "db"]
    named = {"angle": "phase-shift", "shift": "phase-shift", "re": "re-im"}.get(part, part)
    unit = outline.heading(column).angle or likely_units(outline, column)[0]
    return [
        (
            reading(outline, found, [[column]], form, unit * (form in WITH_ANGLE)),
            _MEANINGS[form] + f" in {ANGLE_UNITS[unit]}" * (form in WITH_ANGLE),
        )
        for form in sorted(forms, key=lambda form: form != named)
        if request.several or form not in PHASELESS_FORMS
    ]


def barred_answers(
    outline: Outline, request: Request, found: Arrangement, columns: Sequence[int]
) -> list[Answer]:
    """List the forms that one real column allows, with the next as its error bars."""
    barred = replace(found, others={"sigma": columns[1:]})
    return [
        (f"{options} --sigma column:{columns[1] + 1}", meaning)
        for options, meaning in single_answers(outline, request, barred, columns[0])
        if "phase-shift" not in options
    ]


def phaseless_answers(
    outline: Outline, node: int, columns: Sequence[int], form: str = ""
) -> list[Answer]:
    """List ways to share real columns out as channels and error bars. A `form` is positive."""
    columns = [k for k in columns if not outline.is_constant(k) or k == columns[-1]]
    positive = [k for k in columns if min(outline.reals(k), default=0) > 0]
    # Noise may take a power a little under zero.
    if form and any(min(n) < -0.1 * max(n) for n in map(outline.reals, columns) if n):
        return []
    values, bars = columns[::2], columns[1::2]
    if named := [k for k in columns if k in outline.errors]:
        values, bars = [k for k in columns if k not in named], named
    what = "powers or cross sections" if form else "values"
    answers = []
    if len(values) == len(bars) and set(bars) <= set(positive):
        sigma = ",".join(f"column:{k + 1}" for k in bars)
        options = f"{outline.option(node, *values)}{form} --sigma {sigma}"
        answers.append((options, f"{what} and their error bars"))
    if columns[1:] and not named:
        answers.append((f"{outline.option(node, *columns)}{form}", f"{what} in several channels"))
    return answers
