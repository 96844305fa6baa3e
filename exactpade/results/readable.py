"""Numbers for people: no more digits than can be trusted."""

import cmath
import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb, fmpq

from ..core import disc as discs
from ..core.balls import working_precision
from ..core.disc import Disc
from ..core.gaussian import Gaussian
from ..core.numerals import (
    brief,
    decimal_parts,
    format_real,
    nearest_integer,
    significant_figures,
    ten_to,
)

# Digits shown of a number that is entirely uncertain, to tell it from its neighbours.
_LEAST_DIGITS = 2


def trusted(disc: Disc, uncertainty: float, most: int) -> str:
    """Round to the uncertainty's first decimal place, and to at most `most` significant digits."""
    centre, radius, scale = discs.parts_of(disc)
    if not centre:
        return "0"
    top = significant_figures(max(abs(centre.re), abs(centre.im)), 3)[1]
    place = top - most + 1
    if uncertainty > 0:
        blur = math.ceil(math.log10(uncertainty) - 0.5) - scale if uncertainty < math.inf else top
        place = max(place, min(blur, top - _LEAST_DIGITS + 1))
        if place > top - most + 1 and _is_too_coarse(centre, place, uncertainty, scale):
            place -= 1
    if radius:
        place = max(place, significant_figures(radius, 1)[1] + 1)
    real, imaginary = (
        _at_place(part, place, top, scale, uncertainty > 0) for part in (centre.re, abs(centre.im))
    )
    return f"{real} {'-' if centre.im < 0 else '+'} {imaginary}i"


def _is_too_coarse(centre: Gaussian, place: int, uncertainty: float, scale: int) -> bool:
    """Say whether rounding would cost more than the uncertainty, or leave a width one digit."""
    unit = ten_to(place)
    lost = complex(Gaussian(*(x - nearest_integer(x / unit) * unit for x in centre.key())))
    narrow = unit <= abs(centre.im) < 10 * unit and 100 * abs(centre.im) < abs(centre.re)
    return narrow or (not scale and abs(lost) > uncertainty)


def _at_place(value: fmpq, place: int, top: int, scale: int, keep_zeros: bool) -> str:
    units = nearest_integer(value / ten_to(place))
    if keep_zeros and not scale and place <= 0 and top > -5:
        figures = str(abs(units)).rjust(1 - place, "0")
        split = len(figures) + place
        return f"{'-' if units < 0 else ''}{figures[:split]}.{figures[split:]}".rstrip(".")
    return format_real(fmpq(units), place + scale)


def rough(value: float | None) -> str:
    """Write an estimate with one digit."""
    return "-" if value is None or math.isnan(value) else f"{value:.0e}" if value else "0"


def radius_text(disc: Disc) -> str:
    """Write a proved radius exactly."""
    _, radius, scale = discs.parts_of(disc)
    return "-" if radius is None else format_real(radius, scale)


def whole_disc(disc: Disc) -> str:
    """Write a disc exactly."""
    return str(disc).replace("±", "+/-")


def decimal_cells(disc: Disc) -> list[str]:
    """Write Re, Im and the radius as decimals, since a spreadsheet would take p/q for a date."""
    centre, radius, scale = discs.parts_of(disc)
    if radius is None and cmath.isfinite(disc) and discs.estimate(complex(disc)) == disc:
        return [repr(disc.real), repr(disc.imag), ""]
    if decimal_parts(centre.re) is None or decimal_parts(centre.im) is None:
        with working_precision(discs.precision_of(disc) + 64):
            rounded = discs.enclosing_loosely(centre.ball(), arb(radius or 0))
        centre, widened, _ = discs.parts_of(rounded)
        radius = None if radius is None else widened
    parts = (centre.re, centre.im, radius)
    return ["" if part is None else format_real(part, scale) for part in parts]


def exact_text(value: Fraction) -> str:
    """Write a fraction: exactly if that is short."""
    return brief(Gaussian(fmpq(value.numerator, value.denominator)))


def phase_line(phase: Sequence[Fraction], parity: bool) -> str:
    """Describe a phase in the form that `--phase` takes."""
    text = ",".join(map(exact_text, phase)) if any(phase) else "none"
    return f"phase: {text}" + ("; parity changed" if parity else "")
