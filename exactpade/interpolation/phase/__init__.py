"""Heuristics that choose the quadratic phase. Once chosen, it is exact input like any other."""

from typing import Any

from ...core.coercion import as_list, exact_real
from ...core.errors import InputError
from ...core.numerals import excerpt
from ...core.problem import NO_PHASE, Phase, Problem
from ...core.samples import Samples
from .auto import choose_phase


def given_phase(phase: Any) -> Phase | None:
    """Read a `phase` option: None is no phase, and "auto" gives None. Text is as for `--phase`."""
    if isinstance(phase, str):
        if (word := phase.strip().lower()) in ("auto", "none"):
            return None if word == "auto" else NO_PHASE
        if phase.count(",") != 2:
            raise InputError(f"--phase must be auto, none or C0,C1,C2, not {excerpt(phase)}")
        phase = phase.split(",")
    if phase is None:
        return NO_PHASE
    given = as_list(phase, "phase")
    if len(given) != 3:
        raise InputError(f"phase needs three coefficients (c0, c1, c2), not {len(given)}")
    return Phase(*(exact_real(value, f"phase[{k}]") for k, value in enumerate(given)))


def pose(
    samples: Samples,
    phase: Any,
    parity: bool,
    arithmetic: str = "ball",
    degrees: tuple[int, int] | None = None,
) -> Problem:
    """Return the problem for a `phase` option."""
    chosen, plain = given_phase(phase), Problem(samples, NO_PHASE, bool(parity), degrees)
    if chosen is None and arithmetic != "exact":
        chosen = choose_phase(plain)
    return Problem(samples, chosen, plain.parity, degrees) if chosen else plain
