"""The figures of a least-squares fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..fitting.result import Fit
from ..numerics.grid import Complexes, Reals
from .style import BLUE, GREY, ORANGE, RED, expect, grid_over, scale_to

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PARTS = ((np.real, "Re", BLUE), (np.imag, "Im", ORANGE))
# Channels drawn in the command's figure.
_MOST_CHANNELS = 4
# The map shows background poles up to this many node spans from the nodes' middle.
_VIEW = 1.0


def draw_fit(result: Fit, figure: Figure) -> None:
    """Draw each channel above its residuals, beside the map of the poles."""
    count = min(len(result.phases), _MOST_CHANNELS)
    if count > 2:
        figure.set_size_inches(13, 8)
    rows = [range(at, min(at + 2, count)) for at in range(0, count, 2)]
    mosaic: Any = [
        [*(f"{part}{row[k]}" if k < len(row) else "." for k in range(len(rows[0]))), "poles"]
        for row in rows
        for part in ("data", "data", "rest")
    ]
    axes = figure.subplot_mosaic(mosaic)
    for channel in range(count):
        plot_fitted(result, axes[f"data{channel}"], channel).set(xlabel="")
        plot_residuals(result, axes[f"rest{channel}"], channel).sharex(axes[f"data{channel}"])
    plot_fitted_poles(result, axes["poles"])


def plot_fitted(result: Fit, ax: Axes, channel: int = 0) -> Axes:
    """Draw one channel's samples as dots, and its fit as lines."""
    nodes, places, values = _samples(result, channel)
    points = nodes if nodes.imag.any() else _axis_points(result, places)
    curve = result(points).reshape(len(points), -1)[:, channel]
    along = places if nodes.imag.any() else points
    for part, name, colour in _PARTS:
        ax.plot(places, part(values), ".", color=colour, markersize=4, alpha=0.5, rasterized=True)
        ax.plot(along, part(curve), color=colour, linewidth=1, label=name)
    scale_to(places, ax)
    low, high = values.view(float).min(), values.view(float).max()
    if high > low:
        ax.set_ylim(low - 0.15 * (high - low), high + 0.15 * (high - low))
    name = result.channel_names[channel].encode(errors="replace").decode()
    ax.set_title(f"{name}: samples and fit" if name else "Samples and fit", parse_math=False)
    ax.set(xlabel="sample" if nodes.imag.any() else "x")
    ax.legend(fontsize="small", ncols=2)
    return ax


def plot_residuals(result: Fit, ax: Axes, channel: int = 0) -> Axes:
    """Draw one channel's samples less its fit, in units of σ if the misfit has weights."""
    nodes, places, values = _samples(result, channel)
    rest, sigma = values - result(nodes).reshape(len(nodes), -1)[:, channel], result.samples.sigma
    if sigma is not None:
        rest = rest / np.array([float(level) for level in sigma[channel]])
    for part, _, colour in _PARTS:
        ax.plot(places, part(rest), ".", color=colour, markersize=3, rasterized=True)
    scale_to(places, ax)
    ax.axhline(0, color=GREY, linewidth=0.7)
    ax.set(xlabel="sample" if nodes.imag.any() else "x", ylabel="residual" + " / σ" * bool(sigma))
    return ax


def plot_fitted_poles(result: Fit, ax: Axes) -> Axes:
    """Draw the poles by label, the true ones with their uncertainties, and the nodes."""
    expect(result, Fit, "it is for a fit, and plot_poles draws other results")
    nodes = np.array(result.samples.nodes, complex)
    reach = _VIEW * max(np.ptp(nodes.real), np.ptp(nodes.imag))
    ax.plot(nodes.real, nodes.imag, "|", color=GREY, markersize=4, label="node", rasterized=True)
    others = np.array([complex(p.position) for p in result.poles if p.kind != "true"], complex)
    near = others[np.abs(others - nodes.mean()) <= reach]
    if len(near):
        ax.plot(near.real, near.imag, "s", color=BLUE, fillstyle="none", label="background pole")
    for sheet, marker in ((None, "o"), (1, "^"), (2, "o")):
        if true := [pole for pole in result.true_poles if pole.sheet == sheet]:
            places = np.array([complex(pole.position) for pole in true])
            bars = [pole.uncertainty for pole in true]
            label = "true pole" + f", sheet {sheet}" * bool(sheet)
            ax.errorbar(places.real, places.imag, bars, bars, marker, color=RED, label=label)
    hidden = len(others) - len(near)
    ax.set(xlabel="Re x", ylabel="Im x", title="Poles" + f" ({hidden} out of view)" * bool(hidden))
    ax.legend(fontsize="small")
    return ax


def _samples(result: Fit, channel: int) -> tuple[Complexes, Reals, Complexes]:
    """Return the nodes, their places along a figure, and a channel's values."""
    expect(result, Fit, "it is for a fit, and plot_fit draws an interpolant")
    nodes = np.array(result.samples.nodes, complex)
    places = np.arange(len(nodes), dtype=float) if nodes.imag.any() else nodes.real
    return nodes, places, np.array(result.samples.channels[channel], complex)


def _axis_points(result: Fit, nodes: Reals) -> Reals:
    """Return the nodes and an even grid, refined about each true pole."""
    points = [nodes, grid_over(nodes, 600)]
    for pole in result.true_poles:
        points.append(pole.position.real + pole.width * np.linspace(-4, 4, 64))
    merged = np.unique(np.concatenate(points))
    return np.asarray(merged[(merged >= nodes.min()) & (merged <= nodes.max())])
