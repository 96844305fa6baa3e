"""Hypotheses for `enclose`, suggested by a fit. Nothing here is proved."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..core.balls import working_precision
from ..core.errors import InputError, NotProvedError
from ..core.gaussian import Gaussian, to_float
from ..core.numerals import format_complex, format_real, parse_real
from ..core.problem import NO_PHASE, Phase, Problem, given_phase
from ..core.samples import Samples
from ..fitting.fit import solve_fit
from ..fitting.options import fit_options
from ..reading.measurements import make_measurements
from ..trusted.true_pole.claims import check_weighted_points
from .enclose import given_disc, observations
from .search.discs import MARGIN, Candidate, FittedFunction


@dataclass(frozen=True)
class Proposal:
    """An assumption for you to own or reject. Its numbers are exact, and written as text."""

    centre: str
    radius: str
    bound: str
    poles: int
    phase: str

    @property
    def keywords(self) -> dict[str, Any]:
        """The arguments for `enclose`. They say that the hypothesis came from the data."""
        return asdict(self) | {"from_data": True}

    def __str__(self) -> str:
        poles = "one simple pole" if self.poles == 1 else f"{self.poles} simple poles"
        return (
            f"Assumption, not proved: in the disc of centre {self.centre} and radius "
            f"{self.radius}, the function is analytic but for {poles}, and with the phase "
            f"{self.phase} it is at most {self.bound} on the rim, which is about {MARGIN} times "
            "the fit's largest value there."
        )


def propose_hypotheses(
    nodes: Any,
    values: Any = None,
    *,
    disc: Any = None,
    data_error: Any = None,
    sigma: Any = None,
    phase: Any = "auto",
    parity: bool = False,
    max_points: int | None = None,
    centre: object = None,
    radius: object = None,
) -> tuple[Proposal, ...]:
    """Suggest hypotheses for `enclose` that cover the poles which a fit labels true.

    With `disc`, suggest the bound and the number of poles for that disc. The other
    arguments are those of `enclose`. A fit says little about the function away from its nodes, so
    each proposal is an assumption, which only your knowledge of the function can justify.

    Raises:
        NotProvedError: The fit suggests no hypothesis.

    >>> import exactpade
    >>> x, noise = np.linspace(-1, 1, 101), np.random.default_rng(1).normal(0, 1e-3, (2, 101))
    >>> y = 0.1 / (x - 0.1j) + noise[0] + 1j * noise[1]
    >>> (proposal,) = propose_hypotheses(x, y, sigma=1e-3)
    >>> exactpade.enclose(x, y, sigma=1e-3, **proposal.keywords).position.contains(0.1j)
    True
    """
    samples, stated = observations(nodes, values, data_error, sigma), given_phase(phase)
    check_weighted_points(len(samples), max_points)
    if (given := given_disc(disc, centre, radius)) is None:
        fitted = _fitted(samples, stated, parity)
        return tuple(_proposal(found, stated) for found in _covering(fitted))
    middle, reach = given
    if reach <= 0:
        raise InputError("the disc's radius must be positive")
    disc = _fitted(samples, stated, parity).candidate(complex(middle), to_float(reach))
    if not len(disc.poles):
        raise NotProvedError("no proposal: the fit has no pole in this disc")
    if not math.isfinite(disc.bound):
        raise NotProvedError("no proposal: the fit is not finite on this disc's rim")
    return (
        replace(_proposal(disc, stated), centre=format_complex(middle), radius=format_real(reach)),
    )


def _fitted(samples: Samples, stated: Phase | None, parity: bool) -> FittedFunction:
    """Fit the samples after the parity change, and without the phase if one is stated."""
    problem = Problem(samples, stated or NO_PHASE, bool(parity))
    with working_precision(128):
        factors = np.array([complex(factor) for factor in problem.weights()])
    nodes, values = (np.array(list(map(complex, x))) for x in (samples.nodes, samples.values))
    bars = [list(map(to_float, bar)) for bar in (samples.sigma, samples.data_error) if bar]
    noise = np.sum(bars, axis=0) * abs(factors) if bars else np.zeros(len(nodes))
    data = make_measurements(nodes, values * factors, noise if noise.all() else None)
    fit = solve_fit(data, fit_options(arithmetic="float"))
    _, c1, c2 = map(float, (0, 0, 0) if stated else fit.phase)
    return FittedFunction(
        fit,
        lambda x: c1 + 2 * c2 * x,
        fit.to_numpy().poles,
        fit.to_numpy().residues,
        [pole.kind == "true" for pole in fit.poles],
        nodes,
        noise if noise.all() else np.full(len(nodes), fit.noise_level),
    )


def _covering(fitted: FittedFunction) -> list[Candidate]:
    """Return a disc for each true pole that has one, unless an earlier disc holds the pole."""
    true = fitted.poles[np.array(fitted.is_true, bool)]
    found: list[Candidate] = []
    for pole in true:
        if not any(pole in disc.poles for disc in found) and (disc := fitted.best_about(pole)):
            found.append(disc)
    if not found:
        cause = "no disc promises a proof" if len(true) else "it has no true pole"
        raise NotProvedError(f"the fit gives no proposal: {cause}")
    return found


def _proposal(disc: Candidate, stated: Phase | None) -> Proposal:
    centre = Gaussian(*(parse_real(_text(part)) for part in (disc.centre.real, disc.centre.imag)))
    numbers = _text(disc.radius), _text(disc.bound)
    return Proposal(format_complex(centre), *numbers, len(disc.poles), _phase_text(disc, stated))


def _phase_text(disc: Candidate, stated: Phase | None) -> str:
    if stated and any(stated):
        return ",".join(map(format_real, stated))
    return f"0,{_text(disc.slope)},0" if disc.slope else "none"


def _text(number: float) -> str:
    """Write the short decimal that the double stands for."""
    return format_real(parse_real(repr(float(number))))
