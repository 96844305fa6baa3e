"""Questions that any approximant answers: its values on a grid, and its poles in a region."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from ..core.errors import ExactPadeWarning, InputError
from ..results.units import Quantities
from .pole_table import show_discs
from .terminal import paragraph, write
from .values import Grid, grid_of, region_of

_PANEL = "Questions"
MAX_GRID = 10**6
# A distance from the nodes, in their spans.
_FAR = 10


@dataclass(frozen=True)
class Queries:
    """Each option prints its answer in place of the table."""

    evaluate: Annotated[
        str | None,
        Option(
            metavar="LO:HI:COUNT",
            help="Print CSV of the values at evenly spaced points; LO and HI may be complex.",
            rich_help_panel=_PANEL,
        ),
    ] = None
    region: Annotated[
        str | None,
        Option(
            metavar="SHAPE:WHERE",
            help="Prove which poles lie in interval:A,B or disc:CENTRE,RADIUS, or in the "
            "half-plane upper, lower, left or right.",
            rich_help_panel=_PANEL,
        ),
    ] = None

    def __post_init__(self) -> None:
        # A mistake in an option should not wait for the work to be done.
        if self.evaluate is not None:
            self._grid()
        if self.region is not None:
            from ..trusted.region.conditions import conditions_of

            conditions_of(**self._region())

    @property
    def given(self) -> list[str]:
        """The options in use."""
        return [f"--{name}" for name, value in vars(self).items() if value is not None]

    def answer(self, result: Any) -> None:
        """Print the answer to the one question that was asked."""
        if self.evaluate is not None:
            write(_values_csv(result, self._grid()))
            return
        if getattr(result, "threshold", None) is None:
            self._state(result, result.poles_in(**self._region()))
            return
        found = result.poles_in(**self._region(), sheet="both")
        if all(pole.sheet for pole in found):
            for sheet in (1, 2):
                self._state(result, [p for p in found if p.sheet == sheet], f"on sheet {sheet}, ")
        else:
            self._state(result, found, "on its two sheets together, ")
        paragraph("The threshold is a branch point, and is not counted as a pole.")

    def _state(self, result: Any, found: Sequence[Any], where: str = "") -> None:
        count = {0: "no pole", 1: "just 1 pole"}.get(len(found), f"just {len(found)} poles")
        # The table of poles may have another prefix, such as GHz for Hz.
        unit = Quantities.of(result).node.unit
        region = f"{self.region}{f' ({unit})' * bool(unit)}"
        paragraph(f"Proved: {where}the approximant has {count} in {region}, its edge included.")
        show_discs(enumerate(found, 1), Quantities.of(result), residues=False)

    def _grid(self) -> Grid:
        return grid_of(self.evaluate or "", "--evaluate", MAX_GRID)

    def _region(self) -> dict[str, Any]:
        shapes = ("interval", "disc", "half_plane")
        return dict.fromkeys(shapes) | region_of(self.region or "", *shapes)


def _values_csv(result: Any, grid: Grid) -> str:
    """Evaluate in doubles, at the doubles that are printed."""
    import numpy as np

    points = np.array(list(map(complex, grid.points())))
    if not np.isfinite(points).all():
        raise InputError("--evaluate: the points are too large for doubles")
    _warn_if_far(result, points)
    values = result(points)
    columns = (
        {"x_re": points.real, "x_im": points.imag} if points.imag.any() else {"x": points.real}
    )
    for index in np.ndindex(values.shape[1:]):
        channel, suffix = values[(slice(None), *index)], "".join(f"_{k + 1}" for k in index)
        columns |= {f"re{suffix}": channel.real, f"im{suffix}": channel.imag}
    rows = np.column_stack(list(columns.values())).tolist()
    return "".join(",".join(map(str, row)) + "\n" for row in (list(columns), *rows))


def _warn_if_far(result: Any, points: Any) -> None:
    """Notice a grid in the unit of the printed table, where the file has another."""
    if unit := Quantities.of(result).node.unit:
        nodes = list(map(complex, result.samples.nodes))
        span = max(abs(node - nodes[0]) for node in nodes)
        if abs(points - nodes[0]).min() > _FAR * span or abs(points).max() < 1e-3 * span:
            message = f"--evaluate is in {unit}, as the file is; its points are far from the data"
            warnings.warn(message, ExactPadeWarning, stacklevel=2)
