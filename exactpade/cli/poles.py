"""`exactpade poles`: the poles, zeros and residues of the interpolant."""

from typing import Annotated

from typer import Option

from . import options as opt
from .output import Output
from .reading import DataError, File, NoiseLevel, Reading
from .terminal import working


def poles(
    file: File,
    *,
    arithmetic: opt.Arithmetic = "ball",
    digits: opt.Digits = 15,
    phasing: opt.Phasing,
    data_error: DataError = None,
    noise_level: NoiseLevel = None,
    noise: Annotated[
        str | None, Option(metavar="FAC", help="Run the noise test, with noise of this size.")
    ] = None,
    runs: Annotated[int, Option(metavar="K", help="Runs of the noise test.")] = 10,
    seed: opt.Seed = 0,
    everything: opt.All = False,
    as_json: opt.Json = False,
    as_csv: opt.Csv = False,
    plot: opt.Plot = None,
    reading: Reading,
    max_points: opt.MaxPoints = None,
    max_digits: opt.MaxDigits = None,
    max_bits: opt.MaxBits = None,
) -> None:
    """Find the poles, zeros and residues, and say which poles are true."""
    from ..reconstruction import reconstruct
    from .pole_report import show_poles

    output = Output(file, as_json=as_json, as_csv=as_csv, plot=plot)
    with working():
        result = reconstruct(
            reading.samples(file, max_points, data_error=data_error, noise_level=noise_level),
            arithmetic=arithmetic,
            digits=digits,
            max_points=max_points,
            max_digits=max_digits,
            max_bits=max_bits,
            **phasing.keywords,
        )
        if noise is not None:
            result = result.with_noise_test(noise, runs=runs, seed=seed)
    output.give(
        result, lambda: show_poles(result, everything=everything), "files.draw_reconstruction"
    )
