"""The options that commands share, and their translation into library arguments."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..core.errors import InputError
from ..core.limits import MAX_POINTS

if TYPE_CHECKING:
    from ..core.samples import Samples
    from ..formats.columns import Layout

_READING, _LIMITS = "Reading", "Limits"

File = Annotated[
    str, Argument(metavar="FILE", help="A table or a PADE_II input file; - is standard input.")
]
Arithmetic = Annotated[str, Option(metavar="ball|exact|float", help="Float proves nothing.")]
Digits = Annotated[int, Option(metavar="D", help="Digits to prove in each position and residue.")]
PhaseText = Annotated[
    str, Option(metavar="auto|none|C0,C1,C2", help="The phase c0 + c1*x + c2*x^2 to take out.")
]
Parity = Annotated[bool, Option("--parity", help="Multiply each value by exp(i*pi*x) first.")]
DataError = Annotated[
    str | None, Option(metavar="EPS", help="A bound on the modulus of each sample's error.")
]
Json = Annotated[bool, Option("--json", help="Print JSON instead of a table.")]
All = Annotated[bool, Option("--all", help="Show what the table would fold into a count.")]
Plot = Annotated[Path | None, Option(metavar="OUT", help="Save a figure (.png, .pdf, .svg).")]
Seed = Annotated[int, Option(metavar="S", help="Seed of the noise.")]
Range = Annotated[
    str | None,
    Option(
        "--range",
        metavar="LO:HI",
        help="Use the nodes from LO to HI, both included.",
        rich_help_panel=_READING,
    ),
]
Columns = Annotated[
    str | None,
    Option(
        metavar="1,2,3",
        help="Columns of the node and value, by number or name.",
        rich_help_panel=_READING,
    ),
]
Values = Annotated[
    str | None,
    Option(
        metavar="FORM",
        help="re-im (the default), abs-arg or phase-shift.",
        rich_help_panel=_READING,
    ),
]
Angle = Annotated[
    str | None,
    Option(metavar="rad|deg|pi", help="Unit of angles; rad by default.", rich_help_panel=_READING),
]
Decimal = Annotated[
    str | None,
    Option(
        metavar="point|comma",
        help="The decimal mark, where it is ambiguous.",
        rich_help_panel=_READING,
    ),
]
MaxPoints = Annotated[
    int | None, Option(metavar="N", help="Raise the limit on points.", rich_help_panel=_LIMITS)
]
MaxDigits = Annotated[
    int | None, Option(metavar="D", help="Raise the limit on digits.", rich_help_panel=_LIMITS)
]
MaxBits = Annotated[
    int | None,
    Option(metavar="B", help="Set the cap on working precision.", rich_help_panel=_LIMITS),
]


def layout_of(
    columns: str | None, values: str | None, angle: str | None, decimal: str | None
) -> Layout:
    """Bundle the reading options."""
    from ..formats.columns import Layout

    return Layout(columns, values, angle, decimal)


def phase_of(text: str) -> str | list[str] | None:
    """Translate `--phase`."""
    if text.lower() in ("auto", "none"):
        return "auto" if text.lower() == "auto" else None
    return split_option("--phase", text, ",", 3, "auto, none or C0,C1,C2")


def split_option(name: str, text: str, mark: str, count: int, form: str) -> list[str]:
    """Split an option's value into exactly `count` parts."""
    if len(parts := text.split(mark)) != count:
        raise InputError(f"{name} must be {form}, not {text[:60]!r}")
    return parts


def in_range(samples: Samples, text: str | None) -> Samples:
    """Apply `--range`; an end that is left out is open."""
    if text is None:
        return samples
    return samples.between(
        *(end.strip() or None for end in split_option("--range", text, ":", 2, "LO:HI"))
    )


def samples_of(
    file: str, layout: Layout, node_range: str | None, max_points: int | None
) -> Samples:
    """Read FILE, and apply `--range`."""
    from ..formats.reader import read_samples
    from ..formats.text import read_text

    max_rows = None if node_range else max(max_points or 0, *MAX_POINTS.values())
    return in_range(read_samples(read_text(file), layout, max_rows), node_range)
