"""`exactpade fit`: resonances from noisy data, by least squares."""

from typing import Annotated

import typer
from typer import Option

from . import options as opt
from .output import Output
from .queries import Queries
from .reading import File, Reading, Sigma
from .terminal import working

Poles = Annotated[str, Option(metavar="auto|N", help="The number of poles to fit.")]
Background = Annotated[
    str, Option(metavar="auto|none|D", help="The degree of the polynomial beside the poles.")
]
Threshold = Annotated[
    str | None, Option(metavar="E0", help="Fit in sqrt(x - E0), and give each pole's sheet.")
]


def fit(
    file: File,
    *,
    sigma: Sigma = None,
    poles: Poles = "auto",
    background: Background = "auto",
    threshold: Threshold = None,
    phase: opt.PhaseText = "auto",
    arithmetic: Annotated[str, Option(metavar="ball|float", help="Float proves nothing.")] = "ball",
    digits: opt.Digits = 15,
    everything: opt.All = False,
    as_json: opt.Json = False,
    as_csv: opt.Csv = False,
    plot: opt.Plot = None,
    queries: Queries,
    reading: Reading,
    max_points: opt.MaxPoints = None,
    max_digits: opt.MaxDigits = None,
) -> None:
    """Find resonances in noisy or measured data, by certified least squares."""
    from ..fitting.fit import fit as fit_data
    from .fit_report import show_fit

    output = Output(file, as_json=as_json, as_csv=as_csv, plot=plot, queries=queries)
    with working():
        result = fit_data(
            reading.measurements(file, max_points, sigma),
            poles=poles,
            background=background,
            threshold=threshold,
            phase=phase,
            arithmetic=arithmetic,
            digits=digits,
            max_points=max_points,
            max_digits=max_digits,
        )
    output.give(result, lambda: show_fit(result, everything=everything), "fit.draw_fit")
    raise typer.Exit(1 if arithmetic == "ball" and not result.proved else 0)
