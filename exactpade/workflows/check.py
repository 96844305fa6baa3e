"""Audits another program's poles against the certified ones."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb, arb

from ..analysis.allowance import allowances
from ..analysis.labels import scales
from ..core import disc as discs
from ..core.balls import BITS_PER_DIGIT, working_precision
from ..core.coercion import exact_numbers
from ..core.disc import Disc
from ..core.errors import InputError
from ..core.gaussian import Gaussian, to_float
from ..core.limits import MAX_DIGITS, check_digits, check_points
from ..core.numerals import format_real
from ..core.solution import Singularity
from ..formats.out_pade import OutPade
from ..formats.results.document import disc_json, estimate_json, to_text
from ..numerics.grid import Grid
from ..numerics.matching import pair_nearest_first
from ..phase import given_phase
from ..reconstruction import reconstruct
from ..result import Reconstruction, problem_of
from ..surface import Pole


@dataclass(frozen=True)
class Claim:
    """One claimed pole. An extra one has no `pole`, 0 digits and None elsewhere.

    `digits` is the largest D for which the error is proved to be at most
    10^−D·max(|pole|, span of the nodes); `residue_digits` is relative to the residue.
    `within_doubles` is an estimate: the error is no more than the pole's condition allows a
    stable method in double precision.
    """

    position: Disc
    pole: Pole | None
    digits: int
    error: float | None = None
    residue_digits: int | None = None
    within_doubles: bool | None = None


@dataclass(frozen=True, repr=False)
class Audit:
    """The claims in the order given, the poles that none matched, and the certified result."""

    claims: tuple[Claim, ...]
    missing: tuple[Pole, ...]
    reference: Reconstruction

    @property
    def extra(self) -> tuple[Claim, ...]:
        """The claims that match no pole."""
        return tuple(claim for claim in self.claims if claim.pole is None)

    def passes(self, digits: int, *, allow_missing: bool = False) -> bool:
        """Say whether every claim has this many digits, and nothing is extra or missing."""
        counts = (n for c in self.claims for n in (c.digits, c.residue_digits) if n is not None)
        complete = allow_missing or not self.missing
        return complete and not self.extra and all(count >= digits for count in counts)

    def to_json(self) -> str:
        """Write the audit."""
        claims = [
            {
                **{part: disc_json(claim.position)[part] for part in ("re", "im")},
                "digits": claim.digits,
                "residue_digits": claim.residue_digits,
                "error": estimate_json(claim.error),
                "within_doubles": claim.within_doubles,
                "pole": claim.pole and disc_json(claim.pole.position),
                "kind": claim.pole and claim.pole.kind,
            }
            for claim in self.claims
        ]
        return to_text(
            {
                "format": "exactpade-check/1",
                "phase": list(map(format_real, problem_of(self.reference).phase)),
                "parity": self.reference.parity,
                "claims": claims,
                "missing": [disc_json(pole.position) for pole in self.missing],
                "extra": [claim for claim in claims if claim["pole"] is None],
            }
        )

    def __repr__(self) -> str:
        counts = len(self.claims), len(self.missing), len(self.extra)
        return "Audit({} claims, {} missing, {} extra)".format(*counts)


def check(
    nodes: Any,
    values: Any = None,
    *,
    poles: Any,
    residues: Any = None,
    phase: Any = "auto",
    parity: bool = False,
    digits: int = 30,
    max_points: int | None = None,
    max_digits: int | None = None,
) -> Audit:
    """Match claimed poles one to one with the certified poles, and count their correct digits.

    `poles` is a sequence of numbers, or what `read_out_pade` returns, whose phase then stands in
    for "auto" and whose parity flag is honoured. Digits are counted up to at least `digits`.
    """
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
    reference = reconstruct(
        nodes,
        values,
        digits=digits,
        phase=phase,
        parity=parity,
        max_points=max_points,
        max_digits=digits,
    )
    return _audit(reference, claimed, strengths)


def _audit(
    reference: Reconstruction, claimed: list[Gaussian], residues: list[Gaussian] | None
) -> Audit:
    problem, poles = problem_of(reference), reference.poles
    allowed = allowances(problem, [Singularity(p.position, p.laurent) for p in poles], poles)
    slots = [k for k, pole in enumerate(poles) for _ in range(pole.multiplicity)]
    matched = _match(reference, claimed, slots, [allowed[k][0] for k in slots])
    claims = []
    for index, point in enumerate(claimed):
        if index not in matched:
            claims.append(Claim(discs.exact(point), None, 0))
            continue
        pole = poles[slots[matched[index]]]
        error, digits = _compare(point, pole.position, problem.span)
        has_residue = residues is not None and pole.multiplicity == 1
        residue_digits = (
            _compare(residues[index], pole.residue, 0)[1] if residues and has_residue else None
        )
        within = error <= allowed[slots[matched[index]]][0]
        claims.append(Claim(discs.exact(point), pole, digits, error, residue_digits, bool(within)))
    taken = set(matched.values())
    missing = tuple(poles[k] for slot, k in enumerate(slots) if slot not in taken)
    return Audit(tuple(claims), missing, reference)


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


def _compare(claim: Gaussian, true: Disc, least_size: Any) -> tuple[float, int]:
    """Return the error and the digits that are proved correct."""
    with working_precision(discs.precision_of(true) + claim.height()):
        centre: acb = discs.centre_ball(true)
        radius = discs.radius_ball(true)
        error = abs(claim.ball() - centre)
        size = (abs(centre) - radius).max(arb(least_size))
        digits = (size / (error + radius)).log() / arb.const_log10()
        return float(error), int(digits.lower().floor().fmpz()) if digits > 0 else 0
