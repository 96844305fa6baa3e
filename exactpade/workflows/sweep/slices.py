"""One slice of a sweep: the job that a worker runs, and its saved form."""

import hashlib
import json
import math
import re
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from flint import fmpq

from ... import __version__
from ...core.errors import ExactPadeError, LooksDegenerate
from ...core.gaussian import Gaussian, to_float, to_fraction
from ...core.limits import check_points
from ...core.numerals import brief, format_real
from ...core.problem import NO_PHASE, Phase, Problem, interpolation_degrees
from ...core.samples import Samples, are_real
from ...core.scattering import momenta
from ...formats.results.document import errors_json, open_document, problem_json, to_text
from ...numerics.grid import Grid
from ...phase import pose
from ...phase.auto import exact_phase, lattice_step
from ...reconstruction import solve
from ...result import Reconstruction, problem_of
from ..cross_section.build import explain
from ..cross_section.rounding import positive
from ..load import open_enclosure
from .trajectories import Point, SliceTotal


@dataclass(frozen=True)
class Settings:
    """The options that all slices share. `phase` is None for the automatic choice."""

    arithmetic: str
    digits: int
    phase: Phase | None
    parity: bool
    max_points: int | None
    degrees: tuple[int, int] | None


@dataclass(frozen=True)
class Job:
    """A slice to reconstruct, with the automatic phase moved by `turns` aliasing periods."""

    parameter: fmpq
    samples: Samples
    settings: Settings
    turns: int = 0
    keep_json: bool = False
    k: fmpq | None = None
    """The wave number, if a cross section is wanted. A saved slice does not depend on it."""
    elastic: bool = True

    def file_name(self) -> str:
        """Return a name that is the same for the same parameter, and safe on any system."""
        readable = re.sub(r"[^0-9e.+-]", "_", brief(Gaussian(self.parameter)))
        return f"slice_{readable}_{_digest(format_real(self.parameter))[:8]}.json"

    def key(self) -> str:
        """Return a digest of all that the result depends on, except `turns`."""
        given = [problem_json(Problem(self.samples)), errors_json(self.samples.noise_level)]
        return _digest(json.dumps([__version__, repr(self.settings), *given]))


@dataclass(frozen=True)
class Outcome:
    """What linking needs from a slice: small, so that it travels cheaply between processes."""

    points: tuple[Point, ...]
    """The true poles, not yet linked."""
    total: SliceTotal | None
    span: float
    turns: int
    mean_slope: float | None
    """The mean of φ′ in aliasing periods, or None where the nodes allow no aliasing."""
    warnings: tuple[str, ...]
    json: str | None = None


def run(job: Job) -> Outcome | str:
    """Reconstruct a slice, or say why that failed."""
    settings = job.settings
    try:
        check_points(len(job.samples), settings.arithmetic, settings.max_points)
        if job.k is not None:
            positive(job.k, "k")
            momenta(job.samples.nodes)
        result = _reconstruct(job)
        outcome = _summary(result, job, job.turns)
    except ExactPadeError as error:
        return str(error)
    if not job.keep_json:
        return outcome
    mark = {"parameter": format_real(job.parameter), "key": job.key(), "turns": job.turns}
    return replace(outcome, json=to_text(json.loads(result.to_json()) | {"sweep": mark}))


def _reconstruct(job: Job) -> Reconstruction:
    settings = job.settings
    phase = "auto" if settings.phase is None else settings.phase
    degrees = interpolation_degrees(settings.degrees, len(job.samples))
    problem = pose(job.samples, phase, settings.parity, settings.arithmetic, degrees)
    if job.turns and (period := _period(problem)) is not None:
        grid = Grid.of(problem)
        local = grid.local_phase(problem.phase).real
        local[1] += job.turns * period
        problem = replace(problem, phase=exact_phase(grid, local))
    attempt = partial(
        solve, arithmetic=settings.arithmetic, digits=settings.digits, noise=job.samples.noise_level
    )
    try:
        return attempt(problem)
    except LooksDegenerate:
        if settings.phase is not None or problem.phase == NO_PHASE or job.turns:
            raise
        return attempt(replace(problem, phase=NO_PHASE))


def recall(job: Job, folder: Path) -> Outcome | None:
    """Return the saved outcome, if it is readable and for these very samples and options."""
    try:
        _, document = open_document(folder / job.file_name())
        if document["sweep"]["key"].value != job.key():
            return None
        result = open_enclosure(document, len(job.samples), job.settings.digits)
        if result.samples != job.samples:
            return None
        return _summary(result, job, document["sweep"]["turns"].of(int, "turns"))
    except ExactPadeError:
        return None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _period(problem: Problem) -> float | None:
    """Return the change of the slope in t that leaves the phase factor unchanged at the nodes."""
    if len(problem) < 2 or not are_real(problem.samples.nodes):
        return None
    step = lattice_step(Grid.of(problem).nodes.real)
    return None if step is None else 2 * math.pi / step


def _summary(result: Reconstruction, job: Job, turns: int) -> Outcome:
    problem = problem_of(result)
    slope = None
    if (period := _period(problem)) is not None:
        grid = Grid.of(problem)
        local = grid.local_phase(problem.phase).real
        slope = float(local[1] + 2 * local[2] * grid.nodes.real.mean()) / period
    parameter, total, messages = to_fraction(job.parameter), None, result.warnings
    shares = {}
    if job.k is not None:
        c = explain(result, positive(job.k, "k"), job.elastic)
        total = SliceTotal(
            parameter, c.k, c.total, c.total_uncertainty, c.remainder, c.remainder_uncertainty
        )
        shares = {
            r.pole.position: (r.contribution, r.contribution_uncertainty) for r in c.resonances
        }
        messages += c.warnings
    points = tuple(
        Point(
            parameter,
            p.position,
            p.residue,
            p.uncertainty,
            p.residue_uncertainty,
            False,
            *shares.get(p.position, (None, None)),
        )
        for p in result.true_poles
    )
    return Outcome(points, total, to_float(problem.span) or 1.0, turns, slope, messages)
