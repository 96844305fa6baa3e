"""The claims of a cross section's file, and of a file of lifetimes."""

from collections.abc import Callable, Iterable, Sequence

from flint import fmpq

from ...core.disc import Disc
from ...core.errors import InputError, NotProvedError
from ..document import Contradiction
from ..enclosure.file import read_enclosure
from ..fields import Field
from ..fit.file import read_fit
from .claims import (
    Angle,
    ApproximantClaims,
    Charges,
    CrossSectionClaims,
    LifetimeClaims,
    has_parity,
    momenta_of,
    poles_of,
)

# The statements from which a cross section can follow, and their readers.
APPROXIMANTS: dict[str, Callable[..., ApproximantClaims]] = {
    "enclosure": read_enclosure,
    "fit": read_fit,
}


def read_cross_section(
    document: Field, max_points: int | None, max_digits: int | None
) -> CrossSectionClaims:
    """Read what a cross section claims, without judging whether it is true."""
    approximant = _read_approximant(document["approximant"], max_points, max_digits)
    try:
        count = len(momenta_of(approximant))
    except InputError as error:
        raise document["approximant"].fail(str(error)) from None
    half_turns = document["half_turns"].of(int, "-1, 0 or 1")
    if abs(half_turns) != has_parity(approximant):
        raise Contradiction("half_turns: it must be 1 or -1 under the parity change, and else 0")
    resonances, angles = document["resonances"].items(), document["angles"].items()
    poles = places_of(resonances, [pole.position for pole in poles_of(approximant)])
    elastic, charges = document["elastic"].of(bool, "true or false"), read_charges(document)
    # What diverges is null. Any disc in its place is claimed, and cannot be proved.
    diverges = charges.have_rutherford(elastic)

    def finite(*fields: Field) -> list[Field]:
        return _present(fields) if diverges else list(fields)

    claimed = finite(document["total"], document["remainder"])
    claimed += document["partial"].items(exactly=None if diverges else count)
    claimed += _present([document.get("reaction")])
    for resonance, index in zip(resonances, poles, strict=True):
        claimed += [*finite(resonance["contribution"]), resonance["angular_life"]]
        # The approximant's own disc is proved with the approximant.
        own = poles_of(approximant)[index].residue
        if half_turns or resonance["residue"].disc(proved=True) != own:
            claimed.append(resonance["residue"])
    for angle in angles:
        claimed += finite(angle["differential"], angle["amplitude"])
        claimed += _present([angle["nearside"], angle["farside"], angle.get("rutherford_ratio")])
        claimed += [x["amplitude"] for x in _present(angle["terms"].items(exactly=len(poles)))]
    return CrossSectionClaims(
        approximant,
        poles,
        _by_place(claimed),
        read_positive(document["k"]),
        elastic,
        half_turns,
        tuple(map(read_angle, angles)),
        charges,
    )


def read_lifetimes(
    document: Field, max_points: int | None, max_digits: int | None
) -> LifetimeClaims:
    """Read what a list of lifetimes claims, without judging whether it is true."""
    approximant = _read_approximant(document["approximant"], max_points, max_digits)
    levels = document["resonances"].items()
    claimed = [x for y in levels for x in (y["energy"], y["width"], *_present([y["lifetime"]]))]
    poles = places_of(levels, [pole.position for pole in poles_of(approximant)])
    return LifetimeClaims(approximant, poles, _by_place(claimed), read_positive(document["hbar"]))


def places_of(resonances: Sequence[Field], positions: Sequence[Disc]) -> tuple[int, ...]:
    """Find each resonance among the approximant's poles, by its very disc."""
    free, places = {position: index for index, position in enumerate(positions)}, []
    for field in (resonance["position"] for resonance in resonances):
        position = field.disc(proved=field["rad"].value is not None)
        if position not in free:
            raise Contradiction(f"{field.place}: it is no pole of the approximant, or stands twice")
        places.append(free.pop(position))
    return tuple(places)


def read_angle(field: Field) -> Angle:
    """Read `theta` and its `unit`."""
    angle = Angle(field["theta"].real(), field["unit"].choice({"rad": False, "deg": True}))
    if not angle.is_in_range():
        raise field["theta"].fail("expected an angle from 0 to pi radians, or to 180 degrees")
    return angle


def read_charges(document: Field) -> Charges:
    """Read `eta` and `exit_eta`. A file without them is about neutral particles."""
    entrance = document.get("eta", "0")
    charges = Charges(entrance.real(), document.get("exit_eta", entrance.value).real())
    if document["elastic"].value is True and charges.entrance != charges.exit:
        raise Contradiction("exit_eta: for an elastic element it must equal eta")
    return charges


def read_positive(field: Field) -> fmpq:
    """Read k or ħ."""
    if (number := field.real()) <= 0:
        raise field.fail("expected a positive number")
    return number


def _present(fields: Iterable[Field]) -> list[Field]:
    return [field for field in fields if field.value is not None]


def _by_place(fields: Iterable[Field]) -> dict[str, Disc]:
    return {field.place: field.disc(proved=True) for field in fields}


def _read_approximant(
    field: Field, max_points: int | None, max_digits: int | None
) -> ApproximantClaims:
    read = field["statement"].choice(APPROXIMANTS)
    if field.remark("arithmetic").value == "float":
        raise NotProvedError("arithmetic: a float result is an estimate, and has no certificate")
    claims = read(field, max_points, max_digits)
    if getattr(claims, "unproved", ""):
        raise NotProvedError("approximant: the fit is unproved, so all here are estimates")
    return claims
