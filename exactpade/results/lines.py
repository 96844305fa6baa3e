"""One quantity in a table. Every table writes an uncertainty and a radius through this."""

from typing import NamedTuple

from ..core import disc as discs
from ..core.disc import Disc
from .readable import centre_text, in_unit, radius_text, rough, trusted, trusted_real
from .units import Unit

HEADINGS = ("uncertainty\n(estimate)", "radius\n(proved)")


class Line(NamedTuple):
    """A named disc, real estimate or remark. A disc with no uncertainty is shown whole."""

    name: str
    value: Disc | float | str
    uncertainty: float | None = None
    unit: Unit = Unit()
    is_real: bool = False
    rounding: float | None = None
    """The size to round to, where that is not the uncertainty."""

    def cells(self, digits: int) -> list[str]:
        """Write the value, its uncertainty and its radius, all in the unit."""
        if isinstance(self.value, str):
            return [self.value, "", ""]
        is_disc = isinstance(self.value, Disc)
        disc = self.value if isinstance(self.value, Disc) else discs.estimate(complex(self.value))
        disc = in_unit(disc, self.unit)
        if self.uncertainty is None:
            return [self.unit.after(centre_text(disc)), "-", radius_text(disc)]
        size = self.uncertainty if self.rounding is None else self.rounding
        rounded = trusted if is_disc and not self.is_real else trusted_real
        return [
            self.unit.after(rounded(disc, size * self.unit.factor, digits)),
            self.unit.after(rough(self.uncertainty * self.unit.factor)),
            radius_text(disc) if is_disc else "",
        ]
