"""From a source and the options to the cells that will be read, and the line that says so."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ..core.errors import InputError
from ..core.samples import PHASELESS_FORMS, Quantity
from ..core.text import Text
from .columns.arrangement import arrange
from .columns.doubts import refuse_doubts, refuse_varying
from .columns.frames import Frame
from .columns.outline import Arrangement, Outline, QuestionError
from .columns.questions import with_whole_answers
from .columns.request import Request, error_bar_columns
from .formats.arrays import FrameSheet
from .formats.pade2_input import RunHeader, is_run, split_run
from .formats.sources import Worksheet, open_source
from .formats.touchstone import Touchstone
from .formats.touchstone_header import FORMATS, Header, ports_in_name, read_header
from .options import Layout
from .phaseless import needs_a_phase
from .rows import Rows, Sheet, Window
from .text.blocks import choose_block, find_blocks
from .text.choice import Choice
from .text.finding import find_table
from .text.lines import Lines
from .text.text_sheet import TextSheet
from .values import rounding_notes
from .wrong_kind import expecting


@dataclass(frozen=True)
class Selection:
    """The cells, and what they mean."""

    rows: Rows
    arrangement: Arrangement
    window: Window
    description: dict[str, Any]
    """The line that says what was read, and the names and units."""
    notes: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    shape: tuple[int, ...] = ()
    run: RunHeader | None = None
    extent: str = ""
    """Roughly where the nodes lie, for the message that a range holds none."""
    parameter_quantity: Quantity = field(default=Quantity(), kw_only=True)


def select(source: Any, layout: Layout, needs: Request) -> Selection:
    """Read any kind of source, up to the conversion of its numbers."""
    bars = [column for bar in needs.bars.values() for column in error_bar_columns(bar)]
    opened = open_source(source, layout.sheet, [*layout.wanted(), *bars])
    wanted = "a table with a parameter" if needs.sweep else "a table of samples"
    with expecting(wanted, opened, runs=not needs.sweep):
        found = _select_opened(opened, layout, needs)
    if found.arrangement.form in PHASELESS_FORMS and not needs.several:
        raise needs_a_phase(found.rows.name, found.arrangement.form)
    return found


def _select_opened(opened: Text | Worksheet | Frame, layout: Layout, needs: Request) -> Selection:
    if isinstance(opened, Text):
        if is_run(opened) and not needs.sweep:
            return select_run(opened, layout, needs)
        if header := read_header(opened):
            layout = _in_format_of(header, layout, needs)
            if layout.columns is None and header.is_regular:
                return _select_touchstone(header, layout, needs)
        elif ports_in_name(opened) and layout.values is None and opened.content.strip():
            raise InputError(
                f"{opened.name}: the option line, such as # GHz S MA R 50, is missing or damaged; "
                "to read the file as a table, give --values"
            )

    arranged = partial(arrange, request=layout.added_to(needs))
    return _select(open_sheet(opened, layout, needs, arranged), layout, needs)


def open_sheet(
    opened: Text | Worksheet | Frame,
    layout: Layout,
    needs: Request,
    arranged: Callable[[Outline], Arrangement],
    *,
    series: bool = False,
) -> Sheet:
    """Find the table, and in it the block that is meant. `arranged` helps to tell blocks apart."""
    if isinstance(opened, Frame):
        if layout.block is not None:
            raise InputError(f"{opened.where}: an array has no blocks; see --sheet")
        return FrameSheet(opened, leading=needs.sweep)
    if isinstance(opened, Worksheet):
        lines, remarks = Lines(opened.text, "\t"), opened.remarks
    else:
        lines, remarks = Lines(opened, decimal=layout.decimal if series else None), ()
    choice = Choice(lines, layout.wanted(), layout.decimal, arranged, remarks, series, needs.sweep)
    return choice.sheet(None if layout.block is None else str(layout.block).strip())


def _select(sheet: Sheet, layout: Layout, needs: Request, *, certain: bool = False) -> Selection:
    outline, request = sheet.outline, layout.added_to(needs)
    try:
        found, window = arrange(outline, request), Window(*layout.ends(), needs.max_rows)
        read = [*found.all_columns, *found.fixed]
        rows = sheet.rows(read, window, found.node[0], found.parameter)
        doubts = [] if certain else refuse_doubts(outline, request, found)
    except QuestionError as question:
        raise with_whole_answers(question, outline, request) from None
    nodes = outline.reals(found.node[0])
    refuse_varying(outline, {k: rows.cells[k] for k in found.fixed})
    # A line that could be a sample and was not read is noted in the result itself.
    notes = [remark for remark in sheet.remarks if remark.startswith("line ")]
    reading = "; ".join([found.describe(outline), *(r for r in sheet.remarks if r not in notes)])
    return Selection(
        rows,
        found,
        window,
        {"reading": reading} | found.quantities(outline),
        (*notes, *found.notes, *doubts, *rounding_notes(found.form)),
        found.channel_names(outline),
        (len(found.channels),) if found.channels[1:] else (),
        extent=f"; they run from about {min(nodes):g} to {max(nodes):g}" if nodes else "",
        parameter_quantity=outline.heading(found.keys[0]).whole if needs.sweep else Quantity(),
    )


def select_run(text: Text, layout: Layout, needs: Request) -> Selection:
    """Read rows jstart to jfin of a PADE_II input file; by default its first three columns."""
    lines = Lines(text)
    header, places = split_run(lines)
    wide = min(len(lines.forms[lines.codes[place]].cells) for place in places) > 2
    certain = layout.columns is None and layout.values in (None, "re-im") and wide
    layout = replace(layout, columns="1,2,3") if certain else layout
    needed = [item for item in layout.wanted() if isinstance(item, int)]
    table = find_table(lines, needed, range(places[0], places[-1] + 1))
    for place in places:
        if table.mask[place] != "d":
            raise text.error(place + 1, "this is one of the nread data rows, but it is not numbers")
    span = range(places[header.jstart - 1], places[header.jfin - 1] + 1)
    table = replace(table, span=span, above=())
    table = choose_block(table, find_blocks(table, None, "."), str(layout.block or "all"))
    found = _select(TextSheet(table, layout.decimal), layout, needs, certain=certain)
    note = f"PADE_II input: rows {header.jstart} to {header.jfin} of {header.nread} are used"
    return replace(found, notes=(note, *found.notes), run=header)


def _in_format_of(header: Header, layout: Layout, needs: Request) -> Layout:
    """Fill in what the option line states, and refuse options that contradict it."""
    name, written = header.text.name, header.options.format
    if needs.sweep:
        raise InputError(f"{name}: a Touchstone file has no parameter to sweep")
    form, angle = FORMATS[written], None if written == "RI" else "deg"
    if layout.columns is not None and len(layout.wanted()) == 2 and layout.values:
        return layout
    if layout.values not in (None, form) or (angle and layout.angle not in (None, angle)):
        raise InputError(
            f"{name}: the option line says {written}, which is --values {form}"
            f"{' --angle deg' if angle else ''}; leave these options out, or mend that line"
        )
    return replace(layout, values=form, angle=angle)


def _select_touchstone(header: Header, layout: Layout, needs: Request) -> Selection:
    use = next((u.replace("_", " ") for u, bar in needs.bars.items() if error_bar_columns(bar)), "")
    if use or layout.block is not None:
        cause = f"no column for the {use}; give a number" if use else "no blocks; see --element"
        raise InputError(f"{header.text.name}: a Touchstone file has {cause}")
    file, window = Touchstone(header), Window(*layout.ends(), needs.max_rows)
    elements = file.elements(layout.element_indices(), several=needs.several)
    found, names = file.arrangement(elements), tuple(map(file.name_of, elements))
    return Selection(
        file.rows(found.columns, window),
        found,
        window,
        {
            "reading": file.describe(names),
            "node_quantity": Quantity("frequency", header.options.unit),
            "value_quantity": Quantity(header.options.parameter if names[1:] else names[0]),
        },
        rounding_notes(found.form),
        names,
        (file.ports, file.ports) if names[1:] else (),
        extent=f"; they are in {header.options.unit}",
    )
