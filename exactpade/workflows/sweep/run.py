"""Reconstructs many slices of S(parameter, x) and links their true poles into trajectories."""

import os
import statistics
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from flint import fmpq

from ...analysis.linking import Frame, Sighting, link
from ...core.coercion import as_list, exact_real, is_scalar
from ...core.errors import ExactPadeWarning, InputError
from ...core.gaussian import Gaussian, to_float, to_fraction
from ...core.limits import check_digits, check_points, whole_number
from ...core.numerals import brief
from ...core.problem import NO_PHASE
from ...core.samples import make_samples
from ...formats.columns import Layout
from ...formats.reader import RawSlice, read_slices
from ...formats.text import Source, read_text, write_files
from ...phase import given_phase
from . import slices
from .slices import Job, Outcome, Settings
from .trajectories import Point, SliceMessage, Sweep, Trajectory

Progress = Callable[[int, int], None]


def sweep(parameters: Any, nodes: Any, values: Any, **options: Any) -> Sweep:
    """Follow the true poles of values[i][j] = S(parameters[i], nodes[j]) along the parameter.

    `nodes` is one sequence for all slices, or one for each. A slice that cannot be reconstructed
    is listed in `failures` and warned about; the others are kept.

    Keyword options:
        arithmetic, digits, phase, parity, max_points, max_digits: As for `reconstruct`.
        jobs: The number of local processes; by default one for each core. 1 uses this process.
        executor: Any `concurrent.futures` executor, instead of local processes.
        out: A folder for each slice's verifiable result. A second run reuses those whose samples
            and options are unchanged.
        progress: Called with (slices done, slices in all).
    """
    given = [
        exact_real(p, f"parameters[{k}]") for k, p in enumerate(as_list(parameters, "parameters"))
    ]
    rows, nodes = as_list(values, "values"), as_list(nodes, "nodes")
    grids = [nodes] * len(given) if not nodes or is_scalar(nodes[0]) else nodes
    if not len(given) == len(rows) == len(grids):
        raise InputError(
            f"lengths differ: {len(given)} parameters, {len(rows)} rows of values and "
            f"{len(grids)} rows of nodes"
        )
    if len(set(given)) < len(given):
        twice = next(p for k, p in enumerate(given) if p in given[:k])
        raise InputError(f"parameters: {brief(Gaussian(twice))} is given twice")
    found = []
    for parameter, grid, row in zip(given, grids, rows, strict=True):
        try:
            found.append(RawSlice(parameter, make_samples(grid, row)))
        except InputError as error:
            found.append(RawSlice(parameter, None, str(error)))
    return sweep_slices(found, **options)


def sweep_table(
    source: Source,
    *,
    columns: str | Sequence[int | str] | None = None,
    values: str | None = None,
    angle: str | None = None,
    decimal: str | None = None,
    **options: Any,
) -> Sweep:
    """Sweep a long table (parameter, x, Re S, Im S). Options: see `read_table` and `sweep`."""
    layout = Layout(columns, values, angle, decimal)
    return sweep_slices(read_slices(read_text(source), layout), **options)


def sweep_slices(
    found: list[RawSlice],
    *,
    arithmetic: str = "ball",
    digits: int = 15,
    phase: Any = "auto",
    parity: bool = False,
    max_points: int | None = None,
    max_digits: int | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Sweep slices that are already read."""
    if not found:
        raise InputError("the input is empty: there are no slices")
    check_points(0, arithmetic, max_points)
    settings = Settings(
        arithmetic, check_digits(digits, max_digits), given_phase(phase), bool(parity), max_points
    )
    if arithmetic == "exact":
        settings = replace(settings, phase=settings.phase or NO_PHASE)
    folder = None if out is None else Path(out)
    found = sorted(found, key=lambda item: item.parameter)
    work = [
        Job(s.parameter, s.samples, settings, 0, folder is not None) for s in found if s.samples
    ]
    outcomes: list[Outcome | str | None] = [
        slices.recall(job, folder) if folder else None for job in work
    ]
    recalled = {k for k, outcome in enumerate(outcomes) if outcome is not None}
    count = _core_count() if jobs is None else whole_number("jobs", jobs, least=1)
    with ExitStack() as stack:
        if executor is None and (count := min(count, len(work) - len(recalled))) > 1:
            executor = stack.enter_context(ProcessPoolExecutor(count))

        def compute(pending: dict[int, Job]) -> None:
            done = len(work) - len(pending)
            for index, outcome in _run_all(pending, executor):
                if folder is not None and isinstance(outcome, Outcome) and outcome.json:
                    write_files({folder / work[index].file_name(): outcome.json})
                    outcome = replace(outcome, json=None)
                outcomes[index], done = outcome, done + 1
                recalled.discard(index)
                if progress is not None:
                    progress(done, len(work))

        compute({k: job for k, job in enumerate(work) if k not in recalled})
        if settings.phase is None:
            compute({k: replace(work[k], turns=turns) for k, turns in _branch_changes(outcomes)})
    return _assemble(found, work, outcomes, len(recalled))


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run_all(
    pending: dict[int, Job], executor: Executor | None
) -> Iterator[tuple[int, Outcome | str]]:
    if executor is None:
        yield from ((index, slices.run(job)) for index, job in pending.items())
        return
    futures = {executor.submit(slices.run, job): index for index, job in pending.items()}
    try:
        for future in as_completed(futures):
            error = future.exception()
            if isinstance(error, KeyboardInterrupt):
                raise error
            yield futures.pop(future), f"its worker failed: {error!r}" if error else future.result()
    finally:
        for future in futures:
            future.cancel()


def _branch_changes(outcomes: Sequence[Outcome | str | None]) -> Iterator[tuple[int, int]]:
    """Yield the slices to do again so that the mean φ′ never jumps by a period.

    The first slice keeps the principal branch.
    """
    slopes: list[float] = []
    for index, outcome in enumerate(outcomes):
        if isinstance(outcome, Outcome) and outcome.mean_slope is not None:
            principal = outcome.mean_slope - outcome.turns
            turns = round(statistics.median(slopes[-3:]) - principal) if slopes else 0
            slopes.append(principal + turns)
            if turns != outcome.turns:
                yield index, turns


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
    for prefix, messages in (("failed: ", failed), ("", cautions)):
        for parameter, text in messages:
            message = f"slice at parameter {brief(Gaussian(parameter))}: {prefix}{text}"
            warnings.warn(message, ExactPadeWarning, stacklevel=4)
    frames = [
        Frame(
            to_float(job.parameter - good[0][0].parameter),
            [Sighting(complex(p), complex(r), blur) for p, r, blur, _ in outcome.poles],
            outcome.span,
            outcome.span / max(len(job.samples) - 1, 1),
        )
        for job, outcome in good
    ]
    trajectories = [
        Trajectory(
            tuple(
                Point(to_fraction(good[frame][0].parameter), *good[frame][1].poles[k], ambiguous)
                for frame, k, ambiguous in links
            )
        )
        for links in link(frames)
    ]
    return Sweep(
        tuple(sorted(trajectories, key=lambda trajectory: -len(trajectory.points))),
        tuple(to_fraction(item.parameter) for item in found),
        tuple(SliceMessage(to_fraction(parameter), text) for parameter, text in failed),
        tuple(SliceMessage(to_fraction(parameter), text) for parameter, text in cautions),
        reused,
    )
