"""Refuses a choice of columns that the names or the numbers speak against."""

import math
import warnings
from collections.abc import Sequence
from itertools import pairwise

from ...core.errors import ExactPadeWarning
from .headings import (
    customary_order,
    element_in,
    has_role,
    is_neutral,
    mentions_imaginary_first,
    mentions_polar_form,
    unit_of,
)
from .outline import Arrangement, Outline, columns_option
from .polar_signs import FULL_TURN, likely_polar_form
from .request import Request, possible_columns

_ANY_FORM = (
    "--values re-im, abs-arg, db-arg or phase-shift, and for an angle --angle rad, deg or pi"
)
_MAX_CHANNELS_CHECKED = 16


def refuse_doubts(outline: Outline, request: Request, found: Arrangement) -> None:
    """Raise an error that names the option which settles the doubt."""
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
    if request.columns is None and not request.sweep and len(found.node) == 1:
        _check_node(outline, found)
    for channel in found.channels[:_MAX_CHANNELS_CHECKED]:
        if found.form in ("abs", "db", "power"):
            continue
        if found.form != "re-im":
            _check_polar(outline, request, found.node[0], channel)
        elif len(channel) == 1:
            _check_single(outline, request, found, channel[0])
        elif request.columns is None or request.values is None:
            _check_order(outline, found, channel)
            if request.values is None:
                _check_parts(outline, found, channel)


def is_monotonic(numbers: Sequence[float]) -> bool:
    """Say whether the numbers only rise or only fall."""
    return all(a < b for a, b in pairwise(numbers)) or all(a > b for a, b in pairwise(numbers))


def _is_even_grid(numbers: Sequence[float]) -> bool:
    steps = [b - a for a, b in pairwise(numbers)]
    return len(steps) > 4 and max(steps) - min(steps) < 1e-3 * abs(steps[0])


def _check_node(outline: Outline, found: Arrangement) -> None:
    """Notice that the nodes stand in a column that would be read as a value."""
    node, channel = found.node[0], found.channels[0]
    if has_role(outline.name(node), "node") or outline.is_complex(channel[0]):
        return
    disordered = outline.is_complex(node) or not is_monotonic(outline.reals(node))
    for column in channel:
        numbers = outline.reals(column)
        if outline.pairs:
            # The line that put the node last may be a remark, and no header.
            likelier = disordered and column < node and len(numbers) > 3 and is_monotonic(numbers)
        elif has_role(outline.name(column), "node") and is_monotonic(numbers):
            likelier = not (channel[1:] and customary_order(*map(outline.name, channel)) > 0)
        else:
            likelier = disordered and _is_even_grid(numbers)
            likelier &= not _is_even_grid(sorted(outline.reals(node)))
        if likelier:
            rest = [k for k in found.columns if k != column]
            raise outline.error(
                f"{outline.label(column)} looks more like the nodes than {outline.label(node)} "
                f"does; give the node and then the value, as in {columns_option(column, *rest)} "
                f"or {columns_option(*found.columns)}"
            )


def _check_single(outline: Outline, request: Request, found: Arrangement, column: int) -> None:
    if request.values is not None or column in outline.written_complex:
        return
    if any(outline.marked(column, role) for role in ("angle", "modulus", "decibel")):
        raise outline.error(
            f"{outline.label(column)} does not look like a real value; give {_ANY_FORM}"
        )
    if request.columns is None:
        if any(has_role(name, "im") for names in outline.headers[:1] for name in names):
            raise outline.error(
                f"the header names an imaginary part, but {outline.label(column)} is the only "
                "column of values with numbers; give --values re-im if they are real"
            )
        index = [
            k for k in outline.preview if k < min(found.columns) and k not in found.all_columns
        ]
        raise outline.error(
            f"one real column of values, {outline.label(column)}, is ambiguous; give "
            "--values abs, db or power for data without a phase, "
            "--values phase-shift for phase shifts, or --values re-im for real values"
            + f", or {columns_option(*index, *found.columns)} if the index is the node"
            * bool(index)
            + ". A sweep's rows are the parameter, x, Re S and Im S; without a parameter, use "
            "`exactpade poles`" * request.sweep
        )


def _check_order(outline: Outline, found: Arrangement, channel: Sequence[int]) -> None:
    """Notice two columns that are not one quantity's real part and then its imaginary part."""
    first, second = channel
    pairs = [pair.columns for pair in outline.pairs]
    if (first, second) in pairs:
        return
    keys = found.keys
    settle = f"give {columns_option(*keys, first, second)} --values re-im to read them so anyway"
    names = outline.name(first), outline.name(second)
    paired = {k for pair in pairs for k in pair}
    real, imaginary = ([outline.marked(k, role) for k in channel] for role in ("re", "im"))
    if (
        (second, first) in pairs
        or (imaginary[0] and not real[0] and not imaginary[1])
        or (real[1] and not imaginary[1] and not real[0])
        or customary_order(*names) < 0
        or (not pairs and not any(real + imaginary) and mentions_imaginary_first(outline.prose))
    ):
        raise outline.error(
            f"the header suggests that {outline.label(first)} is the imaginary part and "
            f"{outline.label(second)} the real part; give {columns_option(*keys, second, first)} "
            f"--values re-im if so, or else {columns_option(*keys, first, second)} --values re-im"
        )
    elsewhere = any(
        has_role(name, "im") for names in outline.headers[:1] for name in names[second + 1 :]
    )
    if (
        paired & set(channel)
        or real == [True, True] != imaginary
        or imaginary == [True, True] != real
        or (
            real[0]
            and not imaginary[1]
            and (elsewhere or outline.names(first + 1)[:1] != outline.names(second)[:1])
        )
        or len(set(map(element_in, names)) - {None}) > 1
    ):
        raise outline.error(
            f"{outline.labels(channel)} do not look like the real and imaginary part of one "
            f"quantity; choose others with --columns, or {settle}"
        )


def _check_parts(outline: Outline, found: Arrangement, channel: Sequence[int]) -> None:
    """Notice a size and an angle, or a value and its error, that would be read as Re and Im."""
    first, second = channel
    names = outline.name(first), outline.name(second)
    units = [unit_of(name) for k in channel for name in outline.names(k)]
    in_decibels = any(outline.marked(k, "decibel") for k in channel)
    if tuple(channel) in [pair.columns for pair in outline.pairs]:
        own = [unit_of(name) for name in names]
        scaled = own[0] != own[1] or any(has_role(name, "decibel") for name in names)
        if not scaled and not (in_decibels and "deg" in units):
            return
        raise outline.error(
            f"the units of {outline.labels(channel)} do not suit a real and an imaginary part; "
            f"give {_ANY_FORM}"
        )
    customary = customary_order(*names) > 0
    sizes = [
        k for k in channel if outline.marked(k, "modulus") and min(outline.reals(k), default=0) >= 0
    ]
    angles = [k for k in channel if outline.marked(k, "angle")]
    if in_decibels or angles or len(sizes) > customary:
        unit = next((unit for unit in units if unit), None) or _apparent_unit(outline, angles)
        form = "db-arg" if in_decibels else "abs-arg"
        one_of_each = len(angles) == 1 and not {"δ", "delta"} & set(
            outline.name(angles[0]).lower().split()
        )
        raise outline.error(
            f"{outline.labels(channel)} do not look like a real and an imaginary part; give "
            + (f"--values {form} --angle {unit} if that is what they are, or else " * one_of_each)
            + _ANY_FORM
        )
    if (
        not customary
        and outline.marked(second, "error")
        and min(outline.reals(second), default=0) >= 0
    ):
        raise outline.error(
            f"{outline.label(second)} looks like an error bar, not an imaginary part; leave it "
            "out with --columns, or give --values re-im"
        )
    if len(found.node) > 1 or outline.is_complex(found.node[0]):
        return
    unknown = not customary and all(names) and not all(map(is_neutral, names))
    rows = list(zip(*(outline.preview[k] for k in (found.node[0], *channel)), strict=True))
    if found.parameter is not None:
        parameters = outline.preview[found.parameter]
        rows = [row for row, p in zip(rows, parameters, strict=True) if p == parameters[0]]
    points = [
        (x.real, a.real, b.real)
        for x, a, b in rows
        if math.isfinite(abs(x.real) + abs(a.real) + abs(b.real))
    ]
    if guess := likely_polar_form(points, suspected=unknown or mentions_polar_form(outline.prose)):
        size = "decibels" if guess.form == "db-arg" else "a modulus"
        reordered = f"{columns_option(*found.keys, second, first)} " * guess.swapped
        size_first = channel[:: -1 if guess.swapped else 1]
        raise outline.error(
            f"the numbers in {outline.labels(size_first)} could be {size} and an angle; if so, "
            f"give {reordered}--values {guess.form} --angle "
            f"{_apparent_unit(outline, size_first[1:])} or the angle's true unit; for a real and "
            "an imaginary part give --values re-im"
        )


def _apparent_unit(outline: Outline, columns: Sequence[int]) -> str:
    angles = [abs(x) for k in columns for x in outline.reals(k)]
    return "deg" if max(angles, default=0) > FULL_TURN["rad"] else "rad"


def _check_polar(outline: Outline, request: Request, node: int, channel: Sequence[int]) -> None:
    size, angle = channel[0], channel[-1]
    if request.form == "abs-arg" and has_role(outline.name(size), "decibel"):
        raise outline.error(f"{outline.label(size)} is in decibels; give --values db-arg")
    angle_first = outline.marked(size, "angle") and not outline.marked(angle, "angle")
    if request.columns is None and angle_first:
        raise outline.error(
            f"{outline.label(size)} looks like the angle, which must come last; give --columns"
        )
    if request.angle is not None:
        return
    units = set(map(unit_of, outline.names(angle)))
    numbers = outline.reals(angle)
    large = "rad" not in units and _apparent_unit(outline, [angle]) == "deg"
    # Radians pass 2π only when unwrapped, and then they move in small steps.
    ordered = [y for _, y in sorted(zip(outline.reals(node), numbers, strict=False))]
    leaps = not request.sweep and any(abs(a - b) > FULL_TURN["rad"] for a, b in pairwise(ordered))
    in_range = max(map(abs, numbers), default=0) <= FULL_TURN["deg"]
    if units & {"deg", "pi"} or (large and ((leaps and in_range) or request.form == "db-arg")):
        raise outline.error(
            f"{outline.label(angle)} may not be in radians; give --angle rad, deg or pi"
        )
    if large:
        warnings.warn(
            f"{outline.where}: {outline.label(angle)} was read as radians, though it reaches "
            f"{max(numbers, key=abs):.4g}; give --angle deg or --angle rad",
            ExactPadeWarning,
            stacklevel=2,
        )
