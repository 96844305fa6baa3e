"""What a cross section needs of an approximant, whichever way that was found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb, fmpq

from ...core import disc as discs
from ...core.disc import Disc
from ...core.errors import InputError
from ...core.gaussian import Gaussian
from ...core.numerals import brief
from ...core.problem import Phase
from ...result import Reconstruction, problem_of
from ...surface import Approximant
from ...trusted.continuation import ProductForm
from .rounding import Rounding


@dataclass(frozen=True)
class Source:
    """An approximant R to S or, with `parity`, to S·exp(iπJ)."""

    values: tuple[Disc, ...]
    """Its values of S at J = 0, 1, 2, …"""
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
    order = momenta(samples.nodes)
    missed = [discs.centre_of(node) for node in result.unattainable]
    for node in missed:
        centre, radius, scale = discs.parts_of(result(node))
        values[node] = Disc(-centre if result.parity and node.re.p % 2 else centre, radius, scale)
    warning = (
        f"the approximant misses {len(missed)} of the samples (see its unattainable nodes), so "
        "the sums are not those of the data"
    )
    poles, zeros = (
        [root.position.to_acb() for root in side for _ in range(root.multiplicity)]
        for side in (result.poles, result.zeros)
    )
    return Source(
        tuple(values[momentum] for momentum in order),
        ProductForm(phase, poles, zeros, result.constant.to_acb()),
        poles,
        phase,
        result.parity,
        result.noise_level,
        Rounding.of(result),
        (warning,) if missed else (),
    )


def momenta(nodes: Sequence[Gaussian]) -> list[Gaussian]:
    """Return 0, 1, 2, … if those are the nodes, in any order."""
    rule = "a cross section needs the nodes J = 0, 1, 2, …"
    advice = "for data in energy, use --energy or exactpade.lifetimes"
    for node in nodes:
        if node.im or node.re.q != 1 or node.re < 0:
            raise InputError(f"{rule}, and {brief(node)} is not one of them; {advice}")
    present = set(nodes)
    wanted = [Gaussian(fmpq(j)) for j in range(len(present))]
    if (gap := next((j for j in wanted if j not in present), None)) is not None:
        message = f"{rule} with no gap, and J = {brief(gap)} is missing"
        raise InputError(message if gap else f"{message}; {advice}")
    return wanted
