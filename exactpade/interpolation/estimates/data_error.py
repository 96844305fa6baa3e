"""Asks for discs under a data error, and finds what would work where the proof refuses."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import arb, fmpq

from ...core.balls import bits_for, widen, working_precision
from ...core.disc import Disc, centre_ball, centre_of, enclosing_loosely, holds, radius_ball
from ...core.errors import NotProvedError
from ...core.gaussian import to_fraction
from ...core.limits import MAX_DIGITS
from ...core.numerals import ten_to
from ...core.problem import Problem
from ...core.progress import report
from ...core.samples import Samples, subset
from ...core.solution import PoleBounds, Singularity
from ...trusted.enclosure.data_error import Perturbation, Response
from ..arithmetic.ball import BallArithmetic

# The largest provable error is sought among these two-digit numbers, down to this many decades.
_LADDER = (10, 12, 15, 18, 22, 27, 33, 39, 47, 56, 68, 82)
_DECADES = 120
_WINDOW_SIZES = (61, 45, 35, 29, 25, *range(21, 2, -1))


class DataErrorProver:
    """Proves discs for the poles of one reconstruction, at any multiple of the data error."""

    def __init__(
        self, problem: Problem, arithmetic: BallArithmetic, errors: Sequence[fmpq]
    ) -> None:
        self._errors, self._last_rung = errors, -1
        self.anchor: int | None = None
        self._factors, self._bits = _apart_from_nodes(problem, arithmetic).proved_roots()
        self._indices: dict[Disc, int] = {}
        self._tried: dict[fmpq, Perturbation | str] = {}
        self._response: Response | str
        try:
            with working_precision(self._bits):
                residue_bits = bits_for(arithmetic.digits) + 64
                self._response = Response(problem, self._factors, residue_bits)
                self.anchor = self._response.anchor
        except NotProvedError as failure:
            self._response = str(failure)

    def prove(self, pole: Singularity, multiple: fmpq | None = None) -> PoleBounds | str:
        """Return the discs, or the reason why there are none."""
        perturbation = self._perturbation(fmpq(1) if multiple is None else multiple)
        if isinstance(perturbation, str):
            return perturbation
        response = perturbation.response
        with working_precision(self._bits):
            if (index := self._indices.get(pole.position)) is None:
                inside = (k for k, box in enumerate(response.poles) if holds(pole.position, box))
                index = self._indices[pole.position] = next(inside)
            try:
                moved = perturbation.movement(index)
                # Never narrower than the discs for the samples themselves.
                bounds = PoleBounds(
                    enclosing_loosely(
                        response.poles[index], moved.position.max(radius_ball(pole.position))
                    ),
                    enclosing_loosely(
                        response.residues[index], moved.residue.max(radius_ball(pole.residue))
                    ),
                )
                if perturbation.confirms(index, bounds):
                    return bounds
            except NotProvedError as failure:
                return str(failure)
        return "errors this large can merge the pole with another"

    def largest_error(self, pole: Singularity) -> Fraction | None:
        """Bisect for the largest error on the ladder that is below the given one and provable."""
        largest = max(self._errors)
        if not largest or isinstance(self._response, str):
            return None
        top = len(str(largest.p)) - len(str(largest.q))

        def rung(step: int) -> fmpq:
            decade, place = divmod(step, len(_LADDER))
            return _LADDER[place] * ten_to(top + decade - _DECADES)

        low, high = -1, len(_LADDER) * _DECADES
        # Most poles fail together, when the doublets do, so the last answer is tried first.
        step, stride = self._last_rung if self._last_rung >= 0 else high // 2, 1
        while high - low > 1:
            error = rung(step)
            outcome = self.prove(pole, error / largest) if error < largest else ""
            if isinstance(outcome, str):
                high = step
                step, stride = max(step - stride, (low + high) // 2), 5 * stride
            else:
                low, climb = step, _rungs_to_spare(outcome.residue)
                if low == self._last_rung and high == len(_LADDER) * _DECADES:
                    climb = 1
                step = low + climb if low + climb < high else (low + high) // 2
        self._last_rung = low
        return to_fraction(rung(low)) if low >= 0 else None

    def _perturbation(self, multiple: fmpq) -> Perturbation | str:
        if isinstance(self._response, str):
            return self._response
        if multiple not in self._tried:
            try:
                self._tried[multiple] = self._response.under([e * multiple for e in self._errors])
            except NotProvedError as failure:
                self._tried[multiple] = str(failure)
        return self._tried[multiple]


def _rungs_to_spare(residue: Disc) -> int:
    """Guess how far up the ladder a disc that grows with the error reaches half its centre."""
    with working_precision(64):
        room = (abs(centre_ball(residue)) / radius_ball(residue) / 2).log() / arb.const_log10()
    return max(int(len(_LADDER) * float(room)), 1) if room.is_finite() else 1


def _apart_from_nodes(problem: Problem, arithmetic: BallArithmetic) -> BallArithmetic:
    """Add digits until each pole's box is much smaller than its distance from any node."""
    while arithmetic.digits < MAX_DIGITS:
        factors, bits = arithmetic.proved_roots()
        with working_precision(bits):
            nodes = [node.ball() for node in problem.samples.nodes]
            halos = (widen(pole.box, pole.box.rad() * 2**32) for pole in factors.poles)
            if factors.unattainable or not any(any(map(halo.overlaps, nodes)) for halo in halos):
                break
        try:
            (finer := BallArithmetic(problem, min(4 * arithmetic.digits, MAX_DIGITS))).solve()
        except NotProvedError:
            break
        arithmetic = finer
    return arithmetic


def narrower_range(
    samples: Samples, errors: Sequence[fmpq], position: Disc, pose: Callable[[Samples], Problem]
) -> tuple[Fraction, Fraction] | None:
    """Return the widest range of nodes about a pole in which the proof succeeds for that pole.

    `pose` chooses the phase as the caller's options would, so the range works with those options.
    """
    report("looking for a narrower range")
    nodes, target = samples.nodes, centre_of(position)
    nearest = sorted(range(len(nodes)), key=lambda j: (nodes[j] - target).norm())
    for size in (size for size in _WINDOW_SIZES if size < len(nodes)):
        low, high = (end(nodes[j].re for j in nearest[:size]) for end in (min, max))
        kept = [j for j, node in enumerate(nodes) if low <= node.re <= high]
        try:
            problem = pose(subset(samples, kept))
            arithmetic = BallArithmetic(problem, 15)
            poles = arithmetic.solve().poles
        except NotProvedError:
            continue
        # The same pole, to a tenth of its distance from the second nearest node.
        reach = (nodes[nearest[1]] - target).norm() / 100
        same = [pole for pole in poles if (centre_of(pole.position) - target).norm() < reach]
        if len(same) == 1:
            prover = DataErrorProver(problem, arithmetic, [errors[j] for j in kept])
            if not isinstance(prover.prove(same[0]), str):
                return to_fraction(low), to_fraction(high)
    return None
