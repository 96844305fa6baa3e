"""Coulomb's phases and Rutherford's amplitude, in balls. Proof: proofs/10-cross-sections.md."""

from typing import NamedTuple

from flint import acb, arb, fmpq

from .claims import Angle

_I = acb(0, 1)


def coulomb_phase(momentum: acb, eta: fmpq) -> acb:
    """Enclose σ_J, continued to complex J. It is arg Γ(J + 1 + iη) where J is real."""
    shift = _I * eta
    return ((momentum + 1 + shift).lgamma() - (momentum + 1 - shift).lgamma()) / (2 * _I)


class Rutherford(NamedTuple):
    """The amplitude of two point charges, at an angle θ > 0."""

    k: fmpq
    eta: fmpq
    angle: Angle

    def amplitude(self) -> acb:
        """Enclose −η/(2k·s²)·exp(2iσ₀ − iη·log s²), where s = sin(θ/2)."""
        square = self._sine_squared()
        phase = 2 * coulomb_phase(acb(0), self.eta) - self.eta * square.log()
        return -self.eta / (2 * self.k * square) * (_I * phase).exp()

    def farside(self) -> acb:
        """Enclose Fuller's farside part, for θ < π. The nearside part is the rest."""
        square, power = acb(self._sine_squared()), 1 + _I * self.eta
        # The flag says that a + b − c is whole, and it is 0.
        series = square.hypgeom_2f1(1, power, power + 1, abc=True) / power
        share = _I / (2 * arb.pi()) * square**power * series
        share -= 1 / (2 * arb.pi() * self.eta).expm1()
        return self.amplitude() * share

    def _sine_squared(self) -> arb:
        sine = self.angle.half()[0]
        return sine * sine
