"""The printed form of a sweep."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from ..core.numerals import counted
from ..results.readable import exact_text, radius_text, rough, trusted
from ..scattering.sweep.trajectories import Point, Sweep
from .cross_section_report import real_sum_text, real_text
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
    proved = any(t.points[0].position.rad is not None for t in sweep.trajectories)
    for number, trajectory in enumerate(sweep.trajectories, 1):
        points = trajectory.points
        shown, folded = _thinned(points, everything)
        say(f"\nTrajectory {number}: {counted(len(points), 'point')}{folded}")
        sheets = any(point.sheet for point in shown)
        rows = (
            [
                exact_text(point.parameter),
                trusted(point.position, point.uncertainty, min(digits, 12)),
                rough(point.uncertainty),
                *[radius_text(point.position)] * proved,
                _contribution(point, digits)
                if sweep.cross_sections
                else trusted(point.residue, point.residue_uncertainty, min(digits, 6)),
                *[str(point.sheet or "-")] * sheets,
                "ambiguous" if point.ambiguous else "",
            ]
            for point in shown
        )
        headings = ["parameter", "pole", "uncertainty\n(estimate)", *["radius\n(proved)"] * proved]
        headings.append("contribution" if sweep.cross_sections else "residue")
        headings += ["sheet"] * sheets
        if any(point.ambiguous for point in shown):
            headings.append("link")
        table(headings, rows)
    if not sweep.trajectories:
        say("\nNo pole is labelled true in any slice.")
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
    say(f"\nCross sections{folded}; the remainder is the total less the poles' contributions")
    rows = (
        [
            exact_text(found.parameter),
            exact_text(found.k),
            real_sum_text(found.total, found.total_uncertainty, min(digits, 12)),
            rough(found.total_uncertainty),
            real_sum_text(found.remainder, found.remainder_uncertainty, min(digits, 12)),
            rough(found.remainder_uncertainty),
        ]
        for found in shown
    )
    blur = "uncertainty\n(estimate)"
    table(["parameter", "k", "total", blur, "remainder", blur], rows)


def _contribution(point: Point, digits: int) -> str:
    if point.contribution is None:
        return "-"
    return real_text(point.contribution, point.contribution_uncertainty or 0, min(digits, 8))
