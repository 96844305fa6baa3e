"""Figures of cross sections: against angle, against J, and along a sweep."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..core.errors import InputError
from ..core.samples import Samples
from .reconstruction import BLUE, GREEN, GREY, ORANGE, RED
from .studies import name_parameter, plot_trajectories

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..scattering.cross_section.lifetimes import Lifetimes
    from ..scattering.cross_section.report import CrossSection
    from ..scattering.sweep.trajectories import Sweep

# Only the first poles get a curve or a name.
_POLE_COLOURS = (RED, GREEN, "#CC79A7", "#56B4E9")
_MAX_TRAJECTORIES = 8
# A contribution below this share of the largest would be drawn on the axis.
_LEAST_SHARE = 1e-3


def plot_differential(found: CrossSection, ax: Axes) -> Axes:
    """Draw |f|² against θ, with that of the nearside, the farside and the first poles' terms."""
    # About eight points to a fringe, and none at 0 or 180, where the parts diverge.
    count = min(max(4 * len(found.partial), 360), 1000)
    angles = (np.arange(count) + 0.5) * 180 / count
    whole, near = (part(angles, degrees=True) for part in (found.amplitude, found.nearside))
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
    ax.set(xlabel="θ (degrees)", ylabel="dσ/dΩ", title="Differential cross section")
    ax.set(xlim=(0, 180), xticks=range(0, 181, 30))
    ax.legend(fontsize="small", ncols=4, loc="upper right")
    return ax


def plot_partial_waves(found: CrossSection, ax: Axes) -> Axes:
    """Draw each J's share of the total, and each pole's contribution at its Re J."""
    shares = [share.real for share in found.partial]
    ax.bar(range(len(shares)), shares, color=GREY, alpha=0.5, label="partial wave")
    if found.resonances:
        x = [resonance.pole.position.real for resonance in found.resonances]
        y = [resonance.contribution.real for resonance in found.resonances]
        ax.vlines(x, 0, y, color=RED, linewidth=1)
        ax.plot(x, y, "o", color=RED, label="pole's contribution")
        for number, point in enumerate(zip(x, y, strict=True), 1):
            ax.annotate(str(number), point, (5, -10), textcoords="offset points", color=RED)
    ax.axhline(0, color="black", linewidth=0.5)
    ax.margins(y=0.15)
    ax.set(xlabel="J", ylabel="cross section", title=f"Total: {found.total.real:.6g}")
    ax.legend(fontsize="small")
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
    ax.set(ylabel="cross section", title="Total cross section")
    ax.legend(fontsize="small")
    return ax


def plot_contributions(sweep: Sweep, ax: Axes) -> Axes:
    """Draw each trajectory's contribution, in the colour that `plot_trajectories` gives it."""
    curves = [
        np.array([np.nan if p.contribution is None else p.contribution.real for p in t.points])
        for t in sweep.trajectories
    ]
    peaks = np.array([np.abs(np.nan_to_num(curve)).max() for curve in curves])
    named = np.argsort(-peaks)[:_MAX_TRAJECTORIES]
    visible = [k for k, peak in enumerate(peaks) if peak > _LEAST_SHARE * peaks.max()]
    for k in visible:
        label = f"trajectory {k + 1}" if k in named else None
        parameters = [float(point.parameter) for point in sweep.trajectories[k].points]
        ax.plot(parameters, curves[k], ".-", color=f"C{k}", linewidth=1, label=label)
    ax.axhline(0, color="black", linewidth=0.5)
    ax.margins(y=0.15)
    name_parameter(sweep, ax)
    ax.set(ylabel="contribution")
    if visible:
        ax.legend(fontsize="small", ncols=2)
    return ax


def draw_cross_section(found: CrossSection, figure: Figure) -> None:
    """Draw the partial waves beside the differential cross section."""
    axes = figure.subplot_mosaic("AB", width_ratios=(2, 3))
    plot_partial_waves(found, axes["A"])
    plot_differential(found, axes["B"])


def draw_sweep(sweep: Sweep, figure: Figure) -> None:
    """Draw the total above the contributions, beside the trajectories."""
    axes = figure.subplot_mosaic("AC;BC", width_ratios=(3, 2), height_ratios=(3, 2))
    axes["B"].sharex(axes["A"])
    plot_total(sweep, axes["A"]).set(xlabel="")
    plot_contributions(sweep, axes["B"])
    plot_trajectories(sweep, axes["C"]).set(xlabel="Re J", ylabel="Im J", title="Trajectories")


def draw_lifetimes(found: Lifetimes, figure: Figure) -> None:
    """Draw the samples above the lifetimes. A band and a bar span each resonance's full width."""
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    if samples := getattr(found.approximant, "samples", None):
        first = samples.values if isinstance(samples, Samples) else samples.channels[0]
        x, y = (np.array(list(map(complex, column))) for column in (samples.nodes, first))
        order = np.argsort(x.real)
        for part, name, colour in ((y.real, "Re S", BLUE), (y.imag, "Im S", ORANGE)):
            above.plot(x.real[order], part[order], ".-", color=colour, linewidth=0.6, label=name)
        above.legend(fontsize="small")
    for number, level in enumerate(found.resonances, 1):
        energy, half = level.energy.real, level.width.real / 2
        above.axvspan(energy - half, energy + half, color=RED, alpha=0.15)
        if level.lifetime is not None:
            point = energy, level.lifetime.real
            below.errorbar(*point, xerr=half, fmt="o", color=RED, capsize=3)
            below.annotate(str(number), point, (4, 5), textcoords="offset points")
            below.set_yscale("log")
    above.set(title="Resonances (a band or a bar spans the full width)")
    below.set(xlabel="energy", ylabel="lifetime")
