"""The printed form of a fit."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..core.numerals import counted
from ..fitting.phaseless.shape import LineShape
from ..fitting.result import Fit, FitPole
from ..results.lines import Line
from ..results.readable import exact_text, phase_line, rough
from ..results.units import Quantities, Unit
from .output import show_notes, show_reading
from .pole_table import show_pole_table
from .terminal import paragraph, say

# Poles shown when none is labelled true.
_CANDIDATES = 3
# Channels whose phases and residues are shown without --all.
_CHANNELS = 4
_NO_PHASE = (
    "no phase: the model is of the power, and a resonance is a pair of conjugate poles. Which of "
    "the two is the pole of S cannot be known, nor can its residue or sheet."
)


def show_fit(result: Fit, *, everything: bool) -> None:
    """Print the model, then the true poles; fold the rest unless `everything` is asked for."""
    names = result.channel_names[: None if everything else _CHANNELS]
    _show_model(result, names)
    true = list(result.true_poles)
    true.sort(key=lambda pole: pole.position.real)
    rest = sorted((p for p in result.poles if p.kind != "true"), key=lambda p: -p.significance)
    count = len(rest) if everything else 0 if true else _CANDIDATES
    shown, folded = true + rest[:count], rest[count:]
    say("")
    if not true:
        say("No pole is labelled true." if rest else "No poles.")
    if shown:
        digits = result.digits if result.proved else 15
        lines = partial(_lines, result.form, names)
        show_pole_table(
            shown,
            digits,
            with_reasons=everything or not true,
            quantities=Quantities.of(result),
            lines=lines,
        )
    hidden = [counted(len(folded), "more background pole")] * bool(folded)
    if shown and (more := len(result.phases) - len(names)):
        hidden.append(counted(more, "more channel"))
    if hidden:
        say(f"--all shows {' and '.join(hidden)}, and the reason for each label.")
    say("")
    paragraph(_legend(result))


def _show_model(result: Fit, names: tuple[str, ...]) -> None:
    channels = len(result.phases)
    parts = [
        counted(len(result.samples), "sample") + f" of {channels} channels" * (channels > 1),
        _order(result),
        "no polynomial"
        if result.background is None
        else f"background of degree {result.background}",
        f"{result.arithmetic} arithmetic",
    ]
    say(", ".join(parts))
    show_reading(result.samples.reading)
    if result.threshold is not None:
        say(f"variable: sqrt(x - E0), with E0 = {exact_text(result.threshold)}")
    alike = len(set(result.phases)) == 1
    if result.form != "complex":
        paragraph(_NO_PHASE)
    else:
        for name, phase in zip([""] if alike else names, result.phases, strict=False):
            paragraph(f"{name} {phase_line(phase, False)}".lstrip())
    if (reduced := result.reduced_chi_squared) is None:
        level = rough(result.noise_level, 2) + " dB" * (result.form == "db")
        say(f"noise: {level}, estimated so that the reduced chi-squared is 1")
    else:
        say(f"reduced chi-squared: {reduced:.3g}")
    show_notes(result.notes)


def _order(result: Fit) -> str:
    pairs = sum(bool(pole.shapes) for pole in result.poles)
    if not pairs:
        return counted(len(result.poles), "pole")
    lone = len(result.poles) - pairs
    return f"{counted(pairs, 'pair')} of poles" + f" and {counted(lone, 'real pole')}" * bool(lone)


def _lines(
    form: str, names: tuple[str, ...], pole: FitPole, quantities: Quantities
) -> Iterator[Line]:
    unit, residue_unit = (f(abs(pole.position)) for f in (quantities.position, quantities.residue))
    yield Line("pole", pole.position, pole.uncertainty, unit)
    if pole.sheet is not None:
        yield Line("sheet", str(pole.sheet))
    blur = pole.width_uncertainty
    name = "full width" + " (unresolved)" * pole.unresolved
    yield _measured(name, pole.width, blur, quantities.position(pole.width))
    if blur < pole.width / (1 + pole.unresolved):
        yield _measured("Q", pole.q, pole.q_uncertainty, Unit())
    if form != "complex":
        for name, shape in zip(names, pole.shapes, strict=False):
            yield from _shape_lines(name, shape, _power_unit(form, quantities))
        return
    residues, spreads = np.array(pole.residues, object).flat, np.ravel(pole.residue_uncertainties)
    for name, residue, spread in zip(names, residues, spreads.tolist(), strict=False):
        yield Line(f"residue {name}".rstrip(), residue, spread, residue_unit)


def _power_unit(form: str, quantities: Quantities) -> Unit:
    name = quantities.value.unit
    if form == "db":
        return Unit({"dBm": "mW", "dBW": "W"}.get(name, ""))
    return Unit(f"({name})^2" if name and form == "abs" else name)


def _shape_lines(name: str, shape: LineShape, unit: Unit) -> Iterator[Line]:
    yield _measured(f"height {name}".rstrip(), shape.height, shape.height_uncertainty, unit)
    title = f"Fano q {name}".rstrip()
    if shape.asymmetry_uncertainty < max(abs(shape.asymmetry), 1):
        yield _measured(title, shape.asymmetry, shape.asymmetry_uncertainty, Unit())
    elif shape.least_asymmetry > 1:
        yield Line(title, f"a peak: |q| > {rough(shape.least_asymmetry, 2)}")
    else:
        yield Line(title, "not determined")


def _measured(name: str, value: float, uncertainty: float, unit: Unit) -> Line:
    """Show a real estimate to the first digit of its uncertainty."""
    return Line(name, value, uncertainty, unit, rounding=uncertainty / 2)


def _legend(result: Fit) -> str:
    estimates = (
        "Kinds and uncertainties are estimates; an uncertainty is meant to cover 95% of errors. "
    )
    if result.proved:
        misfit = "the misfit, at this order and phase"
        if result.form != "complex":
            misfit = "the misfit to the powers, at this order and with the weights in --json"
        return estimates + (
            f"Proved: a strict local minimiser of {misfit}, has its "
            "poles and residues within the radii of the full centres that --json gives. That says "
            "nothing of other minima, or of the physical poles."
        )
    if result.arithmetic == "float":
        return estimates + "Float arithmetic proves nothing."
    return estimates + "UNPROVED: these poles could not be shown to minimise the misfit."
