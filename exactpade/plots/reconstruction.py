"""The figures of the PADE_II paper, for any reconstruction."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.samples import are_real
from ..interpolation.rational_function import RationalFunction
from ..interpolation.reconstruction import Reconstruction
from ..numerics.grid import Complexes, Reals
from ..results.units import Quantities
from .style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    POLE,
    RED,
    ZERO,
    as_text,
    expect,
    grid_over,
    legend_above,
    name_axis,
    name_plane,
    scale_to,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POLE_STYLES: dict[str, dict[str, Any]] = {
    "true": {"color": RED, "s": 70, "zorder": 4},
    "froissart": {"color": GREEN, "s": 30, "zorder": 3},
    "border": {"facecolors": "none", "edgecolors": BLUE, "s": 45, "zorder": 3},
    "unjudged": {"color": BLUE, "s": 40, "zorder": 3},
}
# The map shows this many node spans about the nodes.
_VIEW = 1.5


def plot_poles(result: RationalFunction, ax: Axes) -> Axes:
    """Draw the poles by label, the zeros and the nodes, over any noise runs."""
    expect(result, RationalFunction, "plot_fitted_poles draws the poles of a fit")
    nodes = np.array(result.samples.nodes if isinstance(result, Reconstruction) else [], complex)
    marks = nodes if len(nodes) else _nearer_roots(result)
    middle, reach = marks.mean(), _VIEW * (np.abs(marks - marks[0]).max() or abs(marks[0]) or 1)
    hidden = 0

    def scatter(points: list[complex], label: str, *, counts: bool = True, **style: Any) -> None:
        nonlocal hidden
        shown = np.array([z for z in points if abs(z - middle) <= reach or label == "true pole"])
        hidden += counts * (len(points) - len(shown))
        if len(shown):
            ax.scatter(shown.real, shown.imag, label=label, **style)

    if (test := result.noise_test) is not None:
        noisy = [z for run in test.poles for z in run]
        scatter(noisy, "poles with added noise", counts=False, color="#CC79A7", s=5, zorder=6)
    for kind, style in _POLE_STYLES.items():
        scatter(
            [complex(p.position) for p in result.poles if p.kind == kind],
            f"{kind} pole",
            marker=POLE,
            linewidths=0.7,
            **style,
        )
    zeros = [complex(zero.position) for zero in result.zeros]
    ring: dict[str, Any] = {"facecolors": "none", "edgecolors": "black", "linewidths": 0.8}
    scatter(zeros, "zero", marker=ZERO, s=55, zorder=5, **ring)
    scatter(nodes.tolist(), "node", color=GREY, marker="|", s=14, linewidths=0.7, zorder=1)
    if ax.dataLim.height < 1e-9 * (width := ax.dataLim.width):
        # Roots on one line would otherwise get a vertical scale that means nothing.
        ax.set_ylim(ax.dataLim.y0 - width / 4, ax.dataLim.y0 + width / 4)
    name_plane(ax, Quantities.of(result).node)
    legend_above(ax, 3)
    if hidden:
        corner = {"xycoords": "axes fraction", "ha": "right", "color": GREY, "fontsize": "small"}
        ax.annotate(f"{hidden} more out of view", (0.98, 0.02), **corner)  # type: ignore[arg-type]
    return ax


def _nearer_roots(result: RationalFunction) -> Complexes:
    """Return the roots that set the view when there are no nodes: all but the far outliers."""
    roots = np.concatenate(result.to_numpy()[:2])
    if not len(roots := roots[np.isfinite(roots)]):
        return np.zeros(1, complex)
    distances = np.abs(roots - complex(np.median(roots.real), np.median(roots.imag)))
    return np.asarray(roots[distances <= 3 * np.median(distances)])


def plot_fit(result: Reconstruction, ax: Axes) -> Axes:
    """Draw the real part and the modulus of the samples and of the approximant."""
    expect(result, Reconstruction, "it is for an interpolant, and plot_fitted draws a fit")
    nodes = np.array(result.samples.nodes, complex)
    values = np.array(result.samples.values, complex)
    if result.parity:
        values = values * np.exp(1j * np.pi * nodes)
    if are_real(result.samples.nodes):
        points = _axis_points(result)
        places, curve, style = nodes.real, result(points), "-"
    else:
        places = points = np.arange(len(nodes), dtype=float)
        curve, style = result(list(result.samples.nodes)), "x"
    node, value = Quantities.of(result)
    symbol = as_text(value.name or "S")
    for part, name, colour in ((np.real, f"Re {symbol}", BLUE), (np.abs, f"|{symbol}|", ORANGE)):
        ax.plot(points, part(curve), style, color=colour, linewidth=1, label=name)
        ax.plot(places, part(values), "o", color=colour, markersize=4, markerfacecolor="none")
    scale_to(places, ax)
    size = np.abs(values).max() or 1
    ax.plot([], [], "o", color=GREY, markersize=4, markerfacecolor="none", label="samples")
    ax.set_ylim(min(values.real.min(), 0) - 0.15 * size, 1.3 * size)
    if style == "-":
        name_axis(ax.xaxis, node)
    else:
        ax.set_xlabel("number of the sample")
    name_axis(ax.yaxis, value, "S")
    legend_above(ax, 3)
    return ax


def plot_deflection(result: Reconstruction, ax: Axes) -> Axes:
    """Draw d(arg R)/dx on the real axis, and the part that is due to the quadratic phase."""
    expect(result, Reconstruction, "it is for an interpolant")
    points = _axis_points(result)
    slope = result.phase_derivative(points)
    smooth = float(result.phase[1]) + 2 * float(result.phase[2]) * points
    ax.plot(points, slope, color=BLUE, linewidth=1, label="approximant")
    if any(result.phase[1:]):
        ax.plot(points, smooth, "--", color=GREY, linewidth=1, label="quadratic phase")
    scale_to(np.array(result.samples.nodes, complex).real, ax)
    node, value = Quantities.of(result)
    name_axis(ax.xaxis, node)
    per = f"rad/{node.unit}" if node.unit else "rad"
    slope_name = f"d arg {value.name or 'S'} / d {node.name or 'x'} ({per})"
    ax.set_ylabel(as_text(slope_name), parse_math=False)
    legend_above(ax, 2)
    return ax


def _axis_points(result: Reconstruction) -> Reals:
    """Return an even grid, refined about each true pole so that no narrow peak is missed."""
    nodes: Complexes = np.array(result.samples.nodes, complex)
    low, high = nodes.real.min(), nodes.real.max()
    points = [grid_over(nodes.real, max(600, 4 * len(nodes)))]
    for pole in (complex(pole.position) for pole in result.true_poles):
        points.append(pole.real + abs(pole.imag) * np.linspace(-8, 8, 64))
    merged = np.unique(np.concatenate(points))
    return np.asarray(merged[(merged >= low) & (merged <= high)])
