"""One Taylor step of the radial equation, as a polynomial in its parameter. Proof: section 2.

The step is r = start + t·h for 0 ≤ t ≤ 1. On it h²·Q = A(t) + w·b(t), where the parameter is
p = centre + w·radius, and |w| ≤ 1.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, ctx

from ...core.balls import widen, working_precision
from ...core.errors import NotProvedError
from .local import MORE_PRECISION, Coefficients, Truncated, along_step
from .matrices import Convolution, Rows, largest, row_norm

# The circles on which Cauchy's estimate is tried. Any will do; the best gives the fewest terms.
_CIRCLES_IN_T = (2, 3, 4, 6, 10, 32)
_CIRCLES_IN_W = tuple(2**bits for bits in (1, 2, 3, 4, 6, 8, 12, 16, 24, 40, 80))
_MOST_TERMS = 4000


class Cut(NamedTuple):
    """A power series is cut off after so many terms, and the rest is at most `error`."""

    terms: int
    error: arb


class Step:
    """The matrix that takes (u, u′) from the start of a step to its end."""

    def __init__(self, routine: Coefficients, start: acb, end: acb, bits: int) -> None:
        """The routine's formulas are the factor of w in Q, and then Q at w = 0, row by row."""
        with working_precision(max(MORE_PRECISION) * ctx.prec):
            self.bits, h = bits, end - start
        # (a) Polynomials in t for A and b, with bits to spare for the growth of their error.
        rate = _rate(largest(value.abs_upper() for value in routine.values(start)) * abs(h) ** 2)
        spare = min(2 * math.ceil(float(rate)), bits) if rate.is_finite() else 0
        scalar, *entries = along_step(routine, start, h, bits + spare)
        self._size = math.isqrt(len(entries))
        matrix = [entries[at : at + self._size] for at in range(0, len(entries), self._size)]
        factors = _coefficients(matrix, scalar)
        dropped = row_norm([[entry.error for entry in row] for row in matrix]) + scalar.error
        # (b) The errors of cutting off Q, and the solution in t and in w.
        order, degree, error = _remainders(factors, dropped, bits)
        routine.work.spend(order * len(factors) * degree * self._size**3 // 10)
        # (c) The solution's Taylor coefficients, summed at t = 1.
        values, slopes = _summed(factors, order, degree)
        self._entries = [
            *(self._polynomials(row, error, (acb(1), h)) for row in values),
            *(self._polynomials(row, error, (1 / h, acb(1))) for row in slopes),
        ]
        self.cost = (2 + degree // 8) * 4 * self._size**2

    def _polynomials(self, row: list[acb], error: arb, scales: tuple[acb, acb]) -> list[acb_poly]:
        """Add the error to a row of the matrix, and go from d/dt back to d/dr."""
        width, found = 2 * self._size, []
        for column in range(width):
            constant, *higher = row[column::width]
            polynomial = acb_poly([widen(constant, error), *higher])
            found.append(polynomial * scales[column // self._size])
        return found

    def at(self, w: acb) -> acb_mat:
        """Enclose the matrix for every point of a ball that has |w| ≤ 1."""
        return acb_mat([[entry(w) for entry in row] for row in self._entries])


def _coefficients(matrix: Sequence[Sequence[Truncated]], scalar: Truncated) -> list[Rows]:
    """Return, for each power of t, the rows of A followed by the rows of b times the unit."""
    size = len(matrix)
    entries = [scalar, *(entry for row in matrix for entry in row)]
    length = max(1, *(entry.polynomial.length() for entry in entries))
    found: list[Rows] = []
    for power in range(length):
        of_a = [[entry.polynomial[power] for entry in row] for row in matrix]
        b = scalar.polynomial[power]
        of_b = [[b if i == j else acb(0) for j in range(size)] for i in range(size)]
        found.append(of_a + of_b)
    return found


def _remainders(factors: Sequence[Rows], dropped: arb, bits: int) -> tuple[int, int, arb]:
    """Return the numbers of terms in t and in w, and a bound on each entry's whole error."""
    size = len(factors[0][0])
    norm_a = acb_poly([row_norm(rows[:size]) for rows in factors])
    norm_b = acb_poly([row_norm(rows[size:]) for rows in factors])

    def solution_bound(t: int, w: int) -> arb:
        """Bound u and du/dt on the discs of these radii."""
        rate = _rate(norm_a(t).real + w * norm_b(t).real)
        return rate * (rate * t).exp()

    in_w = Cut(1, arb(0))
    if norm_b.length():
        in_w = _cheapest_cut(lambda w: solution_bound(1, w), _CIRCLES_IN_W, bits)
    in_t = _cheapest_cut(lambda t: solution_bound(t, 1), _CIRCLES_IN_T, bits)
    rate = _rate(norm_a(1).real + norm_b(1).real + dropped)
    from_potential = dropped * rate.exp()
    error = in_w.error + in_w.terms * in_t.error + from_potential
    # The series of du/dt has one term fewer than that of u.
    return in_t.terms + 1, in_w.terms, error


def _rate(norm: arb) -> arb:
    """Return κ ≥ 1 with κ² ≥ ‖h²Q‖. Solutions grow no faster than exp(κ·|t|)."""
    return largest([norm, arb(1)]).sqrt().upper()


def _cheapest_cut(bound_on: Callable[[int], arb], circles: Sequence[int], bits: int) -> Cut:
    """Cut off a series on the unit disc by Cauchy's estimate, given bounds on larger circles."""
    cuts = []
    for radius in circles:
        bound = bound_on(radius)
        needed = (float(bound.log()) + bits * math.log(2)) / math.log(radius)
        if needed < _MOST_TERMS:
            terms = math.ceil(needed)
            cuts.append(Cut(terms, bound / arb(radius) ** terms * radius / (radius - 1)))
    if not cuts:
        raise NotProvedError("a step of the path is too long")
    return min(cuts, key=lambda cut: cut.terms)


def _summed(factors: Sequence[Rows], order: int, degree: int) -> tuple[list[list[acb]], ...]:
    """Return Σ C_k and Σ k·C_k for k < order, where (k + 1)(k + 2)·C_{k+2} = [(A + w·b)·C]_k.

    C has a column for each of the 2n solutions and each power of w, the power counting slowest.
    """
    size = len(factors[0][0])
    width = 2 * size
    columns = width * degree
    terms = [
        [[acb(int(column == first + i)) for column in range(columns)] for i in range(size)]
        for first in (0, size)
    ]
    convolution = Convolution(factors, columns)
    for k in range(order - 2):
        sums = convolution.including(terms[k])
        divisor = (k + 1) * (k + 2)
        term = []
        for with_a, with_b in zip(sums[:size], sums[size:], strict=True):
            times_w = [0] * width + with_b[:-width]
            term.append([(a + b) / divisor for a, b in zip(with_a, times_w, strict=True)])
        terms.append(term)
    weights = acb_mat([[1] * len(terms), list(range(len(terms)))])
    totals = [(weights * acb_mat([term[i] for term in terms])).tolist() for i in range(size)]
    return [total[0] for total in totals], [total[1] for total in totals]
