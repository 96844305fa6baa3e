"""The pole of the sampled function itself, under a hypothesis that the user states."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb

from ..core import disc as discs
from ..core.balls import working_precision
from ..core.coercion import exact_complex, exact_real
from ..core.disc import Disc, enclosing_loosely
from ..core.errors import HypothesisError, InputError, NotProvedError
from ..core.gaussian import to_fraction
from ..core.hypothesis import Hypothesis, TruePoleClaims
from ..core.limits import check_points
from ..core.progress import report
from ..core.samples import error_bounds, make_samples, with_error_bars
from ..core.solution import PoleBounds
from ..formats.results.document import to_text
from ..formats.results.fields import Field
from ..formats.results.true_pole import read_true_pole, true_pole_json
from ..phase import pose
from ..trusted.precision import first_bits
from ..trusted.true_pole import Evidence, TruePole

_MAX_NODES = 200


@dataclass(frozen=True, repr=False)
class TruePoleEnclosure:
    """Discs that hold the sampled function's pole and residue, if the hypothesis is true."""

    _claims: TruePoleClaims

    @property
    def position(self) -> Disc:
        """A disc that holds the pole."""
        return self._claims.bounds.position

    @property
    def residue(self) -> Disc:
        """A disc that holds the residue of S; under the parity change, of S·exp(iπz)."""
        return self._claims.bounds.residue

    @property
    def hypothesis(self) -> str:
        """What was assumed, in words."""
        return self._claims.assumption()

    @property
    def phase(self) -> tuple[Fraction, ...]:
        """The (c0, c1, c2) to which the hypothesis refers."""
        return tuple(map(to_fraction, self._claims.problem.phase))

    @property
    def nodes_used(self) -> tuple[Disc, ...]:
        """The nodes that gave the smallest disc."""
        return tuple(discs.exact(self._claims.problem.samples.nodes[j]) for j in self._claims.used)

    def to_json(self) -> str:
        """Write the result and its certificate, for `verify` and `load`."""
        return to_text(true_pole_json(self._claims) | {"assumes": self.hypothesis})

    def __repr__(self) -> str:
        return f"TruePoleEnclosure(position={self.position}, residue={self.residue})"


def open_true_pole(
    document: Field, max_points: int | None, max_digits: int | None
) -> TruePoleEnclosure:
    """Make a result from what a file holds."""
    return TruePoleEnclosure(read_true_pole(document, max_points, max_digits))


def enclose(
    nodes: Any,
    values: Any = None,
    *,
    centre: object,
    radius: object,
    bound: object,
    data_error: Any = None,
    phase: Any = "auto",
    parity: bool = False,
    max_points: int | None = None,
) -> TruePoleEnclosure:
    """Enclose the pole and the residue of the function that was sampled.

    The hypothesis: in the closed disc of this centre and radius, f = S·exp(−iφ) is analytic but
    for one simple pole, and |f| ≤ bound on the rim; each sample is within `data_error` of S.
    The bound is on f, not on S, so give the phase for which you know it.

    Raises:
        HypothesisError: The samples prove the hypothesis false.
        NotProvedError: The samples in the disc do not locate the pole.
    """
    samples = make_samples(nodes, values)
    check_points(len(samples), "ball", max_points)
    hypothesis = Hypothesis(
        exact_complex(centre, "centre"), exact_real(radius, "radius"), exact_real(bound, "bound")
    )
    samples = with_error_bars(samples, data_error=data_error)
    errors = samples.data_error or error_bounds(0, len(samples))
    problem = pose(samples, phase, parity)
    longest = max(number.height() for number in (*samples.nodes, hypothesis.centre))
    with working_precision(first_bits(problem, 30) + longest):
        evidence = Evidence(problem, hypothesis, errors)
        if len(evidence.points) < 2:
            raise InputError(f"the disc holds {len(evidence.points)} nodes; at least 2 are needed")
        try:
            used, best = _search(evidence)
        except HypothesisError as failure:
            raise HypothesisError(f"the data contradict the hypothesis: {failure}") from None
        bounds = PoleBounds(
            enclosing_loosely(best.position, best.position_radius),
            enclosing_loosely(best.residue, best.residue_radius),
        )
    return TruePoleEnclosure(TruePoleClaims(problem, hypothesis, errors, used, bounds))


def _search(evidence: Evidence) -> tuple[tuple[int, ...], TruePole]:
    """Try many sets of nodes. All their discs must overlap, which tests the hypothesis."""
    found: dict[tuple[int, ...], TruePole] = {}
    failures: dict[tuple[int, ...], str] = {}

    def explore(target: complex) -> None:
        report("choosing the nodes")
        for chosen in _node_sets(evidence, target):
            if chosen not in found and chosen not in failures:
                try:
                    found[chosen] = evidence.enclose(chosen)
                except HypothesisError:
                    raise
                except NotProvedError as failure:
                    failures[chosen] = str(failure)

    def best() -> tuple[tuple[int, ...], TruePole]:
        return min(found.items(), key=lambda item: item[1].position_radius.upper())

    for target in (0, -0.5, 0.5):
        explore(target)
    if not found:
        raise NotProvedError(
            f"not proved: {failures[max(failures, key=len)]}; a smaller bound or data error, or "
            "a larger disc, would help"
        )
    hypothesis = evidence.hypothesis
    explore(complex((best()[1].position - hypothesis.centre.ball()) / acb(hypothesis.radius)))
    for first, second in itertools.combinations(found.values(), 2):
        if abs(first.position - second.position) > first.position_radius + second.position_radius:
            raise HypothesisError("two sets of samples put the pole in discs that do not meet")
        if abs(first.residue - second.residue) > first.residue_radius + second.residue_radius:
            raise HypothesisError("two sets of samples put the residue in discs that do not meet")
    return best()


def _node_sets(evidence: Evidence, target: complex) -> Iterator[tuple[int, ...]]:
    """Yield the nodes nearest the target; also thinned out, since close nodes amplify errors."""
    places = {j: complex(point) for j, point in evidence.points.items()}
    along = sorted(places, key=lambda j: (places[j].real, places[j].imag))
    stride = 1
    while len(thinned := along[::stride]) >= 2:
        nearest = sorted(thinned, key=lambda j: abs(places[j] - target))[:_MAX_NODES]
        size = 2
        while size < len(nearest):
            yield tuple(sorted(nearest[:size]))
            size += 1 if size < 24 else size // 3
        yield tuple(sorted(nearest))
        stride *= 2
