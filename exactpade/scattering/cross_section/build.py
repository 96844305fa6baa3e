"""The total cross section of an approximant in J, and each true pole's share of it."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb, arb, fmpq

from ...core.balls import product, working_precision
from ...core.coercion import exact_real
from ...core.errors import ExactPadeWarning, InputError
from ...core.gaussian import to_fraction
from ...results.approximant import Pole
from ...trusted.cross_section import sums as bounds
from ...trusted.cross_section.claims import NEUTRAL, Charges
from ...trusted.cross_section.continuation import Element
from . import partial_waves
from .report import CrossSection
from .resonance import Resonance, slope_at
from .rounding import Rounding, positive, size, spread
from .source import Source, source_of

_OF_THE_TOTAL = ("total", "total_uncertainty", "remainder", "remainder_uncertainty")


def cross_section(
    result: Any, *, k: object, elastic: bool = True, eta: object = 0, exit_eta: object = None
) -> CrossSection:
    """Sum the partial waves of one S-matrix element, and find what each true pole contributes.

    With T = S − 1 for an elastic element and T = S for any other, the total is
    (π/k²)·Σ(2J + 1)·|T_J|². The other formulas are in docs/cross-sections.md.

    Args:
        result: A reconstruction, or a fit of one channel, at the nodes J = 0, 1, 2, …
        k: The wave number in the entrance channel. Areas are in the unit of 1/k².
        elastic: False for an inelastic or reactive element.
        eta: Sommerfeld's parameter, for charged particles. `result` is then of the nuclear S,
            and Coulomb's phases and amplitude are added. The elastic total diverges, and is None.
        exit_eta: The same in the exit channel of an inelastic element; `eta` by default.

    Returns:
        The cross sections, with a term for each true pole.

    Raises:
        InputError: The nodes are others, or k is not positive.

    >>> from exactpade import reconstruct
    >>> from exactpade.models import HardSphereJ
    >>> c = cross_section(reconstruct(HardSphereJ(k=1).samples(range(39))), k=1)
    >>> f"{c.total.real:.6f}", f"{c.resonances[0].contribution.real:.6f}"
    ('2544.946065', '-25.579437')
    """
    found = explain(
        result, positive(k, "k"), checked_flag(elastic), charges_of(eta, exit_eta, elastic)
    )
    for message in found.warnings:
        warnings.warn(message, ExactPadeWarning, stacklevel=2)
    return found


def checked_flag(elastic: object) -> bool:
    """Refuse text such as "no", which would count as true."""
    if elastic not in (True, False):
        raise InputError(f"elastic must be True or False, not {elastic!r}")
    return bool(elastic)


def charges_of(eta: object, exit_eta: object, elastic: bool) -> Charges:
    """Return the exact η of both channels."""
    entrance = exact_real(eta, "eta")
    charges = Charges(entrance, entrance if exit_eta is None else exact_real(exit_eta, "exit_eta"))
    if elastic and charges.exit != entrance:
        raise InputError("an elastic element has one eta; the exit's is for an inelastic one")
    return charges


def explain(result: Any, k: fmpq, elastic: bool, charges: Charges = NEUTRAL) -> CrossSection:
    """Do the same for options that are already checked. Warnings are recorded, not issued."""
    source = source_of(result)
    true_poles, rounding = result.true_poles, source.rounding
    with working_precision(rounding.bits):
        waves = bounds.partial_waves(source.values, elastic)
        sizes = list(map(size, waves))
        noise = max(source.noise, partial_waves.noise_floor(sizes))
        missing, missing_squares = partial_waves.missing_terms(sizes, noise)
        half_turns, doubts = _branch(source, sizes if elastic else None)
        terms = _Terms(source, Element(source.function, elastic, half_turns), k, charges)
        outcomes = [terms.resonance(p) for p in true_poles if not _is_image(p, true_poles)]
        resonances = tuple(outcome for outcome in outcomes if isinstance(outcome, Resonance))
        parts: dict[str, Any] = dict.fromkeys(_OF_THE_TOTAL) | {"partial": ()}
        if not charges.have_rutherford(elastic):
            blur = sum((2 * j + 1) * (2 * t + noise) * noise for j, t in enumerate(sizes))
            total_blur = spread((arb.pi() / k**2, blur + missing_squares))
            parts = _total_and_parts(waves, k, resonances, total_blur, rounding)
        if elastic:
            moduli = [size(wave + 1) for wave in waves]
            blur = sum((2 * j + 1) * (2 * s + noise) * noise for j, s in enumerate(moduli))
            parts["reaction"] = rounding(sum(bounds.partial_reactions(waves, k), arb(0)))
            parts["reaction_uncertainty"] = spread((arb.pi() / k**2, blur + 2 * missing))
        messages = (
            *source.warnings,
            *_convergence(source, sizes, missing, elastic),
            *(doubts if resonances else ()),
            *(outcome for outcome in outcomes if isinstance(outcome, str)),
        )
        return CrossSection(
            k=to_fraction(k),
            elastic=elastic,
            eta=to_fraction(charges.entrance),
            exit_eta=to_fraction(charges.exit),
            resonances=resonances,
            warnings=messages,
            half_turns=half_turns,
            approximant=result,
            _values=source.values,
            _noise=noise,
            _missing=missing,
            _rounding=rounding,
            **parts,
        )


def _total_and_parts(
    waves: list[acb], k: fmpq, resonances: Sequence[Resonance], blur: float, rounding: Rounding
) -> dict[str, Any]:
    partial = bounds.partial_cross_sections(waves, k)
    total = remainder = sum(partial, arb(0))
    remainder_blur = blur
    for resonance in resonances:
        assert resonance.contribution is not None
        remainder -= resonance.contribution.to_acb().real
        remainder_blur += resonance.contribution_uncertainty or 0.0
    return {
        "total": rounding(total),
        "total_uncertainty": blur,
        "remainder": rounding(remainder),
        "remainder_uncertainty": remainder_blur,
        "partial": tuple(map(rounding, partial)),
    }


@dataclass(frozen=True)
class _Terms:
    """Works out the terms of an element's poles."""

    source: Source
    element: Element
    k: fmpq
    charges: Charges

    def resonance(self, pole: Pole) -> Resonance | str:
        """Return a pole's terms, or say why it has none."""
        position, rounding, element = pole.position.to_acb(), self.source.rounding, self.element
        residue = element.unturned(pole.residue.to_acb(), position)
        contribution = bounds.mulholland(position, residue, element, self.k)
        if obstacle := _obstacle(pole, position, contribution):
            return f"the pole at J = {pole.position:.6g} {obstacle}; it stays in the remainder"
        residue_blur = spread((element.unturned(acb(1), position), pole.residue_uncertainty))
        residue_blur += spread((residue * element.half_turns * math.pi, pole.uncertainty))

        def factor(point: acb) -> acb:
            return bounds.mulholland_weight(point, self.k) * bounds.reflected(element, point)

        weight = bounds.mulholland_weight(position, self.k)
        blur = spread(
            (factor(position), residue_blur),
            (residue * slope_at(factor, position), pole.uncertainty),
            (residue * weight * self._mirror_response(position, residue), pole.uncertainty),
        )
        life = bounds.life(position)
        has_total = not self.charges.have_rutherford(element.elastic)
        return Resonance(
            pole=pole,
            residue=rounding(residue) if element.half_turns else pole.residue,
            residue_uncertainty=residue_blur,
            contribution=rounding(contribution) if has_total else None,
            contribution_uncertainty=blur if has_total else None,
            angular_life=rounding(life),
            angular_life_uncertainty=spread((2 * life * life, pole.uncertainty)),
            _k=self.k,
            _charges=self.charges,
            _rounding=rounding,
        )

    def _mirror_response(self, position: acb, residue: acb) -> acb:
        """Return the error of S at the pole's mirror image, for a unit error of the pole.

        An error of real-node data changes S by exp(iφ)·W/Q², with W as uncertain at either point.
        """
        pole, mirror = position.mid(), position.mid().conjugate()
        others = [other.mid() for other in self.source.poles if not other.overlaps(position)]
        ratio = product([(pole - other) / (mirror - other) for other in others]) / (mirror - pole)
        turning = self.source.phase.factor(mirror) / self.source.phase.factor(pole)
        return self.element.unturned(residue * ratio * ratio * turning, mirror - pole)


def _is_image(pole: Pole, poles: Sequence[Pole]) -> bool:
    """Say whether a pole is only another's image at −λ, which needs no warning."""
    image = -1 - complex(pole.position)
    return min(image.real + 0.5, image.imag) > 0 and any(
        abs(complex(other.position) - image) < pole.uncertainty + other.uncertainty
        for other in poles
        if other is not pole
    )


def _obstacle(pole: Pole, position: acb, contribution: arb) -> str | None:
    if position.imag < 0:
        return "is below the real axis, where no Regge resonance lies"
    if not position.imag > 0:
        return "cannot be told from the real axis"
    if not position.real > fmpq(-1, 2):
        return "is not to the right of J = -1/2, as the formulas require"
    if pole.multiplicity > 1:
        return f"has order {pole.multiplicity}, and the formulas are for simple poles"
    if not contribution.is_finite():
        return "is mirrored by another pole, so that |T|^2 has no simple pole there"
    return None


def _branch(source: Source, sizes: list[float] | None) -> tuple[int, tuple[str, ...]]:
    """Choose how to undo the parity change, and say if the aliasing branch is in doubt.

    At the nodes exp(iπJ) equals exp(−iπJ). Between them, the one that leaves S the flatter is used.
    """
    tail = None if sizes is None else partial_waves.tail_slope(source.function, sizes)
    slope = partial_waves.mean_slope(source.phase, len(source.values)) if tail is None else tail
    half_turns = (1 if slope < 0 else -1) * source.parity
    slope += math.pi * half_turns
    effect = "The sums do not depend on that, but each pole's terms do"
    if tail is not None and (turns := round(slope / math.tau)):
        return half_turns, (
            "the aliasing branch looks wrong: where S is 1 at the nodes, it turns by "
            f"{2 * turns} pi between them. {effect}; "
            f"add {-turns * math.tau:.6f} to c1 in the phase",
        )
    if tail is None and partial_waves.is_near_branch_edge(slope):
        other = slope - math.copysign(math.tau, slope)
        return half_turns, (
            f"the aliasing branch is ambiguous: the phase of S turns by {slope:.2f} radians for "
            f"each J on average, and the samples cannot tell that from {other:.2f}. {effect}",
        )
    return half_turns, ()


def _convergence(
    source: Source, sizes: list[float], missing: float, elastic: bool
) -> Iterator[str]:
    present = sum((2 * j + 1) * t for j, t in enumerate(sizes))
    if missing <= partial_waves.CONVERGED * present:
        return
    message = (
        f"the partial-wave sum has not converged: {'|S - 1|' if elastic else '|S|'} is still "
        f"{sizes[-1]:.2g} at the last J, {len(sizes) - 1}"
    )
    if size(source.values[-1].to_acb() - int(not elastic)) < 0.01:
        message += (
            "; S tends to 0, as an inelastic element does (--inelastic, elastic=False)"
            if elastic
            else "; S tends to 1, as an elastic element does"
        )
    yield message
