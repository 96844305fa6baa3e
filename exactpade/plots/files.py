"""The figures that the commands save."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.extras import import_extra
from ..core.text import check_target, write_files
from .reconstruction import plot_deflection, plot_fit, plot_poles
from .style import as_text, letter_panels
from .sweep import plot_trajectories

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..interpolation.rational_function import RationalFunction
    from ..interpolation.reconstruction import Reconstruction
    from ..scattering.sweep.trajectories import Sweep

_FORMATS = ("png", "pdf", "svg", "eps", "ps", "jpg", "jpeg")
_LETTERS_PER_INCH = 10


def new_figure(path: Path) -> Figure:
    """Check that a plot can be made, before the work that it will show."""
    if path.suffix[1:].lower() not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in one of .{', .'.join(_FORMATS)}")
    check_target(path)
    import_extra("matplotlib.figure", "a plot")
    from matplotlib.figure import Figure

    return Figure(figsize=(9, 4.8), layout="constrained")


def save(figure: Figure, path: Path, title: str, draw: Callable[[Figure], None]) -> None:
    """Draw, and write the file whole. The title is the user's text, and is not read as TeX."""
    draw(figure)
    width = int(_LETTERS_PER_INCH * figure.get_figwidth())
    lines = textwrap.fill(as_text(title), width, break_on_hyphens=False)
    figure.suptitle(lines, parse_math=False, fontsize="medium")
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix[1:].lower(), dpi=150)
    write_files({path: image.getvalue()})


def draw_reconstruction(result: Reconstruction, figure: Figure) -> None:
    """Draw the map beside the fit and the deflection function."""
    axes = figure.subplot_mosaic("AB;AC")
    plot_poles(result, axes["A"])
    plot_fit(result, axes["B"])
    plot_deflection(result, axes["C"])
    letter_panels(*axes.values())


def draw_map(result: RationalFunction, figure: Figure) -> None:
    """Draw the poles and zeros alone."""
    figure.set_size_inches(5.5, 4.5)
    plot_poles(result, figure.subplots())


def draw_sweep(sweep: Sweep, figure: Figure) -> None:
    """Draw the trajectories in the plane, and against the parameter."""
    axes = figure.subplot_mosaic("AB;AC")
    for key, part in zip("ABC", ("plane", "real", "imag"), strict=True):
        plot_trajectories(sweep, axes[key], part=part)
    letter_panels(*axes.values())
