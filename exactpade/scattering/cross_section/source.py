"""What a cross section needs of an approximant, whichever way that was found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb, fmpq

from ...core.balls import working_precision
from ...core.disc import Disc
from ...core.errors import InputError
from ...core.problem import Phase
from ...fitting.result import Fit
from ...results.approximant import Approximant
from ...trusted.cross_section.claims import has_parity
from ...trusted.cross_section.continuation import function_of, values_of
from .rounding import Rounding


@dataclass(frozen=True)
class Source:
    """An approximant R to S or, with `parity`, to S·exp(iπJ)."""

    values: tuple[Disc, ...]
    """S at J = 0, 1, 2, …"""
    function: Callable[[acb], acb]
    poles: Sequence[acb]
    """All its poles, each repeated by its multiplicity."""
    phase: Phase
    parity: bool
    noise: float
    """The estimated error of each of `values`."""
    rounding: Rounding
    warnings: tuple[str, ...] = ()


def checked(result: Any) -> Approximant[Any]:
    """Refuse anything but an approximant."""
    if not isinstance(result, Approximant):
        raise InputError(f"expected the result of reconstruct or fit, not {type(result).__name__}")
    return result


def source_of(result: Any) -> Source:
    """Read a reconstruction of S at J = 0, 1, 2, …, or a fit."""
    rounding = Rounding.of(checked(result))
    with working_precision(rounding.bits):
        values = [x if isinstance(x, Disc) else rounding(x) for x in values_of(result._claims)]
        function = function_of(result._claims)
    missed = len(getattr(result, "unattainable", ()))
    warning = (
        f"the approximant misses {missed} of the samples (its unattainable nodes). The sums are "
        "those of the samples, so its poles may not explain them"
    )
    return Source(
        tuple(values),
        function,
        [pole.position.to_acb() for pole in result.poles for _ in range(pole.multiplicity)],
        Phase(*(fmpq(*c.as_integer_ratio()) for c in result.phase)),
        has_parity(result._claims),
        # A fit states a standard deviation, and its uncertainties are twice that.
        result.noise_level * (2 if isinstance(result, Fit) else 1),
        rounding,
        (warning,) if missed else (),
    )
