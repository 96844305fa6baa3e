"""An approximant's values on a ball, from its discs alone. Proof: proofs/10-cross-sections.md."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb

from ..core.balls import product
from ..core.problem import Phase


@dataclass(frozen=True)
class ProductForm:
    """constant·exp(iφ(z))·Π(z − zero)/Π(z − pole), each root repeated by its multiplicity."""

    phase: Phase
    poles: Sequence[acb]
    zeros: Sequence[acb]
    constant: acb

    def __call__(self, point: acb) -> acb:
        """Enclose the function on a ball."""
        top, bottom = (product([point - x for x in side]) for side in (self.zeros, self.poles))
        return self.constant * self.phase.factor(point) * top / bottom


def turned(value: acb, point: acb, half_turns: int) -> acb:
    """Enclose value·exp(iπ·half_turns·z): a value or residue at z, its parity change undone."""
    return value * (half_turns * point).exp_pi_i() if half_turns else value
