"""The claims of an enclosure, to and from JSON."""

from ...core.definitions import Definition, Series, nodes_of
from ...core.errors import InputError
from ...core.limits import check_digits
from ...core.numerals import excerpt, format_complex, parse_complex
from ...core.problem import Problem
from ...core.solution import EnclosureClaims, Singularity, Solution, Zero
from ..document import (
    FORMATS,
    Contradiction,
    Json,
    bounds_json,
    disc_json,
    errors_json,
    read_errors,
)
from ..fields import Field
from .function_file import definition_json, read_definition


def enclosure_json(claims: EnclosureClaims) -> Json:
    """Write a reconstruction's claims."""
    problem, solution = claims.problem, claims.solution
    nodes, is_first_format = nodes_of(problem), isinstance(problem, Problem) and not problem.degrees
    optional = {"contact": solution.contact, "data_error_anchor": claims.anchor}
    return {
        "format": FORMATS[0 if is_first_format else 1],
        "statement": "enclosure",
        "arithmetic": claims.arithmetic,
        "digits_requested": claims.digits,
        "degrees": list(claims.degrees),
        "constant": disc_json(solution.constant),
        "unattainable": [format_complex(nodes[j]) for j in solution.unattainable],
        "data_error": errors_json(claims.data_error),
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
        **{name: value for name, value in optional.items() if value is not None},
        **definition_json(problem),
    }


def read_enclosure(
    document: Field, max_points: int | None, max_digits: int | None
) -> EnclosureClaims:
    """Read what a document claims, without judging whether it is true."""
    arithmetic = document["arithmetic"].of(str, "text")
    problem, proved = read_definition(document, arithmetic, max_points), arithmetic != "float"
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
        document.remark("warnings", []).texts(),
        document.remark("notes", []).texts(),
        document["contact"].count() if isinstance(problem, Series) else None,
    )
    numerator, denominator = (item.count() for item in document["degrees"].items(exactly=2))
    under_error = [pole.get("under_data_error") for pole in poles]
    return EnclosureClaims(
        problem,
        arithmetic,
        check_digits(document.remark("digits_requested").count(1), max_digits),
        (numerator, denominator),
        solution,
        read_errors(document.get("data_error"), len(problem)),
        tuple(None if field.value is None else field.bounds() for field in under_error),
        _read_anchor(document.get("data_error_anchor"), problem),
    )


def _read_anchor(field: Field, problem: Definition) -> int | None:
    if field.value is not None and field.count() >= len(problem):
        raise field.fail("expected the index of a node")
    return None if field.value is None else field.count()


def _read_pole(pole: Field, proved: bool) -> Singularity:
    higher, multiplicity = pole.get("higher_laurent", []).items(), pole["multiplicity"].count(1)
    if multiplicity != len(higher) + 1:
        raise Contradiction(
            f"{pole.place}.multiplicity: it is {multiplicity}, but the pole has "
            f"{len(higher) + 1} Laurent coefficients"
        )
    laurent = tuple(field.disc(proved=proved) for field in (pole["residue"], *higher))
    return Singularity(pole["position"].disc(proved=proved), laurent)


def _read_unattainable(listed: Field, problem: Definition) -> tuple[int, ...]:
    nodes = nodes_of(problem) if listed.texts() else ()
    known = {format_complex(node): j for j, node in enumerate(nodes)}
    names = [name if name in known else _respelt(name) for name in listed.texts()]
    if strangers := [name for name in names if name not in known]:
        raise Contradiction(f"unattainable: {excerpt(strangers[0])} is not one of the nodes")
    return tuple(known[name] for name in names)


def _respelt(name: str) -> str:
    try:
        return format_complex(parse_complex(name))
    except InputError:
        return name
