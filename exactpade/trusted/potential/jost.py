"""S as a quotient of analytic functions, from the Jost matrices. Proof: sections 1 and 7."""

from collections.abc import Sequence
from itertools import chain, groupby, pairwise
from typing import NamedTuple

from flint import acb, acb_mat, arb

from ...core.balls import working_precision
from ...core.errors import NotProvedError
from ...core.gaussian import Gaussian
from ...core.progress import report
from ..formula import tree
from ..formula.evaluation import evaluate
from ..formula.tree import Node
from ..formula.work import Work
from .barrier import Barrier
from .equation import Equation, Piece, Refusal, scaled
from .far_field import require_analytic
from .local import MORE_PRECISION, Coefficients, place_of
from .matrices import identity, ordered_product
from .plan import Branch, Plan, Start
from .regular import RegularSeries
from .step import Step
from .waves import INCOMING, OUTGOING, Tail, Wave

Element = tuple[int, int]
"""The row and the column of S, from 0."""
_I = acb(0, 1)
# These pay for the cancellation in the Taylor series of a step.
_GUARD_BITS = 40


class _End(NamedTuple):
    """The steps from the last real radius to the end of a branch, and the waves there."""

    steps: list[Step]
    tail: Tail


class Jost:
    """Integrates the equation along a plan's path once, for all its parameters at a time."""

    def __init__(
        self, equation: Equation, elements: Sequence[Element], plan: Plan, work: Work
    ) -> None:
        self.equation, self.elements, self.plan, self.work = equation, elements, plan, work
        if len(plan.radii) != len(equation.pieces) or not plan.radii[-1]:
            raise NotProvedError("the path needs radii in the last piece, and a list for each")
        with working_precision(plan.precision):
            self._origin = self._start()
            self._barrier_steps, self._steps = self._real_steps()
            self._outgoing = self._end(plan.outgoing)
            is_shared = plan.incoming == plan.outgoing
            self._incoming = self._outgoing if is_shared else self._end(plan.incoming)
        steps = [*self._barrier_steps, *self._steps, *self._outgoing.steps, *self._incoming.steps]
        waves = len(equation.channels) * (self._outgoing.tail.cost + self._incoming.tail.cost)
        at_origin = self._origin.cost if isinstance(self._origin, RegularSeries) else 0
        self.cost = sum(step.cost for step in steps) + waves + at_origin

    def _start(self) -> RegularSeries | Barrier | None:
        """Return what gives the regular solutions, or None for a start at the hard core."""
        equation, start = self.equation, self.plan.start
        if start.barrier:
            return Barrier(equation, start)
        if not start.radius > 0 or (equation.core and start.radius != equation.core):
            raise NotProvedError("the path must start at the hard core, or at a positive radius")
        return None if equation.core else RegularSeries(equation, self.plan)

    def _real_steps(self) -> tuple[list[Step], list[Step]]:
        """Return the steps through the barrier, and the later ones along the real axis."""
        start, pieces = self.plan.start, self.equation.pieces
        points: list[Node] = [tree.number(radius) for radius in (start.radius, *start.barrier)]
        in_barrier, later = self._steps_through(pieces[0], points), []
        for piece, radii in zip(pieces, self.plan.radii, strict=True):
            if not all(radius > 0 for radius in radii):
                raise NotProvedError("the path's radii must be positive")
            points = [points[-1], *map(tree.number, radii)]
            if piece.until is not None:
                points.append(piece.until)
            later += self._steps_through(piece, points)
        return in_barrier, later

    def _end(self, branch: Branch) -> _End:
        turn = self.plan.radii[-1][-1]
        points = [Gaussian(turn), *branch.points]
        if not all(point.re > 0 for point in points):
            raise NotProvedError("the path's radii must be positive")
        if any(point.im for point in points):
            # The path may leave the axis only into a wedge where V has no singularity.
            require_analytic(self.equation, turn, branch.slope)
            if not all(p.re >= turn and abs(p.im) <= branch.slope * p.re for p in points):
                raise NotProvedError("the path leaves the wedge in which V is analytic")
        steps = self._steps_through(self.equation.pieces[-1], list(map(tree.number, points)))
        fed = {column for _, column in self.elements}
        return _End(steps, Tail(self.equation, branch, points[-1], self.plan.middle, fed))

    def _steps_through(self, piece: Piece, points: Sequence[Node]) -> list[Step]:
        plan, steps = self.plan, []
        coefficient = self.equation.coefficient(piece, plan.centre)
        response = scaled(self.equation.response(), Gaussian(plan.radius))
        routine = Coefficients([response, *chain(*coefficient)], self.work)
        with working_precision(max(MORE_PRECISION) * plan.precision):
            balls = [evaluate(point, {}) for point in points]
        for start, end in pairwise(balls):
            report(f"integrating at r = {place_of(start)}")
            bits = plan.bits_at(start)
            with working_precision(bits + _GUARD_BITS):
                steps.append(Step(routine, start, end, bits))
        return steps

    def normalisation(self) -> tuple[Start, set[int]]:
        """Return all that fixes the regular solutions."""
        removed = self._origin.removed if isinstance(self._origin, RegularSeries) else set()
        return self.plan.start, removed

    def mixes(self) -> bool:
        """Say whether some wave is fixed only up to another, in a way that depends on the plan."""
        with working_precision(self.plan.precision):
            return self._outgoing.tail.mixes(OUTGOING) or self._incoming.tail.mixes(INCOMING)

    def quotient(self, x: acb) -> list[acb]:
        """Enclose S's denominator and then each element's numerator, all analytic near the ball.

        Raises:
            NotProvedError: Some condition of the proof does not hold on all of the ball.
        """
        with working_precision(self.plan.precision):
            self.work.spend(self.cost)
            found = self._quotient(x)
        if not all(ball.is_finite() for ball in found):
            raise NotProvedError("the solutions have no finite bound")
        return found

    def _quotient(self, x: acb) -> list[acb]:
        equation = self.equation
        w = (equation.parameter_at(x) - self.plan.centre.ball()) / self.plan.radius
        if not w.abs_upper() <= 1:
            raise NotProvedError("the point is outside the disc for which the path was integrated")
        # (a) The waves at the ends, whose conditions fail soonest.
        outgoing = [self._outgoing.tail.wave(x, i, OUTGOING) for i in equation.channels]
        rows = sorted({row for row, _ in self.elements})
        incoming = {i: self._incoming.tail.wave(x, i, INCOMING) for i in rows}
        phases = {i: self._phase(x, i) for element in self.elements for i in element}
        # (b) The regular solutions at the same ends.
        k, at_turn = equation.wave_numbers(x), self._regular(x, w)
        for _, steps in groupby(self._steps, lambda step: step.bits):
            at_turn = _carried(at_turn, list(steps), w)
            at_turn *= _separating(at_turn, k)
        at_outgoing = _carried(at_turn, self._outgoing.steps, w)
        mixing = _separating(at_outgoing, k)
        at_outgoing = at_incoming = at_outgoing * mixing
        if self._incoming is not self._outgoing:
            at_incoming = _carried(at_turn, self._incoming.steps, w) * mixing
        # (c) The Jost matrices, and Cramer's rule. Each row's exponential is kept apart.
        jost = [_wronskians(wave, at_outgoing) for wave in outgoing]
        exponents = [wave.exponent for wave in outgoing]
        numerators = []
        for row, column in self.elements:
            replaced = [
                *jost[:column],
                _wronskians(incoming[row], at_incoming),
                *jost[column + 1 :],
            ]
            exponent = sum(exponents[:column] + exponents[column + 1 :], incoming[row].exponent)
            exponent -= _I * (phases[row] + phases[column])
            numerators.append(acb_mat(replaced).det() * exponent.exp() * self._flux(x, row, column))
        return [acb_mat(jost).det() * sum(exponents, acb(0)).exp(), *numerators]

    def _regular(self, x: acb, w: acb) -> acb_mat:
        """Enclose the regular solutions where the barrier ends, or else where the path starts."""
        if isinstance(self._origin, RegularSeries):
            return self._origin.at(x)
        size = len(self.equation.channels)
        from_wall = acb_mat([[0] * size] * size + identity(size).tolist())
        if self._origin is None:
            return from_wall
        return self._origin.widened(x, _carried(from_wall, self._barrier_steps, w))

    def _phase(self, x: acb, channel: int) -> acb:
        """Enclose θ = σ_l − η·log 2k − lπ/2, by which Coulomb's waves differ from ours."""
        momentum, k = self.equation.momentum_at(x), self.equation.wave_numbers(x)[channel]
        far = self._outgoing.tail.far
        strength = far.coulomb[channel]
        is_whole = self.equation.momentum is not None and self.equation.momentum.q == 1
        if not ((is_whole and far.power_bound.is_zero()) or k.real > 0):
            raise Refusal(
                "with a power-law tail or a fractional l, S is continued only to Re k > 0"
            )
        phase = -momentum * arb.pi() / 2
        if strength.is_zero():
            return phase
        eta = strength / (2 * k)
        plus, minus = momentum + 1 + _I * eta, momentum + 1 - _I * eta
        if not all(z.real > 0 or z.imag > 0 or z.imag < 0 for z in (plus, minus)):
            raise Refusal("it meets a cut of the Coulomb phase, where J + 1 ± i*eta is negative")
        return phase + (plus.lgamma() - minus.lgamma()) / (2 * _I) - eta * (2 * k).log()

    def _flux(self, x: acb, row: int, column: int) -> acb:
        """Enclose √k of the column over √k of the row."""
        if self.equation.thresholds[row] == self.equation.thresholds[column]:
            return acb(1)
        k = self.equation.wave_numbers(x)
        return k[column].sqrt(analytic=True) / k[row].sqrt(analytic=True)


def _carried(solutions: acb_mat, steps: Sequence[Step], w: acb) -> acb_mat:
    return ordered_product([solutions, *(step.at(w) for step in steps)])


def _wronskians(wave: Wave, solutions: acb_mat) -> list[acb]:
    """Enclose fᵀu′ − f′ᵀu for each of the solutions u, less the wave's exponential."""
    row = acb_mat([[-slope for slope in wave.slopes] + wave.values])
    found: list[acb] = (row * solutions).entries()
    return found


def _separating(solutions: acb_mat, wave_numbers: list[acb]) -> acb_mat:
    """Return an exact triangular matrix with a unit diagonal, which changes no determinant.

    It is chosen by Gram and Schmidt's method. Otherwise a closed channel's growth would fill every
    column, and the waves' errors would be multiplied by it.
    """
    size = len(wave_numbers)
    mixing = identity(size)
    if size == 1:
        return mixing
    weights = [acb(1)] * size + [1 / k for k in wave_numbers]
    rows = zip(solutions.tolist(), weights, strict=True)
    weighted = acb_mat([[entry * weight for entry in row] for row, weight in rows]).mid()
    for later in range(1, size):
        for earlier in range(later):
            columns = (weighted * mixing).mid()
            overlaps = columns.conjugate().transpose() * columns
            share = (overlaps[earlier, later] / overlaps[earlier, earlier]).mid()
            for i in range(earlier + 1 if share.is_finite() else 0):
                mixing[i, later] = (mixing[i, later] - share * mixing[i, earlier]).mid()
    return mixing
