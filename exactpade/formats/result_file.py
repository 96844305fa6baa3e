"""The rigorous part of a result file, to and from JSON. The format: docs/file-formats.md."""

import json
import math
from collections.abc import Sequence
from typing import Any

from flint import fmpq

from ..core import disc as discs
from ..core.disc import Disc
from ..core.errors import InputError, LimitError, NotProvedError
from ..core.gaussian import Gaussian
from ..core.limits import MAX_FILE_BYTES, check_digits, check_points
from ..core.numerals import excerpt, format_complex, format_real
from ..core.problem import Phase, Problem
from ..core.samples import Samples, error_bounds
from ..core.solution import (
    EnclosureClaims,
    Hypothesis,
    PoleBounds,
    Singularity,
    Solution,
    TruePoleClaims,
    Zero,
)
from .json_fields import Field
from .text import Text, read_text

FORMAT = "exactpade/1"
Json = dict[str, Any]


def to_text(document: Json) -> str:
    """Write a document as standard JSON."""
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def estimate_json(value: float | None) -> float | None:
    """Write an estimate; JSON has no infinity, so that becomes null."""
    return float(value) if value is not None and math.isfinite(value) else None


def disc_json(disc: Disc) -> Json:
    """Write a disc exactly."""
    centre, radius, scale = discs.parts_of(disc)
    return {
        "re": format_real(centre.re, scale),
        "im": format_real(centre.im, scale),
        "rad": None if radius is None else format_real(radius, scale),
    }


def bounds_json(bounds: PoleBounds) -> Json:
    """Write the discs of a pole and of its residue."""
    return {"position": disc_json(bounds.position), "residue": disc_json(bounds.residue)}


def _point_json(point: Gaussian) -> Json:
    return {"re": format_real(point.re), "im": format_real(point.im)}


def _errors_json(errors: Sequence[fmpq] | None) -> str | list[str] | None:
    if errors is None:
        return None
    texts = [format_real(error) for error in errors]
    return texts[0] if len(set(texts)) == 1 else texts


def problem_json(problem: Problem) -> Json:
    """Write what a result is about."""
    samples = problem.samples
    return {
        "phase": [format_real(coefficient) for coefficient in problem.phase],
        "parity": problem.parity,
        "samples": {
            "nodes": [_point_json(node) for node in samples.nodes],
            "values": [_point_json(value) for value in samples.values],
            "notes": list(samples.notes),
        },
    }


def enclosure_json(claims: EnclosureClaims) -> Json:
    """Write a reconstruction's claims."""
    solution, nodes = claims.solution, claims.problem.samples.nodes
    return {
        "format": FORMAT,
        "statement": "enclosure",
        "arithmetic": claims.arithmetic,
        "digits_requested": claims.digits,
        "degrees": list(claims.degrees),
        "constant": disc_json(solution.constant),
        "unattainable": [format_complex(nodes[j]) for j in solution.unattainable],
        "data_error": _errors_json(claims.data_error),
        "poles": [
            {
                "position": disc_json(pole.position),
                "multiplicity": pole.multiplicity,
                "residue": disc_json(pole.residue),
                "higher_laurent": [disc_json(disc) for disc in pole.laurent[1:]],
                "under_data_error": None if bounds is None else bounds_json(bounds),
            }
            for pole, bounds in zip(solution.poles, claims.under_data_error, strict=True)
        ],
        "zeros": [
            {"position": disc_json(zero.position), "multiplicity": zero.multiplicity}
            for zero in solution.zeros
        ],
        "warnings": list(solution.warnings),
        "notes": list(solution.notes),
        **problem_json(claims.problem),
    }


def true_pole_json(claims: TruePoleClaims) -> Json:
    """Write a true-pole enclosure's claims."""
    hypothesis = claims.hypothesis
    return {
        "format": FORMAT,
        "statement": "true-pole",
        **bounds_json(claims.bounds),
        "hypothesis": {
            "centre": _point_json(hypothesis.centre),
            "radius": format_real(hypothesis.radius),
            "bound": format_real(hypothesis.bound),
        },
        "data_error": _errors_json(claims.data_error),
        "samples_used": list(claims.used),
        **problem_json(claims.problem),
    }


def open_document(source: Any) -> tuple[str, Field]:
    """Return a name for messages, and the document in a file, in text, or of a result."""
    source = source.to_json() if hasattr(source, "to_json") else source
    if isinstance(source, dict):
        source = json.dumps(source, default=repr)
    is_json = isinstance(source, str) and source.lstrip().startswith("{")
    text = Text("the result", source) if is_json else read_text(source)
    try:
        return text.name, _parse(text.content)
    except InputError as error:
        raise type(error)(f"{text.name}: {error}") from None


def _parse(text: str) -> Field:
    """Parse JSON, refusing repeated keys, which readers would resolve differently."""

    def members(pairs: list[tuple[str, Any]]) -> Json:
        if len(found := dict(pairs)) < len(pairs):
            raise InputError("an object has the same key twice")
        return found

    if len(text) > MAX_FILE_BYTES:
        raise LimitError(f"the result is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    try:
        document = Field(json.loads(text, object_pairs_hook=members))
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
    if document["format"].value != FORMAT:
        found = excerpt(str(document["format"].value))
        raise document["format"].fail(f"this version reads {FORMAT!r}, not {found}")
    return document


def read_claims(
    document: Field, *, max_points: int | None = None, max_digits: int | None = None
) -> EnclosureClaims | TruePoleClaims:
    """Read what a document claims, without judging whether it is true."""
    statement = document["statement"]
    if statement.value == "true-pole":
        return _read_true_pole(document, _read_problem(document, "ball", max_points))
    if statement.value != "enclosure":
        raise statement.fail("expected 'enclosure' or 'true-pole'")
    arithmetic = document["arithmetic"].of(str, "text")
    problem, proved = _read_problem(document, arithmetic, max_points), arithmetic != "float"
    most = len(problem) + 10
    poles = document["poles"].items(most=most)
    zeros = [
        Zero(zero["position"].disc(proved=proved), zero["multiplicity"].count(1))
        for zero in document["zeros"].items(most=most)
    ]
    solution = Solution(
        tuple(_read_pole(pole, proved) for pole in poles),
        tuple(zeros),
        document["constant"].disc(proved=proved),
        _read_unattainable(document["unattainable"], problem),
        document.get("warnings", []).texts(),
        document.get("notes", []).texts(),
    )
    numerator, denominator = (item.count() for item in document["degrees"].items(exactly=2))
    under_error = [pole.get("under_data_error") for pole in poles]
    return EnclosureClaims(
        problem,
        arithmetic,
        check_digits(document["digits_requested"].count(1), max_digits),
        (numerator, denominator),
        solution,
        _read_errors(document.get("data_error"), len(problem)),
        tuple(None if field.value is None else field.bounds() for field in under_error),
    )


def _read_problem(document: Field, arithmetic: str, max_points: int | None) -> Problem:
    samples = document["samples"]
    check_points(len(samples["nodes"].of(list, "a list")), arithmetic, max_points)
    nodes = tuple(node.point() for node in samples["nodes"].items())
    if not nodes or len(set(nodes)) < len(nodes):
        raise samples["nodes"].fail("the nodes must be distinct, and at least one")
    values = tuple(value.point() for value in samples["values"].items(exactly=len(nodes)))
    return Problem(
        Samples(nodes, values, samples.get("notes", []).texts()),
        Phase(*(coefficient.real() for coefficient in document["phase"].items(exactly=3))),
        document["parity"].of(bool, "true or false"),
    )


def _read_pole(pole: Field, proved: bool) -> Singularity:
    higher, multiplicity = pole.get("higher_laurent", []).items(), pole["multiplicity"].count(1)
    if multiplicity != len(higher) + 1:
        raise Contradiction(
            f"{pole.place}.multiplicity: it is {multiplicity}, but the pole has "
            f"{len(higher) + 1} Laurent coefficients"
        )
    laurent = tuple(field.disc(proved=proved) for field in (pole["residue"], *higher))
    return Singularity(pole["position"].disc(proved=proved), laurent)


class Contradiction(NotProvedError):
    """A document's claims contradict each other."""


def _read_unattainable(listed: Field, problem: Problem) -> tuple[int, ...]:
    names = listed.texts()
    known = {format_complex(node): j for j, node in enumerate(problem.samples.nodes) if names}
    if strangers := [name for name in names if name not in known]:
        raise Contradiction(f"unattainable: {excerpt(strangers[0])} is not one of the nodes")
    return tuple(known[name] for name in names)


def _read_errors(field: Field, count: int) -> tuple[fmpq, ...] | None:
    if field.value is None:
        return None
    given = [item.real() for item in field.items()] if type(field.value) is list else field.real()
    return error_bounds(given, count)


def _read_true_pole(document: Field, problem: Problem) -> TruePoleClaims:
    stated = document["hypothesis"]
    return TruePoleClaims(
        problem,
        Hypothesis(stated["centre"].point(), stated["radius"].real(), stated["bound"].real()),
        _read_errors(document["data_error"], len(problem)) or error_bounds(0, len(problem)),
        tuple(item.count() for item in document["samples_used"].items(most=len(problem))),
        document.bounds(),
    )
