"""`exactpade sweep`: trajectories along a parameter."""

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ..core.errors import InputError
from ..core.extras import import_extra
from . import options as opt
from .cross_section import Elastic
from .fit_options import Method
from .output import Output
from .reading import FitReading
from .terminal import progress_bar, say

# How long to wait for a scheduler, at the start or when it is lost.
_CONNECTION_SECONDS = 10
_NO_PHASE = (
    "the data have no phase, so the residues are those of the power, and the side of the axis on "
    "which S has each pole cannot be known"
)


def sweep(
    file: Annotated[str, Argument(metavar="FILE", help="A table of parameter, x, Re S, Im S.")],
    *,
    jobs: opt.Jobs = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Save each slice here, and resume from what is here."),
    ] = None,
    arithmetic: opt.Arithmetic = "ball",
    digits: opt.Digits = 15,
    degrees: opt.Degrees = None,
    phasing: opt.Phasing,
    noise_level: opt.Older = None,
    method: Method,
    k_from: Annotated[
        str | None,
        Option(metavar="parameter|COLUMN", help="Give cross sections too, with k from here."),
    ] = None,
    elastic: Elastic = True,
    strict: Annotated[bool, Option("--strict", help="Exit with 1 if any slice fails.")] = False,
    everything: opt.All = False,
    as_json: opt.Json = False,
    as_csv: opt.Csv = False,
    plot: opt.Plot = None,
    reading: FitReading,
    limits: opt.Limits,
) -> None:
    """Follow the true poles along a parameter: Regge or energy trajectories."""
    from ..scattering.sweep.inputs import column_of
    from ..scattering.sweep.run import sweep_slices
    from ..scattering.sweep.workers import WORKER_FAILED
    from .sweep_report import show_sweep

    output = Output(file, as_json=as_json, as_csv=as_csv, plot=plot)
    method.check(parity=phasing.parity, degrees=degrees, noise_level=noise_level)
    bars = {"sigma": method.model.sigma} if noise_level is None else {"noise_level": noise_level}
    slices = reading.slices(file, column_of(k_from), repeats=method.fit, **bars)
    with _dask_executor(scheduler) as executor, progress_bar("slices") as progress:
        result = sweep_slices(
            slices,
            arithmetic=arithmetic,
            digits=digits,
            degrees=degrees,
            cross_sections=k_from is not None,
            elastic=elastic,
            **limits.keywords,
            jobs=jobs,
            executor=executor,
            out=out,
            progress=progress,
            fit=method.fit,
            **method.model.keywords,
            **phasing.keywords,
        )

    def show() -> None:
        read = (found.samples or found.measurements for found in slices)
        notes = dict.fromkeys(note for data in read if data for note in data.notes)
        if any(getattr(found.measurements, "form", "complex") != "complex" for found in slices):
            notes[_NO_PHASE] = None
        show_sweep(result, digits, notes, everything=everything)

    output.give(result, show, f"{'files' if k_from is None else 'cross_section'}.draw_sweep")
    lost = sum(failure.message.startswith(WORKER_FAILED) for failure in result.failures)
    if lost:
        say(
            f"error: {lost} of {len(result.parameters)} slices were lost with their worker or "
            "scheduler, which is no verdict on them; with --out, a second run does only those",
            error=True,
        )
        raise typer.Exit(2)
    if strict and result.failures:
        say(f"failed: {len(result.failures)} of {len(result.parameters)} slices", error=True)
        raise typer.Exit(1)


@contextmanager
def _dask_executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    distributed = import_extra("distributed", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    # Dask logs a traceback for each connection that breaks. The sweep says what was lost.
    logging.disable(logging.CRITICAL)
    try:
        with client:
            yield client.get_executor(pure=False)
    finally:
        logging.disable(logging.NOTSET)
