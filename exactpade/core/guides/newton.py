"""The little that a checker must find for itself. What is returned here is only a guess."""

from operator import mul

from flint import acb, acb_poly, arb, arb_mat

from ..balls import working_precision


def sharpen(polynomial: acb_poly, guess: acb, span: arb, accuracy: int) -> acb:
    """Iterate to about 2^−accuracy of |root| + span, or as far as the coefficients allow."""
    point, derivative = guess.mid(), polynomial.derivative()
    for _ in range(accuracy.bit_length() + 4):
        value, slope = polynomial(point), derivative(point)
        with working_precision(accuracy):
            step = value.mid() / slope.mid()
            if value.contains(0) or not step.is_finite():
                break
            point = (point - step).mid()
            if abs(step) < (abs(point) + span) * arb(2) ** (8 - accuracy):
                break
    return point


def guess_fixed_point(matrix: arb_mat, sizes: list[arb]) -> list[arb]:
    """Solve T = 1.000001 + matrix·diag(sizes)·T, by its series where that settles soon."""
    count, start = len(sizes), arb("1.000001").mid()
    total = term = [start] * count
    for _ in range(40):
        image = (matrix * arb_mat(count, 1, list(map(mul, sizes, term)))).mid().entries()
        ratios = [new / old for new, old in zip(image, term, strict=True) if old > 0]
        slowest, fastest = (end((r.mid() for r in ratios), default=arb(0)) for end in (max, min))
        if fastest >= 1:
            return total
        total, term = [(t + u).mid() for t, u in zip(total, image, strict=True)], image
        # The terms still to come form a geometric series, with a ratio between those two.
        if slowest < 1 and (slowest - fastest) * max(term) < 1e-9 * (1 - slowest):
            tail = slowest / (1 - slowest)
            return [(t + u * tail).mid() for t, u in zip(total, term, strict=True)]
    gain = arb_mat([list(map(mul, row, sizes)) for row in matrix.tolist()])
    target = arb_mat(count, 1, [start] * count)
    return (
        (arb_mat(count, count, 1) - gain)
        .solve(target, nonstop=True, algorithm="approx")
        .mid()
        .entries()
    )
