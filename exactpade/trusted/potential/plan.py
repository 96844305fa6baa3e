"""The choices for one integration. They are guesses: a poor one only makes the proof fail."""

from dataclasses import dataclass

from flint import acb, fmpq

from ...core.gaussian import Gaussian


@dataclass(frozen=True)
class Start:
    """How the regular solution begins: at a hard core, by its series, or inside a barrier."""

    radius: fmpq
    """Where the steps begin."""
    barrier: tuple[fmpq, ...] = ()
    """The further radii of the steps that cross a repulsive core, if the start is inside one."""
    worst: fmpq = fmpq(0)  # noqa: RUF009
    """With a barrier: the least Re Λ, or the greatest Re E, for which it must hold."""
    poles_removed: int = 0
    """With a series: so many of its poles at J = −1, −3/2, −2, … are multiplied out."""


@dataclass(frozen=True)
class Branch:
    """The end of the path, and the asymptotic waves that are matched there."""

    points: tuple[Gaussian, ...]
    """The steps that follow the last real radius. There are none if the path stays real."""
    slope: fmpq
    """σ: beyond the path's end, the bounds hold for |Im r| ≤ σ·Re r."""
    terms: int
    """The length of the asymptotic series."""


@dataclass(frozen=True)
class Plan:
    """A path from the origin outward, which serves for all p in a disc."""

    bits: int
    """Each series is cut off at about 2^−bits."""
    precision: int
    centre: Gaussian
    radius: fmpq
    middle: Gaussian
    """A typical x, at which the choices for closed channels are made."""
    start: Start
    radii: tuple[tuple[fmpq, ...], ...]
    """The ends of the steps within each piece. A last step leads to the piece's own end."""
    outgoing: Branch
    incoming: Branch
    levels: tuple[tuple[fmpq, int], ...] = ()
    """Radii, each with the bits that steps inside it need. A closed channel costs bits."""

    def bits_at(self, radius: acb) -> int:
        """Return the bits for a step that starts at a radius."""
        return next((bits for until, bits in self.levels if radius.real < until), self.bits)
