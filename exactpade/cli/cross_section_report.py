"""The printed form of cross sections and of lifetimes."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..core.disc import Disc
from ..core.numerals import counted
from ..fitting.result import Fit
from ..results.readable import exact_text, phase_line, radius_text, rough, trusted
from ..scattering.cross_section.lifetimes import Lifetimes
from ..scattering.cross_section.report import AtAngle, CrossSection
from ..scattering.cross_section.rounding import Rounding
from .output import show_notes, show_reading
from .terminal import paragraph, say, table

Rounder = Callable[[Disc, float, int], str]
# Two labels, a disc or a remark in its place, its uncertainty, and how to round it.
Line = tuple[str, str, Disc | str, float | None, Rounder]
# A sum that has not converged is very uncertain, but its value is of use all the same.
_SUM_SHARE = 1e-4


def real_text(disc: Disc, uncertainty: float, digits: int) -> str:
    """Round a real quantity as `trusted` rounds a complex one."""
    return trusted(disc, uncertainty, digits).split(" ")[0]


def _sum_text(disc: Disc, uncertainty: float, digits: int) -> str:
    return trusted(disc, min(uncertainty, _SUM_SHARE * abs(disc)), digits)


def real_sum_text(disc: Disc, uncertainty: float, digits: int) -> str:
    """Round a real sum over J to its uncertainty, but keep four digits or more."""
    return _sum_text(disc, uncertainty, digits).split(" ")[0]


def show_cross_section(found: CrossSection) -> None:
    """Print the total and its parts, and then each angle."""
    result = found.approximant
    kind = "elastic, T = S - 1" if found.elastic else "inelastic, T = S"
    say(f"J = 0 to {len(found.partial) - 1}, k = {exact_text(found.k)}, {kind}")
    _show_input(result)
    lines: list[Line] = [
        ("total", "cross section", found.total, found.total_uncertainty, real_sum_text)
    ]
    for number, r in enumerate(found.resonances, 1):
        lines += [
            (f"pole {number}", "J", r.pole.position, r.pole.uncertainty, trusted),
            ("", "residue of S", r.residue, r.residue_uncertainty, trusted),
            ("", "angular life (rad)", r.angular_life, r.angular_life_uncertainty, real_text),
            ("", "contribution", r.contribution, r.contribution_uncertainty, real_text),
        ]
    lines.append(
        ("remainder", "total - poles", found.remainder, found.remainder_uncertainty, real_sum_text)
    )
    _show(result, "", lines)
    if not found.resonances:
        say("No pole above the real axis is labelled true.")
    if found.angles:
        heading = f"theta\n({found.angles[0].unit})"
        _show(result, heading, (line for angle in found.angles for line in _angle_lines(angle)))
    _show_legend(
        result, "Sums keep four digits or more. That a pole explains a feature is not proved."
    )


def _angle_lines(angle: AtAngle) -> Iterator[Line]:
    yield (
        exact_text(angle.theta),
        "|f|^2",
        angle.differential,
        angle.differential_uncertainty,
        real_sum_text,
    )
    yield "", "amplitude f", angle.amplitude, angle.amplitude_uncertainty, _sum_text
    yield "", "nearside", angle.nearside or "diverges", angle.nearside_uncertainty, _sum_text
    yield "", "farside", angle.farside or "diverges", angle.farside_uncertainty, _sum_text
    for number, term in enumerate(angle.terms, 1):
        blur = term.amplitude_uncertainty if term else None
        yield "", f"pole {number}", term.amplitude if term else "diverges", blur, trusted


def show_lifetimes(found: Lifetimes) -> None:
    """Print each true pole's position, width and lifetime."""
    result = found.approximant
    say(f"{counted(len(result.samples), 'sample')} in energy, hbar = {exact_text(found.hbar)}")
    _show_input(result)
    lines: list[Line] = []
    for number, level in enumerate(found.resonances, 1):
        lines += [
            (f"pole {number}", "position", level.energy, level.energy_uncertainty, real_text),
            ("", "full width", level.width, level.width_uncertainty, real_text),
            ("", "lifetime", level.lifetime or "no bound", level.lifetime_uncertainty, real_text),
        ]
    if not lines:
        say("\nNo pole is labelled true.")
        return
    _show(result, "", lines)
    _show_legend(result, "")


def _show_input(result: Any) -> None:
    show_reading(result.samples.reading)
    if isinstance(result, Fit):
        poles = counted(len(result.poles), "pole")
        say(f"by least squares: {poles}, noise {result.noise_level:.2g}")
    paragraph(phase_line(result.phase, getattr(result, "parity", False)))
    show_notes((*result.notes, *getattr(result, "remarks", ())))


def _show(result: Any, heading: str, lines: Iterable[Line]) -> None:
    rounding = Rounding.of(result)

    def row(
        group: str, name: str, value: Disc | str, blur: float | None, text: Rounder
    ) -> list[str]:
        if isinstance(value, str):
            return [group, name, value]
        return [
            group,
            name,
            text(value, blur or 0, rounding.digits),
            rough(blur),
            radius_text(value),
        ]

    say("")
    headings = [heading, "", "value", "uncertainty\n(estimate)", "radius\n(proved)"]
    table(headings[: 4 + rounding.proved], (row(*line) for line in lines))


def _show_legend(result: Any, caution: str) -> None:
    say("")
    paragraph(
        "Which poles are true, and each uncertainty, are estimates; values are rounded to the "
        "uncertainty. "
        + (
            "A radius bounds the approximant's own value about the full centre that --json gives. "
            if Rounding.of(result).proved
            else "Nothing here is proved. "
        )
        + caution
    )
