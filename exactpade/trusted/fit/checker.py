"""Proves a saved fit again, from its samples, weights and phases."""

from collections.abc import Iterator

from ...core.balls import working_precision
from ...core.disc import centre_ball, holds, precision_of
from ...core.errors import NotProvedError
from ..findings import Finding, judge_disc, judge_equal
from .claims import FitClaims
from .minimum import Minimum, newton_step, prove_minimum, sheet_of
from .misfit import Misfit
from .pairs import Pairs

_CLAIM = "strict local minimum"
_ATTEMPTS = 3


def check_fit(claims: FitClaims) -> list[Finding]:
    """Return findings on the minimiser that lies at the centres of the poles' `root` discs."""
    if claims.unproved:
        return [Finding(_CLAIM, "unproved", "the file says so, and holds only estimates")]
    stated = [pole.root for pole in claims.poles] or [b for p in claims.polynomials for b in p]
    bits = min(max(map(precision_of, stated)), 20_000) // 2 + 128
    for attempt in range(_ATTEMPTS):
        with working_precision(bits << attempt):
            findings = _check(claims, attempt)
        if all(finding.verdict != "unproved" for finding in findings):
            break
    return findings


def _check(claims: FitClaims, steps: int) -> list[Finding]:
    misfit, guesses = Misfit(claims.problem), [centre_ball(pole.root) for pole in claims.poles]
    try:
        there = misfit.expand(guesses)
        # Any guess will do, but the verdicts must be about a minimiser in the stated discs.
        for _ in range(steps if guesses else 0):
            nearer = newton_step(guesses, there)
            if not all(holds(pole.root, z) for pole, z in zip(claims.poles, nearer, strict=True)):
                break
            if claims.problem.is_paired and Pairs(nearer).paired != Pairs(guesses).paired:
                break
            guesses, there = nearer, misfit.expand(nearer)
        minimum = prove_minimum(claims.problem, misfit, guesses, there)
    except NotProvedError as failure:
        return [Finding(_CLAIM, "unproved", str(failure))]
    return [Finding(_CLAIM, "proved"), *_judged(claims, minimum)]


def _judged(claims: FitClaims, minimum: Minimum) -> Iterator[Finding]:
    for k, pole in enumerate(claims.poles):
        yield judge_disc(f"poles[{k}].root", pole.root, minimum.roots[k])
        yield judge_disc(f"poles[{k}].position", pole.position, minimum.positions[k])
        for c, pair in enumerate(zip(pole.residues, minimum.residues[k], strict=True)):
            yield judge_disc(f"poles[{k}].residues[{c}]", *pair)
        if pole.sheet is None:
            continue
        if (sheet := sheet_of(minimum.roots[k])) is None:
            yield Finding(f"poles[{k}].sheet", "unproved", "the pole is too near the cut to tell")
        else:
            yield judge_equal(f"poles[{k}].sheet", pole.sheet, sheet)
    for c, polynomial in enumerate(claims.polynomials):
        for k, pair in enumerate(zip(polynomial, minimum.polynomials[c], strict=True)):
            yield judge_disc(f"polynomials[{c}][{k}]", *pair)
