"""The printed form of a sweep."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

from ..core.numerals import counted, shortened
from ..results.lines import HEADINGS, Line
from ..results.readable import exact_text
from ..results.units import Quantities, labelled
from ..scattering.sweep.trajectories import Point, Sweep
from .cross_section_report import sum_line
from .output import show_notes, show_reading
from .terminal import paragraph, say, table

# Rows shown of a long trajectory.
_MAX_ROWS = 24
Row = TypeVar("Row")


def show_sweep(sweep: Sweep, digits: int, notes: Iterable[str] = (), *, everything: bool) -> None:
    """Print each trajectory; of a long one, evenly spaced points and every ambiguous link."""
    say(
        f"{counted(len(sweep.parameters), 'slice')} ({len(sweep.failures)} failed, "
        f"{sweep.reused} reused), {counted(len(sweep.trajectories), 'trajectory', 'trajectories')}"
    )
    show_reading(sweep.reading)
    show_notes(notes)
    if sweep.cross_sections:
        _show_totals(sweep, digits, everything)
    proved = any(point.position.rad is not None for point in sweep.poles)
    for number, trajectory in enumerate(sweep.trajectories, 1):
        points = trajectory.points
        shown, folded = _thinned(points, everything)
        say(f"\nTrajectory {number}: {counted(len(points), 'point')}{folded}")
        sheets = any(point.sheet for point in shown)
        rows = (
            [
                exact_text(point.parameter),
                *_position(point, sweep._quantities).cells(min(digits, 12))[: 2 + proved],
                _last_column(point, sweep).cells(min(digits, 8 if sweep.cross_sections else 6))[0],
                *[str(point.sheet or "-")] * sheets,
                "ambiguous" if point.ambiguous else "",
            ]
            for point in shown
        )
        headings = [_parameter_heading(sweep), "pole", *HEADINGS[: 1 + proved]]
        headings.append("contribution" if sweep.cross_sections else "residue")
        headings += ["sheet"] * sheets
        if any(point.ambiguous for point in shown):
            headings.append("link")
        table(headings, rows)
    if not sweep.trajectories:
        say("\nNo pole is labelled true in any slice.")
    elif empty := _empty_slices(sweep):
        say(f"\nNo pole is labelled true at {shortened(list(map(exact_text, empty)), 6)}.")
    say("")
    paragraph(
        "Labels, links and uncertainties are estimates."
        + " A radius bounds the approximant's own pole about the full centre that --json gives; "
        "it says nothing of the physical one."
        * proved
        + " That a trajectory explains a feature is not proved." * bool(sweep.cross_sections)
    )
    for failure in sweep.failures:
        paragraph(f"failed at {exact_text(failure.parameter)}: {failure.message}")


def _empty_slices(sweep: Sweep) -> list[Fraction]:
    seen = {item.parameter for item in sweep.poles} | {item.parameter for item in sweep.failures}
    return [parameter for parameter in sweep.parameters if parameter not in seen]


def _thinned(rows: Sequence[Row], everything: bool) -> tuple[list[Row], str]:
    """Return evenly spaced rows, the last and the ambiguous ones, and a remark if that is fewer."""
    stride = 1 if everything else -(-len(rows) // _MAX_ROWS)
    shown = [
        row
        for k, row in enumerate(rows)
        if k % stride == 0 or getattr(row, "ambiguous", False) or row is rows[-1]
    ]
    return shown, f" ({len(shown)} shown; --all shows every one)" * (len(shown) < len(rows))


def _show_totals(sweep: Sweep, digits: int, everything: bool) -> None:
    shown, folded = _thinned(sweep.cross_sections, everything)
    has_own_k = any(found.k != found.parameter for found in shown)
    say(f"\nCross sections{folded}; the remainder is the total less the poles' contributions")
    rows = (
        [
            exact_text(found.parameter),
            *[exact_text(found.k)] * has_own_k,
            *sum_line("", found.total, found.total_uncertainty).cells(min(digits, 12))[:2],
            *sum_line("", found.remainder, found.remainder_uncertainty).cells(min(digits, 12))[:2],
        ]
        for found in shown
    )
    first = [_parameter_heading(sweep), "k"] if has_own_k else ["k"]
    table([*first, "total", HEADINGS[0], "remainder", HEADINGS[0]], rows)


def _parameter_heading(sweep: Sweep) -> str:
    return labelled(sweep.parameter_quantity, "parameter")


def _position(point: Point, quantities: Quantities) -> Line:
    return Line("", point.position, point.uncertainty, quantities.position(abs(point.position)))


def _last_column(point: Point, sweep: Sweep) -> Line:
    if not sweep.cross_sections:
        unit = sweep._quantities.residue(abs(point.position))
        return Line("", point.residue, point.residue_uncertainty, unit)
    return Line("", point.contribution or "-", point.contribution_uncertainty or 0, is_real=True)
