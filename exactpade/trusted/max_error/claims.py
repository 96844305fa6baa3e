"""What the certificate of a largest error claims, and how such claims are proved."""

from dataclasses import dataclass
from typing import NamedTuple

from flint import arb, fmpq

from ...core import disc as discs
from ...core.balls import working_precision
from ...core.definitions import Definition
from ...core.disc import Disc
from ...core.errors import LimitError
from ...core.limits import MAX_EXPONENT, whole_number
from ...core.numerals import ten_to
from ..fit.claims import FitClaims
from ..formula.tree import Node
from ..formula.work import Work
from .difference import Difference
from .models import Goal
from .operands import FitOperand, FormulaOperand, Operand, RationalOperand
from .potential import CoveredPotential, PotentialOperand
from .regions import Region
from .search import PoleFound, Search

# The limit on work is so many rough microseconds for each of `max_points`, or for the usual number.
_WORK_PER_POINT, _USUAL_POINTS = 3e4, 2000
# The bounds are written with this many digits more than were asked for.
_GUARD_DIGITS = 3
ESTIMATED_FIT = (
    "the fit is an estimate, so the bounds are for the function with its listed roots, residues "
    "and polynomials, taken as exact"
)


class FitChannel(NamedTuple):
    """One channel of a fit, counted from 0."""

    fit: FitClaims
    channel: int

    @property
    def has_discs(self) -> bool:
        """Whether the fit claims a minimiser, and is not just an estimate."""
        return self.fit.arithmetic == "ball" and not self.fit.unproved


Function = Node | Definition | FitChannel | CoveredPotential


@dataclass(frozen=True)
class Comparison:
    """The error |f − r|, or that over |f|, on a region."""

    function: Function
    approximant: Function
    region: Region
    is_relative: bool = False
    max_points: int | None = None

    def difference(self) -> Difference:
        """Return the error as a function, with a fresh limit on its work."""
        points = whole_number("max_points", self.max_points or _USUAL_POINTS, least=1)
        work = Work(_WORK_PER_POINT * max(points, _USUAL_POINTS))
        pair = (_operand(function, work) for function in (self.function, self.approximant))
        return Difference(*pair, self.is_relative)  # type: ignore[call-arg, arg-type]


def _operand(function: Function, work: Work) -> Operand:
    if isinstance(function, FitChannel):
        return FitOperand(*function, work)
    if isinstance(function, CoveredPotential):
        return PotentialOperand(function, work)
    if isinstance(function, Node):
        return FormulaOperand(function, work)
    return RationalOperand(function, work)


@dataclass(frozen=True)
class ErrorClaims:
    """The error is nowhere above `upper`, and is at least `lower` at the exact point `at`.

    If both are None, it is infinite at a point of the region in the disc `at`.
    """

    comparison: Comparison
    digits: int
    lower: fmpq | None
    upper: fmpq | None
    at: Disc

    def has_its_digits(self) -> bool:
        """Say whether the bounds are as close as was asked for."""
        if self.lower is None or self.upper is None:
            return True
        return bool(self.upper - self.lower <= self.lower * ten_to(-self.digits))

    def assumptions(self) -> tuple[str, ...]:
        """State what the user gave and the proofs take for granted."""
        fitted = self.comparison.approximant
        if not isinstance(fitted, FitChannel):
            return ()
        return fitted.fit.assumptions() if fitted.has_discs else (ESTIMATED_FIT,)


def enclose_error(comparison: Comparison, digits: int) -> ErrorClaims:
    """Prove bounds whose gap is at most 10^−digits of the lower, but for the search's floor."""
    search = Search(comparison.difference(), comparison.region, digits)
    tolerance = ten_to(-digits)

    def goal(lower: arb) -> Goal:
        allowance = lower * tolerance / 2 + search.floor
        return Goal(lower + allowance, allowance)

    try:
        upper = search.upper(goal)
    except PoleFound as found:
        return ErrorClaims(comparison, digits, None, None, found.place)
    with working_precision(search.bits):
        # The room lets a checker prove the bound again from other pieces.
        upper += goal(search.lower).allowance / 4
        bounds = _rounded(search.lower, digits, -1), _rounded(upper, digits, 1)
    return ErrorClaims(comparison, digits, *bounds, discs.exact(search.at))


def _rounded(bound: arb, digits: int, direction: int) -> fmpq:
    """Return a decimal that lies strictly beyond a bound, below or above it; or 0 for 0."""
    if bound.is_zero():
        return fmpq(0)
    exponent = discs.decimal_exponent(bound) - digits - _GUARD_DIGITS + 1
    if abs(exponent) > MAX_EXPONENT:
        raise LimitError(f"the error's power of ten is past the limit of ±{MAX_EXPONENT}")
    mantissa, shift = (bound.upper() if direction > 0 else bound.lower()).man_exp()
    units = mantissa * fmpq(2) ** int(shift) / ten_to(exponent)
    whole = units.floor() + 1 if direction > 0 else units.ceil() - 1
    return whole * ten_to(exponent)
