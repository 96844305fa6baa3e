"""The regular solutions inside a repulsive core, without a series. Proof: section 4.

Where Re Q is positive from the origin outward, a regular solution only grows. So it differs little
from the solution that starts at a hard wall deep inside.
"""

from collections.abc import Sequence
from itertools import chain, pairwise

from flint import acb, acb_mat, arb, fmpq

from ...core.balls import widen
from ...core.errors import NotProvedError
from ...core.gaussian import Gaussian
from ..formula.evaluation import Routine
from .ends import Expander, NotExpanded, root_for
from .equation import RADIUS, Equation, Refusal
from .plan import Start

# Shares of the least diagonal entry, which are tried in turn as a bound on the least eigenvalue.
_SHARES = (fmpq(63, 64), fmpq(3, 4), fmpq(1, 4), fmpq(1, 64))
# A step is bounded in 2^3 parts, since Q falls along it. An interval is halved at most 10 times.
_USUAL_HALVINGS = 3
_MOST_HALVINGS = 10
# The form at the origin is tried on intervals down to 2^−40 of the first radius.
_INTERVALS_TO_ORIGIN = 40


class Barrier:
    """Proves that Re Q is positive up to the barrier's last radius, and bounds what leaks in."""

    def __init__(self, equation: Equation, start: Start) -> None:
        self._equation, self._worst = equation, start.worst
        lowest = Lowest(equation, start.worst)
        if not all(a < b for a, b in pairwise([equation.core, start.radius, *start.barrier])):
            raise NotProvedError("the radii in the barrier must rise, outside the core")
        self._is_steep = positive_inside(lowest, equation.core, start.radius)
        # |u(first radius)| ≤ leak·|u(last radius)| for every regular solution.
        self.leak = arb(1)
        for inner, outer in pairwise([start.radius, *start.barrier]):
            self.leak /= growth(lowest, inner, outer)

    def widened(self, x: acb, from_wall: acb_mat) -> acb_mat:
        """Enclose the regular solutions at the last radius, given those from the wall."""
        equation = self._equation
        parameter = equation.parameter_at(x).real
        is_covered = (
            parameter <= self._worst if equation.energy is None else parameter >= self._worst
        )
        if not is_covered:
            raise NotProvedError("the barrier was not proved for this point")
        if not (self._is_steep or equation.momentum_at(x).real > fmpq(-1, 2)):
            raise Refusal("a start inside a soft core needs Re J > -1/2")
        rows = from_wall.tolist()
        size = len(equation.channels)
        slopes = [[widen(entry, self.leak) for entry in row] for row in rows[size:]]
        return acb_mat(rows[:size] + slopes)


class Lowest:
    """Q for the parameter at which its real part is least."""

    def __init__(self, equation: Equation, worst: fmpq) -> None:
        self.formulas = equation.coefficient(equation.pieces[0], Gaussian(worst))
        self._routine = Routine(list(chain(*self.formulas)), RADIUS)

    def on(self, inner: fmpq, outer: fmpq) -> list[list[acb]]:
        """Enclose it on an interval."""
        values, size = self._routine.values(acb(arb(inner).union(arb(outer)))), len(self.formulas)
        return [values[at : at + size] for at in range(0, len(values), size)]


def growth(coefficient: Lowest, inner: fmpq, outer: fmpq) -> arb:
    """Return a lower bound of |u(outer)|/|u(inner)|, given that |u| does not fall at `inner`."""
    least = least_eigenvalue(coefficient, inner, outer, _USUAL_HALVINGS)
    return (least.sqrt() * (outer - inner)).cosh().lower()


def least_eigenvalue(
    coefficient: Lowest, inner: fmpq, outer: fmpq, halvings: int = 0, depth: int = 0
) -> arb:
    """Return κ² > 0 such that Re Q − κ² is positive definite on an interval."""
    if depth >= halvings:
        least = _least_eigenvalue(coefficient.on(inner, outer))
        if least is not None:
            return least
    if depth == _MOST_HALVINGS:
        raise NotProvedError(f"the potential is not proved repulsive near r = {float(inner):.6g}")
    middle = (inner + outer) / 2
    halves = ((inner, middle), (middle, outer))
    left, right = (least_eigenvalue(coefficient, *half, halvings, depth + 1) for half in halves)
    return left.min(right).lower()


def positive_inside(coefficient: Lowest, core: fmpq, radius: fmpq) -> bool:
    """Prove that Re Q is positive for core < r ≤ radius.

    Returns whether the core is hard or steeper than 1/r², so that it serves for every l.
    """
    for _ in range(_INTERVALS_TO_ORIGIN):
        if radius <= 2 * core:
            least_eigenvalue(coefficient, core, radius)
            return True
        if not core and (power := positive_power(coefficient, radius)) is not None:
            return power < -2
        least_eigenvalue(coefficient, radius / 2, radius)
        radius /= 2
    raise NotProvedError("the potential is not proved repulsive near the origin")


def positive_power(coefficient: Lowest, radius: fmpq) -> fmpq | None:
    """Return v such that Re Q/r^v is positive definite for 0 < r ≤ radius, or None."""
    root = root_for(chain(*coefficient.formulas))
    interval = acb(arb(0).union(arb(radius).root(root)))
    expand = Expander(at_origin=True, root=root, ball=interval, terms=1)
    try:
        order = min(expand(formula).order for formula in chain(*coefficient.formulas))
    except NotExpanded:
        return None
    values = [[expand.divided(formula, order) for formula in row] for row in coefficient.formulas]
    return None if _least_eigenvalue(values) is None else fmpq(order, root)


def _least_eigenvalue(values: Sequence[Sequence[acb]]) -> arb | None:
    """Return a positive lower bound on the eigenvalues of a symmetric matrix's real part."""
    if not all(entry.is_finite() for row in values for entry in row):
        return None
    diagonal = min(row[i].real.lower() for i, row in enumerate(values))
    for share in _SHARES if diagonal > 0 else ():
        guess = (diagonal * share).lower()
        shifted = [[entry.real for entry in row] for row in values]
        for i, row in enumerate(shifted):
            row[i] -= guess
        if _is_positive_definite(shifted):
            return guess
    return None


def _is_positive_definite(rows: list[list[arb]]) -> bool:
    """Eliminate by Gauss's method, and require that every pivot is positive."""
    while rows:
        (pivot, *first), *others = rows
        if not pivot > 0:
            return False
        rows = [
            [entry - row[0] * above / pivot for entry, above in zip(row[1:], first, strict=True)]
            for row in others
        ]
    return True
