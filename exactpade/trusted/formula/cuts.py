"""Where each function is analytic: what its arguments must avoid. Proof: proofs/13-locate.md."""

from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb

from ...core.balls import is_nonzero


class Cut(NamedTuple):
    """A closed set that an argument must stay out of."""

    is_avoided: Callable[..., bool]
    allows_constant: Callable[..., bool] | None = None
    """For a branch cut, on which an argument that does not vary may lie. None for poles."""


def _is_off_axis(z: acb) -> bool:
    return z.imag > 0 or z.imag < 0


def is_off_negatives(z: acb) -> bool:
    """Say whether a ball certainly misses (−∞, 0]."""
    return _is_off_axis(z) or z.real > 0


def is_off_ray_from_one(z: acb) -> bool:
    """Say whether a ball certainly misses [1, ∞)."""
    return _is_off_axis(z) or z.real < 1


def misses_poles_of_gamma(z: acb) -> bool:
    """Say whether a ball certainly misses 0, −1, −2, …."""
    return is_off_negatives(z) or not z.contains_integer()


def _coulomb(test: Callable[[acb], bool]) -> Callable[[acb, acb], bool]:
    return lambda order, eta: all(test(1 + order + acb(0, sign) * eta) for sign in (1, -1))


def _ray(is_avoided: Callable[[acb], bool]) -> Cut:
    """Return the cut of a function of one argument, which is a constant if that does not vary."""
    return Cut(is_avoided, is_avoided)


POLE = Cut(is_nonzero)
GAMMA_POLES = Cut(misses_poles_of_gamma)
NEGATIVE = Cut(is_off_negatives, is_nonzero)
FROM_ONE = Cut(is_off_ray_from_one, lambda z: is_nonzero(z - 1))
# The normalisation of Coulomb's functions holds loggamma(1 + l ± iη).
COULOMB = Cut(_coulomb(is_off_negatives), _coulomb(misses_poles_of_gamma))

ENTIRE = (
    *("exp", "sin", "cos", "sinh", "cosh", "sinc", "rgamma", "erf", "erfc", "erfi", "Si"),
    *("airyai", "airybi", "airyaiprime", "airybiprime", "det", "entire zeta"),
)
# What the last argument must avoid. The function is entire in the others, except for Coulomb's.
CUTS: dict[str, Cut] = {
    **dict.fromkeys(("log", "loggamma", "Ci", "Ei", "expint", "hyperu"), NEGATIVE),
    **dict.fromkeys(("besselj", "bessely", "besseli", "besselk"), NEGATIVE),
    **dict.fromkeys(("hankel1", "hankel2", "jn", "yn", "hn1", "hn2"), NEGATIVE),
    **dict.fromkeys(("coulombf", "coulombg"), NEGATIVE),
    **dict.fromkeys(("asin", "acos", "atanh"), _ray(lambda z: _is_off_axis(z) or abs(z.real) < 1)),
    **dict.fromkeys(("atan", "asinh"), _ray(lambda z: z.real > 0 or z.real < 0 or abs(z.imag) < 1)),
    "acosh": _ray(lambda z: _is_off_axis(z) or z.real > 1),
    "LambertW": _ray(lambda z: _is_off_axis(z) or z.real > -arb(-1).exp()),
    **dict.fromkeys(("tan", "sec"), Cut(lambda z: is_nonzero(z.cos()))),
    **dict.fromkeys(("cot", "csc"), Cut(lambda z: is_nonzero(z.sin()))),
    **dict.fromkeys(("tanh", "sech"), Cut(lambda z: is_nonzero(z.cosh()))),
    **dict.fromkeys(("coth", "csch"), Cut(lambda z: is_nonzero(z.sinh()))),
    **dict.fromkeys(("gamma", "digamma"), GAMMA_POLES),
    "zeta": Cut(lambda z: is_nonzero(z - 1)),
}
