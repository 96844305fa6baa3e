"""The printed form of cross sections and of lifetimes."""

from collections.abc import Iterable
from typing import Any

from ..core.disc import Disc
from ..core.numerals import counted
from ..fitting.result import Fit
from ..results.lines import HEADINGS, Line
from ..results.readable import exact_text, phase_line, rough
from ..results.units import Quantities
from ..scattering.cross_section.lifetimes import Lifetimes
from ..scattering.cross_section.report import AtAngle, CrossSection
from ..scattering.cross_section.rounding import Rounding
from .output import show_notes, show_reading
from .terminal import paragraph, say, table

# A sum that has not converged is very uncertain, but its value is of use all the same.
_SUM_SHARE = 1e-4
# The name of a group of lines, which stands beside the first.
Group = tuple[str, list[Line]]


def sum_line(name: str, disc: Disc | None, blur: float | None, *, is_real: bool = True) -> Line:
    """Round a sum over J to its uncertainty, but keep four digits or more."""
    if disc is None or blur is None:
        return Line(name, "diverges")
    return Line(name, disc, blur, is_real=is_real, rounding=min(blur, _SUM_SHARE * abs(disc)))


def show_cross_section(found: CrossSection) -> None:
    """Print the total and its parts, and then each angle."""
    result = found.approximant
    kind = "elastic, T = S - 1" if found.elastic else "inelastic, T = S"
    say(f"J = 0 to {len(found._values) - 1}, k = {exact_text(found.k)}, {kind}")
    say(_charges_line(found))
    _show_input(result)
    groups = [("total", [sum_line("cross section", found.total, found.total_uncertainty)])]
    for number, r in enumerate(found.resonances, 1):
        lines = [
            Line("J", r.pole.position, r.pole.uncertainty),
            Line("residue of S", r.residue, r.residue_uncertainty),
            Line("angular life (rad)", r.angular_life, r.angular_life_uncertainty, is_real=True),
        ]
        if r.contribution is not None:
            blur = r.contribution_uncertainty
            lines.append(Line("contribution", r.contribution, blur, is_real=True))
        groups.append((f"pole {number}", lines))
    if found.remainder is not None:
        rest = sum_line("total - poles", found.remainder, found.remainder_uncertainty)
        groups.append(("remainder", [rest]))
    if found.reaction is not None:
        groups.append(("reaction", [_reaction_line(found.reaction, found.reaction_uncertainty)]))
    _show(result, "", groups)
    if found.total is None:
        paragraph(
            "Rutherford's cross section diverges at small angles, so the elastic total and each "
            "pole's contribution to it are left out."
        )
    if not found.resonances:
        say("No pole above the real axis is labelled true.")
    if found.angles:
        heading = f"theta\n({found.angles[0].unit})"
        _show(result, heading, map(_at_angle, found.angles))
    _show_legend(
        result, "Sums keep four digits or more. That a pole explains a feature is not proved."
    )


def _charges_line(found: CrossSection) -> str:
    if not (found.eta or found.exit_eta):
        return "neutral particles; for a nuclear S, give --eta"
    if found.elastic:
        return f"nuclear S, with Coulomb's phases and amplitude for eta = {exact_text(found.eta)}"
    both = f"{exact_text(found.eta)} in and {exact_text(found.exit_eta)} out (--exit-eta)"
    return f"nuclear S, with Coulomb's phases for eta = {both}"


def _reaction_line(reaction: Disc, blur: float | None) -> Line:
    """Without absorption the sum is just the samples' rounding, whose digits mean nothing."""
    if blur is not None and abs(reaction) < blur:
        return Line("cross section", reaction, blur, is_real=True)
    return sum_line("cross section", reaction, blur)


def _at_angle(angle: AtAngle) -> Group:
    lines = [sum_line("|f|^2", angle.differential, angle.differential_uncertainty)]
    if angle.rutherford_ratio is not None:
        ratio = angle.rutherford_ratio, angle.rutherford_ratio_uncertainty
        lines.append(sum_line("over Rutherford's", *ratio))
    lines += [
        sum_line("amplitude f", angle.amplitude, angle.amplitude_uncertainty, is_real=False),
        sum_line("nearside", angle.nearside, angle.nearside_uncertainty, is_real=False),
        sum_line("farside", angle.farside, angle.farside_uncertainty, is_real=False),
    ]
    for number, term in enumerate(angle.terms, 1):
        cells = (term.amplitude, term.amplitude_uncertainty) if term else ("diverges", None)
        lines.append(Line(f"pole {number}", *cells))
    return exact_text(angle.theta), lines


def show_lifetimes(found: Lifetimes) -> None:
    """Print each true pole's position, width and lifetime."""
    result = found.approximant
    say(f"{counted(len(result.samples), 'sample')} in energy, hbar = {exact_text(found.hbar)}")
    _show_input(result)
    groups, unit = [], Quantities.of(result).position
    for number, level in enumerate(found.resonances, 1):
        energy, width = level.energy, level.width
        lines = [
            Line("position", energy, level.energy_uncertainty, unit(abs(energy)), is_real=True),
            Line("full width", width, level.width_uncertainty, unit(abs(width)), is_real=True),
            Line(
                "lifetime", level.lifetime or "no bound", level.lifetime_uncertainty, is_real=True
            ),
        ]
        groups.append((f"pole {number}", lines))
    if not groups:
        say("\nNo pole is labelled true.")
        return
    _show(result, "", groups)
    _show_legend(result, "")


def _show_input(result: Any) -> None:
    show_reading(result.samples.reading)
    if isinstance(result, Fit):
        poles = counted(len(result.poles), "pole")
        say(f"by least squares: {poles}, noise {rough(result.noise_level, 2)}")
    paragraph(phase_line(result.phase, getattr(result, "parity", False)))
    show_notes((*result.notes, *getattr(result, "remarks", ())))


def _show(result: Any, heading: str, groups: Iterable[Group]) -> None:
    rounding = Rounding.of(result)
    rows = (
        ["" if index else group, line.name, *line.cells(rounding.digits)]
        for group, lines in groups
        for index, line in enumerate(lines)
    )
    say("")
    table([heading, "", "value", *HEADINGS[: 1 + rounding.proved]], rows)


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
