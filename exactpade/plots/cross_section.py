"""Figures of cross sections: against angle, against J, and along a sweep."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..core.errors import InputError
from ..core.samples import Samples
from ..results.units import Quantities
from .style import BLUE, GREEN, GREY, ORANGE, RED, as_text, legend_above, letter_panels, name_axis
from .sweep import name_parameter, plot_trajectories, trajectory_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..scattering.cross_section.lifetimes import Lifetimes
    from ..scattering.cross_section.report import CrossSection
    from ..scattering.sweep.trajectories import Sweep

# Only the first poles get a curve or a name.
_POLE_COLOURS = (RED, GREEN, "#CC79A7", "#56B4E9")
_AREA = "length²"
# A contribution below this share of the largest would be drawn on the axis.
_LEAST_SHARE = 1e-3


def plot_differential(found: CrossSection, ax: Axes) -> Axes:
    """Draw |f|² against θ, with that of the nearside, the farside and the first poles' terms."""
    # About eight points to a fringe, and none at 0 or 180, where the parts diverge.
    count = min(max(4 * len(found._values), 360), 1000)
    angles = (np.arange(count) + 0.5) * 180 / count
    whole, near = (part(angles, degrees=True) for part in (found.amplitude, found.nearside))
    if found.total is None:
        rutherford = np.abs(whole) ** 2 / found.rutherford_ratio(angles, degrees=True)
        ax.plot(angles, rutherford, ":", color=GREY, label="Rutherford")
    ax.plot(angles, np.abs(whole) ** 2, color="black", linewidth=1.4, label="whole")
    for part, name, colour in ((near, "nearside", BLUE), (whole - near, "farside", ORANGE)):
        ax.plot(angles, np.abs(part) ** 2, color=colour, linewidth=0.9, label=name)
    for number, (resonance, colour) in enumerate(
        zip(found.resonances, _POLE_COLOURS, strict=False), 1
    ):
        term = np.abs(resonance.amplitude(angles, degrees=True)) ** 2
        ax.plot(angles, term, "--", color=colour, linewidth=0.9, label=f"pole {number}")
    if (sizes := np.abs(whole[whole != 0]) ** 2).size:
        ax.set(yscale="log", ylim=(min(sizes.min(), np.median(sizes) / 1e4), 5 * sizes.max()))
    ax.set(xlabel="θ (degrees)", ylabel=f"dσ/dΩ ({_AREA}/sr)")
    ax.set(xlim=(0, 180), xticks=range(0, 181, 30))
    legend_above(ax, 4)
    return ax


def plot_partial_waves(found: CrossSection, ax: Axes) -> Axes:
    """Draw each J's share of the total, and each pole's contribution at its Re J.

    Where the total diverges, draw the shares of the reaction cross section.
    """
    if found.total is None:
        shares = found._partial_reactions()
        whole = f"the reaction σ = {sum(shares):.6g}"
    else:
        shares, whole = [share.real for share in found.partial], f"σ = {found.total.real:.6g}"
    ax.bar(range(len(shares)), shares, color=GREY, alpha=0.5, label="partial wave")
    y = [r.contribution.real for r in found.resonances if r.contribution is not None]
    if y:
        x = [resonance.pole.position.real for resonance in found.resonances]
        ax.vlines(x, 0, y, color=RED, linewidth=1)
        ax.plot(x, y, "o", color=RED, label="pole's contribution")
        for number, point in enumerate(zip(x, y, strict=True), 1):
            if abs(point[1]) > _LEAST_SHARE * max(map(abs, y)):
                ax.annotate(str(number), point, (5, -10), textcoords="offset points", color=RED)
    ax.axhline(0, color="black", linewidth=0.5)
    ax.margins(y=0.15)
    ax.set(xlabel="J", ylabel=f"share of {whole} ({_AREA})")
    legend_above(ax, 2)
    return ax


def plot_total(sweep: Sweep, ax: Axes) -> Axes:
    """Draw the total along a sweep, and what remains without the poles' contributions."""
    if not (slices := sweep.cross_sections):
        raise InputError("this sweep has no cross sections; give it k")
    parameters = [float(found.parameter) for found in slices]
    ax.plot(parameters, [x.total.real for x in slices], ".-", color="black", label="total")
    remainders = [x.remainder.real for x in slices]
    ax.plot(parameters, remainders, "--", color=RED, label="total less the poles")
    ax.margins(y=0.15)
    name_parameter(sweep, ax)
    ax.set(ylabel=f"σ ({_AREA})")
    legend_above(ax, 2)
    return ax


def plot_contributions(sweep: Sweep, ax: Axes) -> Axes:
    """Draw each trajectory's contribution, in the colour that `plot_trajectories` gives it."""
    curves = [
        np.array([np.nan if p.contribution is None else p.contribution.real for p in t.points])
        for t in sweep.trajectories
    ]
    peaks = np.array([np.abs(np.nan_to_num(curve)).max() for curve in curves])
    visible = [k for k, peak in enumerate(peaks) if peak > _LEAST_SHARE * peaks.max()]
    for k in visible:
        parameters = [float(point.parameter) for point in sweep.trajectories[k].points]
        ax.plot(parameters, curves[k], ".-", markersize=4, **trajectory_style(k))
    ax.axhline(0, color="black", linewidth=0.5)
    ax.margins(y=0.15)
    name_parameter(sweep, ax)
    ax.set(ylabel=f"contribution ({_AREA})")
    legend_above(ax, 4)
    return ax


def draw_cross_section(found: CrossSection, figure: Figure) -> None:
    """Draw the partial waves beside the differential cross section."""
    axes = figure.subplot_mosaic("AB", width_ratios=(2, 3))
    plot_partial_waves(found, axes["A"])
    plot_differential(found, axes["B"])
    letter_panels(*axes.values())


def draw_sweep(sweep: Sweep, figure: Figure) -> None:
    """Draw the total above the contributions, beside the trajectories."""
    axes = figure.subplot_mosaic("AC;BC", width_ratios=(3, 2), height_ratios=(3, 2))
    axes["B"].sharex(axes["A"])
    plot_total(sweep, axes["A"])
    plot_contributions(sweep, axes["B"])
    plot_trajectories(sweep, axes["C"])
    letter_panels(axes["A"], axes["B"], axes["C"])


def draw_lifetimes(found: Lifetimes, figure: Figure) -> None:
    """Draw the samples, with a band over each resonance's full width and its lifetime above."""
    figure.set_size_inches(7, 4)
    ax, (node, value) = figure.subplots(), Quantities.of(found.approximant)
    if samples := getattr(found.approximant, "samples", None):
        first = samples.values if isinstance(samples, Samples) else samples.channels[0]
        x, y = (np.array(list(map(complex, column))) for column in (samples.nodes, first))
        order, symbol = np.argsort(x.real), as_text(value.name or "S")
        for part, name, colour in ((y.real, "Re", BLUE), (y.imag, "Im", ORANGE)):
            label = f"{name} {symbol}"
            ax.plot(x.real[order], part[order], ".-", color=colour, linewidth=0.6, label=label)
    for number, level in enumerate(found.resonances, 1):
        energy, half = level.energy.real, level.width.real / 2
        band = "full width Γ" if number == 1 else None
        ax.axvspan(energy - half, energy + half, color=RED, alpha=0.15, label=band)
        if level.lifetime is not None:
            text, top = f"{number}: ħ/Γ = {level.lifetime.real:.3g} ", ax.get_xaxis_transform()
            ax.text(
                energy, 1, text, transform=top, rotation=90, ha="center", va="top", size="small"
            )
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.45 * (high - low) * bool(found.resonances))
    name_axis(ax.xaxis, node, "energy")
    name_axis(ax.yaxis, value, "S")
    legend_above(ax, 3)
