"""Questions that any approximant answers: its values on a grid, and its poles in a region."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..core.errors import InputError, LimitError
from ..core.numerals import excerpt
from .terminal import paragraph, say, write

if TYPE_CHECKING:
    from ..core.gaussian import Gaussian

_PANEL = "Questions"
MAX_GRID = 10**6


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
            metavar="KIND:WHERE",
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
            write(_values_csv(result, *self._grid()))
            return
        if getattr(result, "threshold", None) is None:
            self._state(result.poles_in(**self._region()))
            return
        found = result.poles_in(**self._region(), sheet="both")
        if all(pole.sheet for pole in found):
            for sheet in (1, 2):
                self._state([p for p in found if p.sheet == sheet], f"on sheet {sheet}, ")
        else:
            self._state(found, "on its two sheets together, ")
        paragraph("The threshold is a branch point, and is not counted as a pole.")

    def _state(self, found: Sequence[Any], where: str = "") -> None:
        count = {0: "no pole", 1: "just 1 pole"}.get(len(found), f"just {len(found)} poles")
        paragraph(
            f"Proved: {where}the approximant has {count} in {self.region}, its edge included."
        )
        for pole in found:
            order = f" (order {pole.multiplicity})" if pole.multiplicity > 1 else ""
            say(f"  {pole.position}{order}".replace("±", "+/-"))

    def _grid(self) -> tuple["Gaussian", "Gaussian", int]:
        from ..core.coercion import exact_complex

        parts = (self.evaluate or "").split(":")
        count = parts[-1].strip()
        if len(parts) != 3 or not count.isdecimal() or not count.strip("0"):
            given = excerpt(":".join(parts))
            raise InputError(f"--evaluate must be LO:HI:COUNT with a COUNT from 1 on, not {given}")
        if len(count) > 12 or int(count) > MAX_GRID:
            raise LimitError(f"--evaluate: COUNT is more than the limit of {MAX_GRID}")
        low, high = (exact_complex(end, "--evaluate") for end in parts[:2])
        return low, high, int(count)

    def _region(self) -> dict[str, Any]:
        kind, _, where = (self.region or "").partition(":")
        options: dict[str, Any] = dict.fromkeys(("interval", "disc", "half_plane"))
        if kind in ("interval", "disc"):
            return options | {kind: where}
        if kind not in ("upper", "lower", "left", "right"):
            raise InputError(
                "--region must be interval:A,B or disc:CENTRE,RADIUS, or upper, lower, left or "
                f"right with an optional :OFFSET, not {excerpt(self.region or '')}"
            )
        return options | {"half_plane": (kind, where or 0)}


def _values_csv(result: Any, low: "Gaussian", high: "Gaussian", count: int) -> str:
    """Evaluate in doubles, at the doubles that are printed."""
    import numpy as np
    from flint import fmpq

    step = (high - low).scaled(fmpq(1, max(count - 1, 1)))
    points = np.array([complex(low + step.scaled(fmpq(k))) for k in range(count)])
    if not np.isfinite(points).all():
        raise InputError("--evaluate: the points are too large for doubles")
    values = result(points)
    columns = (
        {"x_re": points.real, "x_im": points.imag} if points.imag.any() else {"x": points.real}
    )
    for index in np.ndindex(values.shape[1:]):
        channel, suffix = values[(slice(None), *index)], "".join(f"_{k + 1}" for k in index)
        columns |= {f"re{suffix}": channel.real, f"im{suffix}": channel.imag}
    rows = np.column_stack(list(columns.values())).tolist()
    return "".join(",".join(map(str, row)) + "\n" for row in (list(columns), *rows))
