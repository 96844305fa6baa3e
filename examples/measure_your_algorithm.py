"""Measures the working digits that an algorithm of your own needs, beside exactpade's two."""

import mpmath

import exactpade


def vandermonde(nodes, values):
    """Solve P(x) = f·Q(x) for the coefficients of P and a monic Q, and return the roots of Q."""
    m, n = len(nodes) // 2, (len(nodes) - 1) // 2
    rows, right = [], []
    for x, f in zip(nodes, values, strict=True):
        rows.append([x**k for k in range(m + 1)] + [-f * x**k for k in range(n)])
        right.append(f * x**n)
    coefficients = list(mpmath.lu_solve(rows, right))
    highest_first = [1, *reversed(coefficients[m + 1 :])]
    # Without extra bits, this root finder cannot meet its own test of convergence.
    return mpmath.polyroots(highest_first, maxsteps=200, extraprec=50)


if __name__ == "__main__":
    samples = exactpade.models.HardSphereJ().samples(range(4, 15))
    study = exactpade.precision_study(samples, methods={"vandermonde": vandermonde})
    print("working digits for 10 correct ones: Vandermonde, PADE_II's algorithm, Loewner")
    for needs in study.poles:
        digits = needs.method_digits["vandermonde"], needs.paper_digits, needs.stable_digits
        print(f"{needs.pole.position:20.4f}", *digits)
