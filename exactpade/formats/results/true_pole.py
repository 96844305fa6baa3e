"""The claims of a true-pole enclosure, to and from JSON."""

from ...core.hypothesis import Hypothesis, TruePoleClaims
from ...core.numerals import format_real
from ...core.samples import error_bounds
from .document import (
    FORMATS,
    Json,
    bounds_json,
    errors_json,
    point_json,
    problem_json,
    read_errors,
    read_problem,
)
from .fields import Field


def true_pole_json(claims: TruePoleClaims) -> Json:
    """Write a true-pole enclosure's claims."""
    hypothesis = claims.hypothesis
    return {
        "format": FORMATS[0],
        "statement": "true-pole",
        **bounds_json(claims.bounds),
        "hypothesis": {
            "centre": point_json(hypothesis.centre),
            "radius": format_real(hypothesis.radius),
            "bound": format_real(hypothesis.bound),
        },
        "data_error": errors_json(claims.data_error),
        "samples_used": list(claims.used),
        **problem_json(claims.problem),
    }


def read_true_pole(
    document: Field, max_points: int | None, max_digits: int | None
) -> TruePoleClaims:
    """Read what a document claims, without judging whether it is true."""
    problem, stated = read_problem(document, "ball", max_points), document["hypothesis"]
    return TruePoleClaims(
        problem,
        Hypothesis(stated["centre"].point(), stated["radius"].real(), stated["bound"].real()),
        read_errors(document["data_error"], len(problem)) or error_bounds(0, len(problem)),
        tuple(item.count() for item in document["samples_used"].items(most=len(problem))),
        document.bounds(),
    )
