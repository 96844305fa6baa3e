"""A potential and its plan, to and from the JSON of a located result."""

from flint import fmpq

from ...core.errors import InputError
from ...core.numerals import format_real
from ..document import Json, point_json
from ..fields import Field
from ..formula.parser import parse
from ..formula.tree import Node
from ..formula.writer import write
from .equation import MAX_CHANNELS, MAX_PIECES, Equation, Piece
from .function import PotentialFunction
from .jost import Element
from .patches import Patch
from .plan import Branch, Plan, Start

# No plan that the search makes comes near these. They keep a damaged file from exhausting memory.
_MOST_BITS = 100_000
_MOST_TERMS = 20_000


def potential_json(function: PotentialFunction) -> Json:
    """Write the members that stand in place of a formula."""
    patches = [
        {"centre": point_json(patch.centre), "radius": format_real(patch.radius)}
        | {"outer": format_real(patch.outer), "arcs": patch.arcs, "points": patch.points}
        for patch in function.patches
    ]
    return {
        "potential": equation_json(function.equation),
        "element": [index + 1 for index in function.element],
        "plan": _plan_json(function.plan),
        "rough_plan": _plan_json(function.rough_plan),
        "patches": patches,
    }


def equation_json(equation: Equation) -> Json:
    """Write the equation."""
    pieces = [
        {
            "V": [list(map(write, row)) for row in piece.potential],
            "until": None if piece.until is None else write(piece.until),
        }
        for piece in equation.pieces
    ]
    return {
        "pieces": pieces,
        "mass": format_real(equation.mass),
        "thresholds": _texts(equation.thresholds),
        "core": format_real(equation.core),
        "l": None if equation.momentum is None else format_real(equation.momentum),
        "energy": None if equation.energy is None else format_real(equation.energy),
        "sheet": equation.sheet,
    }


def _plan_json(plan: Plan) -> Json:
    start = plan.start
    return {
        "bits": plan.bits,
        "precision": plan.precision,
        "levels": [{"until": format_real(until), "bits": bits} for until, bits in plan.levels],
        "centre": point_json(plan.centre),
        "radius": format_real(plan.radius),
        "middle": point_json(plan.middle),
        "start": {
            "radius": format_real(start.radius),
            "barrier": _texts(start.barrier),
            "worst": format_real(start.worst),
            "poles_removed": start.poles_removed,
        },
        "radii": list(map(_texts, plan.radii)),
        "outgoing": _branch_json(plan.outgoing),
        "incoming": _branch_json(plan.incoming),
    }


def _branch_json(branch: Branch) -> Json:
    points = list(map(point_json, branch.points))
    return {"points": points, "slope": format_real(branch.slope), "terms": branch.terms}


def _texts(numbers: tuple[fmpq, ...]) -> list[str]:
    return list(map(format_real, numbers))


def read_potential(document: Field) -> PotentialFunction:
    """Read what `potential_json` writes."""
    equation = read_equation(document["potential"])
    if document["variable"].of(str, "text") != equation.variable:
        raise document["variable"].fail(f"for this potential it is {equation.variable}")
    plan, rough_plan = _read_plan(document["plan"]), _read_plan(document["rough_plan"])
    patches = tuple(map(_read_patch, document["patches"].items()))
    element = _read_element(document["element"], equation)
    return PotentialFunction(equation, element, plan, rough_plan, patches)


def read_equation(field: Field) -> Equation:
    """Read what `equation_json` writes."""
    pieces = tuple(map(_read_piece, field["pieces"].items(most=MAX_PIECES)))
    momentum, energy = (
        None if f.value is None else f.real() for f in (field["l"], field["energy"])
    )
    sheet = None if field["sheet"].value is None else field["sheet"].of(str, "text")
    mass, thresholds, core = field["mass"].real(), _reals(field["thresholds"]), field["core"].real()
    try:
        return Equation(pieces, mass, thresholds, core, momentum, energy, sheet)
    except InputError as error:
        raise field.fail(str(error)) from None


def _read_piece(field: Field) -> Piece:
    rows = field["V"].items(most=MAX_CHANNELS)
    potential = tuple(tuple(map(_formula, row.items(most=MAX_CHANNELS))) for row in rows)
    return Piece(potential, None if field["until"].value is None else _formula(field["until"]))


def _formula(field: Field) -> Node:
    return parse(field.of(str, "text"))


def _read_element(field: Field, equation: Equation) -> Element:
    row, column = (item.count(1) - 1 for item in field.items(exactly=2))
    if max(row, column) >= len(equation.channels):
        raise field.fail(f"the potential has {len(equation.channels)} channels")
    return row, column


def _read_plan(field: Field) -> Plan:
    start = field["start"]
    return Plan(
        bits=_at_most(field["bits"], _MOST_BITS),
        precision=max(_at_most(field["precision"], _MOST_BITS), 2),
        centre=field["centre"].point(),
        radius=_positive(field["radius"]),
        middle=field["middle"].point(),
        start=Start(
            _positive(start["radius"]),
            _reals(start["barrier"]),
            start["worst"].real(),
            _at_most(start["poles_removed"], _MOST_TERMS, least=0),
        ),
        radii=tuple(map(_reals, field["radii"].items(most=MAX_PIECES))),
        outgoing=_read_branch(field["outgoing"]),
        incoming=_read_branch(field["incoming"]),
        levels=tuple(
            (level["until"].real(), _at_most(level["bits"], _MOST_BITS))
            for level in field["levels"].items()
        ),
    )


def _read_branch(field: Field) -> Branch:
    points = tuple(point.point() for point in field["points"].items())
    return Branch(points, field["slope"].real(), _at_most(field["terms"], _MOST_TERMS))


def _read_patch(field: Field) -> Patch:
    radii = _positive(field["radius"]), _positive(field["outer"])
    counts = _at_most(field["arcs"], _MOST_TERMS), _at_most(field["points"], _MOST_TERMS)
    return Patch(field["centre"].point(), *radii, *counts)


def _reals(field: Field) -> tuple[fmpq, ...]:
    return tuple(item.real() for item in field.items())


def _positive(field: Field) -> fmpq:
    number = field.real()
    if number <= 0:
        raise field.fail("expected a positive number")
    return number


def _at_most(field: Field, most: int, least: int = 1) -> int:
    count = field.count(least)
    if count > most:
        raise field.fail(f"expected at most {most}")
    return count
