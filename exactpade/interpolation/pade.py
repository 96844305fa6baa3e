"""The classical Padé approximant of a power series."""

from dataclasses import dataclass
from typing import Any

from ..core import disc as discs
from ..core.coercion import exact_complex
from ..core.definitions import Series
from ..core.disc import Disc
from ..core.errors import InputError
from ..core.limits import check_terms
from ..core.numerals import brief
from ..core.problem import diagonal_degrees, given_degrees
from ..core.solution import Solution
from ..reading.polynomials import is_expression, is_polynomial, polynomial_terms
from ..reading.taylor import taylor_terms
from .rational_function import RationalFunction, certified


@dataclass(frozen=True, repr=False)
class SeriesApproximant(RationalFunction):
    """The Padé approximant of a series, in lowest terms. See `pade`."""

    samples = None

    @property
    def _series(self) -> Series:
        assert isinstance(self._claims.problem, Series)
        return self._claims.problem

    @property
    def coefficients(self) -> tuple[Disc, ...]:
        """The m + n + 1 exact coefficients that were used."""
        return tuple(map(discs.exact, self._series.coefficients))

    @property
    def centre(self) -> Disc:
        """The point about which the series is expanded."""
        return discs.exact(self._series.origin)

    @property
    def degrees_requested(self) -> tuple[int, int]:
        """The place (m, n) in the Padé table."""
        return self._series.degrees

    @property
    def contact(self) -> int:
        """How many leading coefficients R shares: f − R = O((z − centre)^contact)."""
        return self._claims.solution.contact or 0

    def __repr__(self) -> str:
        return (
            f"SeriesApproximant({len(self._series)} coefficients, arithmetic={self.arithmetic!r}, "
            f"degrees={self.degrees}, contact={self.contact})"
        )


def pade(
    coefficients: Any,
    degrees: Any = None,
    *,
    centre: object = 0,
    arithmetic: str = "ball",
    digits: int = 15,
    max_points: int | None = None,
    max_digits: int | None = None,
    max_bits: int | None = None,
) -> SeriesApproximant:
    """Certify the [m/n] Padé approximant of f = Σ coefficients[k]·(z − centre)^k.

    It is P/Q in lowest terms, where deg P ≤ m, deg Q ≤ n and f·Q − P = O((z − centre)^(m+n+1)).
    In a degenerate block of the table, `degrees` and `contact` of the result are lower.

    Args:
        coefficients: Numbers, the constant term first, of which m + n + 1 are used; or a SymPy
            expression in one symbol whose Taylor coefficients are rational. If they had to come
            from SymPy's own `series`, and so are checked but not proved, `notes` says so.
        degrees: (m, n). By default every coefficient is used, and m is n or n + 1.
        arithmetic: "ball", or "exact" for exact polynomials and values too.
        digits, max_points, max_digits, max_bits: As for `reconstruct`.

    >>> r = pade([1, 0, "-1/2", 0, "1/24", 0, "-1/720"], degrees=(3, 3), arithmetic="exact")
    >>> r.degrees, r.contact, r.to_sympy()
    ((2, 2), 6, (12 - 5*x**2)/(x**2 + 12))
    """
    origin = exact_complex(centre, "centre")
    asked = None if degrees is None else given_degrees(degrees)
    check_terms(sum(asked or ()) + 1, arithmetic, max_points)
    remarks: list[str] = []
    if is_expression(coefficients):
        if asked is None:
            raise InputError("an expression needs degrees=(m, n)")
        terms = taylor_terms(coefficients, origin, sum(asked) + 1, remarks)
    else:
        terms = polynomial_terms(coefficients, "coefficients", padded=True)
        if origin and is_polynomial(coefficients):
            remarks.append(f"the polynomial's variable is taken to be z − ({brief(origin)})")
    if not terms:
        raise InputError("the input is empty: there are no coefficients")
    m, n = asked or diagonal_degrees(len(terms))
    check_terms(m + n + 1, arithmetic, max_points)
    if len(terms) < m + n + 1:
        raise InputError(
            f"degrees {m},{n} need {m} + {n} + 1 = {m + n + 1} coefficients, but there are only "
            f"{len(terms)}"
        )

    def notes(solution: Solution) -> list[str]:
        found = [f"the first {m + n + 1} of {len(terms)} coefficients are used"] * (
            len(terms) > m + n + 1
        )
        if solution.degrees != (m, n):
            found.append(
                "[{}/{}] lies in a degenerate block of the table, and reduces to [{}/{}]".format(
                    m, n, *solution.degrees
                )
            )
        return found + remarks

    series = Series(tuple(terms[: m + n + 1]), origin, (m, n))
    return certified(SeriesApproximant, series, arithmetic, digits, max_digits, max_bits, notes)
