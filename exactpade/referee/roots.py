"""Encloses all the roots of P and Q in Gerschgorin's discs (section 4)."""

from dataclasses import dataclass
from itertools import combinations

from .arithmetic import ONE, ZERO, Ball, Exact, Hopeless, Undecided, power
from .polynomials import divide, value

MAX_SWEEPS = 400


@dataclass(eq=False)
class Root:
    ball: Ball
    multiplicity: int
    exact: Exact | None = None


def _correction(poly: list[Ball], points: list[Ball], k: int) -> Ball:
    """Weierstrass's W_k. It is Undecided unless the degree is certain and the points differ."""
    divisor = poly[-1]
    for other in points[:k] + points[k + 1 :]:
        divisor = divisor * (points[k] - other)
    return value(poly, points[k]) * divisor.inverse()


def _point(ball: Ball) -> Ball:
    return Ball(ball.re, ball.im, 0, ball.exp, ball.bits) if ball.is_nonzero() else ball.like(ZERO)


def gerschgorin(poly: list[Ball], points: list[Ball]) -> list[Ball]:
    """Return a ball for each of deg(poly) points. If they are disjoint, each holds one root."""
    others = poly[-1].like(Exact(len(points) - 1))
    steps = (_correction(poly, points, k) for k in range(len(points)))
    return [z - w + (others * w).about_zero() for z, w in zip(points, steps, strict=True)]


def _search(poly: list[Ball], starts: list[Ball]) -> list[Ball]:
    """Guess the roots, by taking Weierstrass's steps until none is more than rounding."""
    points = [_point(start) for start in starts[: len(poly) - 1]]
    spiral = poly[-1].like(Exact(41, 93, 97))
    points += [_point(power(spiral, k + 1)) for k in range(len(points), len(poly) - 1)]
    for sweep in range(MAX_SWEEPS):
        # The first steps are turned a little, since real points never reach complex roots.
        turn = poly[-1].like(ONE if sweep else Exact(1 << 20, 1, 1 << 20))
        before = list(points)
        for k, z in enumerate(before):
            if ((better := z - turn * _correction(poly, points, k)) - z).is_nonzero():
                points[k] = _point(better)
        if points == before:
            return points
    raise Hopeless("the search for the roots did not settle")


def enclose(poly: list[Ball], multiplicity: int, starts: list[Ball]) -> list[Root]:
    if len(poly) < 2:
        return []
    return [Root(ball, multiplicity) for ball in gerschgorin(poly, _search(poly, starts))]


def rational_roots(poly: list[Exact], candidates: list[Exact]) -> tuple[list[Exact], list[Exact]]:
    """Return the roots among the candidates or of a linear factor, and the factor that is left."""
    found = []
    for candidate in candidates:
        quotient, rest = divide(poly, [ZERO - candidate, ONE])
        if not rest:
            found.append(candidate)
            poly = quotient
    return (
        ([*found, ZERO - poly[0] * poly[1].inverse()], [ONE]) if len(poly) == 2 else (found, poly)
    )


def require_disjoint(roots: list[Root]) -> None:
    if not all((a.ball - b.ball).is_nonzero() for a, b in combinations(roots, 2)):
        raise Undecided("two roots could not be told apart")
