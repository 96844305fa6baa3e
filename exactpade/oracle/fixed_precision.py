"""Methods run at a fixed precision, with no error control, to be measured: two, and the user's.

Each of our two returns how far it misses its own input, and its poles. A pole is sought by Newton's
method from the certified one, so what is measured is the method and not a root finder's luck.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import mpmath
from flint import acb, acb_mat, arb

from ..core.balls import working_precision
from ..core.coercion import exact_complex, is_scalar
from ..core.errors import InputError, LimitError
from ..core.gaussian import Gaussian
from ..core.problem import Problem

_NEWTON_STEPS = 4
# A direction that no symmetry of the data shares.
_ASIDE = 0.6 + 0.8j

# The user's algorithm: from nodes and values, as lists of mpmath's numbers, to poles.
Solver = Callable[[list[Any], list[Any]], Iterable[Any]]


class SolverFailed(Exception):
    """The user's algorithm raised an exception, as too low a precision may make it do."""


class Attempt(NamedTuple):
    """The largest misfit relative to the largest value, and a pole or None for each target."""

    misfit: float
    poles: list[acb | None]


class Target(NamedTuple):
    """A certified pole, in x − origin, and its order."""

    position: acb
    order: int


def _rounded_values(problem: Problem, bits: int) -> list[acb]:
    """Return the values with the phase divided out, each rounded once."""
    with working_precision(bits + 64 + max(node.height() for node in problem.samples.nodes)):
        values = problem.reduced_values()
    with working_precision(bits):
        return [(+value).mid() for value in values]


def _rounded_input(problem: Problem, bits: int) -> tuple[list[acb], list[acb]]:
    """Return the sorted, centred nodes and the reduced values, each rounded once."""
    values = _rounded_values(problem, bits)
    with working_precision(bits):
        nodes = [(problem.samples.nodes[j] - problem.origin).ball().mid() for j in problem.order]
    return nodes, [values[j] for j in problem.order]


def _in_mpmath(ball: acb, context: Any) -> Any:
    """Convert an exact ball: to an mpf if it is real, and otherwise to an mpc."""
    re, im = (context.mpf(tuple(map(int, part.man_exp()))) for part in (ball.real, ball.imag))
    return context.mpc(re, im) if im else re


def run_solver(name: str, solver: Solver, problem: Problem, bits: int) -> list[Gaussian]:
    """Run the user's algorithm with mpmath set to `bits`, and return its finite poles exactly."""
    with working_precision(bits):
        node_balls = [node.ball().mid() for node in problem.samples.nodes]
    with mpmath.workprec(bits):
        nodes = [_in_mpmath(ball, mpmath.mp) for ball in node_balls]
        values = [_in_mpmath(ball, mpmath.mp) for ball in _rounded_values(problem, bits)]
        try:
            returned: Any = solver(nodes, values)
            poles = None if is_scalar(returned) else list(returned)
        except Exception as error:
            raise SolverFailed(f"{type(error).__name__}: {error}") from error
        if mpmath.mp.prec != bits:
            raise InputError(
                f"the method {name!r} sets mpmath's precision itself, so it cannot be measured; "
                "let it work at the precision that it finds"
            )
    if poles is None:
        raise InputError(
            f"the method {name!r} must return a sequence of poles, not {type(returned).__name__}"
        )
    exact = (_finite(pole, f"pole {k} of the method {name!r}") for k, pole in enumerate(poles))
    return [pole for pole in exact if pole is not None]


def _finite(pole: Any, place: str) -> Gaussian | None:
    """Return a pole exactly, or None for one at infinity, which eigenvalue methods leave."""
    is_float = isinstance(pole, float | complex) or hasattr(pole, "_mpf_") or hasattr(pole, "_mpc_")
    if is_float and not mpmath.isfinite(pole):
        return None
    try:
        return exact_complex(pole, place)
    except LimitError:
        return None


def paper_method(problem: Problem, bits: int, targets: list[Target]) -> Attempt:
    """Run Thiele's fraction, monomial coefficients and polynomial roots in mpmath.

    `targets` and the poles returned are in x − origin.
    """
    context = mpmath.MPContext()
    context.prec = bits
    rounded_nodes, rounded_values = _rounded_input(problem, bits)
    nodes = [_in_mpmath(node, context) for node in rounded_nodes]
    values = [_in_mpmath(value, context) for value in rounded_values]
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

    def step(point: Any) -> Any:
        return _horner(denominator, point) / _horner(derivative, point)

    poles = [
        _newton(step, _in_mpmath(_start(target, problem, bits), context), target.order, bits)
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


def _start(target: Target, problem: Problem, bits: int) -> acb:
    """Rounding splits a multiple pole, and Newton's method cannot start in the middle of that."""
    with working_precision(bits):
        if target.order == 1:
            return (+target.position).mid()
        split = arb(problem.span) * arb(2) ** -(bits // target.order)
        return (target.position + acb(_ASIDE) * split).mid()


def _newton(step: Callable[[Any], Any], point: Any, order: int, bits: int) -> Any:
    try:
        if order == 1:
            for _ in range(_NEWTON_STEPS):
                point -= step(point)
            return point
        # Toward a split pole it gains under a bit a step, and then rounding throws it about.
        tried = []
        for _ in range(bits):
            correction = step(point)
            tried.append((float(abs(correction)), point))
            point -= correction
    except ZeroDivisionError:
        return None
    return min(tried, key=lambda pair: pair[0])[1]


def stable_method(problem: Problem, bits: int, targets: list[Target]) -> Attempt:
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
        poles = [_newton(step, _start(t, problem, bits), t.order, bits).mid() for t in targets]
    misfit = math.inf if any(map(math.isnan, misfits)) else max(misfits, default=0.0)
    return Attempt(misfit, [pole if pole.is_finite() else None for pole in poles])
