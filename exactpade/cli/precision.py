"""`exactpade precision`: the digits that the arithmetic and the data need, and the samples."""

import os
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..core.errors import InputError
from ..core.numerals import counted, excerpt
from ..results.readable import rough, trusted
from . import options as opt
from .formulas import (
    DataDigits,
    Nodes,
    Region,
    Settings,
    located_or_file,
    read_formula,
    read_region,
    title_of,
)
from .output import Output, show_input
from .queries import MAX_GRID
from .reading import Reading
from .terminal import paragraph, say, table, warn_idle, working
from .values import grid_of

if TYPE_CHECKING:
    from ..oracle.convergence import ConvergenceStudy
    from ..oracle.precision import PrecisionStudy

_TABLES = 3


def precision(
    file: Annotated[
        str,
        Argument(
            metavar="FILE",
            help="A table of samples, or a result of `exactpade locate --json`. "
            "With --region, a formula.",
        ),
    ],
    *,
    target_digits: opt.TargetDigits = 10,
    region: Region = None,
    settings: Settings = None,
    samples: Nodes = None,
    keep_step: Annotated[
        bool,
        Option(
            "--keep-step",
            help="Take fewer --samples by ending sooner, as for partial waves.",
            rich_help_panel="Formulas",
        ),
    ] = False,
    data_digits: DataDigits = None,
    phasing: opt.Phasing,
    everything: opt.All = False,
    as_json: opt.Json = False,
    as_csv: opt.Csv = False,
    plot: opt.Plot = None,
    reading: Reading,
    limits: opt.Limits,
) -> None:
    """Measure how many digits the arithmetic and the data need.

    For a formula, measure how many samples and digits find its true poles. Up to COUNT --samples
    and up to --data-digits are tried.
    """
    from ..locating.run import locate
    from ..oracle.convergence import convergence_study
    from ..oracle.precision import precision_study

    title = title_of(file) if region else ""
    output = Output(file, as_json=as_json, as_csv=as_csv, plot=plot, title=title)
    options = {"target_digits": target_digits, **limits.keywords, **phasing.keywords}
    if region is None and (settings or ("(" in file and not os.path.exists(file))):
        raise InputError(f"{excerpt(file)} is no file; for a formula, give --region")
    sampling = _sampling(samples, keep_step)
    with working():
        truth, table = (
            (locate(read_formula(file, settings), **read_region(region)), None)
            if region
            else located_or_file(file, max_digits=limits.max_digits)
        )
    if truth:
        with working():
            found = convergence_study(truth, data_digits=data_digits, **sampling, **options)
        show = partial(show_convergence, found, everything=everything)
        output.give(found, show, "studies.draw_convergence")
        return
    warn_idle("a formula", samples=bool(samples), data_digits=data_digits is not None)
    with working():
        study = precision_study(reading.samples(table, limits.max_points), **options)
    output.give(
        study, partial(show_precision, study, everything=everything), "files.draw_precision"
    )


def _sampling(samples: str | None, keep_step: bool) -> dict[str, Any]:
    from ..oracle.nodes import even_nodes

    if samples is None:
        warn_idle("--samples", keep_step=keep_step)
        return {}
    grid = grid_of(samples, "--samples", MAX_GRID)
    if grid.count < 2:
        raise InputError("--samples needs a COUNT of at least 2")
    if keep_step:
        return {"nodes": lambda count: even_nodes(*grid)[:count], "counts": grid.count}
    return {"interval": (grid.low, grid.high), "counts": grid.count}


def show_convergence(study: "ConvergenceStudy", *, everything: bool) -> None:
    """Print the errors of the first poles, and what each pole needs."""
    poles = study.easiest_first
    for needs in poles if everything else poles[:_TABLES]:
        say(f"Relative error of the pole {trusted(needs.pole.position, 0, 10)}")
        headings = ["samples", *(counted(digits, "digit") for digits in study.data_digits)]
        rows = zip(study.counts, needs.errors, strict=True)
        table(headings, ([str(count), *map(rough, errors)] for count, errors in rows))
        say("")
    if not everything and poles[_TABLES:]:
        say(f"--all shows the errors of {counted(len(poles) - _TABLES, 'more pole')}.\n")
    count, digits = study.counts[-1], study.data_digits[-1]
    say(f"Needed for {counted(study.target_digits, 'correct digit')}")
    table(
        [
            "true pole",
            f"least samples\n(of {counted(digits, 'digit')})",
            f"least digits\n(in {count} samples)",
            "error with\nthe most of both",
        ],
        (
            [
                trusted(needs.pole.position, 0, 10),
                str(needs.samples or "-"),
                str(needs.data_digits or "-"),
                rough(needs.errors[-1][-1]),
            ]
            for needs in poles
        ),
    )
    if any(needs.samples is None for needs in poles):
        say("")
        paragraph(
            "A dash means that no run was enough. Try more --samples or --data-digits, "
            "or nodes nearer to the pole."
        )


def show_precision(study: "PrecisionStudy", *, everything: bool) -> None:
    """Print what the leading poles need, and the most that any pole needs."""
    say(f"Digits needed for {counted(study.digits, 'correct digit')} in each pole")
    show_input(study.reference)
    say("")
    names = ("paper_digits", "stable_digits", "proof_digits", "data_digits")
    shown = sorted(
        study.poles if everything else study.leading_poles, key=lambda n: n.pole.condition
    )
    rows = [
        [trusted(needs.pole.position, 0, 6), needs.pole.kind]
        + [str(getattr(needs, name) or "-") for name in names]
        + [f"{needs.paper_in_doubles:.1f}", f"{needs.stable_in_doubles:.1f}"]
        for needs in shown
    ]
    columns = [[getattr(needs, name) for needs in study.poles] for name in names]
    whole = f"all {len(study.poles)} poles" if study.poles[1:] else "all poles"
    rows.append([whole, "", *("-" if None in c else str(max(c)) for c in columns)])
    working = [f"working:\n{name}" for name in ("PADE_II", "stable", "proof")]
    table(
        ["pole", "kind", *working, "data\n(estimate)", "doubles give:\nPADE_II", "\nstable"], rows
    )
    answers = [
        "yes" if ok else "no" for ok in (study.doubles_suffice, study.doubles_suffice_for_paper)
    ]
    say("")
    paragraph(
        f"Do doubles suffice for {counted(study.digits, 'digit')} of the "
        f"{counted(len(study.leading_poles), 'leading pole')}? "
        f"By the stable method: {answers[0]}. By PADE_II's algorithm: {answers[1]}; in "
        f"doubles it misses its input by {rough(study.paper_misfit_in_doubles)}."
    )
