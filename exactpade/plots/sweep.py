"""The figures of a sweep."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .style import COLOURS, legend_above, name_axis, name_plane

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..scattering.sweep.trajectories import Sweep


def trajectory_style(index: int) -> dict[str, Any]:
    """Give a trajectory the same colour in every panel. The first few are named."""
    label = f"trajectory {index + 1}" if index < len(COLOURS) else None
    return {"color": COLOURS[min(index, len(COLOURS) - 1)], "linewidth": 1, "label": label}


def plot_trajectories(sweep: Sweep, ax: Axes, *, part: str = "plane") -> Axes:
    """Draw the trajectories in the complex "plane", or their "real" or "imag" part by parameter.

    The error bars are the poles' uncertainties.
    """
    if part not in ("plane", "real", "imag"):
        raise ValueError(f"part must be 'plane', 'real' or 'imag', not {part!r}")
    doubtful: list[tuple[float, float]] = []
    for index, trajectory in enumerate(sweep.trajectories):
        poles = np.array([complex(point.position) for point in trajectory.points])
        parameters = np.array([float(point.parameter) for point in trajectory.points])
        x, y = (poles.real, poles.imag) if part == "plane" else (parameters, getattr(poles, part))
        (line,) = ax.plot(x, y, ".-", markersize=4, **trajectory_style(index))
        bars = np.array([point.uncertainty for point in trajectory.points])
        bars[~np.isfinite(bars)] = np.nan
        across = bars if part == "plane" else None
        ax.errorbar(x, y, bars, across, "none", ecolor=line.get_color(), elinewidth=0.8)
        doubtful += [(x[k], y[k]) for k, point in enumerate(trajectory.points) if point.ambiguous]
    if doubtful:
        ring = {"color": "black", "markerfacecolor": "none", "markersize": 9}
        ax.plot(*zip(*doubtful, strict=True), "o", label="ambiguous link", **ring)  # type: ignore[arg-type]
    symbol = "J" if sweep.cross_sections else "x"
    if part == "plane":
        name_plane(ax, sweep.node_quantity, symbol)
        legend_above(ax, 2 if sweep.cross_sections else 3)
    else:
        name_parameter(sweep, ax)
        name_axis(ax.yaxis, sweep.node_quantity, symbol, "Re" if part == "real" else "Im")
    return ax


def name_parameter(sweep: Sweep, ax: Axes) -> None:
    """Label the axis with the parameter's name and unit."""
    is_k = sweep.cross_sections and all(x.k == x.parameter for x in sweep.cross_sections)
    name_axis(ax.xaxis, sweep.parameter_quantity, "k" if is_k else "parameter")
