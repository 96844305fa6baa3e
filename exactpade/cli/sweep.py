"""`exactpade sweep`: trajectories along a parameter."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from ..core.errors import InputError
from ..formats.readable import exact_text, radius_text, rough, trusted
from . import options as opt
from .output import Output, show_reading
from .reading import Reading
from .terminal import paragraph, progress_bar, say, table

if TYPE_CHECKING:
    from ..workflows.sweep.trajectories import Sweep

# Rows shown of a long trajectory.
_MAX_ROWS = 24


def sweep(
    file: Annotated[str, Argument(metavar="FILE", help="A table of parameter, x, Re S, Im S.")],
    *,
    jobs: Annotated[
        int | None, Option(metavar="K", help="Local processes; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Save each slice here, and resume from what is here."),
    ] = None,
    arithmetic: opt.Arithmetic = "ball",
    digits: opt.Digits = 15,
    phasing: opt.Phasing,
    strict: Annotated[bool, Option("--strict", help="Exit with 1 if any slice fails.")] = False,
    everything: opt.All = False,
    as_json: opt.Json = False,
    as_csv: opt.Csv = False,
    plot: opt.Plot = None,
    reading: Reading,
    max_points: opt.MaxPoints = None,
    max_digits: opt.MaxDigits = None,
) -> None:
    """Follow the true poles along a parameter: Regge or energy trajectories."""
    from ..workflows.sweep.run import sweep_slices

    output = Output(file, as_json=as_json, as_csv=as_csv, plot=plot)
    slices = reading.slices(file)
    with _dask_executor(scheduler) as executor, progress_bar("slices") as progress:
        result = sweep_slices(
            slices,
            arithmetic=arithmetic,
            digits=digits,
            max_points=max_points,
            max_digits=max_digits,
            jobs=jobs,
            executor=executor,
            out=out,
            progress=progress,
            **phasing.keywords,
        )

    def show() -> None:
        show_reading(next(found.samples.reading for found in slices if found.samples))
        show_sweep(result, digits, everything=everything)

    output.give(result, show, "files.draw_sweep")
    if strict and result.failures:
        say(f"failed: {len(result.failures)} of {len(result.parameters)} slices", error=True)
        raise typer.Exit(1)


@contextmanager
def _dask_executor(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install exactpade with its 'dask' extra"
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    with client:
        yield client.get_executor(pure=False)


def show_sweep(sweep: "Sweep", digits: int, *, everything: bool) -> None:
    """Print each trajectory; of a long one, evenly spaced points and every ambiguous link."""
    say(
        f"{len(sweep.parameters)} slices ({len(sweep.failures)} failed, {sweep.reused} reused), "
        f"{len(sweep.trajectories)} trajectories"
    )
    for number, trajectory in enumerate(sweep.trajectories, 1):
        points = trajectory.points
        stride = 1 if everything else -(-len(points) // _MAX_ROWS)
        shown = [
            p for k, p in enumerate(points) if k % stride == 0 or p.ambiguous or p is points[-1]
        ]
        folded = f" ({len(shown)} shown; --all shows every one)" if len(shown) < len(points) else ""
        say(f"\nTrajectory {number}: {len(points)} points{folded}")
        rows = (
            [
                exact_text(point.parameter),
                trusted(point.position, point.uncertainty, min(digits, 12)),
                rough(point.uncertainty),
                radius_text(point.position),
                trusted(point.residue, point.residue_uncertainty, min(digits, 6)),
                "ambiguous" if point.ambiguous else "",
            ]
            for point in shown
        )
        headings = ["parameter", "pole", "uncertainty\n(estimate)", "radius\n(proved)", "residue"]
        if any(point.ambiguous for point in shown):
            headings.append("link")
        table(headings, rows)
    for failure in sweep.failures:
        paragraph(f"failed at {exact_text(failure.parameter)}: {failure.message}")
