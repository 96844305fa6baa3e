"""The potential beyond the path: a series in 1/r, and an exponential rest. Proof: section 5."""

from functools import reduce

from flint import acb, arb, fmpq

from ..formula.tree import Node, Sum
from .ends import Expander, Expansion, NotExpanded, root_for
from .envelopes import Envelope, Split, Wedge
from .equation import Equation, Formulas
from .matrices import row_norm

_END = "far out"
# The powers are bounded outside X divided by the first of these that will do.
_INWARD = (fmpq(16), fmpq(4), fmpq(2), fmpq(5, 4))


class FarField:
    """2m·V = Σ C_j·t^j + (dropped powers) + (rest) on the wedge Re r ≥ X, |Im r| ≤ σ·Re r.

    Attributes:
        coulomb, inverse_square: The diagonal coefficients of 1/r and of 1/r².
        couplings: For each row, its other nonzero coefficients as (column, j, value), by rising j.
        power_sizes: Each j with a bound on ‖C_j·t^j‖ at Re r = X.
        dropped: The same for all the later powers together.
        power_bound: The sum of both.
        powers_couple: Whether some power of r stands off the diagonal.
        rest: A bound on the norm of all else, or None if there is nothing else.
    """

    def __init__(self, equation: Equation, radius: fmpq, slope: fmpq, terms: int) -> None:
        potential, self._scale = equation.pieces[-1].potential, 2 * equation.mass
        wedge = wedge_for(potential, radius, slope)
        splits = [[_decaying(wedge, formula) for formula in row] for row in potential]
        self.rest = self._rest(splits)
        powers = [[split.powers for split in row] for row in splits]
        self.root = root_for(formula for row in powers for formula in row)
        self.radius = arb(radius)
        self.t_bound = (1 / self.radius.root(self.root)).upper()
        self.terms = max(terms, 2 * self.root + 1)
        series, ratio = self._expansions(powers, radius)
        self.coulomb = [self._coefficient(row[i], self.root) for i, row in enumerate(series)]
        self.inverse_square = [
            self._coefficient(row[i], 2 * self.root) for i, row in enumerate(series)
        ]
        self.couplings: list[list[tuple[int, int, acb]]] = [[] for _ in series]
        self.power_sizes: list[tuple[int, arb]] = []
        for order in range(self.root, self.terms):
            self._take_power(series, order)
        self.dropped = row_norm([[self._dropped(entry, ratio) for entry in row] for row in series])
        self.power_bound = sum((size for _, size in self.power_sizes), self.dropped)
        self.powers_couple = any(
            not entry.bound().is_zero() for i, row in enumerate(series) for entry in row[:i]
        )

    def _rest(self, splits: list[list[Split]]) -> Envelope | None:
        rests = [[split.rest for split in row] for row in splits]
        size = self._scale * row_norm([[rest.size for rest in row] for row in rests])
        present = [rest.rate for row in rests for rest in row if not rest.size.is_zero()]
        return Envelope(size.upper(), reduce(arb.min, present).lower()) if present else None

    def _expansions(
        self, powers: list[list[Node]], radius: fmpq
    ) -> tuple[list[list[Expansion]], arb]:
        """Expand on a disc in t that is wider than the wedge needs, by the ratio returned."""
        for inward in _INWARD:
            expand = Expander.on_disc(
                at_origin=False, root=self.root, radius=radius / inward, terms=self.terms
            )
            try:
                series = [[expand(formula) for formula in row] for row in powers]
            except NotExpanded:
                if inward == _INWARD[-1]:
                    raise
            else:
                break
        for i, row in enumerate(powers):
            for j, formula in enumerate(row):
                _require_short_range(expand, formula, is_diagonal=i == j)
        return series, arb(inward).root(self.root)

    def _coefficient(self, series: Expansion, order: int) -> acb:
        return self._scale * series.coefficient(order)

    def _take_power(self, series: list[list[Expansion]], order: int) -> None:
        matrix = [[self._coefficient(entry, order) for entry in row] for row in series]
        if all(value.is_zero() for row in matrix for value in row):
            return
        self.power_sizes.append((order, row_norm(matrix) * self.t_bound**order))
        for i, row in enumerate(matrix):
            for j, value in enumerate(row):
                is_kept_apart = i == j and order in (self.root, 2 * self.root)
                if not (value.is_zero() or is_kept_apart):
                    self.couplings[i].append((j, order, value))

    def _dropped(self, series: Expansion, ratio: arb) -> arb:
        """Bound one entry's powers from t^terms on, by Cauchy's estimate."""
        kept = max(self.terms - series.order, 0)
        leading = self._scale * series.bound() * self.t_bound**series.order
        return leading / ratio**kept * ratio / (ratio - 1)


def wedge_for(potential: Formulas, radius: fmpq, slope: fmpq) -> Wedge:
    """Return the wedge on which a potential's formulas are split."""
    return Wedge(radius, slope, root_for(formula for row in potential for formula in row))


def require_analytic(equation: Equation, radius: fmpq, slope: fmpq) -> None:
    """Prove that the last piece's potential is analytic on a wedge."""
    potential = equation.pieces[-1].potential
    wedge = wedge_for(potential, radius, slope)
    for row in potential:
        for formula in row:
            wedge.split(formula)


def _decaying(wedge: Wedge, formula: Node) -> Split:
    """Split a formula, whose rest must decay."""
    terms = formula.terms if isinstance(formula, Sum) else (formula,)
    for part in (*terms, formula):
        rest = wedge.split(part).rest
        if not (rest.size.is_finite() and rest.rate > 0):
            raise NotExpanded(_END, part, "is not proved to decay as a power or an exponential")
    return wedge.split(formula)


def _require_short_range(expand: Expander, powers: Node, *, is_diagonal: bool) -> None:
    order = expand(powers).order
    if order <= 0:
        cause = "is not proved to tend to 0; a channel's limit belongs among the thresholds"
    elif order < expand.root:
        cause = "decays more slowly than 1/r"
    elif order == expand.root and not is_diagonal:
        cause = "couples two channels as 1/r"
    else:
        return
    raise NotExpanded(_END, expand.leading_term(powers), cause)
