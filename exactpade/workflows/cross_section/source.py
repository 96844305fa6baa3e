"""What a cross section needs of an approximant, whichever way that was found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb

from ...core import disc as discs
from ...core.disc import Disc
from ...core.errors import InputError
from ...core.problem import Phase
from ...core.scattering import momenta
from ...result import Reconstruction, problem_of
from ...surface import Approximant
from ...trusted.continuation import ProductForm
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
    """Read a reconstruction of S at J = 0, 1, 2, …"""
    if getattr(checked(result), "samples", None) is None:
        raise InputError(
            "a cross section needs samples of S at J = 0, 1, 2, …, and this result was not made "
            "from samples; use reconstruct or fit"
        )
    return _of_reconstruction(result)


def _of_reconstruction(result: Reconstruction) -> Source:
    samples, phase = result.samples, problem_of(result).phase
    values = dict(zip(samples.nodes, map(discs.exact, samples.values), strict=True))
    function = ProductForm.of(phase, result.poles, result.zeros, result.constant)
    warning = (
        f"the approximant misses {len(result.unattainable)} of the samples (its unattainable "
        "nodes). The sums are those of the samples, so its poles may not explain them"
    )
    return Source(
        tuple(values[momentum] for momentum in momenta(samples.nodes)),
        function,
        function.poles,
        phase,
        result.parity,
        result.noise_level,
        Rounding.of(result),
        (warning,) if result.unattainable else (),
    )
