"""`exactpade fit`: resonances from noisy data, by least squares."""

from typing import Annotated

import typer
from typer import Option

from . import options as opt
from .fit_options import FitModel
from .output import PoleOutput
from .reading import File, FitReading
from .terminal import working


def fit(
    file: File,
    *,
    model: FitModel,
    phase: opt.PhaseText = "auto",
    arithmetic: Annotated[str, Option(metavar="ball|float", help="Float proves nothing.")] = "ball",
    digits: opt.Digits = 15,
    shown: PoleOutput,
    reading: FitReading,
    limits: opt.Limits,
) -> None:
    """Find resonances in noisy or measured data, by certified least squares."""
    from ..fitting.fit import fit as fit_data
    from .fit_report import show_fit

    output = shown.about(file)
    with working():
        result = fit_data(
            reading.measurements(file, limits.max_points, model.sigma),
            **model.keywords,
            phase=phase,
            arithmetic=arithmetic,
            digits=digits,
            **limits.keywords,
        )
    output.give(result, lambda: show_fit(result, everything=shown.everything), "fit.draw_fit")
    raise typer.Exit(1 if arithmetic == "ball" and not result.proved else 0)
