"""The figures of a least-squares fit."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.samples import Quantity
from ..fitting.result import Fit
from ..numerics.grid import Complexes, Reals
from ..results.units import Quantities
from .stabilisation import along_axis, mark_resonances, plot_stabilisation
from .style import (
    BLUE,
    GREY,
    ORANGE,
    POLE,
    RED,
    as_text,
    expect,
    grid_over,
    is_logarithmic,
    legend_above,
    letter_panels,
    name_axis,
    name_plane,
    scale_to,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PARTS = ((np.real, "Re", BLUE), (np.imag, "Im", ORANGE))
_DOTS: dict[str, Any] = {"linestyle": "", "marker": ".", "markersize": 3.5, "rasterized": True}
_SYMBOLS = {"complex": "S", "abs": "|S|", "db": "|S|", "power": "power"}
# Channels drawn in the command's figure.
_MOST_CHANNELS = 16
# The map shows background poles up to this many node spans from the nodes' middle.
_VIEW = 1.0


class _Trace(NamedTuple):
    """One channel's samples and fit. Complex nodes are drawn against their numbers."""

    nodes: Complexes
    places: Reals
    values: Complexes
    along: Reals
    curve: Complexes
    quantity: Quantity


def draw_fit(result: Fit, figure: Figure) -> None:
    """Draw the samples and the fit, the residuals, the stabilisation diagram and the poles."""
    channels: list[Axes] = []
    if len(result.phases) == 1:
        figure.set_size_inches(10, 7.5)
        layout = "AB;CB;DE" if result.form == "complex" else "AA;CC;DE"
        axes = figure.subplot_mosaic(layout, width_ratios=[3, 2], height_ratios=[2, 1, 3])
        plot_fitted(result, axes["A"], part="modulus")
        if "B" in axes:
            plot_fitted(result, axes["B"], part="argand")
    else:
        figure.set_size_inches(13, 9 if len(result.phases) > 4 else 7.5)
        left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[5, 3])[0]
        channels = _draw_channels(result, left)
        axes = right.subplot_mosaic("C;D;D;E;E")
    misses = [_residuals(result, k) for k in range(len(result.phases))]
    plot_residuals(result, axes["C"], int(np.nansum(np.abs(misses) ** 2, axis=1).argmax()))
    if result.ladder:
        plot_stabilisation(result, axes["D"])
    else:
        axes.pop("D").remove()
    plot_fitted_poles(result, axes["E"])
    letter_panels(*channels, *(axes[key] for key in sorted(axes)))


def _draw_channels(result: Fit, figure: Any) -> list[Axes]:
    """Draw the moduli, as the matrix has them where it is small enough."""
    shape, total = result.samples.shape, len(result.phases)
    channels = np.arange(min(total, _MOST_CHANNELS))
    columns = math.ceil(math.sqrt(len(channels))) if total > 3 else 1
    if total > _MOST_CHANNELS:
        figure.suptitle(f"{_MOST_CHANNELS} of {total} channels", fontsize="small")
    if len(shape) == 2 and (total <= _MOST_CHANNELS or min(shape) >= 4):
        matrix = np.arange(total).reshape(shape[0], -1)
        matrix = matrix if total <= _MOST_CHANNELS else matrix[:4, :4]
        columns, channels = len(matrix[0]), matrix.ravel()
    grid = figure.subplots(-(-len(channels) // columns), columns, squeeze=False).ravel()
    for at, (ax, channel) in enumerate(zip(grid, channels.tolist(), strict=False)):
        plot_fitted(result, ax, channel, part="modulus")
        ax.tick_params(labelsize="small", labelbottom=at + columns >= len(channels))
        ax.xaxis.label.set_visible(at + columns >= len(channels))
        ax.get_legend().remove()
    for ax in grid[len(channels) :]:
        ax.remove()
    entries = grid[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper right", ncols=3, frameon=False, fontsize="small")
    return list(grid[: len(channels)])


def plot_fitted(result: Fit, ax: Axes, channel: int = 0, *, part: str = "re-im") -> Axes:
    """Draw one channel's samples as dots, and its fit as lines.

    `part` is "re-im"; "abs" or "db" for the modulus, with the true poles marked; "modulus" for
    whichever of those two suits the data; or "argand" for the values in the complex plane.
    Data without a phase are drawn in the form in which they were given.
    """
    trace = _trace(result, channel)
    if result.form != "complex":
        if part not in ("re-im", "modulus", result.form):
            raise InputError(f"these data have no phase, and are drawn as given, not as {part!r}")
        _draw_sizes(result, ax, trace, trace.values.real, trace.curve.real, trace.quantity)
    elif part == "argand":
        _draw_argand(result, ax, trace, channel)
    elif part == "re-im":
        for take, name, colour in _PARTS:
            ax.plot(trace.places, take(trace.values), color=colour, alpha=0.5, **_DOTS)
            ax.plot(trace.along, take(trace.curve), color=colour, linewidth=1, label=name)
        _name_axes(result, ax, trace, trace.values.view(float), trace.quantity)
    elif part in ("abs", "db", "modulus"):
        _draw_modulus(result, ax, trace, part)
    else:
        raise InputError(f"part must be 're-im', 'abs', 'db', 'modulus' or 'argand', not {part!r}")
    legend_above(ax, 3)
    return ax


def _draw_modulus(result: Fit, ax: Axes, trace: _Trace, part: str) -> None:
    sizes, curve = np.abs(trace.values), np.abs(trace.curve)
    name, unit = f"|{trace.quantity.name}|", trace.quantity.unit
    # Decibels are for ratios, against a frequency. Other values get a logarithmic axis.
    is_ratio = not unit and Quantities.of(result).node.unit.endswith("Hz")
    if part == "db" or (part == "modulus" and is_ratio and sizes.any()):
        sizes, curve = _decibels(sizes), _decibels(curve)
        unit = f"dB {unit}".rstrip()
    elif part == "modulus" and 30 * sizes.min() > 0 and 30 * np.quantile(sizes, 0.25) < sizes.max():
        ax.set_yscale("log")
    _draw_sizes(result, ax, trace, sizes, curve, Quantity(name, unit))


def _draw_sizes(
    result: Fit, ax: Axes, trace: _Trace, sizes: Reals, curve: Reals, quantity: Quantity
) -> None:
    ax.plot(trace.places, sizes, color=BLUE, alpha=0.6, label="samples", **_DOTS)
    ax.plot(trace.along, curve, color="black", linewidth=0.9, label="fit")
    if not trace.nodes.imag.any():
        mark_resonances(result, ax)
    _name_axes(result, ax, trace, sizes, quantity)


def _draw_argand(result: Fit, ax: Axes, trace: _Trace, channel: int) -> None:
    ax.plot(trace.values.real, trace.values.imag, color=BLUE, alpha=0.6, label="samples", **_DOTS)
    ax.plot(trace.curve.real, trace.curve.imag, color="black", linewidth=0.9, label="fit")
    centres = along_axis(result)[[not pole.unresolved for pole in result.true_poles]]
    centres = centres[(centres > trace.places.min()) & (centres < trace.places.max())]
    if len(centres) and not trace.nodes.imag.any():
        peaks = _as_given(result, centres, channel)
        ax.plot(peaks.real, peaks.imag, "D", color=RED, markersize=5, label="fit at resonance")
    ax.set_aspect("equal", adjustable="datalim")
    ax.locator_params(nbins=4)
    name_plane(ax, trace.quantity)


def plot_residuals(result: Fit, ax: Axes, channel: int = 0) -> Axes:
    """Draw one channel's samples less its fit, in units of σ if the misfit has weights."""
    trace, rest = _trace(result, channel), _residuals(result, channel)
    for take, name, colour in _PARTS if result.form == "complex" else [(np.real, "", BLUE)]:
        ax.plot(trace.places, take(rest), color=colour, label=name, **_DOTS)
    ax.axhline(0, color=GREY, linewidth=0.7)
    unit = trace.quantity.unit if result.samples.sigma is None else "σ"
    _name_axes(result, ax, trace, np.zeros(0), Quantity(f"{trace.quantity.name} − fit", unit))
    legend_above(ax, 2)
    return ax


def _residuals(result: Fit, channel: int) -> Complexes:
    samples = result.samples
    fitted = _as_given(result, np.array(samples.nodes, complex), channel)
    sigma = 1 if samples.sigma is None else np.array(list(map(float, samples.sigma[channel])))
    return np.asarray((np.array(samples.channels[channel], complex) - fitted) / sigma)


def plot_fitted_poles(result: Fit, ax: Axes) -> Axes:
    """Draw the poles by label, the true ones with their uncertainties, and the nodes."""
    expect(result, Fit, "it is for a fit, and plot_poles draws other results")
    nodes = np.array(result.samples.nodes, complex)
    reach = _VIEW * max(np.ptp(nodes.real), np.ptp(nodes.imag))
    ax.plot(nodes.real, nodes.imag, "|", color=GREY, markersize=4, label="node", rasterized=True)
    others = np.array([complex(p.position) for p in result.poles if p.kind != "true"], complex)
    near = others[np.abs(others - nodes.mean()) <= reach]
    if len(near):
        ax.plot(near.real, near.imag, "s", color=BLUE, fillstyle="none", label="background")
    for sheet, marker in ((None, POLE), (1, "^"), (2, POLE)):
        if true := [pole for pole in result.true_poles if pole.sheet == sheet]:
            places = np.array([complex(pole.position) for pole in true])
            bars = [pole.uncertainty for pole in true]
            label = "true pole" + f", sheet {sheet}" * bool(sheet)
            ax.errorbar(places.real, places.imag, bars, bars, marker, color=RED, label=label)
    if is_logarithmic(nodes.real):
        ax.set_xscale("symlog", linthresh=nodes.real.min(), linscale=2)
        ax.set_yscale("symlog", linthresh=nodes.real.min())
        ax.locator_params(numticks=6)
    if hidden := len(others) - len(near):
        corner = {"xycoords": "axes fraction", "ha": "right", "color": GREY, "fontsize": "small"}
        ax.annotate(f"{hidden} more out of view", (0.98, 0.93), **corner)  # type: ignore[arg-type]
    name_plane(ax, Quantities.of(result).node)
    legend_above(ax, 3)
    return ax


def _name_axes(result: Fit, ax: Axes, trace: _Trace, shown: Reals, quantity: Quantity) -> None:
    """Fit the view to the samples `shown`, which a narrow line may overshoot, and label it."""
    scale_to(trace.places, ax)
    shown = shown[np.isfinite(shown)]
    if len(shown):
        low, high = shown.min(), shown.max()
        margin = 0.1 * (high - low or abs(high) or 1)
        ax.set_ylim(
            *(low / 2, high * 2) if ax.get_yscale() == "log" else (low - margin, high + margin)
        )
    if trace.nodes.imag.any():
        ax.set_xlabel("number of the sample")
    else:
        name_axis(ax.xaxis, Quantities.of(result).node)
    name_axis(ax.yaxis, quantity)


def _trace(result: Fit, channel: int) -> _Trace:
    expect(result, Fit, "it is for a fit, and plot_fit draws an interpolant")
    if not -(count := len(result.phases)) <= channel < count:
        raise InputError(f"channel must be from 0 to {count - 1}, not {channel}")
    nodes, value = np.array(result.samples.nodes, complex), Quantities.of(result).value
    places = np.arange(len(nodes), dtype=float) if nodes.imag.any() else nodes.real
    along = places if nodes.imag.any() else _axis_points(result, places)
    curve = _as_given(result, nodes if nodes.imag.any() else along, channel)
    name = result.channel_names[channel]
    name = (
        name if result.samples.names else f"{value.name or _SYMBOLS[result.form]} {name}".rstrip()
    )
    unit = "dB" if result.form == "db" else value.unit
    values = np.array(result.samples.channels[channel], complex)
    return _Trace(nodes, places, values, along, curve, Quantity(as_text(name), unit))


def _as_given(result: Fit, points: Any, channel: int) -> Complexes:
    """Return the fit in the form of the samples. Without a phase, the power is fitted."""
    values: Complexes = result(points).reshape(len(points), -1)[:, channel]
    if result.form not in ("abs", "db"):
        return values
    sizes = np.sqrt(np.maximum(values.real, 0))
    return np.asarray(sizes if result.form == "abs" else _decibels(sizes), complex)


def _decibels(sizes: Reals) -> Reals:
    return np.asarray(20 * np.log10(np.where(sizes > 0, sizes, np.nan)))


def _axis_points(result: Fit, nodes: Reals) -> Reals:
    """Return the nodes and an even grid, refined about each true pole."""
    points = [nodes, grid_over(nodes, 600)]
    for pole in result.true_poles:
        points.append(pole.position.real + pole.width / 2 * np.tan(np.linspace(-1.54, 1.54, 128)))
    merged = np.unique(np.concatenate(points))
    return np.asarray(merged[(merged >= nodes.min()) & (merged <= nodes.max())])
