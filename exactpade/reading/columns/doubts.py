"""Asks about a choice of columns that the names or the numbers speak against."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ...core.errors import ExactPadeWarning
from ...core.samples import PHASELESS_FORMS
from .advice import (
    MAX_ETA,
    about_fit,
    barred_answers,
    likely_units,
    phaseless_answers,
    polar_answers,
    reading,
    single_answers,
)
from .headings import customary_order, mentions
from .number_signs import (
    FULL_TURN,
    are_error_bars,
    is_even_grid,
    is_monotonic,
    is_ragged,
    likely_polar_form,
)
from .outline import ANGLE_UNITS, Arrangement, Outline
from .request import Request, possible_columns

_MAX_CHANNELS_CHECKED = 16
_FEWEST_ROWS = 10
_SIZES, _ANGLES = ("abs", "db", "radius", "gain", "eta", "power"), ("angle", "shift")


def refuse_doubts(outline: Outline, request: Request, found: Arrangement) -> list[str]:
    """Raise a question that names the options which settle a doubt. Return lesser ones as notes."""
    notes = []
    _warn_of_whole_bars(outline, request, found)
    if request.columns is None and not request.sweep and len(found.node) == 1:
        _check_first_row(outline, request, found)
        _check_node(outline, found)
    for channel in found.channels[:_MAX_CHANNELS_CHECKED]:
        if found.form in PHASELESS_FORMS:
            _check_modulus(outline, request, found, channel[0])
        elif found.form != "re-im":
            _check_polar(outline, request, found, channel)
        elif len(channel) == 1:
            _check_single(outline, request, found, channel[0])
        elif not found.headed and (request.columns is None or request.values is None):
            _check_order(outline, found, channel)
            if request.values is None:
                _check_names(outline, request, found, channel)
                notes += _check_phase(outline, request, found, channel)
                _check_numbers(outline, request, found, channel)
    return notes


def refuse_varying(outline: Outline, fixed: Mapping[int, Sequence[Any]]) -> None:
    """Check in every row the columns that the preview showed to be constant."""
    for column, cells in fixed.items():
        if len({cell.strip() if isinstance(cell, str) else cell for cell in cells}) > 1:
            raise outline.error(
                f"{outline.label(column)} is nearly constant, but not in every row. If it is a "
                "parameter, use `exactpade sweep`; or else name the columns to read with --columns"
            )


def _warn_of_whole_bars(outline: Outline, request: Request, found: Arrangement) -> None:
    for use, given in request.bars.items():
        if not (columns := possible_columns(given)):
            continue
        if use in found.others:
            meaning = f"read from {outline.labels(found.others[use])}"
        elif all(k > 1 and k not in found.columns and outline.reals(k) for k in columns):
            meaning = f"taken to be the number {given}"
        else:
            continue
        warnings.warn(
            f"the {use.replace('_', ' ')} was {meaning}; "
            f"write column:{given} for the column, or {given}.0 for the number",
            ExactPadeWarning,
            stacklevel=2,
        )


def _check_first_row(outline: Outline, request: Request, found: Arrangement) -> None:
    """Notice a line such as `101 4.9 5.1`, which gives the number of rows and their range."""
    nodes = outline.reals(found.node[0])
    is_named = found.headed or outline.heading(found.node[0]).names_a_node
    if not outline.count or is_named or len(nodes) < _FEWEST_ROWS:
        return
    first, *rest = nodes
    if not is_monotonic(rest) or not request.ends[0] <= first <= request.ends[1]:
        return
    low, high = min(rest), max(rest)
    is_far = max(low - first, first - high) > high - low
    if is_far + (not is_monotonic(nodes)) + (first == outline.count - 1) < 2:
        return
    middle = f"{(first + (high if first > high else low)) / 2:.15g}"
    without = f"--range={':' * (first > high)}{middle}{':' * (first < low)}", "the other rows"
    raise outline.ask(
        f"the node {first:g} stands apart from the others, so this row may be a heading. If so, "
        "start it with #",
        [*[without] * is_far, (outline.option(*found.columns), "all rows")],
    )


def _check_node(outline: Outline, found: Arrangement) -> None:
    """Notice that the nodes stand in a column that would be read as a value."""
    node, channel = found.node[0], found.channels[0]
    is_constant = outline.is_constant(node)
    if (outline.heading(node).names_a_node and not is_constant) or outline.is_complex(channel[0]):
        return
    disordered = outline.is_complex(node) or not is_monotonic(outline.reals(node))
    for column in channel:
        numbers = outline.reals(column)
        if found.headed:
            # The line that put the node last may be a remark, and no header.
            likelier = disordered and column < node and len(numbers) > 3 and is_monotonic(numbers)
        elif is_constant:
            likelier = is_monotonic(numbers)
        elif outline.heading(column).names_a_node and is_monotonic(numbers):
            likelier = not (channel[1:] and customary_order(*map(outline.heading, channel)) > 0)
        else:
            likelier = disordered and is_even_grid(numbers)
            likelier &= not is_even_grid(sorted(outline.reals(node)))
        if likelier:
            others = sorted(k for k in (node, *channel) if k != column)
            # A first column that is constant, or only counts, is no part of a value.
            is_spare = is_constant or is_even_grid(outline.reals(node))
            orders = [[column, *others[is_spare and len(others) > 1 :]], found.columns]
            values = " --values re-im" * (found.headed and found.form == "re-im")
            raise outline.ask(
                f"{outline.label(column)} looks more like the nodes than {outline.label(node)}",
                [(outline.option(*o) + values, f"the node in column {o[0] + 1}") for o in orders],
            )


def _check_modulus(outline: Outline, request: Request, found: Arrangement, column: int) -> None:
    if found.form == "abs" and request.values is None and min(outline.reals(column), default=0) < 0:
        doubt = f"{outline.label(column)} is negative, so it is no modulus"
        raise outline.ask(
            doubt, single_answers(outline, request, found, column), about_fit(request)
        )


def _check_single(outline: Outline, request: Request, found: Arrangement, column: int) -> None:
    if request.values is not None or column in outline.written_complex:
        return
    answers = single_answers(outline, request, found, column)
    if outline.after_text and request.columns is None:
        beyond = f"{outline.option(*found.columns, outline.after_text[0])} --values re-im"
        raise outline.ask(
            f"text stands between the numbers, after column {column + 1}. If it is a unit, move "
            "it to the header. As it is, the table is ambiguous",
            [(beyond, "Re and Im on either side of it"), *answers],
        )
    if outline.heading(column).part in {*_SIZES, *_ANGLES} - {"power"}:
        raise outline.ask(
            f"{outline.label(column)} does not look like a real value", answers, about_fit(request)
        )
    if request.columns is not None:
        return
    if any(outline.heading(k).part == "im" for k in range(column, column + 3)):
        raise outline.ask(
            f"the header names an imaginary part, but {outline.label(column)} is the only column "
            "of values with numbers",
            [("--values re-im", "real values")],
        )
    if index := [
        k for k in outline.preview if k < min(found.columns) and k not in found.all_columns
    ]:
        answers.insert(1, (outline.option(*index, *found.columns), "the index as the node"))
    raise outline.ask(
        f"one real column of values, {outline.label(column)}, is ambiguous",
        answers,
        about_fit(request)
        + ". A sweep's rows are the parameter, x, Re S and Im S; without a parameter, use "
        "`exactpade poles`" * request.sweep,
    )


def _check_order(outline: Outline, found: Arrangement, channel: Sequence[int]) -> None:
    """Notice two columns that are not one quantity's real part and then its imaginary part."""
    first, second = channel
    a, b = map(outline.heading, channel)
    pairs = [pair.columns for pair in outline.pairs]
    if (first, second) in pairs:
        return
    said = {} if pairs or {a.part, b.part} & {"re", "im"} else mentions(outline.prose)
    as_they_stand = f"{outline.option(*found.keys, first, second)} --values re-im"
    if (
        (second, first) in pairs
        or (a.part != b.part and (a.part == "im" or b.part == "re"))
        or customary_order(a, b) < 0
        or said.get("re", 0) > said.get("im", math.inf)
    ):
        raise outline.ask(
            f"the header suggests that {outline.label(first)} is the imaginary part",
            [
                (f"{outline.option(*found.keys, second, first)} --values re-im", "Im and then Re"),
                (as_they_stand, "Re and then Im"),
            ],
        )
    elsewhere = any(outline.heading(k).part == "im" for k in range(first + 1, second + 9))
    if (
        {k for pair in pairs for k in pair} & set(channel)
        or a.part == b.part in ("re", "im")
        or (a.part == "re" and b.part != "im" and elsewhere)
        or len({a.element, b.element} - {""}) > 1
    ):
        raise outline.ask(
            f"{outline.labels(channel)} do not look like Re and Im of one quantity",
            [
                *(
                    (outline.option(*found.keys, *g.columns), outline.labels(g.columns))
                    for g in outline.pairs
                ),
                (as_they_stand, "Re and Im all the same"),
            ],
        )


def _check_names(
    outline: Outline, request: Request, found: Arrangement, channel: Sequence[int]
) -> None:
    """Notice a size and an angle, or a value and its error, that would be read as Re and Im."""
    a, b = headings = [outline.heading(k) for k in channel]
    customary = customary_order(a, b) > 0
    as_parts = reading(outline, found, [channel], "re-im"), "Re and Im"
    if not customary and channel[1] in outline.errors and min(outline.reals(channel[1])) >= 0:
        raise outline.ask(
            f"{outline.label(channel[1])} looks like an error bar, not an imaginary part",
            [
                *barred_answers(outline, request, found, channel) * request.several,
                (reading(outline, found, [channel[:1]], "re-im"), "real values alone"),
                as_parts,
            ],
            about_fit(request),
        )
    sizes = [
        k
        for k, heading in zip(channel, headings, strict=True)
        if heading.part in _SIZES and min(outline.reals(k), default=0) >= 0
    ]
    angles = [k for k in channel if outline.heading(k).part in _ANGLES]
    if angles or len(sizes) > customary or "db" in (a.part, b.part):
        swapped = angles == [channel[0]] or (not angles and a.part not in _SIZES)
        ordered = channel[::-1] if swapped else channel
        answers = polar_answers(outline, found, ordered)
        if not angles and request.several:
            answers[1:1] = single_answers(outline, request, found, ordered[0])[:1]
        raise outline.ask(
            f"{outline.labels(channel)} do not look like a real and an imaginary part",
            [*answers, as_parts],
        )


def _check_phase(
    outline: Outline, request: Request, found: Arrangement, channel: Sequence[int]
) -> list[str]:
    """Notice an Im that may be none: zeros, error bars, or a second cross section."""
    first, second = map(outline.reals, channel)
    if found.node[1:] or len(second) < _FEWEST_ROWS or len(first) != len(second):
        return []
    label, fitting = outline.label(channel[1]), replace(request, several=True)
    if not any(second):
        # Measurements that are never negative have their own remark, whatever they come from.
        is_question = outline.name(channel[0]) == outline.name(channel[1]) != ""
        if request.several and min(first) >= 0 and not is_question:
            return []
        doubt, answers = (
            f"{label} is all zeros",
            single_answers(outline, fitting, found, channel[0]),
        )
        answers = [answer for answer in answers if answer[0].split()[-1] in PHASELESS_FORMS]
    elif are_error_bars(first, second):
        doubt = f"{label} has the pattern of error bars"
        # A formula may have such an Im, but noise in Re alone rules that out.
        ordered = [y for _, y in sorted(zip(outline.reals(found.node[0]), first, strict=False))]
        is_question = request.several and request.columns is None and is_ragged(ordered)
        answers = barred_answers(outline, fitting, found, channel)
    elif all(outline.heading(k).says("sigma") for k in channel) and min(*first, *second) >= 0:
        is_question, doubt = False, f"{label} may be a second cross section"
        answers = [("--values power", "two channels")]
    else:
        return []
    if is_question:
        as_parts = reading(outline, found, [channel], "re-im"), "Re and Im"
        raise outline.ask(doubt, [*answers * request.several, as_parts], about_fit(request))
    advice = "give" if request.several else "use `exactpade fit` with"
    return [f"{doubt}, but was read as Im. If it is not, {advice} {' for '.join(answers[0])}"]


def _check_numbers(
    outline: Outline, request: Request, found: Arrangement, channel: Sequence[int]
) -> None:
    """Notice a polar reading that is a far simpler function."""
    if len(found.node) > 1 or outline.is_complex(found.node[0]):
        return
    a, b = headings = [outline.heading(k) for k in channel]
    as_parts = reading(outline, found, [channel], "re-im"), "Re and Im"
    unknown = all(h.text for h in headings) and not all(h.says("neutral") for h in headings)
    unknown = unknown and customary_order(a, b) <= 0 and (a.part, b.part) != ("re", "im")
    rows = list(zip(*(outline.preview[k] for k in (found.node[0], *channel)), strict=True))
    if found.parameter is not None:
        parameters = outline.preview[found.parameter]
        rows = [row for row, p in zip(rows, parameters, strict=True) if p == parameters[0]]
    points = [
        (x.real, p.real, q.real)
        for x, p, q in rows
        if math.isfinite(abs(x.real) + abs(p.real) + abs(q.real))
    ]
    said = set(mentions(outline.prose)) - {outline.heading(found.node[0]).part}
    in_prose = bool(said & set(_SIZES) and said & set(_ANGLES) and "im" not in said)
    if guess := likely_polar_form(points, suspected=unknown or in_prose):
        ordered = channel[:: -1 if guess.swapped else 1]
        answers = polar_answers(outline, found, ordered, guess.form, guess.angle)
        answers += polar_answers(outline, found, ordered, guess.form)[:2]
        if request.several:
            answers += phaseless_answers(outline, found.node[0], channel, " --values power")
        size = "decibels" if guess.form == "db-arg" else "a modulus"
        raise outline.ask(
            f"the numbers in {outline.labels(ordered)} could be {size} and an angle",
            [*answers, as_parts] if guess.is_simpler else [as_parts, *answers],
        )


def _check_polar(
    outline: Outline, request: Request, found: Arrangement, channel: Sequence[int]
) -> None:
    size, angle = outline.heading(channel[0]), outline.heading(channel[-1])
    sizes, numbers = outline.reals(channel[0]) or [0], outline.reals(channel[-1]) or [0]
    if found.form == "abs-arg" and (size.part == "db" or (found.headed and min(sizes) < 0)):
        cause = "is in decibels" if size.part == "db" else "is negative, so it is no modulus"
        answers = polar_answers(outline, found, channel, angle=request.angle)
        raise outline.ask(f"{outline.label(channel[0])} {cause}", answers)
    angle_first = size.part in _ANGLES and angle.part not in _ANGLES
    if found.form == "eta-delta" and not found.headed and min(numbers) >= 0:
        angle_first |= max(numbers) <= MAX_ETA and (max(sizes) > MAX_ETA or min(sizes) < 0)
    if request.columns is None and angle_first:
        raise outline.ask(
            f"{outline.label(channel[0])} looks like the angle, which must come last",
            [(outline.option(*found.keys, *channel[::-1]), "that order")],
        )
    if request.angle or angle.angle or likely_units(outline, channel[-1])[0] == "rad":
        return
    # Radians pass 2π only when unwrapped, and then they move in small steps.
    ordered = [y for _, y in sorted(zip(outline.reals(found.node[0]), numbers, strict=False))]
    leaps = not request.sweep and any(abs(p - q) > FULL_TURN["rad"] for p, q in pairwise(ordered))
    if (leaps and max(map(abs, numbers)) <= FULL_TURN["deg"]) or found.form == "db-arg":
        raise outline.ask(
            f"{outline.label(channel[-1])} may not be in radians",
            [(f"--angle {unit}", ANGLE_UNITS[unit]) for unit in ("deg", "rad")],
        )
    warnings.warn(
        f"{outline.where}: {outline.label(channel[-1])} was read as radians, though it reaches "
        f"{max(numbers, key=abs):.4g}; give --angle deg or --angle rad",
        ExactPadeWarning,
        stacklevel=2,
    )
