"""Puts the choices for one integration together. Proves nothing."""

import math
from dataclasses import replace

from flint import fmpq

from ...core.balls import working_precision
from ...core.gaussian import Gaussian
from ...core.progress import report
from ...trusted.potential.equation import real_constant
from ...trusted.potential.plan import Branch, Plan, Start
from .origin import choose_start
from .scope import Scope, short
from .steps import MAX_STEPS, Stepper, too_many_steps
from .tail import Ray, TailSearch

# The steps' errors add up, and each is counted for a slope as well as for a value.
_BITS_FOR_STEPS = 12
# Steps get more bits in lots of this many, unless they lack only a small share of one.
_BITS_IN_A_LEVEL, _SHARE_IGNORED = 24, 0.2
_PRECISION_OF_CHOICES = 256
_GUARD_BITS = 64


def plan_for(scope: Scope, start: Start | None = None) -> Plan:
    """Choose a path along which the Jost matrices have about `scope.bits` correct bits.

    `start` is that of another plan, if the two must give the same functions.
    """
    report("choosing the path")
    with working_precision(_PRECISION_OF_CHOICES + scope.bits):
        return _plan_for(scope, start)


def _plan_for(scope: Scope, given: Start | None) -> Plan:
    equation = scope.equation
    # A threshold is refused before anything else can fail on it.
    scope.wave_numbers()
    centre, radius = scope.parameter_disc(scope.bits)
    steppers = [Stepper(equation, piece, centre, radius) for piece in equation.pieces]
    start = given or choose_start(scope, steppers[0])
    breaks = [float(real_constant(piece.until)) for piece in equation.pieces if piece.until]
    corners = [float(start.barrier[-1] if start.barrier else start.radius), *breaks]
    outgoing, incoming = TailSearch(scope, short(1.05 * corners[-1])).rays()
    # The path is shared for as long as both branches are real.
    is_real = not (outgoing.end.im or incoming.end.im)
    turn = min(outgoing.end.re, incoming.end.re) if is_real else outgoing.turn
    corners.append(float(turn))
    radii = []
    spreads: list[tuple[float, float]] = []
    for stepper, inner, outer in zip(steppers, corners, corners[1:], strict=False):
        radii.append(tuple(point.re for point in stepper.between(inner, outer)))
        points = [inner, *map(float, radii[-1]), outer]
        spreads += zip(points, stepper.spreads(points), strict=False)
    radii[-1] += (turn,)
    branches = [_branch(steppers[-1], turn, ray) for ray in (outgoing, incoming)]
    if len(spreads) + sum(len(branch.points) for branch in branches) > MAX_STEPS:
        raise too_many_steps()
    last = max(sum(steppers[-1].spreads([float(turn), *map(complex, b.points)])) for b in branches)
    last += max(outgoing.lost, incoming.lost)
    # The error of a start inside a barrier grows with the fastest solution too.
    later = math.ceil(last + sum(spread for _, spread in spreads))
    if start.barrier and later and not given:
        deeper = choose_start(replace(scope, bits=scope.bits + later), steppers[0])
        start = deeper if deeper.barrier[-1:] == start.barrier[-1:] else start
    in_barrier = [float(radius) for radius in (start.radius, *start.barrier)]
    spreads[:0] = zip(in_barrier, steppers[0].spreads(in_barrier), strict=False)
    bits = scope.bits + _BITS_FOR_STEPS + math.ceil(last)
    levels = _levels(spreads, bits, turn)
    most = levels[0][1] if levels else bits
    # A single point's disc must be smaller for more bits.
    centre, radius = scope.parameter_disc(most)
    precision = max(most * 9 // 8 + _GUARD_BITS, outgoing.precision, incoming.precision)
    outward, inward = branches
    middle = scope.probes[0]
    return Plan(
        bits, precision, centre, radius, middle, start, tuple(radii), outward, inward, levels
    )


def _levels(
    spreads: list[tuple[float, float]], bits: int, turn: fmpq
) -> tuple[tuple[fmpq, int], ...]:
    """Give each step the bits by which the solutions still part, from its start to the turn."""
    levels: list[tuple[fmpq, int]] = []
    total, until = 0.0, turn
    for radius, spread in reversed(spreads):
        total += spread
        needed = bits + _BITS_IN_A_LEVEL * math.ceil(total / _BITS_IN_A_LEVEL - _SHARE_IGNORED)
        if needed > (levels[-1][1] if levels else bits):
            levels.append((until, needed))
        until = short(radius, radius / 1000)
    return tuple(reversed(levels))


def _branch(stepper: Stepper, turn: fmpq, ray: Ray) -> Branch:
    branch = Branch((), ray.slope, ray.terms)
    if ray.end == Gaussian(turn):
        return branch
    return replace(branch, points=(*stepper.between(float(turn), complex(ray.end)), ray.end))
