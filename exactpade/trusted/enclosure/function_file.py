"""The function that an enclosure is about, to and from JSON."""

from collections.abc import Iterable
from dataclasses import replace

from ...core.definitions import BarycentricForm, Definition, Quotient, Series
from ...core.errors import InputError
from ...core.gaussian import Gaussian
from ...core.limits import check_terms
from ...core.problem import Problem, diagonal_degrees
from ..document import Json, point_json, problem_json, read_problem
from ..fields import Field

_FORMS = ("samples", "series", "quotient", "barycentric")


def definition_json(definition: Definition) -> Json:
    """Write the members that define the function."""
    if isinstance(definition, Problem):
        asked = {"degrees_requested": list(definition.degrees)} if definition.degrees else {}
        return asked | problem_json(definition)
    if isinstance(definition, Series):
        series = {
            "centre": point_json(definition.origin),
            "coefficients": _points_json(definition.coefficients),
        }
        return {"degrees_requested": list(definition.degrees), "series": series}
    if isinstance(definition, Quotient):
        form, names = "quotient", ["numerator", "denominator"]
    else:
        form, names = "barycentric", ["nodes", "values", "weights"]
    return {form: {name: _points_json(getattr(definition, name)) for name in names}}


def _points_json(points: Iterable[Gaussian]) -> list[Json]:
    return list(map(point_json, points))


def read_definition(document: Field, arithmetic: str, max_points: int | None) -> Definition:
    """Read what `definition_json` wrote."""
    forms = [form for form in _FORMS if form in document.value] or ["samples"]
    if len(forms) > 1:
        raise document.fail(f"the members {forms[0]!r} and {forms[1]!r} exclude each other")
    if forms == ["samples"]:
        problem = read_problem(document, arithmetic, max_points)
        if document.get("degrees_requested").value is None:
            return problem
        degrees = _read_degrees(document, len(problem))
        return replace(
            problem, degrees=None if degrees == diagonal_degrees(len(problem)) else degrees
        )
    given = document[forms[0]]

    def points(name: str) -> tuple[Gaussian, ...]:
        check_terms(len(given[name].of(list, "a list")), arithmetic, max_points)
        return tuple(item.point() for item in given[name].items())

    if forms == ["series"]:
        terms = points("coefficients")
        return Series(terms, given["centre"].point(), _read_degrees(document, len(terms)))
    names = (
        ("numerator", "denominator") if forms == ["quotient"] else ("nodes", "values", "weights")
    )
    parts = list(map(points, names))
    try:
        function = Quotient(*parts) if forms == ["quotient"] else BarycentricForm(*parts)
    except InputError as error:
        raise given.fail(str(error)) from None
    check_terms(len(function), arithmetic, max_points)
    return function


def _read_degrees(document: Field, count: int) -> tuple[int, int]:
    m, n = (item.count() for item in document["degrees_requested"].items(exactly=2))
    if m + n + 1 != count:
        raise document["degrees_requested"].fail(f"they must add up to {count - 1}")
    return m, n
