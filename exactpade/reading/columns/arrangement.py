"""Chooses the columns of the node and the values: as asked, by the header, or by position."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from ...core.errors import InputError
from ...core.numerals import counted
from .headings import customary_order, element_in, has_role, is_negated, shared_name
from .outline import Arrangement, Outline, columns_option
from .request import Request, error_bar_columns, possible_columns

Group = tuple[int, ...]
_SINGLE = ("phase-shift", "abs", "db", "power")


def arrange(outline: Outline, request: Request) -> Arrangement:
    """Choose the columns, or say why that is ambiguous. `doubts` then checks the choice."""
    others = {
        use: columns
        for use, given in request.bars.items()
        if (columns := _bar_columns(outline, request, use.replace("_", " "), given))
    }
    reserved = set(chain(*others.values()))
    found = None
    if request.constant is not None:
        constant = outline.indices([request.constant])
        if constant == [min(outline.preview)]:
            with suppress(InputError):
                found = _arranged(outline, request, reserved)
        found = found or _arranged(outline, request, {*reserved, *constant})
        others["constant"] = constant
    found = found or _arranged(outline, request, reserved)
    if both := reserved & set(found.columns):
        raise outline.error(f"{outline.labels(both)} cannot be both data and error bars")
    return replace(found, others=others)


def _bar_columns(outline: Outline, request: Request, use: str, given: object) -> list[int]:
    """Return the columns of an error bar. A whole number is one only if the table needs it so."""
    try:
        if named := outline.indices(error_bar_columns(given)):
            return named
    except InputError as error:
        raise InputError(f"{error} (the {use} was taken to name a column)") from None
    columns = possible_columns(given)
    if not all(k > 1 and min(outline.reals(k), default=-1) >= 0 for k in columns):
        return []
    with suppress(InputError):
        if columns and _arranged(outline, request, set()):
            return []
    return columns


def _arranged(outline: Outline, request: Request, reserved: set[int]) -> Arrangement:
    if request.columns is not None:
        columns = outline.indices(request.columns)
        if len(set(columns)) < len(columns):
            raise InputError("--columns names the same column twice")
        groups = _as_listed(outline, request, columns)
    else:
        free = [k for k in outline.preview if k not in reserved]
        groups = _by_header(outline, request, free) or _by_position(outline, request, free)
    keys, channels = groups[: request.keys], groups[request.keys :]
    if request.element is not None:
        wanted = "{}{}".format(*request.element)
        channels = [c for c in channels if wanted in map(element_in, outline.names(c[0]))]
        if len(channels) != 1:
            raise outline.error(
                f"--element needs a Touchstone file, or a header that names S{wanted} once; "
                "choose a table's values with --columns"
            )
    if channels[1:] and not request.several:
        raise outline.error(
            f"there are {len(channels)} sets of values, so it is ambiguous which to read; "
            f"name one with --columns, such as {columns_option(*chain(*keys, channels[0]))}"
        )
    found = Arrangement(
        keys[-1], tuple(channels), keys[0][0] if request.sweep else None, request.form,
        request.angle or "rad",
    )  # fmt: skip
    if request.columns is not None and request.values is not None:
        return found
    parts = (
        {k for pair in outline.pairs for k in pair.columns} if request.form == "re-im" else set()
    )
    parts |= {c[1] for c in channels if request.form in ("abs-arg", "db-arg")}
    return replace(found, negated=frozenset(k for k in parts if is_negated(outline.name(k))))


def channel_names(outline: Outline, found: Arrangement) -> tuple[str, ...]:
    """Name each of several channels by the header, if it tells them apart."""
    names = tuple(shared_name(outline.name(c[0]), outline.name(c[-1])) for c in found.channels)
    return names if all(names) and len(set(names)) == len(names) > 1 else ()


def _as_listed(outline: Outline, request: Request, columns: list[int]) -> list[Group]:
    """Group columns that come in the order parameter, node, values."""
    groups: list[Group] = [(k,) for k in columns[: request.sweep]]
    rest, form = columns[request.sweep :], request.form
    singly = form in _SINGLE or (
        form == "re-im" and (len(rest) == 2 or all(map(outline.is_complex, rest[1:])))
    )
    if singly and (len(rest) == 2 or (request.several and len(rest) > 2)):
        return groups + [(k,) for k in rest]
    if form == "re-im" and len(rest) == 3 and _is_pair(outline, rest[:2]):
        return [*groups, tuple(rest[:2]), (rest[2],)]
    if form not in _SINGLE and (len(rest) in (3, 4) or (request.several and len(rest) > 4)):
        node = 2 - len(rest) % 2
        pairs = zip(rest[node::2], rest[node + 1 :: 2], strict=True)
        return [*groups, tuple(rest[:node]), *pairs]
    allowed = "2" if form in _SINGLE else "2 or 3 or 4" if form == "re-im" else "3 or 4"
    raise outline.error(
        f"{form} values need {allowed} columns for the node and the value, not {len(rest)}"
        f"{', after the parameter' * request.sweep}; see --columns and --values"
    )


def _is_pair(outline: Outline, columns: Sequence[int]) -> bool:
    return any(pair.columns == tuple(columns) for pair in outline.pairs)


def _by_header(outline: Outline, request: Request, free: list[int]) -> list[Group] | None:
    """Use names, or complex cells, that mark the values beyond doubt."""
    values = _marked_values(outline, request.form, free)
    if not values:
        return None
    taken = {k for group in values for k in group}
    others = [k for k in free if k not in taken]
    proper = [k for k in others if not has_role(outline.name(k), "index")]
    if len(proper) < request.keys and values[1:] and request.form == "re-im":
        nodes = [group for group in values if _names_a_node(outline, group)]
        if nodes or len(others) < request.keys:
            node = nodes[0] if nodes else values[0]
            if len(proper) < request.sweep or any(map(element_in, outline.names(node[0]))):
                return None
            return [*((k,) for k in proper), node, *(group for group in values if group != node)]
    if len(values[0]) == 1 and (not outline.headers or values[0][0] in free[: request.keys]):
        # Without names, complex cells may be nodes, and a further column may be anything.
        is_named = all(has_role(outline.name(k), "node") for k in others)
        if not is_named and others != free[: request.keys]:
            return None
    named = [k for k in proper if outline.name(k)]
    derived = ("error", "modulus", "decibel", "angle")
    for keys in (
        named,
        others,
        [k for k in named if k < min(taken)],
        [k for k in named if not any(has_role(outline.name(k), role) for role in derived)],
    ):
        if len(keys) == request.keys:
            return [*((k,) for k in keys), *values]
    return None


def _names_a_node(outline: Outline, group: Group) -> bool:
    stems = [pair.stem for pair in outline.pairs if pair.columns == group]
    return has_role(stems[0] if stems else outline.name(group[0]), "node")


def _marked_values(outline: Outline, form: str, free: list[int]) -> list[Group]:
    if form == "re-im":
        pairs = [pair for pair in outline.pairs if set(pair.columns) <= set(free)]
        # Sigma may name a self-energy, so it is an error bar only beside other values.
        bars = [pair for pair in pairs if all(outline.marked(k, "error") for k in pair.columns)]
        groups: list[Group] = [pair.columns for pair in pairs if pair not in bars or bars == pairs]
        paired = {k for pair in pairs for k in pair.columns}
        groups += [(k,) for k in free if k not in paired and outline.is_complex(k)]
        return sorted(groups, key=min)
    if form in _SINGLE:
        return []
    usable = [k for k in free if not outline.marked(k, "error")]
    angles = [k for k in usable if outline.marked(k, "angle")]
    sizes = [
        k
        for k in usable
        if k not in angles and outline.marked(k, "decibel" if form == "db-arg" else "modulus")
    ]
    if form == "abs-arg":
        sizes = [k for k in sizes if not outline.marked(k, "decibel")]
    pairs_found = list(zip(sizes, angles, strict=False))
    elements = [{element_in(outline.name(k)) for k in pair} - {None} for pair in pairs_found]
    matched = len(sizes) == len(angles) and all(len(found) < 2 for found in elements)
    return list(pairs_found) if matched else []


def _by_position(outline: Outline, request: Request, free: list[int]) -> list[Group]:
    keys, form = request.keys, request.form
    counts: Group = (keys + 1, keys + 2) if form == "re-im" else (keys + 2 - (form in _SINGLE),)
    if len(free) - 1 in counts and _only_numbers_rows(outline, request, free):
        free = free[1:]
    if len(free) not in counts:
        raise _miscounted(outline, request, free, counts)
    if len(free) == keys + 2 and (found := [k for k in free[keys:] if outline.is_complex(k)]):
        meant = [*free[found[0] == free[-1] :][:keys], found[0]]
        raise outline.error(
            f"{outline.label(found[0])} must be real if the value has two columns; give --columns, "
            f"such as {columns_option(*meant)}"
        )
    return _as_listed(outline, replace(request, several=False), free)


def _miscounted(outline: Outline, request: Request, free: list[int], counts: Group) -> InputError:
    found = f"the rows have {counted(len(free), 'column')} of numbers"
    if len(free) < min(counts):
        needed = f"{'the parameter, ' * request.sweep}the node and the value need {min(counts)}"
        return outline.error(f"{found}, but {needed} or more; see --columns and --values")
    advice = columns_option(*free[: max(counts)])
    if max(counts) == 3 and not request.sweep:
        advice += f", or {columns_option(*free[:4])} for complex nodes"
    if request.several and not request.sweep and free[4:]:
        advice += f", or {columns_option(*free[:5])} for two channels"
    if len(outline.preview[free[0]]) <= 4 < len(free) // 2:
        advice += ". Each sample must be a row, not a column"
    elif not request.sweep and _looks_swept(outline, free):
        advice += f". If {outline.label(free[0])} is a parameter, use `exactpade sweep`"
    return outline.error(
        f"{found}, so it is ambiguous which to read; name them with --columns, such as {advice}"
    )


def _looks_swept(outline: Outline, free: list[int]) -> bool:
    """Say whether the first two columns both repeat, as a parameter and its nodes do."""
    return all(1 < len(set(x)) <= len(x) / 2 for x in map(outline.reals, free[:2]))


def _only_numbers_rows(outline: Outline, request: Request, free: list[int]) -> bool:
    """Say whether the first column is a DataFrame's index that is not the node."""
    first = free[0]
    if not has_role(outline.name(first), "index"):
        return False
    if not all(x.is_integer() for x in outline.reals(first)):
        return False
    if request.form != "re-im" or len(free) > request.keys + 2:
        return True
    names = [outline.name(k) for k in free[-2:]]
    return not (
        customary_order(*names) and names[0][:1].isalpha() and not has_role(names[0], "node")
    )
