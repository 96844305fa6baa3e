"""On which side of a line or a circle a pole lies. Proof: proofs/12-regions.md."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, fmpq

from ...core.balls import is_nonzero
from ...core.gaussian import ONE, ZERO, Gaussian
from ..enclosure.polynomial import GaussianPolynomial

_I = Gaussian(fmpq(0), fmpq(1))


@dataclass(frozen=True)
class Boundary:
    """A circle about `point`, or a line through it with the inside to the left of `direction`."""

    point: Gaussian
    direction: Gaussian
    """For a circle, the vector from the centre to any point of the rim."""
    is_circle: bool = False

    def side(self, box: acb) -> int | None:
        """Return 1 if all of the box is strictly inside, −1 if strictly outside, otherwise None."""
        offset = box - self.point.ball()
        if self.is_circle:
            height = abs(self.direction.ball()) - abs(offset)
        else:
            height = (offset / self.direction.ball()).imag
        return 1 if height > 0 else -1 if height < 0 else None

    def straightened(self, box: acb) -> acb:
        """Apply a Möbius map that takes the boundary to the real axis."""
        w = (box - self.point.ball()) / self.direction.ball()
        return acb(0, 1) * (1 - w) / (1 + w) if self.is_circle else w

    def pulled_back(self, polynomial: GaussianPolynomial, origin: Gaussian) -> GaussianPolynomial:
        """Return a polynomial whose roots are the straightened roots of one in z − origin."""
        top, bottom = ([_I, -ONE], [_I, ONE]) if self.is_circle else ([ZERO, ONE], [ONE, ZERO])
        shift = self.point - origin
        upper = GaussianPolynomial.of(
            [self.direction * t + shift * b for t, b in zip(top, bottom, strict=True)]
        )
        lower, result, power = (
            GaussianPolynomial.of(bottom),
            GaussianPolynomial.of([]),
            GaussianPolynomial.of([ONE]),
        )
        for coefficient in reversed(polynomial.coefficients()):
            result = result * upper + power * GaussianPolynomial.of([coefficient])
            power = power * lower
        return result


def is_own_mirror(index: int, images: Sequence[acb]) -> bool:
    """Given that the conjugate of the root in `images[index]` is among them, prove it real."""
    mirror = images[index].conjugate()
    others = (image for k, image in enumerate(images) if k != index)
    return all(image.is_finite() for image in images) and not any(map(mirror.overlaps, others))


def roots_on(
    boundary: Boundary,
    factors: Sequence[GaussianPolynomial],
    origin: Gaussian,
    boxes: Sequence[acb],
) -> set[int]:
    """Return boxes whose root is proved to lie on the boundary.

    The boxes are disjoint, and each holds one root of the product of `factors`, which is
    squarefree; there are no others.
    """
    images = [boundary.straightened(box) for box in boxes]
    unpaired = []
    for factor in factors:
        pulled = boundary.pulled_back(factor, origin)
        paired = pulled.re.gcd(pulled.im)
        unpaired.append(GaussianPolynomial(pulled.re // paired, pulled.im // paired).ball())
    return {
        index
        for index, image in enumerate(images)
        if all(is_nonzero(rest(image)) for rest in unpaired) and is_own_mirror(index, images)
    }
