"""Figures for a precision study and for a sweep."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .style import BLUE, GREEN, GREY, ORANGE, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..oracle.precision import PrecisionStudy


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
