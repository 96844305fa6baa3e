"""The commands. Each parses its options, calls the library and prints; imports wait until then."""

import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from .. import __version__
from ..core.errors import InputError
from . import options as opt
from . import reports
from .terminal import command, progress_bar, say, working

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"exactpade {__version__}")
        raise typer.Exit


@app.callback()
def overview(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Type-II Pade reconstruction with certified poles, zeros and residues.

    Exit status: 0 done; 1 refuted or not provable; 2 bad input.
    """


class _Plot:
    """A `--plot` option: checked before the work, and drawn after the result is printed."""

    def __init__(self, path: Path | None, file: str) -> None:
        self._path, self._title = path, Path(file).name
        if path is not None:
            from ..plots.files import new_figure

            self._figure = new_figure(path)

    def save(self, drawing: str, result: Any) -> None:
        if self._path is not None:
            from ..plots import files

            files.save(
                self._figure, self._path, self._title, partial(getattr(files, drawing), result)
            )


@app.command()
def poles(
    file: opt.File,
    arithmetic: opt.Arithmetic = "ball",
    digits: opt.Digits = 15,
    phase: opt.PhaseText = "auto",
    parity: opt.Parity = False,
    data_error: opt.DataError = None,
    noise_level: Annotated[
        str | None, Option(metavar="SIZE", help="The samples' noise, instead of the estimate.")
    ] = None,
    noise: Annotated[
        str | None, Option(metavar="FAC", help="Run the noise test, with noise of this size.")
    ] = None,
    runs: Annotated[int, Option(metavar="K", help="Runs of the noise test.")] = 10,
    seed: opt.Seed = 0,
    everything: opt.All = False,
    as_json: opt.Json = False,
    plot: opt.Plot = None,
    node_range: opt.Range = None,
    columns: opt.Columns = None,
    values: opt.Values = None,
    angle: opt.Angle = None,
    decimal: opt.Decimal = None,
    max_points: opt.MaxPoints = None,
    max_digits: opt.MaxDigits = None,
    max_bits: opt.MaxBits = None,
) -> None:
    """Find the poles, zeros and residues, and say which poles are true."""
    from ..reconstruction import reconstruct
    from .pole_report import show_poles

    with command():
        figure = _Plot(plot, file)
        with working():
            layout = opt.layout_of(columns, values, angle, decimal)
            result = reconstruct(
                opt.samples_of(file, layout, node_range, max_points),
                arithmetic=arithmetic,
                digits=digits,
                phase=opt.phase_of(phase),
                parity=parity,
                data_error=data_error,
                noise_level=noise_level,
                max_points=max_points,
                max_digits=max_digits,
                max_bits=max_bits,
            )
            if noise is not None:
                result = result.with_noise_test(noise, runs=runs, seed=seed)
        if as_json:
            sys.stdout.write(result.to_json())
        else:
            show_poles(result, everything=everything)
        figure.save("draw_reconstruction", result)


@app.command()
def enclose(
    file: opt.File,
    disc: Annotated[
        str, Option(metavar="CENTRE,RADIUS", help="A disc in which S has just one, simple, pole.")
    ],
    bound: Annotated[str, Option(metavar="M", help="A bound on |S*exp(-i*phase)| on its rim.")],
    data_error: opt.DataError = None,
    phase: opt.PhaseText = "auto",
    parity: opt.Parity = False,
    as_json: opt.Json = False,
    node_range: opt.Range = None,
    columns: opt.Columns = None,
    values: opt.Values = None,
    angle: opt.Angle = None,
    decimal: opt.Decimal = None,
    max_points: opt.MaxPoints = None,
) -> None:
    """Enclose the pole of the sampled function itself, under your hypothesis."""
    from ..workflows.enclose import enclose as enclose_pole

    with command():
        centre, _, radius = disc.rpartition(",")
        if not centre:
            raise InputError(f"--disc must be CENTRE,RADIUS, not {disc[:60]!r}")
        if data_error is None:
            say("warning: without --data-error, the samples are assumed exact", error=True)
        with working():
            found = enclose_pole(
                opt.samples_of(
                    file, opt.layout_of(columns, values, angle, decimal), node_range, max_points
                ),
                centre=centre,
                radius=radius,
                bound=bound,
                data_error=data_error or 0,
                phase=opt.phase_of(phase),
                parity=parity,
                max_points=max_points,
            )
        if as_json:
            sys.stdout.write(found.to_json())
        else:
            reports.show_enclosure(found, parity)


@app.command()
def verify(
    file: Annotated[
        str, Argument(metavar="RESULT.json", help="From poles --json or enclose --json.")
    ],
    max_points: opt.MaxPoints = None,
    max_digits: opt.MaxDigits = None,
) -> None:
    """Prove a saved result again, from its samples and phase alone."""
    from ..workflows.verify import verify as verify_result

    with command():
        with working():
            source = file if file == "-" else Path(file)
            found = verify_result(source, max_points=max_points, max_digits=max_digits)
        reports.show_verification(found)
    raise typer.Exit(0 if found else 1)


@app.command()
def check(
    file: opt.File,
    claimed: Annotated[
        str,
        Argument(metavar="CLAIMED", help="An out_pade, or a table of poles and optional residues."),
    ],
    digits: Annotated[
        int | None, Option(metavar="D", help="Exit with 1 unless all poles are there, to D digits.")
    ] = None,
    allow_missing: Annotated[
        bool, Option("--allow-missing", help="With --digits, judge only the poles claimed.")
    ] = False,
    phase: opt.PhaseText = "auto",
    parity: opt.Parity = False,
    as_json: opt.Json = False,
    node_range: opt.Range = None,
    columns: opt.Columns = None,
    values: opt.Values = None,
    angle: opt.Angle = None,
    decimal: opt.Decimal = None,
    max_points: opt.MaxPoints = None,
    max_digits: opt.MaxDigits = None,
) -> None:
    """Count the correct digits in another program's poles."""
    from ..core.limits import check_digits
    from ..formats.claimed_poles import read_claimed_poles
    from ..formats.out_pade import is_out_pade, parse_out_pade
    from ..formats.text import read_text
    from ..workflows.check import check as check_poles

    with command():
        counted = 30 if digits is None else max(30, check_digits(digits, max_digits))
        with working():
            samples = opt.samples_of(
                file, opt.layout_of(columns, values, angle, decimal), node_range, max_points
            )
            text = read_text(claimed)
            found, residues = (
                (parse_out_pade(text), None) if is_out_pade(text) else read_claimed_poles(text)
            )
            audit = check_poles(
                samples,
                poles=found,
                residues=residues,
                phase=opt.phase_of(phase),
                parity=parity,
                digits=counted,
                max_points=max_points,
                max_digits=counted,
            )
        if as_json:
            sys.stdout.write(audit.to_json())
        else:
            reports.show_audit(audit)
    if digits is not None and not audit.passes(digits, allow_missing=allow_missing):
        say(
            f"failed: a claim has fewer than {digits} digits, or a pole is missing or extra",
            error=True,
        )
        raise typer.Exit(1)


@app.command()
def precision(
    file: opt.File,
    digits: Annotated[int, Option(metavar="D", help="Correct digits wanted in each pole.")] = 10,
    phase: opt.PhaseText = "auto",
    parity: opt.Parity = False,
    everything: opt.All = False,
    as_json: opt.Json = False,
    plot: opt.Plot = None,
    node_range: opt.Range = None,
    columns: opt.Columns = None,
    values: opt.Values = None,
    angle: opt.Angle = None,
    decimal: opt.Decimal = None,
    max_points: opt.MaxPoints = None,
    max_digits: opt.MaxDigits = None,
) -> None:
    """Measure how many digits the arithmetic and the data need."""
    from ..workflows.precision import precision_study

    with command():
        figure = _Plot(plot, file)
        with working():
            study = precision_study(
                opt.samples_of(
                    file, opt.layout_of(columns, values, angle, decimal), node_range, max_points
                ),
                digits=digits,
                phase=opt.phase_of(phase),
                parity=parity,
                max_points=max_points,
                max_digits=max_digits,
            )
        if as_json:
            sys.stdout.write(study.to_json())
        else:
            reports.show_precision(study, everything=everything)
        figure.save("draw_precision", study)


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


@app.command()
def sweep(
    file: Annotated[str, Argument(metavar="FILE", help="A table of parameter, x, Re S, Im S.")],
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
    phase: opt.PhaseText = "auto",
    parity: opt.Parity = False,
    everything: opt.All = False,
    as_json: opt.Json = False,
    as_csv: Annotated[bool, Option("--csv", help="Print CSV instead of a table.")] = False,
    plot: opt.Plot = None,
    node_range: opt.Range = None,
    columns: opt.Columns = None,
    values: opt.Values = None,
    angle: opt.Angle = None,
    decimal: opt.Decimal = None,
    max_points: opt.MaxPoints = None,
    max_digits: opt.MaxDigits = None,
) -> None:
    """Follow the true poles along a parameter: Regge or energy trajectories."""
    from ..formats.reader import read_slices
    from ..formats.text import read_text
    from ..workflows.sweep import sweep_slices

    with command():
        if as_json and as_csv:
            raise InputError("give --json or --csv, not both")
        figure = _Plot(plot, file)
        slices = read_slices(read_text(file), opt.layout_of(columns, values, angle, decimal))
        for index, found in enumerate(slices):
            try:
                slices[index] = replace(
                    found, samples=found.samples and opt.in_range(found.samples, node_range)
                )
            except InputError as error:
                slices[index] = replace(found, samples=None, error=str(error))
        with _dask_executor(scheduler) as executor, progress_bar("slices") as progress:
            result = sweep_slices(
                slices,
                arithmetic=arithmetic,
                digits=digits,
                phase=opt.phase_of(phase),
                parity=parity,
                max_points=max_points,
                max_digits=max_digits,
                jobs=jobs,
                executor=executor,
                out=out,
                progress=progress,
            )
        if as_json or as_csv:
            sys.stdout.write(result.to_json() if as_json else result.to_csv())
        else:
            reports.show_sweep(result, digits, everything=everything)
        figure.save("draw_sweep", result)


@app.command()
def pade2(
    file: Annotated[str, Argument(metavar="INPUT", help="An input file of PADE_II.")],
    param: Annotated[
        Path | None, Option(metavar="FILE", help="By default param.pade, here or beside INPUT.")
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the output files.")] = Path(),
    full_print: Annotated[
        bool, Option("--full-print", help="Add inputvals, smprod, phdph, zeros and poles.")
    ] = False,
    test: Annotated[bool, Option("--test", help="Add out_pade_test.")] = False,
    seed: opt.Seed = 0,
    max_points: opt.MaxPoints = None,
) -> None:
    """Do a run of the Fortran program PADE_II, from its own input files."""
    from ..workflows.pade2 import TERMINATION, run_pade2

    with command():
        if param is None:
            places = (Path("param.pade"), Path(file).parent / "param.pade")
            param = next((place for place in places if place.exists()), places[0])
        with working():
            run = run_pade2(
                file, param, out, full_print=full_print, test=test, seed=seed, max_points=max_points
            )
        say("degrees {}/{}; INPUT TEST {:.1e}".format(*run.result.degrees, run.input_test))
        say(f"wrote {len(run.files)} files in {out}")
        say(TERMINATION)
