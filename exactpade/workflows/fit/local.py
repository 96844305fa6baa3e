"""From the search's local units to the user's: unproved poles, and the estimates of any fit."""

import math
from dataclasses import replace

import numpy as np
from flint import acb

from ...analysis.fitting.labels import judge
from ...analysis.fitting.residuals import Noise
from ...core import disc as discs
from ...core.balls import working_precision
from ...core.estimates import Assessment
from ...core.fit import FitClaims, FitEstimates, FitProblem, FittedPole
from ...core.gaussian import ZERO, to_float
from ...numerics.fitting.choice import Choice
from ...numerics.fitting.frame import Frame
from ...numerics.fitting.polish import Solution
from ...numerics.fitting.trial import Solved


def estimated_solution(problem: FitProblem, frame: Frame, solved: Solved) -> Solution:
    """Return the search's own poles and coefficients, as discs with no radii."""
    count, poles = len(solved.trial.poles), []
    with working_precision(128 + frame.origin.height()):
        # The search's phases are zero at the centre.
        units = [frame.size / phase.factor(frame.centre.ball()) for phase in problem.phases]
        rows = [
            [unit * acb(x) for x in row]
            for unit, row in zip(units, solved.coefficients.tolist(), strict=True)
        ]
        for k, local in enumerate(solved.trial.poles.tolist()):
            root = (exact := frame.exact(local)).ball()
            residues = (
                discs.estimate(row[k] * frame.half * problem.residue_factor(root, channel))
                for channel, row in enumerate(rows)
            )
            sheet = None if problem.threshold is None else 1 if exact.im > 0 else 2
            position = discs.estimate(problem.position(root))
            poles.append(FittedPole(discs.Disc(exact, None), position, tuple(residues), sheet))
        return tuple(poles), tuple(
            tuple(discs.estimate(b / frame.half**k) for k, b in enumerate(row[count:]))
            for row in rows
        )


def estimates_of(claims: FitClaims, frame: Frame, choice: Choice) -> FitEstimates:
    """Judge the poles and the residuals."""
    solved, noise = choice.solved, Noise(choice.solved)
    level = math.sqrt(noise.variance * np.mean(solved.data.weights**-2.0)) * to_float(frame.size)
    reduced = noise.reduced if solved.data.sigma_known and noise.freedoms > 0 else None
    said = [f"not proved: {claims.unproved}; the poles are only estimates"] * bool(claims.unproved)
    if not claims.poles:
        return FitEstimates((), (), level, reduced, tuple(said))
    half, size = to_float(frame.half), to_float(frame.size)
    from_zero = solved.trial.poles - frame.local(ZERO)
    has_cut = claims.problem.threshold is not None
    found = judge(solved, choice.seen, noise, 1 / from_zero if has_cut else 0 * from_zero)
    stretch = half * (half * (2 * np.abs(from_zero) + found.uncertainty) if has_cut else 1)
    residues = np.array([[abs(residue) for residue in pole.residues] for pole in claims.poles])
    spreads = _finite(found.residue_uncertainty.T * residues)
    columns = (
        found.spread.condition * stretch / size,
        found.uncertainty * stretch,
        found.spread.residue_condition * residues[:, 0] / size,
        spreads[:, 0],
        found.significance,
    )
    rows = zip(_finite(np.array(columns).T).tolist(), found.labels, strict=True)
    poles = tuple(Assessment(a, b, c, d, e, *label) for (a, b, c, d, e), label in rows)
    return FitEstimates(poles, tuple(map(tuple, spreads.tolist())), level, reduced, tuple(said))


def _finite(estimates: np.ndarray) -> np.ndarray:
    """Take what could not be worked out to be unbounded."""
    return np.where(np.isnan(estimates), np.inf, estimates)


def in_order(claims: FitClaims, estimates: FitEstimates) -> tuple[FitClaims, FitEstimates]:
    """Sort the poles by their real parts."""
    places = [discs.centre_of(pole.position).key() for pole in claims.poles]
    order = sorted(range(len(places)), key=places.__getitem__)
    return replace(claims, poles=tuple(claims.poles[k] for k in order)), replace(
        estimates,
        poles=tuple(estimates.poles[k] for k in order),
        residue_uncertainties=tuple(estimates.residue_uncertainties[k] for k in order),
    )
