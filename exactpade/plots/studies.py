"""Figures for a precision study and for a sweep."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from .reconstruction import BLUE, GREEN, GREY, ORANGE, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..oracle.precision import PrecisionStudy
    from ..scattering.sweep.trajectories import Sweep

_MAX_LABELS = 8


def on_log_axis(values: list[float]) -> list[float]:
    """Leave out what a logarithmic axis cannot show."""
    return [value if 1e-150 < value < 1e150 else np.nan for value in values]


def plot_precision(study: PrecisionStudy, ax: Axes) -> Axes:
    """Draw the digits that each pole needs against its condition."""
    conditions = on_log_axis([needs.pole.condition for needs in study.poles])
    series = (
        ("proof_digits", "working digits, proof", BLUE, "s"),
        ("paper_digits", "working digits, PADE_II's algorithm", RED, "^"),
        ("stable_digits", "working digits, Loewner", GREEN, "o"),
        ("data_digits", "digits of the data (estimate)", ORANGE, "x"),
    )
    for name, label, colour, marker in series:
        digits = np.array([getattr(needs, name) for needs in study.poles], float)
        ax.semilogx(conditions, digits, marker, color=colour, markerfacecolor="none", label=label)
    ax.axhline(53 * np.log10(2), color=GREY, linewidth=0.8, linestyle="--", label="doubles")
    ax.set(xlabel="condition of the pole", ylabel="decimal digits")
    ax.set(title=f"Needed for {study.digits} correct digits", ylim=(0, None))
    ax.legend(fontsize="small")
    return ax


def plot_trajectories(sweep: Sweep, ax: Axes, *, part: str = "plane") -> Axes:
    """Draw the trajectories in the complex "plane", or their "real" or "imag" part by parameter."""
    if part not in ("plane", "real", "imag"):
        raise ValueError(f"part must be 'plane', 'real' or 'imag', not {part!r}")
    for number, trajectory in enumerate(sweep.trajectories, 1):
        poles = np.array([complex(point.position) for point in trajectory.points])
        parameters = np.array([float(point.parameter) for point in trajectory.points])
        x, y = (poles.real, poles.imag) if part == "plane" else (parameters, getattr(poles, part))
        ax.plot(x, y, ".-", linewidth=1, label=str(number) if number <= _MAX_LABELS else None)
        doubtful = np.array([point.ambiguous for point in trajectory.points])
        ax.plot(x[doubtful], y[doubtful], "o", color="black", markerfacecolor="none", markersize=9)
    if part == "plane":
        ax.set(xlabel="Re x", ylabel="Im x", title="Trajectories (ambiguous links are ringed)")
        if sweep.trajectories:
            ax.legend(fontsize="small", ncols=2)
    else:
        name_parameter(sweep, ax)
        ax.set(ylabel="Re x" if part == "real" else "Im x")
    return ax


def name_parameter(sweep: Sweep, ax: Axes) -> None:
    """Label the axis with the parameter's heading, which is the user's text and not TeX."""
    heading = re.search(r"parameter = column \d+ \((.+?)\), node", sweep.reading)
    is_k = sweep.cross_sections and all(x.k == x.parameter for x in sweep.cross_sections)
    ax.set_xlabel(heading[1] if heading else "k" if is_k else "parameter", parse_math=False)
