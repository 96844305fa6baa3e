"""Newton's method in many digits, until the trusted code can prove a minimum."""

from collections.abc import Sequence

from flint import acb, arb, arb_mat, ctx, fmpq

from ...core import disc as discs
from ...core.balls import binary_exponent, bits_for, working_precision
from ...core.disc import Disc, decimal_exponent
from ...core.errors import NotProvedError
from ...core.fit import FitProblem, FittedPole
from ...core.gaussian import Gaussian
from ...trusted.fit_minimum import Minimum, prove_minimum, sheet_of, whitening
from ...trusted.fit_misfit import Expansion, Misfit

Solution = tuple[tuple[FittedPole, ...], tuple[tuple[Disc, ...], ...]]
_MOST_STEPS = 16
_MOST_LOSS = 1500


def certified(
    problem: FitProblem, starts: Sequence[Gaussian], digits: int, *, span: fmpq, size: fmpq
) -> Solution:
    """Return discs for the minimiser near the poles `starts`, or raise NotProvedError.

    `span` and `size` are the scales of u and of the values, against which a number is negligible.
    """
    wanted = bits_for(digits + 3)
    bits, misfit = 0, None
    loss, poles, last = 32, list[acb](), arb("inf")
    for _ in range(_MOST_STEPS):
        needed = (2 * loss + wanted + 32 + 63) // 64 * 64
        with working_precision(max(bits, needed)):
            if misfit is None or needed > bits:
                bits, misfit, last = needed, Misfit(problem), arb("inf")
            poles = poles or [start.ball().mid() for start in starts]
            try:
                there = misfit.expand(poles)
            except NotProvedError:
                if (loss := 2 * loss + 32) > _MOST_LOSS:
                    raise
                continue
            if not poles:
                try:
                    return _rounded(
                        problem,
                        prove_minimum(problem, misfit, [], there),
                        digits,
                        arb(span),
                        arb(size),
                    )
                except NotProvedError:
                    loss += bits // 2
                    continue
            axes = whitening(there.curvature)
            blur = _lost_bits(axes, there)
            if (loss := max(loss, blur)) > _MOST_LOSS:
                break
            pull = (axes.transpose() * there.pull).mid()
            length = max(part.abs_upper() for part in pull.entries())
            moves = _as_complex((axes * pull).mid())
            change = max(
                (abs(m) / (abs(p) + span)).upper() for m, p in zip(moves, poles, strict=True)
            )
            if change < arb(2) ** -max(blur + 8, wanted):
                try:
                    minimum = prove_minimum(problem, misfit, poles, there)
                    return _rounded(problem, minimum, digits, arb(span), arb(size))
                except NotProvedError:
                    if change < arb(2) ** (blur + 16 - bits):
                        loss += bits // 2
            elif length > 1000 * last or change > 1:
                break
            poles, last = [(p + m).mid() for p, m in zip(poles, moves, strict=True)], length
    raise NotProvedError("Newton's method does not converge to a minimum")


def _lost_bits(axes: arb_mat, there: Expansion) -> int:
    """Measure by how many bits ball arithmetic magnifies an error on its way to the curvature."""
    spread = max(x.rad() for x in (axes.transpose() * there.curvature * axes).entries())
    return max(ctx.prec + (binary_exponent(spread) or 0), 0) if spread > 0 else 0


def _as_complex(column: arb_mat) -> list[acb]:
    parts = column.entries()
    return list(map(acb, parts[: len(parts) // 2], parts[len(parts) // 2 :]))


def _rounded(problem: FitProblem, minimum: Minimum, digits: int, span: arb, size: arb) -> Solution:
    def tight(ball: acb, usual: arb, most: arb | None = None) -> Disc:
        # A number that may be exactly zero has no digits of its own.
        scale = max(ball.abs_upper(), (usual * arb(10) ** -digits).upper())
        scale = scale if most is None else min(scale, most.upper())
        return discs.enclosing_tightly(ball, decimal_exponent(scale) - digits - 1)

    in_x = span if problem.threshold is None else span * (span + 2 * abs(problem.centre.ball()))
    poles = tuple(
        FittedPole(
            _with_all_digits(tight(root, span, span + abs(root - problem.centre.ball())), root),
            tight(
                position,
                in_x,
                None if problem.threshold is not None else span + abs(root - problem.centre.ball()),
            ),
            tuple(
                tight(r, size * in_x * abs(problem.phases[c].factor(root)))
                for c, r in enumerate(residues)
            ),
            None if problem.threshold is None else sheet_of(root),
        )
        for root, position, residues in zip(
            minimum.roots, minimum.positions, minimum.residues, strict=True
        )
    )
    return poles, tuple(
        tuple(tight(b, size / span**k) for k, b in enumerate(row)) for row in minimum.polynomials
    )


def _with_all_digits(disc: Disc, root: acb) -> Disc:
    """Return a disc twice as wide, whose centre has the digits from which a checker must start."""
    radius = discs.parts_of(disc)[1]
    assert radius is not None
    exponent = decimal_exponent(root.abs_upper() + radius) - ctx.prec * 3 // 10 + 2
    wider = Disc(discs.centre_of(discs.enclosing_tightly(root.mid(), exponent)), 2 * radius)
    if not discs.holds(wider, root):
        raise NotProvedError("an enclosure is wider than the digits asked for")
    return wider
