"""What all figures share: colours, and axes that carry the data's names and units."""

from __future__ import annotations

import math
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import InputError
from ..core.samples import Quantity
from ..numerics.grid import Reals
from ..results.units import labelled, unit_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#777777"
COLOURS = (RED, BLUE, GREEN, "#CC79A7", ORANGE, "#56B4E9", "black", GREY)
# As in any map of poles and zeros.
POLE, ZERO = "X", "o"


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


def name_axis(axis: Axis, quantity: Quantity, otherwise: str = "x", part: str = "") -> None:
    """Label an axis that already has its data. The name is the user's text, and is not TeX.

    Only the ticks take a handier unit, so that what a user adds is still in the data's own.
    """
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    low, high = sorted(getattr(axis.axes, f"get_{axis.axis_name}lim")())  # type: ignore[attr-defined]
    size, is_linear = max(abs(low), abs(high)), axis.get_scale() == "linear"
    unit = unit_for(quantity.unit, size if is_linear else 0)
    if is_linear and (unit.exponent or size > 1000 * (high - low) > 0):
        # An offset in the corner is easily missed, so each tick is written out, and they are few.
        def tick(value: float, _: Any) -> str:
            step = np.diff(axis.get_majorticklocs()[:2]).item() * unit.factor
            places = max(-math.floor(math.log10(step) + 1e-6), 0)
            return f"{value * unit.factor + 0:.{places}f}".replace("-", "\N{MINUS SIGN}")

        axis.set_major_locator(MaxNLocator(4 if size > 100 * (high - low) else 6, steps=[1, 2, 5]))
        axis.set_major_formatter(FuncFormatter(tick))
    label = f"{part} {labelled(quantity._replace(unit=unit.name), otherwise)}".lstrip()
    axis.set_label_text(as_text(label), parse_math=False)


def name_plane(ax: Axes, quantity: Quantity, otherwise: str = "x") -> None:
    """Label the two axes of the complex plane."""
    name_axis(ax.xaxis, quantity, otherwise, "Re")
    name_axis(ax.yaxis, quantity, otherwise, "Im")


def as_text(text: str) -> str:
    """Replace what no font or file format can hold."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def legend_above(ax: Axes, columns: int) -> None:
    """Put the legend in the title's place, where it hides no data. Entries are not TeX."""
    if not ax.get_legend_handles_labels()[0]:
        return
    place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0.1}
    gaps: dict[str, Any] = {"columnspacing": 1.0, "handletextpad": 0.4, "handlelength": 1.6}
    legend = ax.legend(fontsize="small", ncols=columns, frameon=False, **place, **gaps)
    for entry in legend.get_texts():
        entry.set_parse_math(False)


def letter_panels(*panels: Axes) -> None:
    """Mark the panels (a), (b) and so on, for a caption to refer to."""
    for letter, ax in zip(ascii_lowercase, panels, strict=False):
        ax.set_title(f"({letter})", loc="left", fontsize="medium")
