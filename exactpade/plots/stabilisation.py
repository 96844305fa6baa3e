"""The stabilisation diagram: the poles of fits of rising order, among which resonances stay put."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import InputError
from ..fitting.estimates.thresholds import STAYS
from ..fitting.result import Fit
from ..numerics.grid import Complexes, Reals
from ..results.units import Quantities
from .style import BLUE, GREY, ORANGE, RED, expect, legend_above, name_axis, scale_to

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A pole is weak if it takes less off the misfit than this many times what luck may.
_WEAK = 2
_STYLES: dict[str, dict[str, Any]] = {
    "stays": {"marker": "o", "color": BLUE, "markersize": 4},
    "moves": {"marker": "x", "color": "black", "markersize": 4, "markeredgewidth": 0.7},
    "as weak as noise": {"marker": ".", "color": GREY, "markersize": 3},
}


def plot_stabilisation(result: Fit, ax: Axes) -> Axes:
    """Draw each fit of the ladder as a row of poles, with its misfit at the right.

    A resonance makes a column. A pole that describes the background moves from row to row,
    and one that fits only noise is weak. A band marks the number of poles that is reported.
    """
    expect(result, Fit, "it is for a fit")
    if not result.ladder:
        raise InputError("this result's file has no ladder of orders; fit the data again")
    rungs = [rung for rung in result.ladder if rung.poles]
    poles = np.array([pole for rung in rungs for pole in rung.poles], complex)
    rows = np.array([row for row, rung in enumerate(rungs) for _ in rung.poles])
    stays = np.array([move < STAYS for rung in rungs for move in rung.moves], bool)
    strengths = [x for rung in rungs for x in rung.strengths or [np.inf] * len(rung.poles)]
    weak = np.array(strengths) < _WEAK
    nodes = np.array(result.samples.nodes, complex)
    places, marks = along_axis(result, poles), along_axis(result)
    ends = nodes.real if np.ptp(nodes.real) else np.r_[-1, 1] * np.abs(poles).max(initial=1e-300)
    kinds = (stays & ~weak, ~stays & ~weak, weak)
    for (label, style), chosen in zip(_STYLES.items(), kinds, strict=True):
        ax.plot(places[chosen], rows[chosen], linestyle="", label=label, **style)
    scale_to(ends, ax)
    _mark(marks, ax, 1)
    if ax.get_xscale() == "log":
        ax.set_xlim(ends.min() / 2, ends.max() * 2)
    else:
        seen = np.r_[ends, marks[np.abs(marks - ends.mean()) < 2 * np.ptp(ends)]]
        ax.set_xlim(seen.min() - 0.05 * np.ptp(seen), seen.max() + 0.05 * np.ptp(seen))
    ax.set_ylim(-0.7, max(len(rungs), 1) - 0.3)
    _count_rows(result, [len(rung.poles) for rung in rungs], ax)
    right = ax.secondary_yaxis("right")
    right.set_ticks(range(len(rungs)), [f"{rung.misfit:.1e}" for rung in rungs], fontsize="x-small")
    right.set_ylabel("misfit / variation of the data", fontsize="small")
    part = "modulus of" if _relaxes(result) else "Re"
    name_axis(ax.xaxis, Quantities.of(result).node, part=part)
    legend_above(ax, 3)
    return ax


def _count_rows(result: Fit, counts: list[int], ax: Axes) -> None:
    """Number the rows as `--poles` counts, and mark the reported fit, which may lie between two."""
    each = 1 if result.form == "complex" else 2
    ax.set_yticks(range(len(counts)), [f"{count / each:g}" for count in counts], fontsize="small")
    ax.set_ylabel("pairs of " * (each == 2) + "poles in the fit")
    if reported := sum(1 + bool(pole.shapes) for pole in result.poles):
        row = float(np.interp(reported, [0, *counts], range(-1, len(counts))))
        ax.axhline(row, color=ORANGE, alpha=0.3, linewidth=7, zorder=0, label="reported")


def along_axis(result: Fit, poles: Complexes | None = None) -> Reals:
    """Return where on the nodes' axis each pole shows; by default, each true pole."""
    if poles is None:
        poles = np.array([complex(pole.position) for pole in result.true_poles], complex)
    return np.abs(poles) if _relaxes(result) else poles.real


def _relaxes(result: Fit) -> bool:
    """Say whether a true pole is a relaxation, whose corner frequency is its modulus."""
    nodes = np.array(result.samples.nodes, complex)
    is_frequency = not nodes.imag.any() and 0 <= 10 * nodes.real.min() < nodes.real.max()
    return is_frequency and any(pole.q < 0.05 for pole in result.true_poles)


def mark_resonances(result: Fit, ax: Axes) -> None:
    """Mark the true poles that lie over the nodes."""
    nodes, places = np.array(result.samples.nodes, complex).real, along_axis(result)
    places = places[(places >= nodes.min()) & (places <= nodes.max())]
    # Many lines of full height would hide the data.
    _mark(places, ax, 1 if len(places) < 6 else 0.06)


def _mark(places: Reals, ax: Axes, height: float) -> None:
    for k, place in enumerate(places):
        label = None if k else "true pole"
        ax.axvline(place, 1 - height, color=RED, linewidth=0.7, zorder=1, label=label)
