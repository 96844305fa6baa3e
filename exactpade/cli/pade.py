"""`exactpade pade`: the Padé approximant of a power series."""

from typing import Annotated

from typer import Argument, Option

from ..core.errors import InputError
from ..core.numerals import counted
from . import options as opt
from .output import PoleOutput, show_notes, show_reading
from .reading import SeriesReading
from .terminal import say, working


def pade(
    file: Annotated[
        str, Argument(metavar="FILE", help="A column of coefficients, the constant term first.")
    ],
    *,
    degrees: opt.Degrees = None,
    centre: Annotated[str, Option(metavar="C", help="The point of the expansion.")] = "0",
    arithmetic: Annotated[
        str, Option(metavar="ball|exact", help="Exact gives an exact constant factor too.")
    ] = "ball",
    digits: opt.Digits = 15,
    shown: PoleOutput,
    reading: SeriesReading,
    limits: opt.ProofLimits,
) -> None:
    """Find the poles, zeros and residues of a power series' Pade approximant."""
    from ..interpolation.pade import pade as approximate
    from .pole_report import show_poles

    output = shown.about(file)
    if reading.node_range is not None:
        raise InputError("--range chooses nodes, and a series has none; give --degrees")
    with working():
        coefficients, columns = reading.coefficients(file)
        result = approximate(
            coefficients,
            degrees,
            centre=centre,
            arithmetic=arithmetic,
            digits=digits,
            **limits.keywords,
        )

    def show() -> None:
        say(
            "{}, degrees {}/{}, order of contact {}, {} arithmetic".format(
                counted(len(result.coefficients), "coefficient"),
                *result.degrees,
                result.contact,
                arithmetic,
            )
        )
        show_reading(columns)
        show_notes(result.notes)
        show_poles(
            result, "from the approximant of the next lower degrees", everything=shown.everything
        )

    output.give(result, show, "files.draw_map")
