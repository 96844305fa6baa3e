"""Turns proved boxes into decimal discs with the digits that were asked for."""

import numpy as np
from flint import acb, arb

from ...core import disc as discs
from ...core.balls import bits_for
from ...core.definitions import Definition
from ...core.disc import Disc, decimal_exponent
from ...core.errors import NotProvedError
from ...core.gaussian import ZERO
from ...core.progress import report
from ...core.solution import Singularity, Solution, Zero
from ...trusted.enclosure.residues import principal_parts
from ...trusted.enclosure.roots import Factorisation, Root, isolating_discs

# Digits kept beyond those asked for, so that a centre rounds correctly to that many.
GUARD_DIGITS = 2


def tight_disc(ball: acb, size: acb | arb, digits: int) -> Disc:
    """Round to a disc of radius at most 10^−digits·|size|."""
    if not size.is_finite():
        raise NotProvedError("an enclosure is not finite")
    return discs.enclosing_tightly(ball, decimal_exponent(size) - digits - GUARD_DIGITS)


def round_solution(
    problem: Definition, factors: Factorisation, digits: int, accuracy: int
) -> Solution:
    """Turn proved boxes into decimal discs, sorted by position."""
    boxes = [root.box for root in factors.poles + factors.zeros]
    positions = isolating_discs(boxes, _last_digits(problem, boxes, digits))
    report("enclosing the residues")
    product_bits = bits_for(digits) + 64 if _all_simple(factors.poles) else accuracy
    poles = []
    parts = principal_parts(factors, problem.phase, product_bits)
    for position, part in zip(positions, parts, strict=False):
        largest = max(part, key=acb.abs_lower) if len(part) > 1 else part[0]
        poles.append(Singularity(position, tuple(tight_disc(c, largest, digits) for c in part)))
    zeros = [
        Zero(position, root.multiplicity)
        for position, root in zip(positions[len(poles) :], factors.zeros, strict=True)
    ]
    constant = factors.constant
    return Solution(
        tuple(sorted(poles, key=lambda pole: discs.centre_of(pole.position).key())),
        tuple(sorted(zeros, key=lambda zero: discs.centre_of(zero.position).key())),
        discs.exact(ZERO) if constant.is_zero() else tight_disc(constant, constant, digits),
        factors.unattainable,
    )


def _all_simple(roots: list[Root]) -> bool:
    return all(root.multiplicity == 1 for root in roots)


def _last_digits(problem: Definition, boxes: list[acb], digits: int) -> list[int]:
    """Choose each centre's last decimal place: lower where another pole or zero is near."""
    span, origin = arb(problem.span), problem.origin.ball()
    local = np.array([complex((box - origin) / span) for box in boxes])
    with np.errstate(all="ignore"):
        sizes = np.abs(local[:, None]) + 1
        near = ~(np.abs(local[:, None] - local) > 1e-5 * sizes)
    np.fill_diagonal(near, False)
    span_exponent, exponents = decimal_exponent(span), []
    for box, size, neighbours in zip(boxes, sizes[:, 0].tolist(), near, strict=True):
        magnitude = span_exponent if box.contains(0) else max(decimal_exponent(box), span_exponent)
        spacing = (span_exponent if size < 10 else decimal_exponent(box - origin)) - 5
        if neighbours.any():
            gaps = (decimal_exponent(box - boxes[j]) for j in np.flatnonzero(neighbours).tolist())
            spacing = min(spacing, *gaps)
        exponents.append(min(magnitude - digits - GUARD_DIGITS, spacing - 3))
    return exponents
