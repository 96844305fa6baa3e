"""Heuristics that choose the quadratic phase. Once chosen, it is exact input like any other."""

from typing import Any

from ..core.coercion import as_list, exact_real
from ..core.errors import InputError
from ..core.problem import NO_PHASE, Phase, Problem
from ..core.samples import Samples


def pose(samples: Samples, phase: Any, parity: bool, arithmetic: str = "ball") -> Problem:
    """Return the problem for a `phase` option: "auto", None or three real numbers."""
    plain = Problem(samples, NO_PHASE, bool(parity))
    if phase is None:
        return plain
    if isinstance(phase, str):
        if phase != "auto":
            raise InputError(f"phase must be 'auto', None or (c0, c1, c2), not {phase!r}")
        if arithmetic == "exact":
            return plain
        from .auto import choose_phase

        return Problem(samples, choose_phase(plain), plain.parity)
    given = as_list(phase, "phase")
    if len(given) != 3:
        raise InputError(f"phase needs three coefficients (c0, c1, c2), not {len(given)}")
    coefficients = (exact_real(value, f"phase[{k}]") for k, value in enumerate(given))
    return Problem(samples, Phase(*coefficients), plain.parity)
