"""Where each function is analytic: what its arguments must avoid."""

from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb

from ...core.balls import is_nonzero


class Cut(NamedTuple):
    """A closed set that an argument must stay out of."""

    is_avoided: Callable[[acb], bool]
    end: int = 0
    """The branch point, which is all that a constant argument must avoid."""


def _off_axis(z: acb) -> bool:
    return z.imag > 0 or z.imag < 0


POLE = Cut(is_nonzero)
NEGATIVE = Cut(lambda z: _off_axis(z) or z.real > 0)
FROM_ONE = Cut(lambda z: _off_axis(z) or z.real < 1, 1)
_REAL_RAYS = Cut(lambda z: _off_axis(z) or abs(z.real) < 1)
_IMAGINARY_RAYS = Cut(lambda z: z.real > 0 or z.real < 0 or abs(z.imag) < 1)

ENTIRE = (
    *("exp", "sin", "cos", "sinh", "cosh", "sinc", "rgamma", "erf", "erfc", "erfi", "Si"),
    *("airyai", "airybi", "airyaiprime", "airybiprime"),
)
# The cut in the last argument. The function is entire in the others, except for Coulomb's.
CUTS: dict[str, Cut] = {
    **dict.fromkeys(("log", "loggamma", "Ci", "Ei", "expint", "hyperu"), NEGATIVE),
    **dict.fromkeys(("besselj", "bessely", "besseli", "besselk", "jn", "yn"), NEGATIVE),
    **dict.fromkeys(("coulombf", "coulombg"), NEGATIVE),
    **dict.fromkeys(("asin", "acos", "atanh"), _REAL_RAYS),
    **dict.fromkeys(("atan", "asinh"), _IMAGINARY_RAYS),
    "acosh": Cut(lambda z: _off_axis(z) or z.real > 1),
    "LambertW": Cut(lambda z: _off_axis(z) or z.real > -arb(-1).exp()),
}
