"""S of one channel, against closed forms and a separate integrator; and what is refused."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import ctx
from helpers import to_mp
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from potential_helpers import (
    assert_holds,
    barrier,
    case,
    coulomb_with_inverse_square,
    exponential,
    orbiting,
    oxygen,
    potassium,
    riccati,
    square_well,
)

from exactpade import InputError, LimitError, NotProvedError
from exactpade.core.disc import centre_of
from exactpade.core.progress import listening
from exactpade.models import Potential, potential

WELL = "Piecewise((-5, r < 2), (0, True))"


@pytest.fixture(autouse=True)
def sixty_digits():
    with mpmath.workdps(60):
        yield


@pytest.mark.parametrize("momentum", [0, 3, 1.25])
@pytest.mark.parametrize("energy", [2.5, 4 - 1.5j, 1 + 2j])
def test_a_square_well_has_its_closed_form_to_forty_digits(momentum, energy):
    found = Potential(WELL, l=momentum)(energy, digits=40)
    assert_holds(found, square_well(mpmath.mpf(momentum), mpmath.mpmathify(energy)), 40)


@pytest.mark.parametrize("momentum", [0, 7, 2.5 + 1j, -0.75, -2.25 + 0.5j])
def test_a_square_well_has_it_at_complex_angular_momenta_on_both_sides(momentum):
    found = Potential(WELL, energy=3)(momentum, digits=40)
    assert_holds(found, square_well(mpmath.mpmathify(momentum), mpmath.mpf(3)), 40)


def test_a_square_well_continues_to_negative_energies_on_both_sheets():
    energy = mpmath.mpf(-1.5)
    for sheet, sign in ((None, 1), ("+", 1), ("-", -1)):
        exact = square_well(1, energy, k=sign * 1j * mpmath.sqrt(3))
        # A root of k·r in the free waves takes the other sign on the second sheet, twice.
        assert_holds(Potential(WELL, l=1, sheet=sheet)(-1.5, digits=30), exact, 30)


@pytest.mark.parametrize("energy", [2, 3 - 4j, -0.03125])
def test_an_exponential_well_has_its_closed_form_to_forty_digits(energy):
    """At 3 − 4i the waves grow faster than V decays, so the path must leave the axis."""
    found = Potential("-3*exp(-r)", l=0)(energy, digits=40)
    assert_holds(found, exponential(mpmath.sqrt(2 * mpmath.mpmathify(energy))), 40)


@pytest.mark.parametrize("momentum", [0, 12, 4.5 + 3j])
def test_a_hard_sphere_has_its_closed_form_to_forty_digits(momentum):
    found = Potential(0, core="1.5", energy=8)(momentum, digits=40)
    order = mpmath.mpmathify(momentum)
    assert_holds(found, riccati(-1, order, 6) / riccati(1, order, 6), 40)


@pytest.mark.parametrize(("charge", "strength"), [(3, 1.5), (-2, -0.0625), (0, 4), (5, 0)])
def test_coulomb_with_an_inverse_square_has_its_closed_form_to_forty_digits(charge, strength):
    text, constants = "Z/r + g/r^2", {"Z": charge, "g": strength}
    exact = coulomb_with_inverse_square(mpmath.mpc(2.5, 1), 2, charge, strength)
    assert_holds(Potential(text, energy=2, **constants)(2.5 + 1j, digits=40), exact, 40)
    exact = coulomb_with_inverse_square(
        mpmath.mpf(1), mpmath.sqrt(mpmath.mpc(6, -2)), charge, strength
    )
    assert_holds(Potential(text, l=1, **constants)(3 - 1j, digits=40), exact, 40)


def test_functions_with_a_pole_at_the_origin_may_be_written_either_way():
    one, other = (Potential(text, l=0)(2) for text in ("csch(r)^2", "1/sinh(r)^2"))
    assert one.overlaps(other)
    assert Potential("coth(r)^2 - 1", l=0)(2).overlaps(one)


@pytest.mark.parametrize("energy", [1 - 2j, -0.2 + 1j, -1 + 1j])
def test_an_inverse_square_has_one_value_of_s_wherever_it_is_continued(energy):
    exact = mpmath.expjpi(0.5 - mpmath.sqrt(1.25))
    assert_holds(Potential("0.5/r^2", l=0)(energy, digits=8), exact, 8)
    with pytest.raises(NotProvedError, match="only to Re k > 0"):
        Potential("0.5/r^2", l=0, sheet="+")(1 - 0.1j)


def test_a_reflectionless_well_has_its_closed_form():
    k = mpmath.sqrt(mpmath.mpc(3, -0.5))
    assert_holds(Potential("-1/cosh(r)^2", l=0)(1.5 - 0.25j, digits=25), (k + 1j) / (k - 1j), 25)


def test_a_tail_with_every_power_has_its_closed_form():
    """With V = 3/(r + 1)², the solutions are free waves of l = 2 in r + 1."""
    exact = mpmath.expj(4) * riccati(-1, 2, 2) / riccati(1, 2, 2)
    assert_holds(Potential("3/(r + 1)^2", l=0)(2, digits=40), exact, 40)


def test_a_steep_core_has_its_closed_form():
    """V = 1/(2r⁴) inside r = 1: at E = V's shift there, the regular solution is r·exp(−1/r)."""
    found = Potential("Piecewise((2 + 1/(2*r^4), r < 1), (0, True))", l=0)(2, digits=30)
    assert_holds(found, mpmath.expj(-4) * (2 + 2j) / (2 - 2j), 30)


@pytest.mark.parametrize(
    ("model", "name", "nodes"),
    [(potassium, "k-hbr.csv", [0, 100, 180, 250, 399]), (oxygen, "o-si.csv", [0, 24, 70])],
)
def test_partial_waves_are_those_of_a_separate_integrator(model, name, nodes):
    expected = [case(name)[str(node)] for node in nodes]
    assert model()(nodes) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("model", "guess", "pole", "residue"),
    [
        (barrier, 3.4, 3.42639031015 - 0.01277448059j, -0.02503792838 - 0.00538940439j),
        (barrier, 5 - 6j, 5.06492960738 - 5.97603478787j, None),
        (orbiting, 34, 34.05636799640 + 0.04055257926j, 0.08341101206 - 0.01790598184j),
        (potassium, 180 + 21j, 180.01194802438 + 21.21891512843j, 577470.7026 + 453347.6997j),
        (oxygen, 23.8 + 4.2j, 23.80672205365 + 4.20026036217j, None),
    ],
)
def test_poles_are_those_of_a_separate_integrator(model, guess, pole, residue):
    found = model().pole_near(guess, digits=12)
    assert abs(complex(found.position) - pole) < 2e-11
    assert found.position.rad < 1e-12 * abs(pole)
    assert found.residue.rad < 1e-12 * abs(found.residue)
    assert residue is None or complex(found.residue) == pytest.approx(residue, rel=1e-9)


def test_a_bound_state_is_a_pole_at_a_negative_energy():
    def mismatch(energy):
        q = mpmath.sqrt(2 * (energy + 5))
        return q / mpmath.tan(2 * q) + mpmath.sqrt(-2 * energy)

    found = Potential(WELL, l=0).pole_near(-4, digits=25)
    assert_holds(found.position, mpmath.findroot(mismatch, -4.08), 25)


REAL_POTENTIALS = [
    "a*(r^-12 - r^-6)",
    "a*((1 - exp(-b*(r - 1.1)))^2 - 1)",
    "-a*exp(-b*r)/r",
    "-a*exp(-b*r^2)",
    "a*exp(-(r - 2)^2/b)",
    "-a/(1 + exp((r - 3)*b))",
    "-a*exp((r - 2)*b)/(1 + exp((r - 2)*b))^2",
    "-a*exp(-b*r)/(1 - exp(-b*r))",
    "a*erf(b*r)/r",
    "a/(b + r^2)^2",
    "a*r^-6.5 - b*r^-4",
    "a*(1 - tanh(b*(r - 2)))",
    "a*cos(2*r)*2^(-b*r)",
    "9*exp(-2.3*r) - a*(1 - exp(-2.3*r)*(1 + 2.3*r + (2.3*r)^2/2 + (2.3*r)^3/6))/r^4 + 0*b",
]
tenths = st.integers(10, 40).map(lambda n: Fraction(n, 10))


@pytest.mark.parametrize("text", REAL_POTENTIALS)
@settings(max_examples=2, phases=[Phase.generate])
@given(a=tenths, b=tenths, energy=tenths, momentum=st.integers(0, 8))
def test_a_real_potential_is_unitary_and_the_end_of_the_path_does_not_matter(
    text, a, b, energy, momentum
):
    constants = {"a": a, "b": b} if "b" in text else {"a": a}
    model = Potential(text, energy=energy, **constants)
    found = model(momentum, digits=16)
    assert found.overlaps(model(momentum, digits=8))
    modulus = abs(to_mp(centre_of(found)))
    assert abs(modulus - 1) <= float(found.rad) < 1e-15


def test_many_points_share_a_path_and_agree_with_single_ones():
    energies = [0.01, 0.5, 1, 2, 3, 4, 5, 5 - 1j]
    model = Potential("-3*exp(-r)", l=0)
    exact = [complex(exponential(mpmath.sqrt(2 * mpmath.mpmathify(e)))) for e in energies]
    assert model(np.array(energies).reshape(2, 4)).ravel() == pytest.approx(exact, rel=1e-14)
    samples = model.samples(energies, digits=8)
    assert list(map(complex, samples.values)) == pytest.approx(exact, rel=1e-8)


def test_sympy_and_text_give_the_same_model_and_it_pickles():
    r = sympy.Symbol("r")
    given = Potential(sympy.Piecewise((-5, r < 2), (0, True)), l=1, core="0.5")
    assert given == Potential(WELL, l=1, core="0.5") == pickle.loads(pickle.dumps(given))
    assert given == eval(repr(given))
    assert given != Potential(WELL, l=1)


def test_pieces_may_be_nested_reversed_or_inside_the_core():
    text = "Piecewise((0, r > sqrt(4.5)), (Piecewise((9, r < 1/4), (-2, r < 1), (-1, True)), True))"
    assert (
        Potential(text, l=0, core="0.5").text
        == "Piecewise((-2, r < 1), (-1, r < sqrt(4.5)), (0, True))"
    )


def test_a_run_reports_its_progress_and_leaves_the_precision():
    before, stages = (ctx.prec, ctx.cap), []
    with listening(stages.append):
        barrier()(3)
    assert any("integrating" in stage for stage in stages)
    assert (ctx.prec, ctx.cap) == before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("exp(-r) - r^-6", r"origin, -r\^\(-6\) is more singular"),
        ("log(r)*exp(-r)", r"origin, log\(r\)"),
        ("exp(-r)/sqrt(r)", r"origin, sqrt\(r\)"),
        ("exp(-r) + r^2", r"far out, r\^2 is not proved to tend to 0"),
        ("(1 - exp(-r))^2", "far out, 1 is not proved to tend to 0"),
        ("1/sqrt(1 + r)", "far out.*more slowly than 1/r"),
        ("exp(-r) + sin(r)/r^2", r"far out, sin\(r\)/r\^2"),
        ("besselk(0, r + 1)", "far out, besselk"),
        ("g*exp(-r)", "'g' has no value"),
        ("Piecewise((1, r^2 < 2), (0, True))", "compares r with a number"),
        ("Piecewise((1, r < sqrt(4)), (2, r < 2), (0, True))", "cannot be told apart"),
        ("Piecewise((1, r < I), (0, True))", "not a real number"),
    ],
)
def test_a_potential_outside_the_proof_is_refused_with_the_end_and_the_term(text, words):
    with pytest.raises(InputError, match=words):
        Potential(text, l=0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "one of l"),
        ({"l": 0, "energy": 1}, "one of l"),
        ({"l": -1}, "more than -1/2"),
        ({"l": 0, "mass": 0}, "mass must be positive"),
        ({"l": 0, "mass": "pi"}, "decimal or fraction"),
        ({"l": 0, "core": -1}, "negative"),
        ({"energy": -1}, "no channel is open"),
        ({"energy": 0}, "threshold"),
        ({"l": 0, "r": 1}, "variable"),
        ({"l": 0, "h": 1}, "no parameter 'h'"),
        ({"l": 0, "sheet": "2"}, "sign of Im k"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        Potential("exp(-r)", **options)


@pytest.mark.parametrize(
    ("text", "momentum", "energy", "words"),
    [
        ("exp(-r)", 0, 0, "threshold"),
        ("exp(-r)", 0, -2j, "cut"),
        ("-9*exp(-r)/r", 0, -2, "not proved to continue"),
        ("r^-12 - r^-6", 0, -0.1, "not proved to continue"),
        ("-1/r^2", 0, 1, "no regular solution"),
    ],
)
def test_a_point_that_s_does_not_reach_is_refused(text, momentum, energy, words):
    with pytest.raises(NotProvedError, match=words):
        Potential(text, l=momentum)(energy)


def test_a_singularity_on_the_way_is_named():
    with pytest.raises(InputError, match=r"singularity .*r = 2"):
        Potential("exp(-r)/(r - 2)", l=0)(1)


def test_work_is_capped(monkeypatch):
    with pytest.raises(LimitError, match="wavelengths"):
        Potential("exp(-r)", l=0, mass="1e12")(1)
    monkeypatch.setattr(potential.model, "_MOST_WORK", 1000)
    with pytest.raises(LimitError, match="work"):
        barrier()(3)
