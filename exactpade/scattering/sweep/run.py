"""Reconstructs many slices of S(parameter, x) and links their true poles into trajectories."""

import inspect
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from flint import fmpq

from ...core.errors import ExactPadeWarning, InputError
from ...core.gaussian import Gaussian, to_float, to_fraction
from ...core.limits import check_digits, check_points, whole_number
from ...core.numerals import brief
from ...core.problem import NO_PHASE, given_degrees, given_phase
from ...core.samples import Quantity, description
from ...core.text import write_files
from ...fitting.options import check_method, fit_options
from ...reading.reader import RawSlice
from ..cross_section.build import checked_flag
from . import aliasing, slices
from .linking import Frame, Sighting, link
from .slices import Job, Outcome, Settings
from .trajectories import SliceMessage, Sweep, Trajectory
from .workers import WORKER_FAILED, core_count, run_all

Progress = Callable[[int, int], None]
# A cause that spoils one slice often spoils them all.
_MAX_WARNINGS = 10
_JUMP = (
    "its phase is on another aliasing branch than the first slices', so its residues and "
    "contributions do not follow on from theirs; give the phase to prevent that"
)


def sweep_slices(
    found: list[RawSlice],
    *,
    arithmetic: str = "ball",
    digits: int = 15,
    degrees: Any = None,
    phase: Any = "auto",
    parity: bool = False,
    fit: bool = False,
    cross_sections: bool = False,
    elastic: bool = True,
    max_points: int | None = None,
    max_digits: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    **model: Any,
) -> Sweep:
    """Sweep slices that are already read. A slice's k is its `extra`, or else its parameter.

    `model` has any other options of `fit`.
    """
    if not found:
        raise InputError("the input is empty: there are no slices")
    inspect.signature(fit_options).bind(**model)
    check_method(fit, model, {"parity": parity, "degrees": degrees})
    if not checked_flag(elastic) and not cross_sections:
        raise InputError("--inelastic and elastic= are for cross sections: give --k-from or k= too")
    shared: dict[str, Any] = {"arithmetic": arithmetic, "digits": digits, "max_points": max_points}
    fitting = fit_options(phase=phase, max_digits=max_digits, **model, **shared) if fit else None
    check_points(0, arithmetic, max_points)
    settings = Settings(
        arithmetic,
        check_digits(digits, max_digits),
        None if fit else given_phase(phase),
        bool(parity),
        max_points,
        None if degrees is None else given_degrees(degrees),
        fitting,
    )
    if arithmetic == "exact":
        settings = replace(settings, phase=settings.phase or NO_PHASE)
    folder = None if out is None else Path(out)
    found = sorted(found, key=lambda item: item.parameter)
    work = [
        Job(
            s.parameter,
            data,
            settings,
            0,
            folder is not None,
            _k(s) if cross_sections else None,
            elastic,
        )
        for s in found
        if (data := s.samples or s.measurements)
    ]
    outcomes: list[Outcome | str | None] = [None] * len(work)
    processes = core_count() if jobs is None else whole_number("jobs", jobs, least=1)

    def compute(pending: dict[int, Job]) -> None:
        done = len(work) - len(pending)
        with closing(run_all(pending, executor, min(processes, len(work)))) as finished:
            for index, outcome in finished:
                if folder is not None and isinstance(outcome, Outcome) and outcome.json:
                    write_files({folder / work[index].file_name(): outcome.json})
                    outcome = replace(outcome, json=None)
                outcomes[index], done = outcome, done + 1
                if progress is not None:
                    progress(done, len(work))

    compute({k: slices.with_saved(job, folder) if folder else job for k, job in enumerate(work)})
    if fitting is not None and fitting.phases is None:
        _warn_of_jumps(outcomes)
    elif fitting is None and settings.phase is None:
        compute({k: replace(work[k], turns=turns) for k, turns in _branch_changes(outcomes)})
    reused = sum(isinstance(outcome, Outcome) and outcome.is_reused for outcome in outcomes)
    return _assemble(found, work, outcomes, reused)


def _k(found: RawSlice) -> fmpq:
    return found.parameter if found.extra is None else found.extra


def _branch_changes(outcomes: Sequence[Outcome | str | None]) -> Iterator[tuple[int, int]]:
    """Yield the slices that are off the branch of those before them, and the turns they need."""
    good = [(index, x) for index, x in enumerate(outcomes) if isinstance(x, Outcome)]
    slopes = [None if x.mean_slope is None else x.mean_slope - x.turns for _, x in good]
    for at, turns in aliasing.turns_needed(slopes):
        if turns != good[at][1].turns:
            yield good[at][0], turns


def _warn_of_jumps(outcomes: list[Outcome | str | None]) -> None:
    """Mark the fits that are off the branch. A phase moved by hand would lose its uncertainty."""
    for index, _ in list(_branch_changes(outcomes)):
        if isinstance(outcome := outcomes[index], Outcome):
            outcomes[index] = replace(outcome, warnings=(*outcome.warnings, _JUMP))


def _assemble(
    found: list[RawSlice], work: list[Job], outcomes: Sequence[Outcome | str | None], reused: int
) -> Sweep:
    pairs = list(zip(work, outcomes, strict=True))
    good = [(job, outcome) for job, outcome in pairs if isinstance(outcome, Outcome)]
    failed: list[tuple[fmpq, str]] = [(s.parameter, s.error) for s in found if s.error]
    failed = sorted(
        failed + [(job.parameter, text) for job, text in pairs if isinstance(text, str)]
    )
    if not good:
        raise InputError(f"every slice failed; at {brief(Gaussian(failed[0][0]))}: {failed[0][1]}")
    cautions = [(job.parameter, text) for job, outcome in good for text in outcome.warnings]
    lost = [failure for failure in failed if failure[1].startswith(WORKER_FAILED)]
    named = [failure for failure in failed if failure not in lost[_MAX_WARNINGS:]]
    messages = [
        f"slice at parameter {brief(Gaussian(parameter))}: {prefix}{text}"
        for prefix, listed in (("failed: ", named), ("", cautions[:_MAX_WARNINGS]))
        for parameter, text in listed
    ]
    if lost[_MAX_WARNINGS:]:
        messages.append(f"{len(failed) - len(named)} more slices were lost likewise")
    if more := len(cautions[_MAX_WARNINGS:]):
        messages.append(f"{more} more warnings are in the result's warnings, and in its JSON")
    if 2 * (noisy := sum(outcome.suggests_fit for _, outcome in good)) > len(good):
        messages.append(
            f"{noisy} of {len(good)} slices look noisy, and an interpolant passes through every "
            "error; least squares would do much better: give --fit (fit=True)"
        )
    for message in messages:
        warnings.warn(message, ExactPadeWarning, stacklevel=4)
    frames = [
        Frame(
            to_float(job.parameter - good[0][0].parameter),
            [
                Sighting(complex(p.position), complex(p.residue), p.uncertainty)
                for p in outcome.points
            ],
            outcome.span,
            outcome.span / max(len(job.samples) - 1, 1),
        )
        for job, outcome in good
    ]
    trajectories = [
        Trajectory(
            tuple(
                replace(good[frame][1].points[k], ambiguous=ambiguous)
                for frame, k, ambiguous in links
            )
        )
        for links in link(frames)
    ]
    described = description(first := good[0][0].samples)
    if getattr(first, "form", "") in ("abs", "db"):
        # The residues are those of the power, which has another unit.
        described["value_quantity"] = Quantity()
    return Sweep(
        tuple(sorted(trajectories, key=lambda trajectory: -len(trajectory.points))),
        tuple(to_fraction(item.parameter) for item in found),
        tuple(SliceMessage(to_fraction(parameter), text) for parameter, text in failed),
        tuple(SliceMessage(to_fraction(parameter), text) for parameter, text in cautions),
        reused,
        tuple(outcome.total for _, outcome in good if outcome.total),
        **described,
        parameter_quantity=found[0].parameter_quantity,
    )
