"""The outgoing and incoming waves far out: a series in 1/r, with its error. Proof: section 6.

A wave is exp(iκr)·r^β·(Σ a_m·t^m + error), where κ = ±k of its channel and r = t^−root. It is
enclosed at the path's end, whose real part is X.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import accumulate

from flint import acb, acb_poly, arb, fmpq

from ...core.balls import widen
from ...core.errors import NotProvedError
from ...core.gaussian import Gaussian
from .equation import Equation, Refusal
from .far_field import FarField
from .matrices import largest
from .plan import Branch

_I = acb(0, 1)
OUTGOING, INCOMING = 1, -1


@dataclass(frozen=True)
class Wave:
    """A solution is exp(`exponent`) times `values`, and its derivative that times `slopes`."""

    exponent: acb
    values: list[acb]
    slopes: list[acb]


@dataclass(frozen=True)
class _Mode:
    """A free wave exp(iμr) in one channel, as seen from the wave that is being enclosed."""

    channel: int
    decay: arb
    """g: it decays faster than that wave by at least this rate, along every direction."""
    from_start: bool
    """Whether its integral runs from the path's end outward, and not inward from infinity."""


class Tail:
    """The waves of one kind, outgoing or incoming, at the end of one branch of the path."""

    def __init__(
        self,
        equation: Equation,
        branch: Branch,
        end: Gaussian,
        middle: Gaussian,
        fed: Collection[int],
    ) -> None:
        """`fed` are the channels in which a wave comes in. No other wave may gain theirs."""
        if not (end.re > 0 and abs(end.im) <= branch.slope * end.re):
            raise NotProvedError("the path ends outside the wedge in which the tail is bounded")
        self._equation, self._end, self._slope, self._fed = equation, end, branch.slope, fed
        self.far = FarField(equation, end.re, branch.slope, branch.terms)
        self._terms = self.far.terms
        self._falls = [acb(fmpq(m, self.far.root)) for m in range(self._terms)]
        self._t_powers = [self.far.t_bound**m for m in range(self._terms)]
        self._length = arb(1 + branch.slope**2).sqrt()
        self._typical_k = equation.wave_numbers(middle.ball())
        self.cost = self._terms * (2 + len(self.far.couplings))

    def wave(self, x: acb, channel: int, sign: int) -> Wave:
        """Enclose one wave, and prove that it is analytic in x on the ball."""
        far, k = self.far, self._equation.wave_numbers(x)
        kappa = sign * k[channel]
        beta = far.coulomb[channel] / (2 * _I * kappa)
        centrifugal = self._equation.centrifugal_at(x)
        # (a) The series, and how far it is from solving the equation with the powers of V alone.
        series = self._series(channel, kappa, beta, centrifugal)
        sizes = self._sizes(series)
        residual = self._residual(sizes, kappa, beta, centrifugal)
        # |r^β| changes no faster than this power of Re r.
        drift = beta.abs_upper() * self._length
        potential = far.power_bound + centrifugal.abs_upper() / far.radius**2
        # (b) The true solution of that equation.
        error = arb(0)
        if not residual.is_zero():
            modes = self._modes_of_powers(k, channel, sign)
            if not all(m.from_start or m.decay < 0 or m.decay.is_zero() for m in modes):
                raise Refusal(_NOT_CONTINUED)
            steepest = arb(fmpq(self._terms, far.root) - 1) / far.radius
            rate = _weight_rate(modes, steepest)
            error += self._fixed_point(modes, k, rate, drift, potential, residual)
        # (c) The part of V that decays exponentially.
        if far.rest is not None:
            modes = self._modes_of_rest(k, channel, sign)
            if not all(m.from_start or m.decay < far.rest.rate for m in modes):
                raise Refusal(_NOT_CONTINUED)
            source = far.rest.size * (sum(sizes) + error)
            rate = _weight_rate(modes, far.rest.rate)
            error += self._fixed_point(modes, k, rate, drift, potential + far.rest.size, source)
        return self._summed(series, k, kappa, beta, error)

    def _series(self, channel: int, kappa: acb, beta: acb, centrifugal: acb) -> list[list[acb]]:
        """Return a_0, a_1, … for each channel."""
        far, equation, root = self.far, self._equation, self.far.root
        series = [[acb(int(i == channel))] for i in equation.channels]
        twice_i_kappa = 2 * _I * kappa
        powers = [beta - fall for fall in self._falls]
        bends = [power * (power - 1) - centrifugal for power in powers]

        def from_earlier_terms(i: int, m: int) -> acb:
            """Enclose the coefficient of t^m in u″ − Qu, from the terms before a_{m−root}."""
            n = m - 2 * root
            total = (bends[n] - far.inverse_square[i]) * series[i][n] if n >= 0 else acb(0)
            for j, order, strength in far.couplings[i]:
                if order > m:
                    break
                total -= strength * series[j][m - order]
            return total

        # Each channel that the powers reach, with k_i² − κ², which is exact.
        gaps = [
            (i, 2 * equation.mass * (equation.thresholds[channel] - equation.thresholds[i]))
            for i in (equation.channels if far.powers_couple else [channel])
        ]
        apart = [(i, gap) for i, gap in gaps if gap]
        # 2iκβ is the wave's own Coulomb term.
        alike = [(i, far.coulomb[channel] - far.coulomb[i]) for i, gap in gaps if not gap]
        for m in range(1, self._terms):
            for i, gap in apart:
                total = from_earlier_terms(i, m)
                if m >= root:
                    total += (twice_i_kappa * powers[m - root] - far.coulomb[i]) * series[i][
                        m - root
                    ]
                series[i].append(-total / gap)
            for i, charge in alike:
                divisor = twice_i_kappa * self._falls[m] - charge
                series[i].append(from_earlier_terms(i, m + root) / divisor)
        return series

    def _sizes(self, series: list[list[acb]]) -> list[arb]:
        """Bound each ‖a_m·t^m‖ for Re r ≥ X."""
        moduli = [[term.abs_upper() for term in terms] for terms in series if len(terms) > 1]
        norms = moduli[0] if len(moduli) == 1 else map(largest, zip(*moduli, strict=True))
        return [norm * power for norm, power in zip(norms, self._t_powers, strict=True)]

    def _residual(self, sizes: list[arb], kappa: acb, beta: acb, centrifugal: acb) -> arb:
        """Bound at Re r = X all that the series leaves in u″ − Qu: the terms from t^M on."""
        far, count = self.far, self._terms
        # last[n] is the sum of the last n sizes.
        last = list(accumulate(reversed(sizes), initial=arb(0)))
        power = beta.abs_upper() + fmpq(count, far.root)
        slope = 2 * kappa.abs_upper() * power / far.radius
        bend = (power * (power + 1) + centrifugal.abs_upper()) / far.radius**2
        total = slope * last[far.root] + bend * last[2 * far.root] + far.dropped * last[count]
        for order, size in far.power_sizes:
            total += size * last[min(order, count)]
        return total

    def mixes(self, sign: int) -> bool:
        """Say whether any wave of this kind has a mode that is integrated from the path's end."""
        return any(
            mode.from_start
            for channel in self._equation.channels
            for modes in (self._modes_of_powers, self._modes_of_rest)
            for mode in modes(self._typical_k, channel, sign)
        )

    def _modes_of_powers(self, k: list[acb], channel: int, sign: int) -> list[_Mode]:
        reached = self._equation.channels if self.far.powers_couple else [channel]
        return self._modes(k, channel, sign, reached, arb(0))

    def _modes_of_rest(self, k: list[acb], channel: int, sign: int) -> list[_Mode]:
        if self.far.rest is None:
            return []
        return self._modes(k, channel, sign, self._equation.channels, self.far.rest.rate / 2)

    def _modes(
        self, k: list[acb], channel: int, sign: int, reached: Sequence[int], least: arb
    ) -> list[_Mode]:
        """List the free waves. One that at the plan's middle decays faster by `least` may mix."""
        modes = []
        for i in reached:
            for direction in (OUTGOING, INCOMING):
                pair = (i, direction), (channel, sign)
                may_mix = direction == OUTGOING and i not in self._fed
                from_start = may_mix and self._decay(self._typical_k, *pair) > least
                modes.append(_Mode(i, self._decay(k, *pair), from_start))
        return modes

    def _decay(self, k: list[acb], mode: tuple[int, int], wave: tuple[int, int]) -> arb:
        """Enclose g = Im δ − σ·|Re δ|, where δ = μ − κ."""
        (i, direction), (channel, sign) = mode, wave
        if self._equation.thresholds[i] == self._equation.thresholds[channel]:
            difference = (direction - sign) * k[i]
        else:
            difference = direction * k[i] - sign * k[channel]
        return difference.imag - self._slope * abs(difference.real)

    def _fixed_point(
        self, modes: list[_Mode], k: list[acb], rate: arb, drift: arb, potential: arb, source: arb
    ) -> arb:
        """Return the lemma's ε, given b as `rate`, γ as `drift`, U₀ and S₀."""
        gains = dict.fromkeys((mode.channel for mode in modes), arb(0))
        for mode in modes:
            margin = mode.decay - rate if mode.from_start else rate - mode.decay.max(arb(0))
            margin -= drift / self.far.radius
            if not margin > 0:
                raise NotProvedError(_TOO_NEAR)
            gains[mode.channel] += self._length / (2 * k[mode.channel].abs_lower() * margin.lower())
        gain = largest(gains.values())
        contraction = gain * potential
        if not contraction < 1:
            raise NotProvedError(_TOO_NEAR)
        return (gain * source / (1 - contraction)).upper()

    def _summed(
        self, series: list[list[acb]], k: list[acb], kappa: acb, beta: acb, error: arb
    ) -> Wave:
        """Sum the series and its derivative at the path's end."""
        r = self._end.ball()
        t = 1 / r.root(self.far.root)
        values, slopes = [], []
        for terms, wave_number in zip(series, k, strict=True):
            polynomial = acb_poly(terms)
            value = polynomial(t)
            change = -polynomial.derivative()(t) * t / (self.far.root * r)
            slope = (_I * kappa + beta / r) * value + change
            values.append(widen(value, error))
            slopes.append(widen(slope, error * wave_number.abs_upper()))
        return Wave(_I * kappa * r + beta * r.log(), values, slopes)


_TOO_NEAR = "the path ends too near for the bound on the tail"
_NOT_CONTINUED = "S is not proved to continue there: the waves grow faster than the tail decays"


def _weight_rate(modes: list[_Mode], steepest: arb) -> arb:
    """Choose a rate, at most `steepest`, between the decays of the two kinds of mode."""
    rate = steepest.lower()
    slowest = largest(mode.decay.upper() for mode in modes if not mode.from_start)
    for mode in modes:
        if mode.from_start:
            rate = rate.min((mode.decay.lower() + slowest) / 2).lower()
    return rate
