"""The error allowed in each pole, from its condition.

The conditions come from FLINT's numbers and not from `interpolation/`, whose estimates may
differ between machines and releases. Tolerances are part of the versioned set.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from flint import acb, acb_mat, arb

from ...core.balls import working_precision
from ...core.gaussian import Gaussian
from .case import Expected, Others, span_of

# A stable method may be this many times worse than first-order theory.
SAFETY = 100
# Samples to spare give an interpolant doublets, and one that falls near a pole magnifies its error.
_DOUBLET_SAFETY = 100
# The normal equations square a condition that doublets and clusters make large.
_BITS = 1024


class Rational(NamedTuple):
    """The degree of a function's polynomial part, and the Laurent coefficients at each pole."""

    degree: int
    poles: Mapping[Gaussian, Sequence[Gaussian]]


class Conditions:
    """How far errors in the samples move the poles and residues of a rational function.

    To first order, the function changes by a polynomial and by terms (x − p)^−k with k up to
    twice the order of p. A least-squares fit of these to the errors gives each term's size.
    """

    def __init__(
        self, nodes: Sequence[Gaussian], values: Sequence[Gaussian], function: Rational
    ) -> None:
        self._nodes, self._poles = tuple(nodes), function.poles
        self._size = max(abs(complex(value)) for value in values)
        terms = [(p, k + 1) for p, laurent in self._poles.items() for k in range(2 * len(laurent))]
        self._has_spare = len(nodes) > len(terms) + function.degree + 1
        with working_precision(_BITS):
            rows = [
                [(x - p).ball() ** -k for p, k in terms]
                + [(x - nodes[0]).ball() ** k for k in range(function.degree + 1)]
                for x in nodes
            ]
            adjoint = acb_mat(rows).conjugate().transpose()
            inverse = (adjoint * acb_mat(rows)).solve(adjoint, algorithm="approx").tolist()
            sums = (float(sum(map(abs, map(acb.mid, row)), arb(0))) for row in inverse)
            self._gain = dict(zip(terms, sums, strict=False))

    @property
    def others(self) -> Others:
        """Once rounded, samples that are more than a function needs have more poles."""
        return "doublets" if self._has_spare else "none"

    def expect(self, pole: Gaussian, digits: int, noise: float = 0.0) -> Expected:
        """Allow for N roundings of the data and of the answer, and for the noise."""
        rounding = len(self._nodes) * roundoff(digits)
        safety = SAFETY * (_DOUBLET_SAFETY if self._has_spare else 1)
        error = safety * (rounding * self._size + noise)
        blur = SAFETY * rounding * max(abs(complex(pole)), span_of(self._nodes))
        laurent = self._poles[pole]
        order, strength = len(laurent), abs(complex(laurent[-1]))
        # A pole of higher order splits, by the k-th root of the term that is k orders above it.
        moves = (
            (error * self._gain[pole, order + k] / strength) ** (1 / k) for k in range(1, order + 1)
        )
        position = two_figures(sum(moves) + blur)
        # Moving the pole by `blur` changes the residue that reproduces the nearest sample.
        nearest = min(abs(complex(x - pole)) for x in self._nodes)
        residue = two_figures(error * self._gain[pole, 1] + strength * blur / nearest)
        compared = order == 1 and residue <= strength / 2
        return Expected(pole, laurent[0], position, residue if compared else None)


def roundoff(digits: int) -> float:
    """Return about the machine epsilon: 7, 16 and 34 digits are single, double and quadruple."""
    return float(f"2e-{digits}")


def two_figures(tolerance: float) -> float:
    """Round, so that the last bits of a machine's arithmetic do not show."""
    return float(f"{tolerance:.1e}")
