"""The result of a sweep."""

from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from ...core.disc import Disc
from ...core.numerals import format_real
from ...formats.results.document import disc_json, estimate_json, to_text

_CSV_HEADER = (
    "trajectory,parameter,re,im,radius,residue_re,residue_im,residue_radius,uncertainty,ambiguous"
)


@dataclass(frozen=True)
class Point:
    """A true pole of one slice. `ambiguous` says that its link to the point before is in doubt."""

    parameter: Fraction
    position: Disc
    residue: Disc
    uncertainty: float
    residue_uncertainty: float
    ambiguous: bool


@dataclass(frozen=True, repr=False)
class Trajectory:
    """One pole followed through the slices, by increasing parameter. The linking is an estimate."""

    points: tuple[Point, ...]

    def __repr__(self) -> str:
        first, last = self.points[0], self.points[-1]
        return (
            f"Trajectory({len(self.points)} points, from {complex(first.position):.6g} "
            f"to {complex(last.position):.6g})"
        )


@dataclass(frozen=True)
class SliceMessage:
    """Why a slice failed, or a warning about it."""

    parameter: Fraction
    message: str


@dataclass(frozen=True, repr=False)
class Sweep:
    """The trajectories, longest first, and what happened to the slices."""

    trajectories: tuple[Trajectory, ...]
    parameters: tuple[Fraction, ...]
    failures: tuple[SliceMessage, ...]
    warnings: tuple[SliceMessage, ...]
    reused: int
    """How many slices were read from the output folder instead of being computed."""

    def to_json(self) -> str:
        """Write the trajectories and the failures."""
        trajectories = [
            {"points": [_point_json(point) for point in trajectory.points]}
            for trajectory in self.trajectories
        ]
        messages = {
            name: [{"parameter": parameter_text(m.parameter), "message": m.message} for m in found]
            for name, found in (("failures", self.failures), ("warnings", self.warnings))
        }
        parameters = list(map(parameter_text, self.parameters))
        return to_text(
            {"format": "exactpade-sweep/1", "trajectories": trajectories, "parameters": parameters}
            | messages
        )

    def to_csv(self) -> str:
        """Write one row for each point. The radii are empty in float arithmetic."""
        rows = [_CSV_HEADER]
        for number, trajectory in enumerate(self.trajectories, 1):
            for point in trajectory.points:
                parts = [*disc_json(point.position).values(), *disc_json(point.residue).values()]
                # A spreadsheet would take p/q for a date.
                parameter = parameter_text(point.parameter)
                parameter = repr(float(point.parameter)) if "/" in parameter else parameter
                cells = [
                    number,
                    parameter,
                    *parts,
                    f"{point.uncertainty:.2g}",
                    int(point.ambiguous),
                ]
                rows.append(",".join("" if cell is None else str(cell) for cell in cells))
        return "\n".join(rows) + "\n"

    def __repr__(self) -> str:
        return (
            f"Sweep({len(self.parameters)} slices, {len(self.trajectories)} trajectories, "
            f"{len(self.failures)} failures)"
        )


def parameter_text(parameter: Fraction) -> str:
    """Write a parameter exactly."""
    return format_real(fmpq(parameter.numerator, parameter.denominator))


def _point_json(point: Point) -> dict[str, object]:
    return {
        "parameter": parameter_text(point.parameter),
        "position": disc_json(point.position),
        "residue": disc_json(point.residue),
        "uncertainty": estimate_json(point.uncertainty),
        "residue_uncertainty": estimate_json(point.residue_uncertainty),
        "ambiguous": point.ambiguous,
    }
