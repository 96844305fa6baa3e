"""From the search's local units to the user's: unproved poles, and the estimates of any fit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from flint import acb

from ..core import disc as discs
from ..core.balls import working_precision
from ..core.gaussian import from_complex, to_float
from ..core.numerals import parse_real
from ..core.samples import Measurements
from ..results.estimates import Assessment, FitEstimates
from ..results.readable import trusted
from ..trusted.fit.claims import FitClaims, FitProblem, FittedPole
from .estimates.labels import labels_of, significance_of
from .estimates.residuals import Noise
from .estimates.uncertainty import uncertainty_of
from .search.choice import Choice
from .search.frame import Frame, rounded
from .search.moves import MOST_POLES
from .search.polish import Solution
from .search.trial import Solved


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


def with_weights(measured: Measurements, frame: Frame, solved: Solved) -> Measurements:
    """State the σ that the search estimated, if they are not all alike."""
    data = solved.data
    if data.sigma_known or data.weights.min() == data.weights.max():
        return measured
    levels, indices = np.unique(data.weights[:, np.argsort(frame.order)], return_inverse=True)
    unit = from_complex(math.sqrt(Noise(solved).variance)).re * frame.size
    unit = rounded(unit, unit / 10)
    exact = [unit * parse_real(f"{1 / weight:.1e}") for weight in levels]
    rows = indices.reshape(data.weights.shape)
    return replace(measured, sigma=tuple(tuple(exact[k] for k in row) for row in rows))


def estimates_of(claims: FitClaims, frame: Frame, choice: Choice) -> FitEstimates:
    """Judge the poles and the residuals."""
    noise, data = Noise(choice.solved), choice.solved.data
    level = math.sqrt(noise.variance * np.mean(data.weights**-2.0)) * to_float(frame.size)
    reduced = noise.reduced if data.sigma_known and noise.freedoms > 0 else None
    poles, spreads = _assessments(claims, frame, choice, noise) if claims.poles else ((), ())
    said = [f"not proved: {claims.unproved}; the poles are only estimates"] * bool(claims.unproved)
    said += noise.complaints()
    if len(poles) == MOST_POLES:
        said.append(f"the search adds at most {MOST_POLES} poles; fit a narrower range of nodes")
    notes = list(_close_pairs(claims, poles))
    if not data.sigma_known and noise.reduced < noise.variance:
        notes.append("the residuals are near rounding level, under the least noise assumed")
    if claims.problem.data.sigma and not data.sigma_known:
        even = (data.weights == data.weights[:, :1]).all()
        cause = "differs between the channels" if even else "grows with the values"
        notes.append(f"the noise {cause}, so the misfit has weights that were estimated")
    return FitEstimates(poles, spreads, level, reduced, tuple(said), tuple(notes))


def _assessments(
    claims: FitClaims, frame: Frame, choice: Choice, noise: Noise
) -> tuple[tuple[Assessment, ...], tuple[tuple[float, ...], ...]]:
    solved, cut = choice.solved, choice.solved.data.threshold
    half, size = to_float(frame.half), to_float(frame.size)
    roots = solved.trial.poles - (np.inf if cut is None else cut)
    found = uncertainty_of(solved, choice.rivals(), noise, 1 / roots)
    stretch = half * (1 if cut is None else half * (2 * np.abs(roots) + found.poles))
    residues = np.array([[abs(residue) for residue in pole.residues] for pole in claims.poles])
    spreads, significance = (
        _finite(found.residues.T * residues),
        significance_of(solved, found.poles),
    )
    columns = (
        found.spread.condition * stretch / size,
        found.poles * stretch,
        found.spread.residue_condition * residues[:, 0] / size,
        spreads[:, 0],
        significance,
    )
    labels = labels_of(solved, significance)
    rows = zip(_finite(np.array(columns).T).tolist(), labels, strict=True)
    poles = tuple(Assessment(a, b, c, d, e, *label) for (a, b, c, d, e), label in rows)
    return poles, tuple(map(tuple, spreads.tolist()))


def _close_pairs(claims: FitClaims, judged: Sequence[Assessment]) -> Iterator[str]:
    """Point out true poles that the data cannot well tell apart."""
    true = [(p.position, a) for p, a in zip(claims.poles, judged, strict=True) if a.kind == "true"]
    said: set[int] = set()
    for k, (place, own) in enumerate(true):
        gaps = [abs(complex(discs.centre_of(place) - discs.centre_of(p))) for p, _ in true]
        close = {
            j for j, (_, a) in enumerate(true) if gaps[j] < 3 * (own.uncertainty + a.uncertainty)
        }
        if close - {k} and not close & said:
            yield (
                f"the poles near {trusted(place, max(gaps[j] for j in close), 15)} are barely "
                "apart, and may be one simple or multiple pole; only the sum of their residues is "
                "well determined"
            )
        said |= close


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
