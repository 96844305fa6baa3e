"""The claims of a located result, to and from JSON."""

from ...core.errors import LimitError
from ...core.limits import check_digits, whole_number
from ...core.numerals import excerpt, format_real
from ..document import FORMATS, Contradiction, Json, disc_json, point_json
from ..fields import Field
from ..formula import tree
from ..formula.parser import parse
from ..formula.writer import write
from .claims import MAX_ROOTS, Cluster, LocatedClaims, Root
from .shapes import Rectangle, Round, Shape


def root_limit(max_points: int | None) -> int:
    """Return the most poles and zeros that are handled."""
    return MAX_ROOTS if max_points is None else whole_number("max_points", max_points, least=1)


def check_root_count(count: int, limit: int) -> None:
    """Refuse too many poles and zeros."""
    if count > limit:
        raise LimitError(
            f"{count} poles and zeros are more than the limit of {limit}; take a smaller region "
            "or raise the limit (--max-points, max_points=)"
        )


def located_json(claims: LocatedClaims) -> Json:
    """Write a located result's claims."""
    shape = claims.shape
    region: Json
    if isinstance(shape, Round):
        region = {"centre": point_json(shape.centre), "radius": format_real(shape.radius)}
    else:
        region = {"low": point_json(shape.low), "high": point_json(shape.high)}
    return {
        "format": FORMATS[2],
        "statement": "located",
        "formula": write(claims.formula),
        "variable": claims.variable,
        "region": {"kind": "disc" if isinstance(shape, Round) else "rectangle", **region},
        "digits": claims.digits,
        **{name: list(map(_root_json, roots)) for name, roots in claims.lists().items()},
    }


def _root_json(root: Root) -> Json:
    item: Json = {"position": disc_json(root.position)}
    if root.order:
        item["multiplicity"] = abs(root.order)
    if root.laurent:
        item["residue"] = disc_json(root.laurent[0])
        item["higher_laurent"] = list(map(disc_json, root.laurent[1:]))
    return item | {"cluster": root.cluster and root.cluster._asdict()}


def read_located(document: Field, max_points: int | None, max_digits: int | None) -> LocatedClaims:
    """Read what a document claims, without judging whether it is true."""
    formula = parse(document["formula"].of(str, "text"))
    variable = document["variable"].of(str, "text")
    if others := [name for name in tree.names(formula) if name != variable]:
        raise document["formula"].fail(f"{excerpt(others[0])} is not the variable")
    signs, limit = {"poles": -1, "zeros": 1, "cancelling": 0}, root_limit(max_points)
    items = [(item, sign) for name, sign in signs.items() for item in document[name].items()]
    check_root_count(len(items), limit)
    return LocatedClaims(
        formula,
        variable,
        _read_shape(document["region"]),
        check_digits(document["digits"].count(1), max_digits),
        tuple(_read_root(*item) for item in items),
        limit,
    )


def _read_shape(region: Field) -> Shape:
    if region["kind"].choice({"disc": True, "rectangle": False}):
        return Round(region["centre"].point(), region["radius"].real())
    return Rectangle(region["low"].point(), region["high"].point())


def _read_root(item: Field, sign: int) -> Root:
    position = item["position"].disc(proved=True)
    count = item["multiplicity"].count(1) if sign else 0
    cluster = None
    if (counts := item["cluster"]).value is not None:
        cluster = Cluster(counts["poles"].count(), counts["zeros"].count())
    if sign >= 0:
        return Root(position, count, cluster)
    terms = [item["residue"], *item["higher_laurent"].items()]
    if len(terms) != count:
        raise Contradiction(f"{item.place}.multiplicity: it is not the number of coefficients")
    return Root(position, -count, cluster, tuple(term.disc(proved=True) for term in terms))
