"""Chooses where and how the regular solutions start. Proves nothing."""

import math
from contextlib import suppress

from flint import arb, fmpq

from ...core.balls import working_precision
from ...core.errors import NotProvedError
from ...trusted.potential import barrier, regular
from ...trusted.potential.barrier import Lowest
from ...trusted.potential.ends import NotExpanded
from ...trusted.potential.equation import Equation, real_constant
from ...trusted.potential.plan import Start
from .scope import Scope, short
from .steps import Stepper

# Radii are sought between 2^−120 and 2^120, which covers any choice of units.
SCALES = 120
# Enough for Arb to enclose a Gaussian at such a radius.
BITS_AT_THE_ENDS = 4 * SCALES
# The way out of a core is sought in steps of this ratio, and at most so many.
_OUTWARD, _MOST_OUTWARD = 1.02, 600
# The most steps across a steep core, and across one for which the series would do as well.
_STEPS_IF_STEEP, _STEPS_IF_SOFT = 2000, 25
# The greatest bound on r²Q for the series, whose terms then grow by about 32 bits at most.
_MOST_BOUND = regular.FEWEST_TERMS**2 / 2


def require_regular_origin(equation: Equation) -> None:
    """Refuse a potential whose origin the proof cannot treat at any point."""
    if equation.core:
        return
    with working_precision(BITS_AT_THE_ENDS):
        power = barrier.positive_power(Lowest(equation, fmpq(0)), fmpq(1, 2**SCALES))
        if power is not None and power < -2:
            return
        try:
            regular.expansions_at_origin(equation, fmpq(1, 2**SCALES), 1)
        except NotExpanded as refusal:
            raise NotProvedError(f"{refusal}; a hard core would cut it off") from None


def choose_start(scope: Scope, stepper: Stepper) -> Start:
    """Start inside a repulsive core if there is a deep one, and else at the core or by a series."""
    equation = scope.equation
    start = _inside_barrier(scope, stepper)
    if start is not None:
        return start
    if equation.core:
        return Start(equation.core)
    # The series has poles at 2l + 1 = −1, −2, …
    removed = max(math.ceil(-2 * scope.least_momentum() - 1.5), 0)
    return Start(_series_radius(scope), poles_removed=removed)


def _first_break(equation: Equation) -> float:
    until = equation.pieces[0].until
    return 2.0**SCALES if until is None else float(real_constant(until))


def _series_radius(scope: Scope) -> fmpq:
    equation = scope.equation
    energies = [equation.energy_at(ball) for ball in scope.outer_cover]
    level = max(float(abs(e - t).upper()) for e in energies for t in equation.thresholds)
    wave_number = math.sqrt(2 * float(equation.mass) * level)
    radius = min(
        _first_break(equation) / 2, math.sqrt(_MOST_BOUND / 2) / (regular.REACH * wave_number)
    )
    failure: NotProvedError = NotProvedError("at the origin, the potential has no series")
    while radius > 2.0**-SCALES:
        try:
            entries = regular.expansions_at_origin(equation, short(radius), 1)
            if regular.potential_bound(equation, entries, short(radius)) < _MOST_BOUND / 2:
                return short(radius)
        except NotExpanded as error:
            failure = error
        radius *= 0.7
    raise failure


def _inside_barrier(scope: Scope, stepper: Stepper) -> Start | None:
    equation, worst = scope.equation, scope.worst_parameter()
    lowest = Lowest(equation, worst)
    safe, is_steep = (float(equation.core), True) if equation.core else _safe_radius(lowest)
    if not safe or not (is_steep or scope.least_momentum() > -0.5):
        return None
    radii = [_end_of_barrier(lowest, min(safe, 0.9 * _first_break(equation)), equation)]
    # The error is the leak times that of the solution from the wall, which is as small.
    wanted, growth = arb(2) ** (scope.bits // 2 + 1), arb(1)
    most_steps = _STEPS_IF_STEEP if is_steep else _STEPS_IF_SOFT
    with suppress(NotProvedError):
        while growth < wanted and len(radii) <= most_steps:
            outer = float(radii[-1])
            length = stepper.length(outer, -1)
            length = min(length, stepper.length(outer - length, 1))
            radii.append(short(outer - length, length))
            if radii[-1] <= equation.core:
                return None
            growth *= barrier.growth(lowest, radii[-1], radii[-2])
    if not growth >= wanted:
        return None
    return Start(radii[-1], tuple(reversed(radii[:-1])), worst)


def _safe_radius(lowest: Lowest) -> tuple[float, bool]:
    """Return a power of 2 up to which Q is plainly positive, or 0; and whether Q is steep."""
    power = barrier.positive_power(lowest, fmpq(1, 2**SCALES))
    if power is None:
        return 0.0, False
    low, high = -SCALES, SCALES
    while high - low > 1:
        middle = (low + high) // 2
        if barrier.positive_power(lowest, fmpq(2) ** middle) is None:
            high = middle
        else:
            low = middle
    return 2.0**low, power < -2


def _end_of_barrier(lowest: Lowest, safe: float, equation: Equation) -> fmpq:
    """Walk outward to just inside the turning point."""
    radii, end = [short(safe, safe / 100)], _first_break(equation)
    with suppress(NotProvedError):
        while len(radii) < _MOST_OUTWARD and float(radii[-1]) * _OUTWARD < end:
            inner = float(radii[-1])
            outer = short(inner * _OUTWARD, inner / 100)
            barrier.least_eigenvalue(lowest, radii[-1], outer)
            radii.append(outer)
    return radii[max(len(radii) - 2, 0)]
