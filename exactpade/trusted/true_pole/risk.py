"""Shares the risk among all the weights that a search could have chosen.

Proof, and the names used here: proofs/09-noise-and-several-poles.md, "The risk".
"""

from collections.abc import Sequence

from flint import arb, fmpq, fmpz

from ...core.errors import NotProvedError
from ...core.gaussian import Gaussian
from ...core.numerals import decimal_parts
from .claims import Noise, TruePoleClaims, Weighting

# The parts of the risk: for guesses near the poles, and for each of the proof's four other events.
NEAR, OTHER = fmpq(16, 20), fmpq(1, 20)


class Budget:
    """How many deviations the noise may reach, once every choice is paid for; 0 with no noise."""

    def __init__(self, claims: TruePoleClaims, weighting: Weighting, inside: Sequence[int]) -> None:
        self.near = self.anywhere = self.norm = self.single = self._surprise = arb(0)
        self.is_noisy = claims.noise is not None
        if (noise := claims.noise) is None:
            return
        _check_no_freedom(claims, noise, weighting, inside)
        risk, count = total_risk(claims, noise), len(inside)
        if weighting.pivots:
            share = risk * thinning_share(claims.used, inside, claims.problem.samples.nodes)
        else:
            share = risk * contour_share(claims.used, inside)
        self._surprise = -arb(share * OTHER).log()
        share *= size_share(weighting.size / claims.hypothesis.bound)
        self.near = deviations(share, weighting.guesses, near=True)
        self.anywhere = deviations(share, weighting.guesses, near=False)
        self.norm = (count * _excess(-arb(risk * OTHER).log() / count)).sqrt()
        self.single = (-arb(risk * OTHER / count).log()).sqrt()

    def excess(self, leverage: arb) -> arb:
        """Return κ: how far Σ|Q(t_j)·e_j|² may exceed its mean, if no term has more of that."""
        return _excess(self._surprise * leverage)


def _excess(spread: arb) -> arb:
    return 1 + (2 * spread).sqrt() + spread


def _check_no_freedom(
    claims: TruePoleClaims, noise: Noise, weighting: Weighting, inside: Sequence[int]
) -> None:
    samples = claims.problem.samples
    if weighting.scales != tuple(noise.sigma[j] + claims.data_error[j] for j in claims.used):
        raise NotProvedError("under noise the weights' scales must be sigma plus the data error")
    if len({(samples.nodes[j], samples.values[j]) for j in inside}) < len(inside):
        raise NotProvedError("a sample is listed twice, so the errors are not independent")


def total_risk(claims: TruePoleClaims, noise: Noise) -> fmpq:
    """Return the risk that this hypothesis may spend: all of it, unless the data chose it."""
    if not noise.from_data:
        return 1 - noise.confidence
    stated = claims.hypothesis
    numbers = (*stated.centre.key(), stated.radius, stated.bound, *claims.problem.phase)
    share = _rank_share(stated.poles - 1) / 2
    for number in numbers:
        share *= number_share(number)
    return share * (1 - noise.confidence)


def _rank_share(rank: int) -> fmpq:
    """Share 1 among 0, 1, 2, ..."""
    return fmpq(1, (rank + 1) * (rank + 2))


def _integer_share(number: int | fmpz) -> fmpq:
    """Share 1 among the integers, of which 2^b have b bits."""
    bits = int(number).bit_length()
    return _rank_share(bits) / (1 << bits)


def number_share(number: fmpq) -> fmpq:
    """Share at most 1 among the rationals, so that a decimal costs by its significant digits."""
    if not number:
        return fmpq(1, 2)
    if (parts := decimal_parts(number)) is None:
        return _integer_share(number.p) * _integer_share(number.q) / 2
    mantissa, exponent = parts
    while mantissa % 10 == 0:
        mantissa, exponent = mantissa // 10, exponent + 1
    return _integer_share(mantissa) * _integer_share(exponent) / 2


def size_share(ratio: fmpq) -> fmpq:
    """Share 1 among the powers of 2."""
    product = int(ratio.p * ratio.q)
    if product & (product - 1):
        raise NotProvedError("under noise the weights' size must be the bound times a power of 2")
    return fmpq(1, 3 * product)


def thinned(inside: Sequence[int], nodes: Sequence[Gaussian], stride: int) -> tuple[int, ...]:
    """Keep all the samples of every `stride`-th node, since their order may follow the noise."""
    kept = set(list(dict.fromkeys(nodes[j] for j in inside))[::stride])
    return tuple(j for j in inside if nodes[j] in kept)


def thinning_share(used: Sequence[int], inside: Sequence[int], nodes: Sequence[Gaussian]) -> fmpq:
    """Share 1 among the choices of all the nodes, every second, every fourth, ..."""
    for halvings in range(len(inside).bit_length()):
        if tuple(used) == thinned(inside, nodes, 2**halvings):
            return fmpq(1, 8 * 2**halvings) if halvings else fmpq(7, 8)
    raise NotProvedError(
        "under noise the samples used must be all in the disc, or all those of every 2^k-th node"
    )


def contour_share(used: Sequence[int], inside: Sequence[int]) -> fmpq:
    """Give the weights along the rim the first share that no thinning has."""
    if tuple(used) != tuple(inside):
        raise NotProvedError("under noise the weights along the rim must use all the samples")
    return fmpq(1, 8 * 2 ** len(inside).bit_length())


def level(guess: Gaussian) -> int:
    """Return the least ℓ for which the guess lies on the grid of step 2^−ℓ."""
    denominator = int(guess.re.q.lcm(guess.im.q))
    if denominator & (denominator - 1):
        raise NotProvedError("under noise a guess must lie on a binary grid")
    return denominator.bit_length() - 1


def deviations(share: fmpq, guesses: Sequence[Gaussian], *, near: bool) -> arb:
    """Return z: the noise in each of the 2n weighted sums is within z of its deviation."""
    share *= (NEAR if near else OTHER) / (2 * len(guesses))
    for depth in map(level, guesses):
        share *= _rank_share(depth) / (4 if near else 4 ** (depth + 1))
    return (-arb(share).log()).sqrt()


def is_near(guess: Gaussian, centre: Gaussian, radius: arb) -> bool:
    """Prove that all of a disc is less than one step of its grid from the guess, in Re and Im."""
    offset = guess - centre
    return radius + max(abs(offset.re), abs(offset.im)) < arb(fmpq(1, 2 ** level(guess)))
