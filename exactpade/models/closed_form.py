"""Models whose poles and residues have closed forms."""

from collections.abc import Iterable

from flint import acb, arb, fmpq

from ..core.coercion import exact_complex, exact_numbers, exact_real
from ..core.errors import InputError
from ..core.gaussian import ONE, Gaussian
from ..core.numerals import brief, nearest_integer
from ..core.samples import Samples
from ..reading.samples import make_samples
from ..trusted.formula import tree
from ..trusted.formula.tree import Node
from .base import Model, filled


class Coulomb(Model):
    """S(J) = Γ(J + 1 + iη)/Γ(J + 1 − iη), with poles at J = −1 − n − iη for n = 0, 1, …"""

    def __init__(self, *, eta: object = 1) -> None:
        self._shift = Gaussian(fmpq(0), exact_real(eta, "eta"))
        if not self._shift:
            raise InputError("eta must not be zero: S would be 1, with no poles")

    def _formula(self) -> Node:
        return filled("gamma(J + 1 + shift)/gamma(J + 1 - shift)", shift=self._shift)

    def _value(self, point: Gaussian) -> acb:
        top, bottom = point + ONE + self._shift, point + ONE - self._shift
        return top.ball().gamma() * bottom.ball().rgamma()

    def _pole(self, guess: Gaussian) -> tuple[acb, acb]:
        order = max(int(nearest_integer(-1 - guess.re)), 0)
        position = Gaussian(fmpq(-1 - order)) - self._shift
        residue = (position + ONE - self._shift).ball().rgamma() / arb(order + 1).gamma()
        return position.ball(), residue * (-1) ** order


class BreitWigner(Model):
    """S(x) = background + Σ residue/(x − pole). A resonance has its pole at E − iΓ/2."""

    def __init__(
        self, poles: Iterable[object], residues: Iterable[object], *, background: object = 0
    ) -> None:
        positions, strengths = (
            exact_numbers(given, name) for name, given in (("poles", poles), ("residues", residues))
        )
        if len(positions) != len(strengths) or not positions:
            raise InputError("poles and residues must be equally many, and at least one")
        self._terms = dict(zip(positions, strengths, strict=True))
        if len(self._terms) < len(positions) or not all(strengths):
            raise InputError("the poles must be distinct and the residues nonzero")
        self._background = exact_complex(background, "background")

    def exact_samples(self, nodes: Iterable[object]) -> Samples:
        """Return samples with no rounding at all."""
        points = exact_numbers(nodes, "nodes")
        return make_samples(points, [self._exact_value(point) for point in points])

    def _formula(self) -> Node:
        terms = [filled("r/(x - p)", p=pole, r=residue) for pole, residue in self._terms.items()]
        return tree.add([*terms, tree.number(self._background)])

    def _exact_value(self, point: Gaussian) -> Gaussian:
        if point in self._terms:
            raise InputError(f"{brief(point)} is a pole of the model")
        terms = (residue / (point - pole) for pole, residue in self._terms.items())
        return sum(terms, self._background)

    def _value(self, point: Gaussian) -> acb:
        return self._exact_value(point).ball()

    def _pole(self, guess: Gaussian) -> tuple[acb, acb]:
        pole = min(self._terms, key=lambda position: (position - guess).norm())
        return pole.ball(), self._terms[pole].ball()
