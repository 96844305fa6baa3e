"""Numbers for people: no more digits than can be trusted."""

import cmath
import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb, fmpq, fmpz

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
from .units import Unit

# Digits shown of a number that is entirely uncertain, to tell it from its neighbours.
_LEAST_DIGITS = 2
# The powers of ten that are written without an exponent.
_PLAIN = range(-4, 7)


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
    # Both parts take the same exponent, so that their digits line up.
    is_plain = not scale and top in _PLAIN
    power, suffix = (0, "") if is_plain else (top, f"e{fmpz(top + scale)}")
    real, imaginary = (
        text if (text := _at_place(part, place, power, uncertainty > 0)) == "0" else text + suffix
        for part in (centre.re, abs(centre.im))
    )
    return f"{real} {'-' if centre.im < 0 else '+'} {imaginary}i"


def _is_too_coarse(centre: Gaussian, place: int, uncertainty: float, scale: int) -> bool:
    """Say whether rounding would cost half the uncertainty, or leave a width one digit."""
    unit = ten_to(place)
    lost = complex(Gaussian(*(x - nearest_integer(x / unit) * unit for x in centre.key())))
    narrow = unit <= abs(centre.im) < 10 * unit and 100 * abs(centre.im) < abs(centre.re)
    return narrow or (not scale and abs(lost) > uncertainty / 2)


def _at_place(value: fmpq, place: int, power: int, keep_zeros: bool) -> str:
    """Round to a decimal place, and write the result as a multiple of 10^power."""
    units, decimals = nearest_integer(value / ten_to(place)), power - place
    figures = (str(abs(units)) + "0" * -decimals * bool(units)).rjust(1 + decimals, "0")
    split = len(figures) - max(decimals, 0)
    fraction = figures[split:] if keep_zeros else figures[split:].rstrip("0")
    return f"{'-' if units < 0 else ''}{figures[:split]}.{fraction}".rstrip(".")


def trusted_real(disc: Disc, uncertainty: float, most: int) -> str:
    """Round a real quantity as `trusted` rounds a complex one."""
    return trusted(disc, uncertainty, most).split(" ")[0]


def in_unit(disc: Disc, unit: Unit) -> Disc:
    """Express a disc in a unit, exactly."""
    centre, radius, scale = discs.parts_of(disc)
    return discs.scaled(centre, radius, scale - unit.exponent) if unit.exponent else disc


def rough(value: float | None, digits: int = 1) -> str:
    """Write an estimate with few digits."""
    if value is None or math.isnan(value):
        return "-"
    if not 0 < abs(value) < math.inf:
        return f"{value:.0f}"
    figure, _, power = f"{value:.{digits - 1}e}".partition("e")
    return _evenly(fmpq(int(figure.replace(".", ""))), int(power) - digits + 1)


def radius_text(disc: Disc) -> str:
    """Write a proved radius exactly."""
    _, radius, scale = discs.parts_of(disc)
    return "-" if radius is None else _evenly(radius, scale)


def _evenly(value: fmpq, scale: int) -> str:
    """Write value·10^scale exactly, with an exponent just where `trusted` would use one."""
    if not value or (parts := decimal_parts(value)) is None:
        return format_real(value, scale)
    top = len(str(abs(parts[0]))) + parts[1] - 1
    if top + scale in _PLAIN:
        return format_real(value, scale)
    return f"{format_real(value, -top)}e{fmpz(top + scale)}"


def centre_text(disc: Disc) -> str:
    """Write a disc's centre exactly, so that its radius is about the number that is shown."""
    centre, _, scale = discs.parts_of(disc)
    real, imaginary = (_evenly(part, scale) for part in (centre.re, abs(centre.im)))
    return f"{real} {'-' if centre.im < 0 else '+'} {imaginary}i"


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
