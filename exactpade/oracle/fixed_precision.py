"""Two reconstruction methods run at a fixed precision, with no error control, to be measured.

Each returns how far it misses its own input, and its poles. A pole is sought by Newton's method
from the certified one, so what is measured is the method and not a root finder's luck.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import mpmath
from flint import acb, acb_mat, arb

from ..core.balls import working_precision
from ..core.problem import Problem

_NEWTON_STEPS = 4


class Attempt(NamedTuple):
    """The largest misfit relative to the largest value, and a pole or None for each target."""

    misfit: float
    poles: list[acb | None]


def _rounded_input(problem: Problem, bits: int) -> tuple[list[acb], list[acb]]:
    """Return the sorted, centred nodes and the reduced values, each rounded once."""
    with working_precision(bits + 64 + max(node.height() for node in problem.samples.nodes)):
        values = problem.reduced_values()
    with working_precision(bits):
        nodes = [(problem.samples.nodes[j] - problem.origin).ball().mid() for j in problem.order]
        return nodes, [(+values[j]).mid() for j in problem.order]


def paper_method(problem: Problem, bits: int, targets: list[acb]) -> Attempt:
    """Run Thiele's fraction, monomial coefficients and polynomial roots in mpmath.

    `targets` and the poles returned are in x − origin.
    """
    context = mpmath.MPContext()
    context.prec = bits

    def convert(ball: acb) -> Any:
        return context.mpc(
            *(context.mpf(tuple(map(int, x.man_exp()))) for x in (ball.real, ball.imag))
        )

    nodes, values = ([convert(z) for z in part] for part in _rounded_input(problem, bits))
    nodes = [node if node.imag else node.real for node in nodes]
    try:
        numerator, denominator = _thiele_polynomials(nodes, values)
        errors = (
            _horner(numerator, x) / _horner(denominator, x) - f
            for x, f in zip(nodes, values, strict=True)
        )
        misfit = float(max(map(abs, errors)) / max(map(abs, values)))
    except ZeroDivisionError:
        return Attempt(math.inf, [None] * len(targets))
    derivative = [k * c for k, c in enumerate(denominator)][1:]
    poles = [
        _newton(lambda z: _horner(denominator, z) / _horner(derivative, z), convert(target.mid()))
        for target in targets
    ]
    return Attempt(misfit, [None if p is None else acb(arb(p.real), arb(p.imag)) for p in poles])


def _thiele_polynomials(nodes: list[Any], values: list[Any]) -> tuple[list[Any], list[Any]]:
    """Return P and Q, the constant term first, by the forward recurrence."""
    older: tuple[list[Any], list[Any]] = ([1], [])
    newer: tuple[list[Any], list[Any]] = ([values[0]], [1])
    for k, node in enumerate(nodes[:-1]):
        values = [
            (x - node) / (f - values[0]) for x, f in zip(nodes[k + 1 :], values[1:], strict=True)
        ]
        top, bottom = (
            _next_convergent(values[0], node, *pair) for pair in zip(newer, older, strict=True)
        )
        older, newer = newer, (top, bottom)
    return newer


def _next_convergent(coefficient: Any, node: Any, newer: list[Any], older: list[Any]) -> list[Any]:
    """Return coefficient·newer + (x − node)·older."""
    terms = [coefficient * c for c in newer] + [0] * (len(older) + 1 - len(newer))
    for power, c in enumerate(older):
        terms[power] -= node * c
        terms[power + 1] += c
    return terms


def _horner(coefficients: list[Any], point: Any) -> Any:
    value = 0 * point
    for coefficient in reversed(coefficients):
        value = value * point + coefficient
    return value


def _newton(step: Callable[[Any], Any], point: Any) -> Any:
    try:
        for _ in range(_NEWTON_STEPS):
            point -= step(point)
    except ZeroDivisionError:
        return None
    return point


def stable_method(problem: Problem, bits: int, targets: list[acb]) -> Attempt:
    """Run the Loewner null vector and barycentric roots on the midpoints of FLINT's numbers."""
    nodes, values = _rounded_input(problem, bits)
    chosen = sorted({*range(0, len(nodes), 2), len(nodes) - 1})
    others = [j for j in range(len(nodes)) if j not in chosen]
    with working_precision(bits):
        rows = [
            [((values[i] - values[j]) / (nodes[i] - nodes[j])).mid() for j in chosen]
            for i in others
        ]
        rows += [[acb(1)] * len(chosen)] * (1 - len(nodes) % 2)
        # Any normalisation will do that is unlikely to be orthogonal to the null vector.
        rows.append([acb(math.cos(k * k), math.sin(k * k)) for k in range(len(chosen))])
        right = acb_mat([[int(k == len(rows) - 1)] for k in range(len(rows))])
        weights = acb_mat(rows).solve(right, nonstop=True, algorithm="approx").mid().entries()
        if not all(weight.is_finite() for weight in weights):
            return Attempt(math.inf, [None] * len(targets))

        def terms(point: acb) -> list[acb]:
            return [w / (point - nodes[j]) for w, j in zip(weights, chosen, strict=True)]

        def quotient(top: list[acb], bottom: list[acb]) -> acb:
            return (sum(top, acb(0)).mid() / sum(bottom, acb(0)).mid()).mid()

        def value(point: acb) -> acb:
            parts = terms(point)
            return quotient([t * values[j] for t, j in zip(parts, chosen, strict=True)], parts)

        def step(point: acb) -> acb:
            parts = terms(point := point.mid())
            return quotient(
                parts, [t / (nodes[j] - point) for t, j in zip(parts, chosen, strict=True)]
            )

        size = max(abs(f).mid() for f in values)
        misfits = [float(abs(value(nodes[i]) - values[i]) / size) for i in others]
        poles = [_newton(step, (+target).mid()).mid() for target in targets]
    misfit = math.inf if any(map(math.isnan, misfits)) else max(misfits, default=0.0)
    return Attempt(misfit, [pole if pole.is_finite() else None for pole in poles])
