"""A fitted function on arrays, in doubles."""

from typing import Any

import numpy as np
from flint import acb

from ...core.balls import working_precision
from ...core.coercion import exact_complex
from ...core.gaussian import Gaussian, from_complex
from ...numerics.grid import Complexes
from ...trusted.fit.claims import FitClaims
from ...trusted.fit.values import FitValues


class FitDoubles:
    """The model about its centre, so that a large offset of the nodes costs no digits."""

    def __init__(self, claims: FitClaims) -> None:
        problem = self._problem = claims.problem
        with working_precision(256 + problem.centre.height()):
            model, centre = FitValues(claims), problem.centre.ball()
            self._poles = [_split(root - centre) for root in model.roots]
            self._phases = np.array(
                [[2 * phase.c2 * centre + phase.c1, acb(phase.c2)] for phase in problem.phases],
                complex,
            ).T
            units = [phase.factor(centre) for phase in problem.phases]
            self._numerators, self._polynomials = (
                np.array(
                    [[x * unit for x in row] for row, unit in zip(part, units, strict=True)],
                    complex,
                ).T
                for part in (model.numerators, model.polynomials)
            )

    def __call__(self, z: Any, sheet: int | None = None) -> Complexes:
        """Return the values, with a last axis for the channels; they are infinite at a pole."""
        problem = self._problem
        if problem.threshold is None:
            offsets = _from(problem.centre, z)
        else:
            above = _from(Gaussian(problem.threshold), z) + 0j
            flipped = (above.imag < 0) != (sheet == 2) if sheet else False
            offsets = np.where(flipped, -1, 1) * np.sqrt(above) - complex(problem.centre)
        offsets = offsets[..., None]
        total = np.zeros((*offsets.shape[:-1], len(problem.phases)), complex)
        at_pole = np.zeros(offsets.shape, bool)
        with np.errstate(all="ignore"):
            for coefficients in self._polynomials[::-1]:
                total = total * offsets + coefficients
            for (high, low), numerators in zip(self._poles, self._numerators, strict=True):
                gaps = offsets - high - low
                total, at_pole = total + numerators / gaps, at_pole | (gaps == 0)
            total *= np.exp(1j * offsets * (self._phases[0] + self._phases[1] * offsets))
        return np.where(at_pole, np.inf, total)


def _split(ball: acb) -> tuple[complex, complex]:
    """Return a double, and the double that it leaves over."""
    return complex(ball), complex(ball.mid() - complex(ball))


def _from(origin: Gaussian, z: Any) -> Complexes:
    """Return z − origin, rounded once."""
    array = np.asarray(z if hasattr(z, "dtype") else np.array(z, object))
    if array.dtype.char in "fdFD" and np.isfinite(array).all():
        near = complex(origin)
        return np.asarray(array.astype(complex) - near - complex(origin - from_complex(near)))
    gaps = [complex(exact_complex(x, f"z[{k}]") - origin) for k, x in enumerate(array.flat)]
    return np.array(gaps, complex).reshape(array.shape)
