"""Chooses the nodes for proofs/07-true-pole.md: one pole, and bounded errors."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from flint import acb

from ...core.balls import working_precision
from ...core.errors import HypothesisError, NotProvedError
from ...core.guides.precision import first_bits
from ...core.progress import report
from ...trusted.true_pole.claims import TruePoleClaims
from ...trusted.true_pole.one_pole import Evidence, TruePole

_MAX_NODES = 200


def enclose_by_nodes(posed: TruePoleClaims) -> TruePoleClaims:
    """Complete the claims with the set of nodes that gives the smallest disc."""
    problem, hypothesis = posed.problem, posed.hypothesis
    longest = max(number.height() for number in (*problem.samples.nodes, hypothesis.centre))
    bits = first_bits(problem, 30)
    if least := min(posed.data_error):
        # Rounding need only be far below the errors, however many nodes there are.
        largest = max(value.height() for value in problem.samples.values)
        bits = min(bits, least.height_bits() + largest + 2 * _MAX_NODES)
    with working_precision(bits + longest):
        used, best = _best_nodes(Evidence(problem, hypothesis, posed.data_error))
        return replace(posed, used=used, poles=(best.discs(),))


def _best_nodes(evidence: Evidence) -> tuple[tuple[int, ...], TruePole]:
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
        raise NotProvedError(failures[max(failures, key=len)])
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
