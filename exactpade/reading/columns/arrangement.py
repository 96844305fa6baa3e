"""Chooses the columns of the node and the values: as asked, by the headings, or by position."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain

from ...core.errors import InputError
from ...core.numerals import counted
from ...core.samples import PHASELESS_FORMS
from .advice import Answer, phaseless_answers
from .by_headings import by_headings, in_form_of
from .headings import customary_order, key_of, parse_heading
from .number_signs import is_even_grid, is_monotonic
from .outline import SINGLE, WITH_ANGLE, Arrangement, Outline
from .request import Request, error_bar_columns, possible_columns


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
    if found.form in PHASELESS_FORMS and request.bars.get("sigma", 0) is None:
        others |= _deviations(outline, request, found)
        unused = () if "sigma" in others or request.columns is not None else sorted(outline.errors)
        found = replace(found, notes=(*found.notes, *(_unused(outline, k) for k in unused[:1])))
    if request.angle not in (None, "rad") and found.form not in WITH_ANGLE:
        raise outline.error(f"--angle needs --values {', '.join(WITH_ANGLE)}")
    return replace(found, others=others, negated=_negated(outline, request, found))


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


def _deviations(outline: Outline, request: Request, found: Arrangement) -> dict[str, list[int]]:
    """Take σ for data without a phase from each channel's one error bar."""
    values = [channel[0] for channel in found.channels]
    bars = [_own_error(outline, k) for k in values]
    deviations = {k for k in outline.errors if not outline.heading(k).says("not a deviation")}
    fitting = all(
        bar in deviations
        and outline.heading(bar).unit in ("", outline.heading(k).unit)
        and min(outline.reals(bar), default=0) > 0
        and (bar != k + 1 or bar + 1 not in deviations or bar + 1 in bars)
        for k, bar in zip(values, bars, strict=True)
    )
    is_each_own = len(set(bars)) == len(bars)
    return {"sigma": bars} if fitting and is_each_own and request.columns is None else {}


def _unused(outline: Outline, column: int) -> str:
    cause = f"if it is one standard deviation, give --sigma column:{column + 1}"
    if min(outline.reals(column), default=1) <= 0:
        cause = "some are not positive, so the noise was estimated instead"
    return f"{outline.label(column)} was not used as error bars: {cause}"


def _own_error(outline: Outline, column: int) -> int:
    """Return the one error bar that has a column's name, or else its unit, or else follows it."""
    value, errors = outline.heading(column), {k: outline.heading(k) for k in outline.errors}
    named = [k for k, bar in errors.items() if value.key and value.key in key_of(bar.name)]
    alike = [k for k, bar in errors.items() if value.unit and value.unit == bar.unit]
    return next((found[0] for found in (named, alike) if len(found) == 1), column + 1)


def _negated(outline: Outline, request: Request, found: Arrangement) -> frozenset[int]:
    """Return the columns whose heading says that they hold minus the part."""
    if request.columns is not None and request.values == "re-im":
        return frozenset()
    signed = {k for pair in outline.pairs for k in pair.columns}
    signed |= {channel[-1] for channel in found.channels if found.form in WITH_ANGLE}
    sizes = [channel[0] for channel in found.channels if found.form in ("db", "db-arg")]
    # A loss is written with either sign, and a passive device has no gain.
    losses = {k for k in sizes if outline.heading(k).says("loss") and sum(outline.reals(k)) > 0}
    return frozenset(k for k in (*signed, *sizes) if outline.heading(k).negated or k in losses)


def _arranged(outline: Outline, request: Request, reserved: set[int]) -> Arrangement:
    if request.columns is not None:
        columns = outline.indices(request.columns)
        if len(set(columns)) < len(columns):
            raise InputError("--columns names the same column twice")
        found = _listed_and_headed(outline, request, columns) or _listed(outline, request, columns)
    else:
        free = [k for k in outline.preview if k not in reserved]
        found = by_headings(outline, request, free) or _by_position(outline, request, free)
    if request.element is not None:
        wanted = "{}{}".format(*request.element)
        channels = [c for c in found.channels if wanted in _elements(outline, c)]
        if len(channels) != 1:
            raise outline.error(
                f"--element needs a Touchstone file, or a header that names S{wanted} once; "
                "choose a table's values with --columns"
            )
        found = replace(found, channels=tuple(channels))
    if found.channels[1:] and not request.several and found.form not in PHASELESS_FORMS:
        names = found.channel_names(outline) or [outline.labels(c) for c in found.channels]
        raise outline.ask(
            f"there are {len(found.channels)} sets of values, so it is ambiguous which to read",
            zip((outline.option(*found.keys, *c) for c in found.channels), names, strict=True),
        )
    return found


def _elements(outline: Outline, channel: tuple[int, ...]) -> set[str]:
    """Return the matrix elements that any line of the header names over a channel."""
    over = (row[k] for row in outline.headers for k in channel if k < len(row))
    return {parse_heading(text).element for text in over}


def _listed_and_headed(
    outline: Outline, request: Request, columns: list[int]
) -> Arrangement | None:
    """Let the headings give the form of the columns that were asked for."""
    if request.values is not None:
        return None
    for keys in (request.keys, request.keys + 1):
        node, rest = columns[request.sweep : keys], columns[keys:]
        groups = outline.groups(sorted(rest))
        groups.sort(key=lambda group: rest.index(group.columns[0]))
        if sum(len(group.columns) for group in groups) < max(len(rest), 1):
            continue
        form = groups[0].form
        if len({(group.form, group.angle) for group in groups}) > 1:
            continue
        # A real function may be interpolated, whatever it is called.
        if form == "re-im" or (form == "power" and not request.several):
            return None
        if len(node) == 1 or len(groups[0].columns) == 2:
            parameter = columns[0] if request.sweep else None
            channels = tuple(group.columns for group in groups)
            found = Arrangement(tuple(node), channels, parameter, headed=True)
            return in_form_of(outline, request, found, groups[0])
    return None


def _listed(outline: Outline, request: Request, columns: list[int]) -> Arrangement:
    """Group columns that come in the order parameter, node, values."""
    rest, form = columns[request.sweep :], request.form
    pairs = [pair.columns for pair in outline.pairs]
    singly = form in SINGLE or (
        form == "re-im" and (len(rest) == 2 or all(map(outline.is_complex, rest[1:])))
    )
    groups: list[tuple[int, ...]]
    if singly and (len(rest) == 2 or (request.several and len(rest) > 2)):
        groups = [(k,) for k in rest]
    elif form == "re-im" and len(rest) == 3 and _is_complex_node(outline, rest):
        groups = [tuple(rest[:2]), (rest[2],)]
    elif form not in SINGLE and (len(rest) in (3, 4) or (request.several and len(rest) > 4)):
        node = 2 - len(rest) % 2
        groups = [tuple(rest[:node]), *zip(rest[node::2], rest[node + 1 :: 2], strict=True)]
    else:
        allowed = "2" if form in SINGLE else "2 or 3 or 4" if form == "re-im" else "3 or 4"
        raise outline.error(
            f"{form} values need {allowed} columns for the node and the value, not {len(rest)}"
            f"{', after the parameter' * request.sweep}; see --columns and --values"
        )
    return Arrangement(
        groups[0],
        tuple(groups[1:]),
        columns[0] if request.sweep else None,
        form,
        request.angle or outline.heading(rest[-1]).angle or "rad",
        headed=form == "re-im" and all(channel in pairs for channel in groups[1:]),
    )


def _is_complex_node(outline: Outline, columns: list[int]) -> bool:
    """Say whether three columns are the two parts of a node, and a value."""
    return any(
        pair.columns == tuple(columns[:2])
        and bool(pair.quantity.name or columns[2] in outline.written_complex)
        for pair in outline.pairs
    )


def _by_position(outline: Outline, request: Request, free: list[int]) -> Arrangement:
    keys, form = request.keys, request.form
    counts = (keys + 1, keys + 2) if form == "re-im" else (keys + 2 - (form in SINGLE),)
    if len(free) - 1 in counts and _only_numbers_rows(outline, request, free):
        free = free[1:]
    fixed: list[int] = []
    # Names such as sigma and omega are the parts of a node, though one be constant.
    is_pair = len(free) > 3 and customary_order(*map(outline.heading, free[:2])) > 0
    if len(free) > max(counts) and not request.sweep and not is_pair:
        fixed = [k for k in free if _is_parameter(outline, request, k)]
        if len(rest := [k for k in free if k not in {*fixed, *outline.errors}]) == max(counts):
            free = rest
    if len(free) not in counts:
        raise _miscounted(outline, request, free, max(counts), min(counts))
    if len(free) == keys + 2 and (found := [k for k in free[keys:] if outline.is_complex(k)]):
        meant = [*free[found[0] == free[-1] :][:keys], found[0]]
        raise outline.error(
            f"{outline.label(found[0])} must be real if the value has two columns; give --columns, "
            f"such as {outline.option(*meant)}"
        )
    return replace(_listed(outline, replace(request, several=False), free), fixed=tuple(fixed))


def _is_parameter(outline: Outline, request: Request, column: int) -> bool:
    """Say whether a column is constant, and cannot be half of a complex number."""
    heading = outline.heading(column)
    is_whole = request.form in SINGLE or not (heading.says("neutral") or heading.part)
    return outline.is_constant(column) and (is_whole or bool(heading.unit))


def _miscounted(
    outline: Outline, request: Request, free: list[int], most: int, fewest: int
) -> InputError:
    found = f"the rows have {counted(len(free), 'column')} of numbers"
    if len(free) < fewest:
        needed = f"{'the parameter, ' * request.sweep}the node and the value need {fewest}"
        return outline.error(f"{found}, but {needed} or more; see --columns and --values")
    more = ""
    if len(outline.preview[free[0]]) <= 4 < len(free) // 2:
        more = ". Each sample must be a row, not a column"
    elif not request.sweep and _looks_swept(outline, free):
        more = f". If {outline.label(free[0])} is a parameter, use `exactpade sweep`"
    return outline.ask(
        f"{found}, so it is ambiguous which to read",
        _likely_columns(outline, request, free, most),
        more,
    )


def _likely_columns(outline: Outline, request: Request, free: list[int], most: int) -> list[Answer]:
    """List ways to pick `most` columns, or more: first those in which the node moves steadily."""

    def answer(*columns: int, meaning: str = "") -> Answer:
        node = f"the node in {outline.label(columns[request.sweep])}"
        return outline.option(*columns), meaning or node

    answers = []
    if most == 3 and {outline.heading(k).part for k in free[1:]} in ({"re"}, {"im"}):
        return [
            (f"{outline.option(free[0], k)} --values re-im", f"{outline.label(k)} as real values")
            for k in free[1:]
        ]
    if not request.sweep:
        named = [g.columns for g in outline.groups(free) if len(g.columns) == most - 1][:1]
        steady = [k for k in free if is_monotonic(outline.reals(k))]
        # A node comes before its values, or is an even grid; any other column may only be smooth.
        nodes = [k for k in steady if is_even_grid(outline.reals(k)) or k == steady[0]]
        for k in sorted(nodes, key=lambda k: not outline.heading(k).names_a_node)[:2]:
            varying = [j for j in free if j != k and not outline.is_constant(j)]
            varying = [j for j in varying if j not in nodes] or varying
            values = named[0] if named else sorted(varying, key=lambda j: j < k)[: most - 1]
            if len(values) == most - 1 and k not in values:
                answers.append(answer(k, *values))
        if most == 3:
            off_axis = answer(*free[:4], meaning="complex nodes")
            on_a_line = outline.is_constant(free[1]) or not any(outline.reals(free[0]))
            answers.insert(0 if on_a_line else len(answers), off_axis)
        if request.several and most == 3 and free[4:]:
            answers.append(answer(*free[:5], meaning="two channels"))
        if request.form in PHASELESS_FORMS:
            answers[:0] = phaseless_answers(outline, free[0], free[1:])
        elif request.several and request.values is None:
            answers += phaseless_answers(outline, free[0], free[1:], " --values power")
    if request.sweep or not (answers[1:] or outline.is_constant(free[0])):
        answers.insert(0, answer(*free[:most]))
    return answers or [answer(*free[:most])]


def _looks_swept(outline: Outline, free: list[int]) -> bool:
    """Say whether the first two columns both repeat, as a parameter and its nodes do."""
    return all(1 < len(set(x)) <= len(x) / 2 for x in map(outline.reals, free[:2]))


def _only_numbers_rows(outline: Outline, request: Request, free: list[int]) -> bool:
    """Say whether the first column is a DataFrame's index that is not the node."""
    first = free[0]
    if not outline.heading(first).says("index"):
        return False
    if not all(x.is_integer() for x in outline.reals(first)):
        return False
    if request.form != "re-im" or len(free) > request.keys + 2:
        return True
    a, b = map(outline.heading, free[-2:])
    return not (customary_order(a, b) and a.name[:1].isalpha() and not a.names_a_node)
