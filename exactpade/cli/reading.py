"""The options that say how FILE is read. They mean the same on every command."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..core.errors import InputError
from ..core.limits import MAX_POINTS

if TYPE_CHECKING:
    from ..core.gaussian import Gaussian
    from ..core.measurements import Measurements
    from ..core.samples import Samples
    from ..formats.columns import Layout
    from ..formats.reader import RawSlice

_READING = "Reading"

DataError = Annotated[
    str | None, Option(metavar="EPS", help="A bound on the modulus of each sample's error.")
]
File = Annotated[
    str, Argument(metavar="FILE", help="A table or a PADE_II input file; - is standard input.")
]
NoiseLevel = Annotated[
    str | None, Option(metavar="SIZE", help="The samples' noise, instead of the estimate.")
]
Sigma = Annotated[
    str | None,
    Option(metavar="S", help="The standard deviation of each of Re and Im: a number or a column."),
]
Range = Annotated[
    str | None,
    Option(
        "--range",
        metavar="LO:HI",
        help="Use the nodes from LO to HI, both included.",
        rich_help_panel=_READING,
    ),
]
Columns = Annotated[
    str | None,
    Option(
        metavar="1,2,3",
        help="Columns of the node and value, by number or name.",
        rich_help_panel=_READING,
    ),
]
Values = Annotated[
    str | None,
    Option(
        metavar="FORM",
        help="re-im (the default), abs-arg or phase-shift.",
        rich_help_panel=_READING,
    ),
]
Angle = Annotated[
    str | None,
    Option(metavar="rad|deg|pi", help="Unit of angles; rad by default.", rich_help_panel=_READING),
]
Decimal = Annotated[
    str | None,
    Option(
        metavar="point|comma",
        help="The decimal mark, where it is ambiguous.",
        rich_help_panel=_READING,
    ),
]


@dataclass(frozen=True)
class Reading:
    """The options of the reader."""

    node_range: Range = None
    columns: Columns = None
    values: Values = None
    angle: Angle = None
    decimal: Decimal = None

    @property
    def layout(self) -> "Layout":
        """The options that the library's reader takes."""
        from ..formats.columns import Layout

        return Layout(self.columns, self.values, self.angle, self.decimal)

    def samples(self, file: str, max_points: int | None, **error_bars: str | None) -> "Samples":
        """Read FILE. The samples carry the `data_error`, `noise_level` or `sigma` that is given."""
        from ..core.samples import with_error_bars
        from ..formats.reader import read_samples
        from ..formats.text import read_text

        max_rows = None if self.node_range else max(max_points or 0, *MAX_POINTS.values())
        samples = self.in_range(read_samples(read_text(file), self.layout, max_rows))
        return with_error_bars(samples, **error_bars)

    def measurements(
        self, file: str, max_points: int | None, sigma: str | None = None
    ) -> "Measurements":
        """Read FILE for a fit: nodes may repeat, and there may be several channels."""
        from ..formats.reader import read_measurements
        from ..formats.text import read_text

        return read_measurements(read_text(file), self.layout, sigma)

    def coefficients(self, file: str) -> tuple[list["Gaussian"], str]:
        """Read Taylor coefficients, lowest power first, and say how they were read."""
        from ..formats.reader import read_coefficients
        from ..formats.text import read_text

        return read_coefficients(read_text(file), self.layout)

    def slices(
        self,
        file: str,
        extra: str | None = None,
        *,
        repeats: bool = False,
        sigma: str | None = None,
    ) -> list["RawSlice"]:
        """Read a long table whose first column is a parameter."""
        from ..formats.reader import read_slices
        from ..formats.text import read_text

        slices = read_slices(read_text(file), self.layout, extra, repeats=repeats, sigma=sigma)
        for index, found in enumerate(slices):
            try:
                slices[index] = replace(
                    found, samples=found.samples and self.in_range(found.samples)
                )
            except InputError as error:
                slices[index] = replace(found, samples=None, error=str(error))
        return slices

    def in_range(self, samples: "Samples") -> "Samples":
        """Apply `--range`; an end that is left out is open."""
        if self.node_range is None:
            return samples
        if len(ends := self.node_range.split(":")) != 2:
            raise InputError(f"--range must be LO:HI, not {self.node_range[:60]!r}")
        return samples.between(*(end.strip() or None for end in ends))
