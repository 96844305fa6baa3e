"""Two channels outside one hard core, coupled by a real symmetric matrix Ω in the shell.

With a_i = k_i(R − d), b_i = k_i·R and D_i = J_ν(b_i)Y_ν(a_i) − Y_ν(b_i)J_ν(a_i), let
N(H) = diag(H_ν(a_i)) − πR·diag(D_i)·Ω·diag(H_ν(b_i)). Then S = −N(H¹)⁻¹·N(H²), and its poles are
zeros of det N(H¹), which has no poles itself.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import acb, fmpq
from numpy.typing import NDArray

from ..core.balls import is_nonzero
from ..core.coercion import as_list, exact_complex, exact_numbers, exact_real
from ..core.disc import Disc, centre_of
from ..core.errors import InputError, NotProvedError
from ..core.gaussian import Gaussian
from ..core.limits import whole_number
from ..core.samples import Measurements
from ..trusted.formula.tree import Node
from .base import Model, at_point, filled, refined, rounded
from .hard_sphere import Quotients, Sphere, require_positive

Matrix = tuple[tuple[Disc, Disc], tuple[Disc, Disc]]
_ELEMENTS = ((0, 0), (0, 1), (1, 0), (1, 1))
_OMEGA = (("2.5", "0.5"), ("0.5", "1.5"))


@dataclass(frozen=True)
class MatrixPole:
    """Discs for a simple pole of the S-matrix, and for each element's residue: `residues[i][j]`."""

    position: Disc
    residues: tuple[tuple[Disc, ...], ...]


class _Coupled(ABC):
    def __init__(self, radius: object, depth: object, strength: object) -> None:
        self._sphere = Sphere(radius, depth)
        rows = _two(strength, "omega")
        self._strength = [_two_reals(row, f"omega[{i}]") for i, row in enumerate(rows)]
        if self._strength[0][1] != self._strength[1][0]:
            raise InputError("omega must be symmetric")

    def _require_domain(self, point: Gaussian) -> None:  # noqa: B027
        """Refuse a point that the model does not cover."""

    @abstractmethod
    def _symbols(self) -> tuple[Node, Sequence[Node]]:
        """Return J and both wave numbers as formulas."""

    def __call__(self, point: object, *, digits: int = 15) -> Matrix:
        """Enclose the matrix, each element with a radius of about 10^−digits of its size."""

        def attempt(exact: Gaussian) -> Matrix:
            return _matrix([rounded(value, digits) for value in self._values(exact)])

        return at_point(point, attempt, digits)

    def element(self, row: int, column: int) -> Model:
        """Return one element, counted from 0, as a model of its own."""
        place = whole_number("row", row, least=0), whole_number("column", column, least=0)
        if place not in _ELEMENTS:
            raise InputError(f"the row and the column must be 0 or 1, not {place}")
        return _Element(self, _ELEMENTS.index(place))

    def samples(self, nodes: Iterable[object], *, digits: int = 15) -> Measurements:
        """Return decimal values of all four elements, each right to about `digits` digits."""
        points = tuple(exact_numbers(nodes, "nodes"))
        if not points:
            raise InputError("the input is empty: there are no nodes")
        matrices = [self(point, digits=digits) for point in points]
        channels = tuple(tuple(centre_of(m[i][j]) for m in matrices) for i, j in _ELEMENTS)
        names = tuple(f"S{i + 1}{j + 1}" for i, j in _ELEMENTS)
        return Measurements(points, channels, (2, 2), names=names)

    def values(self, nodes: Iterable[object]) -> NDArray[np.complex128]:
        """Return the matrices at N nodes as doubles, in an array of shape (N, 2, 2)."""
        channels = self.samples(nodes, digits=18).channels
        return np.array(channels, complex).T.reshape(-1, 2, 2)

    def pole_near(self, guess: object, *, digits: int = 15) -> MatrixPole:
        """Prove discs for a simple pole and its residues, these to `digits` of the largest."""
        start = exact_complex(guess, "guess")

        def attempt() -> MatrixPole:
            box, residues = self._pole(start)
            largest = _as_residue(max(residues, key=lambda residue: residue.abs_lower()))
            discs = [rounded(residue, digits + 2, largest) for residue in residues]
            return MatrixPole(rounded(box, digits + 2), _matrix(discs))

        return refined(attempt, digits)

    @cached_property
    def _quotients(self) -> Quotients:
        """The four elements of S, row by row."""
        momentum, ks = self._symbols()
        entries = {}
        for kind, names in ((1, "abcd"), (2, "pqrs")):
            for name, (i, j) in zip(names, _ELEMENTS, strict=True):
                omega = self._strength[i][j]
                core, shell = self._sphere.matching(kind, momentum, (ks[i], ks[j]), omega)
                entries[name] = filled("u - v" if i == j else "-v", u=core, v=shell)
        tops = ("b*r - d*p", "b*s - d*q", "c*p - a*r", "c*q - a*s")
        return Quotients(filled("a*d - b*c", **entries), tuple(filled(t, **entries) for t in tops))

    def _formula(self, index: int) -> Node:
        return filled("a/b", a=self._quotients.numerators[index], b=self._quotients.denominator)

    def _values(self, point: Gaussian) -> list[acb]:
        self._require_domain(point)
        return self._quotients.at(point.ball())

    def _pole(self, guess: Gaussian) -> tuple[acb, list[acb]]:
        self._require_domain(guess)
        return self._quotients.pole_near(guess.ball())


class _Element(Model):
    def __init__(self, whole: _Coupled, index: int) -> None:
        self._whole, self._index = whole, index

    def _formula(self) -> Node:
        return self._whole._formula(self._index)

    def _value(self, point: Gaussian) -> acb:
        return self._whole._values(point)[self._index]

    def _pole(self, guess: Gaussian) -> tuple[acb, acb]:
        box, residues = self._whole._pole(guess)
        if residues[self._index].is_zero():
            raise InputError("this element has no poles, since the channels are not coupled")
        return box, _as_residue(residues[self._index])


class TwoChannel(_Coupled):
    """The 2×2 S-matrix against angular momentum, at the wave numbers k = (k₁, k₂).

    >>> model = TwoChannel()
    >>> model.values(range(39)).shape
    (39, 2, 2)
    >>> model.element(1, 0).samples(range(39))
    Samples(39 nodes from 0 to 38)
    """

    def __init__(
        self, *, k: object = (1, "0.95"), R: object = 20, d: object = "3.5", omega: object = _OMEGA
    ) -> None:
        super().__init__(R, d, omega)
        self._k = _two_reals(k, "k")
        if min(self._k) <= 0:
            raise InputError("k must be positive")

    def _symbols(self) -> tuple[Node, Sequence[Node]]:
        return filled("J"), [filled("k", k=k) for k in self._k]


class TwoChannelE(_Coupled):
    """The 2×2 S-matrix against the energy x = (k₁R)²/2, with (k₂R)²/2 = x − threshold.

    Below the threshold k₂ is i|k₂|, and S₁₁ alone has modulus 1. The cut runs straight down from
    the threshold, so each pole is the one next to the real axis. The threshold itself is refused.
    """

    def __init__(
        self,
        *,
        J: object = 10,
        threshold: object = 100,
        R: object = 20,
        d: object = "3.5",
        omega: object = _OMEGA,
    ) -> None:
        super().__init__(R, d, omega)
        self._momentum, self._threshold = exact_real(J, "J"), exact_real(threshold, "threshold")

    def _require_domain(self, point: Gaussian) -> None:
        require_positive(point)

    def _symbols(self) -> tuple[Node, Sequence[Node]]:
        # √(2w) = (1 + i)·√(−iw), with the principal cut turned a quarter.
        roots = "sqrt(2*x)/R", "(1 + I)*sqrt(-I*(x - t))/R"
        ks = [filled(root, R=self._sphere.radius, t=self._threshold) for root in roots]
        return filled("J", J=self._momentum), ks


def _as_residue(residue: acb) -> acb:
    if not is_nonzero(residue):
        raise NotProvedError("the pole cannot be told from a zero")
    return residue


def _matrix(discs: Sequence[Disc]) -> Matrix:
    return (discs[0], discs[1]), (discs[2], discs[3])


def _two(given: object, name: str) -> list[object]:
    if len(items := as_list(given, name)) != 2:
        raise InputError(f"{name} must have 2 items, one for each channel, not {len(items)}")
    return items


def _two_reals(given: object, name: str) -> list[fmpq]:
    return [exact_real(item, f"{name}[{i}]") for i, item in enumerate(_two(given, name))]
