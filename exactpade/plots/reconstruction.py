"""The figures of the PADE_II paper, for any reconstruction."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import InputError
from ..core.samples import are_real
from ..interpolation.rational_function import RationalFunction
from ..interpolation.reconstruction import Reconstruction
from ..numerics.grid import Complexes, Reals

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#777777"
_POLE_STYLES: dict[str, dict[str, Any]] = {
    "true": {"color": RED, "s": 55, "zorder": 4},
    "froissart": {"facecolors": "none", "edgecolors": GREEN, "s": 55, "zorder": 3},
    "border": {"facecolors": "none", "edgecolors": BLUE, "marker": "s", "s": 40, "zorder": 3},
    "unjudged": {"color": BLUE, "s": 40, "zorder": 3},
}
# The map shows this many node spans about the nodes.
_VIEW = 1.5


def expect(result: object, kind: type, advice: str) -> None:
    """Refuse a result that another function draws."""
    if not isinstance(result, kind):
        raise InputError(f"this figure is not for a {type(result).__name__}; {advice}")


def is_logarithmic(nodes: Reals) -> bool:
    """Say whether most nodes would crowd into the first twentieth of an axis from 0."""
    return bool(nodes.min() > 0 and np.median(nodes) < nodes.max() / 20)


def grid_over(nodes: Reals, count: int) -> Reals:
    """Return points that are evenly spaced on the axis that suits the nodes."""
    spaced = np.geomspace if is_logarithmic(nodes) else np.linspace
    return np.asarray(spaced(nodes.min(), nodes.max(), count))


def scale_to(nodes: Reals, ax: Axes) -> None:
    """Give the nodes the axis that suits them."""
    if is_logarithmic(nodes):
        ax.set_xscale("log")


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
        scatter(
            noisy, f"poles with noise {test.factor:g}", counts=False, color=ORANGE, s=7, zorder=6
        )
    for kind, style in _POLE_STYLES.items():
        scatter(
            [complex(p.position) for p in result.poles if p.kind == kind], f"{kind} pole", **style
        )
    zeros = [complex(zero.position) for zero in result.zeros]
    scatter(zeros, "zero", color="black", marker="+", s=30, linewidths=0.8, zorder=5)
    scatter(nodes.tolist(), "node", color=GREY, marker="|", s=14, linewidths=0.7, zorder=1)
    title = "Poles and zeros of the [{}/{}] approximant".format(*result.degrees)
    ax.set(
        xlabel="Re x", ylabel="Im x", title=title + (f" ({hidden} out of view)" if hidden else "")
    )
    ax.legend(
        fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3, frameon=False
    )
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
    for part, name, colour in ((np.real, "Re S", BLUE), (np.abs, "|S|", ORANGE)):
        ax.plot(points, part(curve), style, color=colour, linewidth=1, label=name)
        ax.plot(places, part(values), "o", color=colour, markersize=4, markerfacecolor="none")
    scale_to(places, ax)
    size = np.abs(values).max() or 1
    ax.set_ylim(min(values.real.min(), 0) - 0.25 * size, 1.7 * size)
    ax.set(xlabel="x" if style == "-" else "sample", title="Samples (circles) and approximant")
    ax.legend(fontsize="small", ncols=2, loc="upper right")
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
    ax.set(xlabel="x", ylabel="d(arg R)/dx", title="Deflection function")
    ax.legend(fontsize="small")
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
