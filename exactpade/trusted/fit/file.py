"""A fit's claims, from JSON. docs/reference/result-files.md describes the file."""

import math

from flint import fmpq

from ...core.disc import Disc
from ...core.limits import MAX_FIT_DEGREE, MAX_FIT_POLES, check_digits, check_fit_size
from ...core.problem import Phase
from ...core.samples import PHASELESS_FORMS, Measurements
from ..document import Contradiction, read_quantities
from ..fields import Field
from .claims import FitClaims, FitProblem, FittedPole


def read_fit(document: Field, max_points: int | None, max_digits: int | None) -> FitClaims:
    """Read what a document claims, without judging whether it is true."""
    arithmetic = document["arithmetic"].choice({"ball": "ball", "float": "float"})
    unproved = "" if document["unproved"].value is None else document["unproved"].of(str, "text")
    proved = arithmetic == "ball" and not unproved
    problem = _read_problem(document, max_points)
    poles = document["poles"].items(most=MAX_FIT_POLES)
    if not poles and problem.degree < 0:
        raise document["poles"].fail("a fit needs a pole or a background")
    return FitClaims(
        problem,
        arithmetic,
        check_digits(document.remark("digits_requested").count(1), max_digits),
        tuple(_read_pole(pole, problem, proved) for pole in poles),
        tuple(
            _discs(row, problem.degree + 1, proved)
            for row in document["polynomials"].items(exactly=len(problem.phases))
        ),
        unproved,
    )


def _read_problem(document: Field, max_points: int | None) -> FitProblem:
    data, background = _read_data(document["samples"], max_points), document["background"]
    if (degree := -1 if background.value is None else background.count()) > MAX_FIT_DEGREE:
        raise background.fail(f"the degree is over the limit of {MAX_FIT_DEGREE}")
    phases = tuple(
        Phase(*(coefficient.real() for coefficient in phase.items(exactly=3)))
        for phase in document["phases"].items(exactly=len(data.channels))
    )
    threshold = None if document["threshold"].value is None else document["threshold"].real()
    centre, power_sigma = document["centre"].point(), None
    if data.form in ("abs", "db"):
        power_sigma = _read_sigmas(document["power_sigma"], len(data), len(phases))
    return FitProblem(data, phases, degree, centre, threshold, power_sigma)


def _read_data(samples: Field, max_points: int | None) -> Measurements:
    shape = tuple(size.count(1) for size in samples["shape"].items(most=32))
    count, channels = len(samples["nodes"].of(list, "a list")), math.prod(shape)
    if not count:
        raise samples["nodes"].fail("there must be at least one node")
    check_fit_size(count, channels, max_points)
    nodes, *values = (
        tuple(point.point() for point in column.items(exactly=count, most=count))
        for column in (samples["nodes"], *samples["channels"].items(exactly=channels))
    )
    sigma = _read_sigmas(samples["sigma"], count, channels)
    stated = samples.get("form")
    form = "complex" if stated.value is None else stated.choice({f: f for f in PHASELESS_FORMS})
    if len(names := samples.remark("names", []).texts()) not in (0, channels):
        raise samples["names"].fail(f"expected {channels} names, or none")
    notes = samples.remark("notes", []).texts()
    guessed = samples.remark("sigma_is_estimated", False).of(bool, "true or false")
    return Measurements(
        nodes,
        tuple(values),
        shape,
        sigma,
        names,
        notes,
        form=form,
        sigma_is_estimated=guessed,
        **read_quantities(samples),
    )


def _read_sigmas(field: Field, count: int, channels: int) -> tuple[tuple[fmpq, ...], ...] | None:
    if field.value is None:
        return None
    return tuple(_read_sigma(item, count) for item in field.items(exactly=channels))


def _read_sigma(field: Field, count: int) -> tuple[fmpq, ...]:
    is_list = type(field.value) is list
    levels = [f.real() for f in (field.items(exactly=count, most=count) if is_list else [field])]
    if min(levels) <= 0:
        raise field.fail("each sigma must be positive")
    return tuple(levels if is_list else levels * count)


def _read_pole(pole: Field, problem: FitProblem, proved: bool) -> FittedPole:
    residues = _discs(pole["residues"], len(problem.phases), proved)
    if pole["residue"].disc(proved=proved) != residues[0]:
        raise Contradiction(f"{pole.place}.residue: it is not the first of the residues")
    if pole["multiplicity"].count(1) != 1:
        raise Contradiction(f"{pole.place}.multiplicity: every pole of a fit is simple")
    sheet = None if pole["sheet"].value is None else pole["sheet"].count(1)
    if sheet is not None and (problem.threshold is None or problem.is_paired or sheet > 2):
        raise Contradiction(f"{pole.place}.sheet: there is no sheet {sheet}")
    root, position = (pole[key].disc(proved=proved) for key in ("root", "position"))
    return FittedPole(root, position, residues, sheet)


def _discs(listed: Field, count: int, proved: bool) -> tuple[Disc, ...]:
    return tuple(item.disc(proved=proved) for item in listed.items(exactly=count))
