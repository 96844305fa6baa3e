"""The library's main entry point."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from flint import fmpq

from ..core.coercion import is_scalar
from ..core.errors import ExactPadeWarning, InputError, LooksDegenerate
from ..core.limits import advising_fit, check_digits, check_points, whole_number
from ..core.numerals import brief
from ..core.problem import NO_PHASE, Problem, given_phase, interpolation_degrees
from ..core.samples import Samples
from ..core.solution import Solution
from ..reading.samples import make_samples
from ..results.estimates import DataErrorAdvice
from ..trusted.enclosure.claims import EnclosureClaims
from .arithmetic import interpolant
from .arithmetic.ball import BallArithmetic
from .estimates.data_error import DataErrorProver, narrower_range
from .phase import pose
from .rational_function import Estimates
from .reconstruction import Reconstruction, problem_of
from .windows import find_windows


def reconstruct(
    nodes: Any,
    values: Any = None,
    *,
    arithmetic: str = "ball",
    digits: int = 15,
    degrees: Any = None,
    phase: Any = "auto",
    parity: bool = False,
    data_error: Any = None,
    sigma: Any = None,
    noise_level: Any = None,
    max_points: int | None = None,
    max_digits: int | None = None,
    max_bits: int | None = None,
) -> Reconstruction:
    """Find the poles, zeros and residues of the type-II Padé approximant.

    For N samples the approximant is R(x) = exp(iφ(x))·P(x)/Q(x), with deg P ≤ ⌊N/2⌋,
    deg Q ≤ ⌊(N−1)/2⌋, P/Q in lowest terms and R(x_j) = S_j. Every input is taken as exact:
    "0.1" is 1/10, and a float is its binary value.

    Args:
        nodes, values: Two sequences of numbers, or `Samples` alone.
        arithmetic: "ball" and "exact" prove their discs; "float" gives estimates.
        digits: Each position's radius is at most 10^−digits·max(|position|, span of the nodes),
            and each residue's at most 10^−digits·|residue|.
        degrees: Other bounds (m, n) on deg P and deg Q, with m + n + 1 = N.
        phase: "auto", None, or (c0, c1, c2) for φ = c0 + c1·x + c2·x². Exact arithmetic has none.
        parity: Multiply each value by exp(iπx) first. R then interpolates the changed values.
        data_error: A bound on |error| for all samples, or one for each. Fills each pole's
            `under_data_error`, or else its `data_error_advice`.
        sigma: The noise's standard deviation in each of Re and Im, for all samples or for each.
            Only estimates use it. By default it is estimated from the data and the data error.
        noise_level: The same as the largest error to expect, which is taken to be 2·sigma.
        max_points, max_digits, max_bits: Replace the limits on samples, on digits and on working
            precision.

    Returns:
        The approximant of all the samples. Its `windows` are made only when asked for.

    Raises:
        InputError: The input or an option cannot be used.
        NotProvedError: The proof did not succeed below the cap on precision.

    >>> r = reconstruct([0, 1, 2, 3], ["-2/5", "-2/3", "-2", "2"])
    >>> r.degrees, complex(r.poles[0].position), complex(r.poles[0].residue)
    ((0, 1), (2.5+0j), (1+0j))
    >>> r.poles[0].position.contains("5/2"), r.poles[0].position.rad < 1e-15
    (True, True)
    """
    with advising_fit("exactpade.fit"):
        if hasattr(nodes, "__len__") and not is_scalar(nodes):
            check_points(len(nodes), arithmetic, max_points)
        samples = make_samples(
            nodes, values, data_error=data_error, sigma=sigma, noise_level=noise_level
        )
        check_points(len(samples), arithmetic, max_points)
    digits = check_digits(digits, max_digits)
    if max_bits is not None:
        max_bits = whole_number("max_bits", max_bits, least=2)
    if samples.data_error and arithmetic == "float":
        raise InputError("discs under a data error need a proof: use ball or exact arithmetic")

    # A phase may be a list, which the caller is free to change before the windows are made.
    chosen = given_phase(phase)
    repose = partial(pose, phase=chosen or "auto", parity=parity, arithmetic=arithmetic)
    attempt = partial(
        _attempt, arithmetic=arithmetic, digits=digits, max_bits=max_bits, is_auto=chosen is None
    )
    result = attempt(repose(samples, degrees=interpolation_degrees(degrees, len(samples))))
    for message in result.warnings:
        warnings.warn(message, ExactPadeWarning, stacklevel=2)
    if degrees is not None:
        # Other degrees would not fit a narrower range.
        return _under_data_error(result, None)
    result = _under_data_error(result, repose)
    return replace(result, _find_windows=partial(_windows, repose, attempt))


def _attempt(
    problem: Problem, *, arithmetic: str, digits: int, max_bits: int | None, is_auto: bool
) -> Reconstruction:
    errors, noise = problem.samples.data_error, problem.samples.largest_noise
    try:
        return solve(problem, arithmetic, digits, errors=errors, noise=noise, max_bits=max_bits)
    except LooksDegenerate:
        if not is_auto or problem.phase == NO_PHASE:
            raise
    # A symmetric phase that was our own choice must not cost symmetric data their proof.
    plain = replace(problem, phase=NO_PHASE)
    return solve(plain, arithmetic, digits, errors=errors, noise=noise, max_bits=max_bits)


def _windows(
    repose: Callable[[Samples], Problem],
    attempt: Callable[[Problem], Reconstruction],
    whole: Reconstruction,
) -> tuple[Reconstruction, ...]:
    windows = find_windows(lambda samples: attempt(repose(samples)), whole)
    return tuple(_under_data_error(window, repose) for window in windows)


def solve(
    problem: Problem,
    arithmetic: str,
    digits: int,
    *,
    errors: tuple[fmpq, ...] | None = None,
    noise: tuple[fmpq, ...] | None = None,
    max_bits: int | None = None,
) -> Reconstruction:
    """Reconstruct from input that is already checked. Warnings are recorded, not issued."""
    engine = interpolant(arithmetic, problem, digits, max_bits)
    solution = _with_warnings(problem.samples, engine.solve())
    claims = EnclosureClaims.of(problem, arithmetic, digits, solution, errors)
    return Reconstruction(claims, (None,) * len(solution.poles), Estimates(claims, noise), engine)


def _with_warnings(samples: Samples, solution: Solution) -> Solution:
    if solution.unattainable:
        names = [brief(samples.nodes[j]) for j in solution.unattainable]
        listed = ", ".join(names[:10]) + (f" and {len(names) - 10} more" if names[10:] else "")
        message = (
            f"unattainable nodes: {listed}. No function of the allowed degrees takes every value, "
            "and the reduced approximant misses these"
        )
        solution = replace(solution, warnings=(message, *solution.warnings))
    return solution


def _under_data_error(
    result: Reconstruction, repose: Callable[[Samples], Problem] | None
) -> Reconstruction:
    claims, engine = result._claims, result._interpolant
    errors = claims.data_error
    if not errors or not isinstance(engine, BallArithmetic):
        return result
    prover = DataErrorProver(problem_of(result), engine, errors)
    outcomes = [prover.prove(pole) for pole in claims.solution.poles]
    advice: list[DataErrorAdvice | None] = [None] * len(outcomes)
    for index, (pole, outcome) in enumerate(zip(claims.solution.poles, outcomes, strict=True)):
        if isinstance(outcome, str):
            # Fewer nodes have other doublets and another border, so only true poles carry over.
            carries_over = result.poles[index].kind == "true"
            advice[index] = DataErrorAdvice(
                outcome,
                prover.largest_error(pole),
                narrower_range(result.samples, errors, pole.position, repose)
                if repose and carries_over
                else None,
            )
    proved = tuple(None if isinstance(outcome, str) else outcome for outcome in outcomes)
    claims = replace(claims, under_data_error=proved, anchor=prover.anchor if any(proved) else None)
    return replace(result, _claims=claims, _advice=tuple(advice))
