"""Opening the file of a cross section or of lifetimes. Its numbers are taken as written."""

import math
from dataclasses import fields, replace
from typing import Any

from ...core.gaussian import to_fraction
from ...trusted.cross_section.file import places_of, read_angle, read_charges, read_positive
from ...trusted.fields import Field
from .build import explain
from .lifetimes import Level, Lifetimes
from .report import AtAngle, CrossSection, Term
from .resonance import Resonance
from .rounding import Rounding


def open_cross_section(document: Field, approximant: Any) -> CrossSection:
    """Make a cross section from what a file holds."""
    k, rounding = read_positive(document["k"]), Rounding.of(approximant)
    charges = read_charges(document)
    fresh = explain(approximant, k, document["elastic"].of(bool, "true or false"), charges)
    shared: dict[str, Any] = {"_k": k, "_rounding": rounding, "_charges": charges}
    resonances = tuple(
        Resonance(pole, **shared, **_quantities(Resonance, field, rounding))
        for field, pole in _resonances(document, approximant)
    )

    def at_angle(field: Field) -> AtAngle:
        terms = tuple(
            None if term.value is None else Term(**_quantities(Term, term, rounding))
            for term in field["terms"].items(exactly=len(resonances))
        )
        theta, found = to_fraction(read_angle(field).size), _quantities(AtAngle, field, rounding)
        return AtAngle(theta, field["unit"].value, terms=terms, **found)

    partial = document["partial"].items(exactly=len(fresh.partial))
    return replace(
        fresh,
        half_turns=document["half_turns"].of(int, "-1, 0 or 1"),
        resonances=resonances,
        partial=tuple(field.disc(proved=rounding.proved) for field in partial),
        warnings=document["warnings"].texts(),
        angles=tuple(map(at_angle, document["angles"].items())),
        **_quantities(CrossSection, document, rounding),
    )


def open_lifetimes(document: Field, approximant: Any) -> Lifetimes:
    """Make a list of lifetimes from what a file holds."""
    levels = tuple(
        Level(pole, **_quantities(Level, field, Rounding.of(approximant)))
        for field, pole in _resonances(document, approximant)
    )
    hbar = to_fraction(read_positive(document["hbar"]))
    return Lifetimes(hbar, levels, document["warnings"].texts(), approximant)


def _resonances(document: Field, approximant: Any) -> list[tuple[Field, Any]]:
    listed, poles = document["resonances"].items(), approximant.poles
    places = places_of(listed, [pole.position for pole in poles])
    return [(field, poles[index]) for field, index in zip(listed, places, strict=True)]


def _quantities(kind: Any, record: Field, rounding: Rounding) -> dict[str, Any]:
    """Read each field of a dataclass that has an uncertainty beside it, and that uncertainty."""
    found: dict[str, Any] = {}
    for member in (f for f in fields(kind) if f.name.endswith("_uncertainty")):
        name = member.name.removesuffix("_uncertainty")
        # A member with a default is one that older files lack.
        stated = record.get(name) if member.default is None else record[name]
        if stated.value is None and member.type is not float:
            found |= {name: None, member.name: None}
            continue
        blur = record[member.name]
        found[name] = record[name].disc(proved=rounding.proved)
        found[member.name] = math.inf if blur.value is None else blur.of(float, "a decimal number")
    return found
