"""Audits another program's poles against the certified ones."""

import math
from typing import Any

import numpy as np

from ..core import disc as discs
from ..core.balls import BITS_PER_DIGIT
from ..core.coercion import exact_numbers
from ..core.errors import InputError
from ..core.gaussian import Gaussian, to_float
from ..core.limits import MAX_DIGITS, check_digits, check_points
from ..core.problem import given_phase
from ..core.solution import Singularity
from ..interpolation.audit import Audit, audit, slots_of
from ..interpolation.estimates.float_error import allowances
from ..interpolation.reconstruct import reconstruct
from ..interpolation.reconstruction import Reconstruction, problem_of
from ..locating.result import Located
from ..locating.truth import audit_against, refined
from ..numerics.grid import Grid
from ..numerics.matching import pair_nearest_first
from ..numerics.persistence import scales
from ..reading.formats.out_pade import OutPade


def check(
    nodes: Any,
    values: Any = None,
    *,
    poles: Any,
    residues: Any = None,
    degrees: Any = None,
    phase: Any = "auto",
    parity: bool = False,
    digits: int = 30,
    max_points: int | None = None,
    max_digits: int | None = None,
) -> Audit[Any]:
    """Match claimed poles one to one with the certified poles, and count their correct digits.

    Given samples, the certified poles are their approximant's. Given what `locate` returns, they
    are the function's own, so that `missing` lists the true poles that were not found and `extra`
    the spurious claims in the region.

    `poles` is a sequence of numbers, or what `read_out_pade` returns, whose phase then stands in
    for "auto" and whose parity flag is honoured. Digits are counted up to at least `digits`.
    """
    if isinstance(nodes, Located) and (
        values is not None or degrees is not None or given_phase(phase) is not None or parity
    ):
        raise InputError("values, degrees, a phase and parity are for samples, not for true poles")
    if isinstance(poles, OutPade):
        phase = given_phase(phase) or poles.phase
        poles, parity = poles.poles, parity or poles.parity
    claimed = exact_numbers(poles, "poles")
    check_points(len(claimed), "ball", max_points)
    strengths = None if residues is None else exact_numbers(residues, "residues")
    if strengths is not None and len(strengths) != len(claimed):
        raise InputError(f"lengths differ: {len(claimed)} poles but {len(strengths)} residues")
    written = max((z.height() / BITS_PER_DIGIT for z in claimed), default=0)
    digits = max(check_digits(digits, max_digits), min(math.ceil(written), MAX_DIGITS))
    if isinstance(nodes, Located):
        return audit_against(refined(nodes, digits), claimed, strengths)
    reference = reconstruct(
        nodes,
        values,
        digits=digits,
        degrees=degrees,
        phase=phase,
        parity=parity,
        max_points=max_points,
        max_digits=digits,
    )
    singularities = [Singularity(pole.position, pole.laurent) for pole in reference.poles]
    problem = problem_of(reference)
    allowed = [pair[0] for pair in allowances(problem, singularities, reference.poles)]
    slots = slots_of(reference)
    matched = _match(reference, claimed, slots, [allowed[k] for k in slots])
    return audit(reference, problem.span, claimed, strengths, matched, allowed)


def _match(
    reference: Reconstruction, claimed: list[Gaussian], slots: list[int], allowed: list[float]
) -> dict[int, int]:
    """Pair claims with poles; a claim beyond a pole's scale and its allowance is not that pole."""
    if not claimed or not slots:
        return {}
    grid = Grid.of(problem_of(reference))
    true = np.array([grid.local(discs.centre_of(reference.poles[k].position)) for k in slots])
    with np.errstate(all="ignore"):
        distances = np.abs(np.array([grid.local(point) for point in claimed])[:, None] - true)
        reach = np.maximum(
            scales(true, grid.nodes), np.minimum(np.divide(allowed, to_float(grid.half_span)), 0.2)
        )
    pairs = pair_nearest_first(np.where(distances <= reach, distances, np.inf))
    return {row: column for row, column in pairs if distances[row, column] <= reach[column]}
