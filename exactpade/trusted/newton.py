"""Newton's method on one guess. What it returns is only a better guess."""

from flint import acb, acb_poly, arb

from ..core.balls import working_precision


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
