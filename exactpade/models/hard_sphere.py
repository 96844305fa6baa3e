"""A hard core of radius R − d inside a shell Ω·δ(r − R): the test model of PADE_II."""

from abc import abstractmethod
from typing import NamedTuple

from flint import acb, arb, fmpq

from ..core.balls import is_nonzero
from ..core.coercion import exact_real
from ..core.errors import InputError, NotProvedError
from ..core.gaussian import Gaussian
from ..trusted.analytic_zero import simple_zero
from ..trusted.formula.tree import Node
from .base import Model, filled
from .secant import approach_zero


class Waves(NamedTuple):
    """The Hankel functions at the core and at the shell, and what the shell's strength scales."""

    outgoing: tuple[acb, acb]
    incoming: tuple[acb, acb]
    coupling: acb


class Sphere:
    """The core and the shell, which all channels share."""

    def __init__(self, radius: object, depth: object) -> None:
        self.radius, self.depth = exact_real(radius, "R"), exact_real(depth, "d")
        if not 0 <= self.depth < self.radius:
            raise InputError("the hard-sphere model needs 0 ≤ d < R")

    def waves(self, momentum: acb, k: acb) -> Waves:
        """Enclose the free waves of one channel."""
        order = momentum + fmpq(1, 2)
        core, shell = k * (self.radius - self.depth), k * self.radius
        core_j, core_y = core.bessel_j(order), core.bessel_y(order)
        shell_j, shell_y = shell.bessel_j(order), shell.bessel_y(order)
        i = acb(0, 1)
        return Waves(
            (core_j + i * core_y, shell_j + i * shell_y),
            (core_j - i * core_y, shell_j - i * shell_y),
            (shell_j * core_y - shell_y * core_j) * arb.pi() * self.radius,
        )

    def matching(
        self, kind: int, momentum: Node, ks: tuple[Node, Node], omega: fmpq
    ) -> tuple[Node, Node]:
        """Return as formulas the first channel's Hankel function at the core, and the shell's term.

        That term couples the first channel to the second, which may be the same one.
        """
        order, inner = filled("J + 1/2", J=momentum), self.radius - self.depth
        a, b, c = (
            filled("k*r", k=k, r=r)
            for k, r in ((ks[0], inner), (ks[0], self.radius), (ks[1], self.radius))
        )
        shell = (
            f"pi*w*(besselj(n, b)*bessely(n, a) - bessely(n, b)*besselj(n, a))*hankel{kind}(n, c)"
        )
        return (
            filled(f"hankel{kind}(n, a)", n=order, a=a),
            filled(shell, n=order, a=a, b=b, c=c, w=self.radius * omega),
        )

    def wave_number(self, energy: acb) -> acb:
        """Enclose k at the energy (kR)²/2."""
        if not energy.real > 0:
            raise NotProvedError("the energy's real part is not positive")
        return (2 * energy).sqrt() / self.radius


class _HardSphere(Model):
    def __init__(self, radius: object, depth: object, strength: object) -> None:
        self._sphere, self._strength = Sphere(radius, depth), exact_real(strength, "omega")

    @abstractmethod
    def _arguments(self, point: acb) -> tuple[acb, acb]:
        """Return J and k; not finite unless both are analytic on the whole ball."""

    def _quotient(self, momentum: Node, k: Node) -> Node:
        (a, b), (c, d) = (
            self._sphere.matching(n, momentum, (k, k), self._strength) for n in (2, 1)
        )
        return filled("-(a - b)/(c - d)", a=a, b=b, c=c, d=d)

    def _fraction(self, point: acb) -> tuple[acb, acb]:
        """Enclose the numerator and the denominator of S."""
        waves = self._sphere.waves(*self._arguments(point))
        incoming, outgoing = (
            core - waves.coupling * self._strength * shell
            for core, shell in (waves.incoming, waves.outgoing)
        )
        return -incoming, outgoing

    def _value(self, point: Gaussian) -> acb:
        numerator, denominator = self._fraction(point.ball())
        return numerator / denominator

    def _pole(self, guess: Gaussian) -> tuple[acb, acb]:
        def denominator(point: acb) -> acb:
            return self._fraction(point)[1]

        box, slope = simple_zero(denominator, approach_zero(denominator, guess.ball()))
        numerator = self._fraction(box)[0]
        if not is_nonzero(numerator):
            raise NotProvedError("the pole cannot be told from a zero")
        return box, numerator / slope


class HardSphereJ(_HardSphere):
    """S against angular momentum at wave number k. The defaults are the paper's Test 1."""

    def __init__(
        self, *, k: object = 1, R: object = 20, d: object = "3.5", omega: object = "2.5"
    ) -> None:
        super().__init__(R, d, omega)
        self._k = exact_real(k, "k")
        if self._k <= 0:
            raise InputError("k must be positive")

    def _arguments(self, point: acb) -> tuple[acb, acb]:
        return point, acb(self._k)

    def _formula(self) -> Node:
        return self._quotient(filled("J"), filled("k", k=self._k))


class HardSphereE(_HardSphere):
    """S against the energy x = (kR)²/2, for Re x > 0. The defaults are the paper's Test 2."""

    def __init__(
        self, *, J: object = 10, R: object = 20, d: object = "3.5", omega: object = "2.5"
    ) -> None:
        super().__init__(R, d, omega)
        self._momentum = exact_real(J, "J")

    def _arguments(self, point: acb) -> tuple[acb, acb]:
        return acb(self._momentum), self._sphere.wave_number(point)

    def _formula(self) -> Node:
        k = filled("sqrt(2*x)/R", R=self._sphere.radius)
        return self._quotient(filled("J", J=self._momentum), k)
