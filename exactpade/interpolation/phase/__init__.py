"""Heuristics that choose the quadratic phase. Once chosen, it is exact input like any other."""

from typing import Any

from ...core.problem import NO_PHASE, Problem, given_phase
from ...core.samples import Samples
from .auto import choose_phase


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
