"""Data without a phase: a modulus, decibels, or a power or cross section."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..core.doubles import Doubles
from ..core.errors import InputError
from ..core.gaussian import Gaussian
from ..core.numerals import brief
from ..core.samples import PHASELESS_FORMS, Measurements
from .questions import command, option

_LOOKS_PHASELESS = (
    "the values are real and never negative, and were fitted as they stand. If they are a "
    "modulus, or a power or cross section, the widths come out wrong"
)


def needs_a_phase(where: str, form: str) -> InputError:
    """Return the error for such data where complex samples are needed."""
    return InputError(
        f"{where}: the values have no phase ({option(values=form)}), so they are not samples of "
        "an analytic function, and cannot be interpolated or enclosed; for their resonances, use "
        f"{command('fit')}"
    )


def in_form(data: Measurements, form: str | None) -> Measurements:
    """Check the numbers against their form, which is by default the one that they carry."""
    form = data.form if form is None else form
    if form not in ("complex", *PHASELESS_FORMS):
        raise InputError(f"form must be complex, {', '.join(PHASELESS_FORMS)}, not {form!r}")
    if data.form not in ("complex", form):
        raise InputError(f"these measurements have the form {data.form!r}, not {form!r}")
    notes = tuple(note for note in data.notes if not note.startswith(_LOOKS_PHASELESS))
    if form == "complex":
        are_sizes = all(not im and re >= 0 for c in data.channels for re, im in _parts(c))
        if not are_sizes or any(im for _, im in _parts(data.nodes)) or notes != data.notes:
            return replace(data, notes=data.notes if are_sizes else notes)
        advice = f"give {option(form='abs')} or {option(form='power')}"
        return replace(data, notes=(*notes, f"{_LOOKS_PHASELESS}: {advice}"))
    for name, numbers in (("node", data.nodes), *(("value", c) for c in data.channels)):
        for index, (re, im) in enumerate(_parts(numbers)):
            if im or (re < 0 and (name, form) == ("value", "abs")):
                cause = "must be real" if im else "cannot be negative; decibels have the form 'db'"
                raise InputError(
                    f"index {index}: the {name} is {brief(numbers[index])}, but in the form "
                    f"{form!r} it {cause}"
                )
    return replace(data, notes=notes, form=form)


def _parts(numbers: Sequence[Gaussian]) -> Iterable[tuple[Any, Any]]:
    if isinstance(numbers, Doubles):
        return ((z.real, z.imag) for z in numbers.numbers)
    return ((z.re, z.im) for z in numbers)
