"""Each fitted pole's uncertainty and label, in local units."""

from dataclasses import dataclass

from ...core.estimates import Kind
from ...numerics.fitting.search import Seen
from ...numerics.fitting.trial import Solved
from ...numerics.grid import Complexes, Reals
from .residuals import Noise
from .spread import Spread, spread_of


@dataclass(frozen=True, eq=False)
class Judgement:
    """Estimates for all poles. Those of residues are shares of the residues."""

    spread: Spread
    uncertainty: Reals
    residue_uncertainty: Reals
    significance: Reals
    labels: list[tuple[Kind, str]]


def judge(solved: Solved, seen: list[Seen], noise: Noise, log_slope: Complexes) -> Judgement:
    """Judge the poles of the chosen model, given the others that the search has seen."""
    spread = spread_of(solved, noise, log_slope)
    reach = solved.data.reach(solved.trial.poles)
    uncertainty = 2.5 * spread.poles
    labels: list[tuple[Kind, str]] = [
        ("true", "its place is well determined")
        if sharp
        else ("background", "its place is ill determined")
        for sharp in uncertainty < 0.2 * reach
    ]
    return Judgement(spread, uncertainty, 2.5 * spread.residues, reach / spread.poles, labels)
