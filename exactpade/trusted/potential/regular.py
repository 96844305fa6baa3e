"""The regular solutions near the origin, by Frobenius's series. Proof: section 3.

Solution j is (r/r₀)^s_j·Σ a_m·(r/r₀)^m, where r²Q = l(l + 1) + g + Σ_{m≥1} q_m·(r/r₀)^m and g is
diagonal.
"""

from flint import acb, acb_mat, arb, fmpq

from ...core.balls import is_nonzero, widen
from ...core.errors import NotProvedError
from .ends import Expander, Expansion, NotExpanded
from .equation import Equation, Refusal
from .matrices import Convolution, Rows, largest, row_norm
from .plan import Plan

# V is bounded out to this many times r₀, and the terms then fall by a factor of half as much.
REACH = 8
_FALL = REACH // 2
# Bits that the terms may grow by before they fall.
_GROWTH_BITS = 40
FEWEST_TERMS = 64
_HALF = fmpq(1, 2)


class RegularSeries:
    """Encloses the regular solutions at r₀, the plan's starting radius."""

    def __init__(self, equation: Equation, plan: Plan) -> None:
        self._equation, self._radius = equation, plan.start.radius
        self._terms = term_count(plan.bits_at(acb(self._radius))) + plan.start.poles_removed
        entries = expansions_at_origin(equation, self._radius, self._terms)
        scale = 2 * equation.mass
        self._inverse_square = [scale * entries[i][i].coefficient(-2) for i in equation.channels]
        self._has_inverse_square = not all(g.is_zero() for g in self._inverse_square)
        # q_1, q_2, … of the potential alone.
        self._factors = []
        for m in range(1, self._terms):
            unit = scale * arb(self._radius) ** m
            self._factors.append([[unit * v.coefficient(m - 2) for v in row] for row in entries])
        self._potential_bound = potential_bound(equation, entries, self._radius)
        indices = _nonzero_indices(self._factors)
        self._degree, self._present = max(indices), _sums_of(indices, self._terms)
        most = 0 if self._has_inverse_square else plan.start.poles_removed
        # Each m for which the solutions are multiplied by m + 2l + 1.
        self.removed = {m for m in self._present if 0 < m <= most}
        self.cost = self._terms**2 // 2 * len(entries) ** 2

    def at(self, x: acb) -> acb_mat:
        """Enclose u above u′, with a column for each solution."""
        levels = self._levels(x)
        exponents = self._exponents(x)
        terms = self._coefficients(levels, exponents)
        size = self._size_of_later_terms(terms, levels, exponents)
        # |a_m| ≤ size/FALL^m for the rest, and Σ m/FALL^m ≤ 2·terms/FALL^terms over them.
        rest = 2 * size / arb(_FALL) ** self._terms
        values, slopes = [], []
        for i in self._equation.channels:
            value_row, slope_row = [], []
            for j, exponent in enumerate(exponents):
                value = widen(sum((term[i][j] for term in terms), acb(0)), rest)
                moment = sum((m * term[i][j] for m, term in enumerate(terms)), acb(0))
                value_row.append(value)
                slope_row.append(
                    (exponent * value + widen(moment, rest * self._terms)) / self._radius
                )
            values.append(value_row)
            slopes.append(slope_row)
        return acb_mat(values + slopes)

    def _bound(self, levels: list[acb]) -> arb:
        """Bound ‖r²Q − l(l + 1)‖ for |r| ≤ REACH·r₀, so that ‖q_m‖ ≤ bound/REACH^m."""
        return self._potential_bound + REACH**2 * largest(level.abs_upper() for level in levels)

    def _levels(self, x: acb) -> list[acb]:
        """Enclose what the energy adds to the diagonal of q_2."""
        equation, energy = self._equation, self._equation.energy_at(x)
        return [2 * equation.mass * self._radius**2 * (t - energy) for t in equation.thresholds]

    def _exponents(self, x: acb) -> list[acb]:
        """Enclose each s, for which s(s − 1) = l(l + 1) + g."""
        momentum = self._equation.momentum_at(x)
        if not self._has_inverse_square:
            return [momentum + 1 for _ in self._inverse_square]
        order = momentum + _HALF
        roots = [(order * order + g).sqrt(analytic=True) for g in self._inverse_square]
        if not (order.real > 0 and all(map(is_nonzero, roots))):
            raise Refusal(
                "at the origin, the term g/r^2 leaves no regular solution unless Re J > -1/2 and "
                "(J + 1/2)^2 + 2*mass*g is neither negative nor 0"
            )
        return [root + _HALF for root in roots]

    def _coefficients(self, levels: list[acb], exponents: list[acb]) -> list[Rows]:
        """Solve d_m·a_m = Σ_{n≥1} q_n·a_{m−n}, element by element."""
        channels, g = self._equation.channels, self._inverse_square
        first, second, *higher = self._factors
        second = [[second[i][j] + (levels[i] if i == j else 0) for j in channels] for i in channels]
        # Beyond the potential's last term, the factors are exactly zero.
        convolution = Convolution([first, second, *higher[: self._degree - 2]], len(channels))
        terms: list[Rows] = [[[acb(int(i == j)) for j in channels] for i in channels]]
        for m in range(1, self._terms):
            sums = convolution.including(terms[-1])
            if m not in self._present:
                term = [[acb(0) for _ in channels] for _ in channels]
            elif m in self.removed:
                # Multiply the whole solution by the part of d_m that may vanish.
                factor = m + 2 * exponents[0] - 1
                convolution.multiply_terms(factor)
                terms = [[[entry * factor for entry in row] for row in old] for old in terms]
                term = [[entry / m for entry in row] for row in sums]
            else:
                own = [m * (m + 2 * s - 1) for s in exponents]
                term = [[sums[i][j] / (own[j] + g[j] - g[i]) for j in channels] for i in channels]
            terms.append(term)
        return terms

    def _size_of_later_terms(
        self, terms: list[Rows], levels: list[acb], exponents: list[acb]
    ) -> arb:
        """Return C such that every entry of every a_m is at most C/FALL^m, by induction."""
        count = len(terms)
        gap = 2 * largest(g.abs_upper() for g in self._inverse_square)
        for exponent in exponents:
            least_divisor = count * (count + 2 * exponent.real - 1) - gap
            if not least_divisor > self._bound(levels):
                raise NotProvedError("the series at the origin is too short")
        return largest(
            entry.abs_upper() * _FALL**m
            for m, term in enumerate(terms)
            for row in term
            for entry in row
        )


def term_count(bits: int) -> int:
    """Return the number of terms that give about so many bits."""
    return max((bits + _GROWTH_BITS) // 2, FEWEST_TERMS)


def expansions_at_origin(equation: Equation, radius: fmpq, terms: int) -> list[list[Expansion]]:
    """Expand V out to REACH·radius, and require that r²V is analytic there."""
    expand = Expander.on_disc(at_origin=True, root=1, radius=REACH * radius, terms=terms)
    potential = equation.pieces[0].potential
    for i, row in enumerate(potential):
        for j, formula in enumerate(row):
            if expand(formula).order < -2:
                cause = "is more singular than 1/r^2, and is not proved to be a repulsive core"
                raise NotExpanded(expand.end, expand.leading_term(formula), cause)
            if expand(formula).order == -2 and i != j:
                cause = "couples two channels as 1/r^2"
                raise NotExpanded(expand.end, expand.leading_term(formula), cause)
    return [[expand(formula) for formula in row] for row in potential]


def potential_bound(equation: Equation, entries: list[list[Expansion]], radius: fmpq) -> arb:
    """Bound ‖2m·r²·V‖ for |r| ≤ REACH·radius."""
    reach = arb(REACH * radius)
    sizes = [[entry.bound() * reach ** (entry.order + 2) for entry in row] for row in entries]
    return 2 * equation.mass * row_norm(sizes)


def _nonzero_indices(factors: list[list[list[acb]]]) -> set[int]:
    """Return each m for which q_m may be nonzero. The energy is always in q_2."""
    indices = {2}
    for m, rows in enumerate(factors, 1):
        if not all(entry.is_zero() for row in rows for entry in row):
            indices.add(m)
    return indices


def _sums_of(indices: set[int], limit: int) -> set[int]:
    """Return each m below the limit that is a sum of the indices. Any other a_m is 0."""
    sums = {0}
    for m in range(1, limit):
        if any(m - index in sums for index in indices):
            sums.add(m)
    return sums
