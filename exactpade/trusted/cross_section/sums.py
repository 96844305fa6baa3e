"""Partial-wave sums and each pole's terms, in balls. Proof: proofs/10-cross-sections.md.

Every function encloses its formula for all points of its arguments. Where the formula is singular,
the result is not finite.
"""

from collections.abc import Callable, Sequence

from flint import acb, arb, ctx, fmpq

from ...core.balls import widen
from ...core.disc import Disc, centre_ball
from ...core.errors import NotProvedError
from ...core.guides.precision import escalate
from .claims import NEUTRAL, Angle, Charges
from .coulomb import Rutherford, coulomb_phase

_I, _HALF = acb(0, 1), fmpq(1, 2)


def partial_waves(values: Sequence[Disc | acb], elastic: bool) -> list[acb]:
    """Enclose T_0, T_1, …, given S there."""
    return [_ball(value) - int(elastic) for value in values]


def _ball(value: Disc | acb) -> acb:
    if not isinstance(value, Disc):
        return value
    # An exact value gets the full working precision.
    return centre_ball(value) if value.rad == 0 else value.to_acb()


def partial_cross_sections(waves: Sequence[acb], k: fmpq) -> list[arb]:
    """Enclose each (π/k²)·(2J + 1)·|T_J|², given T_0, T_1, …"""
    return [arb.pi() / k**2 * (2 * j + 1) * squared_modulus(wave) for j, wave in enumerate(waves)]


def partial_reactions(waves: Sequence[acb], k: fmpq) -> list[arb]:
    """Enclose each (π/k²)·(2J + 1)·(1 − |S_J|²), given the T_J of an elastic element."""
    losses = [-2 * wave.real - squared_modulus(wave) for wave in waves]
    return [arb.pi() / k**2 * (2 * j + 1) * loss for j, loss in enumerate(losses)]


def with_coulomb_phases(value: acb, momentum: acb, charges: Charges) -> acb:
    """Enclose a wave or a residue times exp(iσ_J) of the entrance and of the exit channel."""
    if charges.are_neutral():
        return value
    phase = coulomb_phase(momentum, charges.entrance) + coulomb_phase(momentum, charges.exit)
    return value * (_I * phase).exp()


def squared_modulus(ball: acb) -> arb:
    """Enclose |z|²."""
    return ball.real * ball.real + ball.imag * ball.imag


def legendre(angle: Angle, count: int, *, second_kind: bool = False) -> list[arb]:
    """Enclose P_J(cos θ), or Q_J(cos θ), for J < count. Each step loses up to 1.3 bits."""
    sine, cosine = angle.half()
    x, first = 1 - 2 * sine * sine, (cosine / sine).log() if second_kind else arb(1)
    values = [first, x * first - int(second_kind)]
    for j in range(1, count - 1):
        values.append(((2 * j + 1) * x * values[j] - j * values[j - 1]) / (j + 1))
    return values[:count]


def partial_wave_sum(waves: Sequence[acb], k: fmpq, angular: Sequence[arb]) -> acb:
    """Enclose (1/2ik)·Σ(2J + 1)·T_J·angular[J]."""
    pairs = enumerate(zip(waves, angular, strict=True))
    return sum(((2 * j + 1) * wave * shape for j, (wave, shape) in pairs), acb(0)) / (2 * _I * k)


def sides(regular: acb, irregular: acb) -> tuple[acb, acb]:
    """Enclose the nearside and farside amplitudes, given the sums with P_J and with Q_J."""
    difference = _I * irregular / arb.pi()
    return regular / 2 + difference, regular / 2 - difference


def amplitudes(
    waves: Sequence[acb],
    k: fmpq,
    angle: Angle,
    *,
    sided: bool,
    charges: Charges = NEUTRAL,
    elastic: bool = True,
) -> dict[str, acb | arb]:
    """Enclose f(θ) and |f(θ)|², and what else is finite: f's two sides only if `sided`."""
    rutherford = (
        Rutherford(k, charges.entrance, angle) if charges.have_rutherford(elastic) else None
    )
    if rutherford and not angle.size:
        return {}
    waves = [with_coulomb_phases(wave, acb(j), charges) for j, wave in enumerate(waves)]
    regular = partial_wave_sum(waves, k, legendre(angle, len(waves)))
    point_charges = rutherford.amplitude() if rutherford else acb(0)
    whole = regular + point_charges
    found: dict[str, acb | arb] = {"differential": squared_modulus(whole), "amplitude": whole}
    if rutherford:
        found["rutherford_ratio"] = squared_modulus(whole) / squared_modulus(point_charges)
    if sided:
        irregular = partial_wave_sum(waves, k, legendre(angle, len(waves), second_kind=True))
        nearside, farside = sides(regular, irregular)
        far_of_charges = rutherford.farside() if rutherford else acb(0)
        found["nearside"] = nearside + point_charges - far_of_charges
        found["farside"] = farside + far_of_charges
    return found


def mulholland_weight(pole: acb, k: fmpq) -> acb:
    """Enclose (8π²/k²)·λ/(1 + exp(−2πiλ)) at λ = pole + ½."""
    return 8 * arb.pi() ** 2 / k**2 * (pole + _HALF) / (1 - (-2 * pole).exp_pi_i())


def reflected(function: Callable[[acb], acb], point: acb) -> acb:
    """Enclose T*(z), the conjugate of T at the conjugate of z."""
    return function(point.conjugate()).conjugate()


def mulholland(pole: acb, residue: acb, function: Callable[[acb], acb], k: fmpq) -> arb:
    """Enclose the contribution to the total of a simple pole of T, which `function` encloses."""
    return (mulholland_weight(pole, k) * residue * reflected(function, pole)).imag


def watson(pole: acb, residue: acb, k: fmpq, angle: Angle, charges: Charges = NEUTRAL) -> acb:
    """Enclose iπ·λ·ρ·P_J(−cos θ)/(k·sin πJ) at J = pole, where ρ has Coulomb's phases."""
    residue = with_coulomb_phases(residue, pole, charges)
    shape = legendre_of_degree(pole, angle)
    return _I * arb.pi() * (pole + _HALF) * residue * shape / (k * pole.sin_pi())


def legendre_of_degree(degree: acb, angle: Angle) -> acb:
    """Enclose P_ν(−cos θ) for all ν in a ball, and θ > 0.

    The hypergeometric series cancels, and would enlarge the ball's radius exponentially. So it is
    summed at the centre alone, and a bound on ∂P/∂ν covers the rest of the ball.
    """
    centre, bits = degree.mid(), ctx.prec
    reach = arb.pi() - angle.radians()
    envelope = (reach * degree.imag.abs_upper()).cosh() / arb(1).agm(angle.half()[0])

    def at_centre(_: int) -> acb:
        cosine = angle.half()[1]
        value = acb(cosine * cosine).hypgeom_2f1(-centre, centre + 1, 1, abc=True)
        if not (value.is_finite() and value.rad() < envelope * arb(2) ** -bits):
            raise NotProvedError("a Legendre function could not be enclosed")
        return value

    value = escalate(at_centre, bits + 32, 64 * bits + 16384)
    return widen(value, reach * envelope * abs(degree - centre))


def life(pole: acb) -> arb:
    """Enclose 1/(2·|Im pole|): an angular life, or a lifetime over ħ."""
    return 1 / width(pole)


def width(pole: acb) -> arb:
    """Enclose the full width 2·|Im pole|."""
    return 2 * abs(pole.imag)
