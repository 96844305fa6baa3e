"""Links poles at successive parameter values into trajectories: predict, then assign."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...numerics.grid import Reals
from ...numerics.matching import pair_up

# A trajectory waits this many slices for a lost pole.
MAX_GAP = 3
# With no velocity known yet, a pole may move by this fraction of the node span.
FIRST_STEP = 0.15
# A link is ambiguous if another is less than this many times as costly.
AMBIGUITY = 2


class Sighting(NamedTuple):
    """A pole in one slice."""

    position: complex
    residue: complex
    uncertainty: float


class Frame(NamedTuple):
    """The poles of one slice, and the span and mean spacing of its nodes."""

    parameter: float
    sightings: Sequence[Sighting]
    span: float
    spacing: float


class Link(NamedTuple):
    """A point of a trajectory: its slice, its pole there, and whether the link is in doubt."""

    frame: int
    sighting: int
    ambiguous: bool


@dataclass
class _Track:
    links: list[Link] = field(default_factory=list)
    history: list[tuple[float, Sighting]] = field(default_factory=list)

    def prediction(self, frame: Frame) -> tuple[complex, float]:
        """Extrapolate through up to three points; also return how far off the pole may be."""
        recent = self.history[-3:]
        last = recent[-1][1]
        if len({parameter for parameter, _ in recent}) < max(len(recent), 2):
            return last.position, FIRST_STEP * frame.span
        (before, earlier), (latest, _) = recent[-2:]
        velocity = (last.position - earlier.position) / (latest - before)
        move, bend = velocity * (frame.parameter - latest), 0j
        if len(recent) == 3:
            first, oldest = recent[0]
            slower = (earlier.position - oldest.position) / (before - first)
            bend = (velocity - slower) / (latest - first)
            bend *= (frame.parameter - latest) * (frame.parameter - before)
        reach = abs(move) + 2 * abs(bend) + frame.spacing / 4 + 5 * last.uncertainty
        return last.position + move + bend, reach

    def costs(self, frame: Frame) -> list[float]:
        """Return the distance from the prediction plus a penalty for a change of residue."""
        expected, reach = self.prediction(frame)
        residue, costs = self.history[-1][1].residue, []
        for sighting in frame.sightings:
            distance = abs(sighting.position - expected)
            ratio = sighting.residue / residue if residue else 0
            change = min(abs(cmath.log(ratio)), 1) if ratio and cmath.isfinite(ratio) else 1
            inside = distance <= reach + 2 * sighting.uncertainty
            costs.append(distance + change * min(reach, frame.spacing) / 10 if inside else math.inf)
        return costs


def link(frames: Sequence[Frame]) -> list[list[Link]]:
    """Return the trajectories of frames sorted by parameter, in order of first appearance."""
    tracks: list[_Track] = []
    active: list[_Track] = []
    for index, frame in enumerate(frames):
        active = [track for track in active if index - track.links[-1].frame <= MAX_GAP + 1]
        costs = np.array([track.costs(frame) for track in active])
        costs = costs.reshape(len(active), len(frame.sightings)) / frame.span
        owners = _assign(costs, np.array([len(track.links) > 1 for track in active], bool))
        for column, sighting in enumerate(frame.sightings):
            if column in owners:
                track, ambiguous = active[owners[column]], _is_ambiguous(costs, owners, column)
            else:
                track, ambiguous = _Track(), False
                tracks.append(track)
                active.append(track)
            track.links.append(Link(index, column, ambiguous))
            track.history.append((frame.parameter, sighting))
    return [track.links for track in tracks]


def _assign(costs: Reals, established: np.ndarray) -> dict[int, int]:
    """Map each sighting to a track. Tracks that know their velocity choose first."""
    owners: dict[int, int] = {}
    for group in (established, ~established):
        squares = np.where(group[:, None], costs**2, np.inf)
        squares[:, list(owners)] = np.inf
        if np.isfinite(squares).any():
            limit = 4 * squares[np.isfinite(squares)].max() + 1e-300
            owners |= {column: row for row, column in pair_up(squares, limit=limit)}
    return owners


def _is_ambiguous(costs: Reals, owners: dict[int, int], column: int) -> bool:
    """Say whether an exchange with another track or another pole would cost little more."""
    row = owners[column]
    held = {track: sighting for sighting, track in owners.items()}
    rivals = [(other, held.get(other)) for other in range(len(costs)) if other != row]
    rivals += [(None, free) for free in range(costs.shape[1]) if free not in owners]  # type: ignore[misc]

    def cost(track: int | None, sighting: int | None) -> float:
        return 0.0 if track is None or sighting is None else float(costs[track, sighting])

    return any(
        cost(row, theirs) + cost(other, column)
        <= AMBIGUITY * (cost(row, column) + cost(other, theirs)) + 1e-12
        for other, theirs in rivals
    )
