"""`exactpade precision`: the digits that the arithmetic and the data need."""

from typing import TYPE_CHECKING

from ..core.numerals import counted
from ..results.readable import rough, trusted
from . import options as opt
from .output import Output, show_input
from .reading import File, Reading
from .terminal import paragraph, say, table, working

if TYPE_CHECKING:
    from ..oracle.precision import PrecisionStudy


def precision(
    file: File,
    *,
    target_digits: opt.TargetDigits = 10,
    phasing: opt.Phasing,
    everything: opt.All = False,
    as_json: opt.Json = False,
    as_csv: opt.Csv = False,
    plot: opt.Plot = None,
    reading: Reading,
    limits: opt.Limits,
) -> None:
    """Measure how many digits the arithmetic and the data need."""
    from ..oracle.precision import precision_study

    output = Output(file, as_json=as_json, as_csv=as_csv, plot=plot)
    with working():
        study = precision_study(
            reading.samples(file, limits.max_points),
            digits=10 if target_digits is None else target_digits,
            **limits.keywords,
            **phasing.keywords,
        )
    output.give(study, lambda: show_precision(study, everything=everything), "files.draw_precision")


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
