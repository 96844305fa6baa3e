"""The options that give a potential."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..core.errors import InputError
from ..core.numerals import excerpt
from .formulas import read_settings

if TYPE_CHECKING:
    from ..models import Potential


def _option(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text, rich_help_panel="Potentials")


@dataclass(frozen=True)
class PotentialOptions:
    """V(r), and all else in its equation."""

    potential: Annotated[
        str | None,
        _option("--potential", "TEXT", "V as a formula in r, or as [[V11, V12], [V12, V22]]."),
    ] = None
    l: Annotated[  # noqa: E741
        str | None, _option("--l", "L", "The angular momentum, for S against E.")
    ] = None
    energy: Annotated[str | None, _option("--energy", "E", "The energy, for S against J.")] = None
    mass: Annotated[
        str | None, _option("--mass", "M", "The reduced mass, with hbar = 1; 1 by default.")
    ] = None
    core: Annotated[str | None, _option("--core", "R", "The radius of a hard core.")] = None
    thresholds: Annotated[
        str | None, _option("--thresholds", "A,B", "The energy at which each channel opens.")
    ] = None
    element: Annotated[str | None, _option("--element", "I,J", "Which S_ij, of several.")] = None
    sheet: Annotated[
        str | None,
        _option("--riemann-sheet", "SIGNS", "The sign of Im k in each channel, such as -+."),
    ] = None

    def model(self, settings: list[str] | None) -> "Potential | None":
        """Return the potential with the values of `--set`, or None if none was given."""
        from ..models import Potential

        given: dict[str, Any] = {f.name: getattr(self, f.name) for f in fields(self)}
        text = given.pop("potential")
        options = {name: value for name, value in given.items() if value is not None}
        if text is None:
            if options:
                flag = next(iter(options)).replace("sheet", "riemann-sheet")
                raise InputError(f"--{flag} is for a potential; give --potential too")
            return None
        if (self.l is None) == (self.energy is None):
            raise InputError("give one of --l L (for S against E) and --energy E (for S against J)")
        parameters = read_settings(settings)
        if taken := [name for name in parameters if name in given]:
            raise InputError(f"--set: {excerpt(taken[0])} names an option; call it something else")
        if self.thresholds is not None:
            options["thresholds"] = self.thresholds.split(",")
        if self.element is not None:
            options["element"] = _element(self.element)
        return Potential(text, **options, **parameters)


def _element(text: str) -> list[int]:
    places = [place.strip() for place in text.split(",")]
    if len(places) != 2 or not all(place.isdecimal() for place in places):
        raise InputError(f"--element must be I,J, such as 1,2, not {excerpt(text)}")
    return list(map(int, places))
