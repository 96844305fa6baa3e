"""S of several channels."""

import itertools
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from helpers import EXAMPLES
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from potential_helpers import (
    DEPTHS,
    THRESHOLDS,
    assert_holds,
    case,
    coupled_wells,
    exponential,
    helium,
    noro_taylor,
    wave_numbers,
    wells,
)

from exactpade import InputError, LimitError, NotProvedError, read_table
from exactpade.models import Potential


@pytest.fixture(autouse=True)
def sixty_digits():
    with mpmath.workdps(60):
        yield


@pytest.mark.parametrize("signs", ["++", "+-", "-+", "--"])
@pytest.mark.parametrize("energy", [3 - 1j, 1 + 0.5j])
def test_coupled_wells_have_their_closed_form_on_each_sheet(signs, energy):
    point = mpmath.mpmathify(energy)
    exact = coupled_wells(DEPTHS, THRESHOLDS, point, wave_numbers(point, signs))
    for i, j in itertools.product(range(2), repeat=2):
        assert_holds(wells(sheet=signs, element=(i + 1, j + 1))(energy, digits=30), exact[i, j], 30)


@pytest.mark.parametrize(("energy", "signs"), [(3 - 1j, "--"), (1 - 1j, "-+"), (1 + 1j, "++")])
def test_the_default_sheet_is_that_of_the_real_axis_straight_above_or_below(energy, signs):
    point = mpmath.mpmathify(energy)
    exact = coupled_wells(DEPTHS, THRESHOLDS, point, wave_numbers(point, signs))
    assert_holds(wells(element=(1, 1))(energy, digits=20), exact[0, 0], 20)


def test_six_channels_with_two_closed_have_their_closed_form():
    depths = [[-3 - i if i == j else 1 / 2 ** abs(i - j) for j in range(6)] for i in range(6)]
    thresholds = [0, 0, 1, 2, 5, 9]
    k = [mpmath.sqrt(2 * (3 - threshold)) for threshold in thresholds]
    exact, found = coupled_wells(depths, thresholds, 3, k), wells(depths, thresholds)(3)
    assert len(found) == 4
    for i, j in itertools.product(range(4), repeat=2):
        assert_holds(found[i][j], exact[i, j], 15)


def test_a_pole_on_a_chosen_sheet_has_the_residues_of_the_closed_form():
    def matrix(energy):
        return coupled_wells(DEPTHS, THRESHOLDS, energy, wave_numbers(energy, "--"))

    found = wells(sheet="--").pole_near(5 - 7j, digits=20)
    pole = mpmath.findroot(lambda energy: 1 / matrix(energy)[0, 0], complex(found.position))
    step = mpmath.mpf(10) ** -28
    assert_holds(found.position, pole, 20)
    assert_holds(found.residues[0][1], step * matrix(pole + step)[0, 1], 19)


def test_channels_with_one_threshold_are_a_rotation_of_two_single_ones():
    """The matrix is exp(−r) times one whose eigenvalues are −3 and −1."""
    found = Potential([["-2*e", "-e"], ["-e", "-2*e"]], e="exp(-r)", l=0)(2 - 1j, digits=20)
    k = mpmath.sqrt(mpmath.mpc(4, -2))
    assert_holds(found[0][0], (exponential(k, 3) + exponential(k, 1)) / 2, 20)
    assert_holds(found[0][1], (exponential(k, 3) - exponential(k, 1)) / 2, 20)


def test_so_are_channels_that_a_power_couples():
    matrix = [["2*r^-12 - 3*r^-6", "r^-12 - r^-6"], ["r^-12 - r^-6", "2*r^-12 - 3*r^-6"]]
    even, odd = (Potential(v, energy=3)(2 + 1j) for v in ("3*r^-12 - 4*r^-6", "r^-12 - 2*r^-6"))
    found = Potential(matrix, energy=3, element=(2, 1))(2 + 1j)
    assert complex(found) == pytest.approx((complex(even) - complex(odd)) / 2, rel=1e-13)


SHAPES = ["exp(-2*r)", "exp(-r^2)", "exp(-3*r)/r", "1/(1 + r^2)^3"]
strengths = st.integers(-20, 20).map(lambda n: Fraction(2 * n + 1, 10))


@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=2, phases=[Phase.generate])
@given(
    values=st.lists(strengths, min_size=6, max_size=6),
    thresholds=st.sampled_from([(0, 1, 2), (0, 2, 7), (0, 6, 9), (0, 0, 6)]),
    momentum=st.integers(0, 3),
)
def test_a_real_matrix_gives_a_symmetric_and_unitary_s(shape, values, thresholds, momentum):
    a, b, c, d, e, f = values
    matrix = [[f"({x})*{shape}" for x in row] for row in ((a, b, c), (b, d, e), (c, e, f))]
    found = np.array(
        Potential(matrix, thresholds=thresholds, energy=4)(momentum, digits=8), complex
    )
    assert len(found) == sum(threshold < 4 for threshold in thresholds)
    assert found == pytest.approx(found.T, abs=1e-7)
    assert found @ found.conj().T == pytest.approx(np.eye(len(found)), abs=1e-7)


def test_charged_channels_are_symmetric_and_unitary():
    matrix = [["2/r - 3*exp(-2*r)", "exp(-2*r)"], ["exp(-2*r)", "1/r - exp(-2*r)"]]
    found = np.array(Potential(matrix, thresholds=[0, 1], energy=3)(1, digits=10), complex)
    assert found[0, 1] == pytest.approx(found[1, 0], abs=1e-9)
    assert found @ found.conj().T == pytest.approx(np.eye(2), abs=1e-9)


def test_the_noro_taylor_model_has_the_values_and_the_pole_of_a_separate_integrator():
    model = noro_taylor(element=(1, 2))
    assert complex(model("0.3", digits=11)) == pytest.approx(
        case("two-channel-s12.csv")["0.30"], abs=1e-9
    )
    found = model.pole_near(4.77, digits=9)
    assert complex(found.position) == pytest.approx(4.76819681892 - 0.00071009600j, abs=1e-10)
    assert complex(found.residue) == pytest.approx(0.00026286467 - 0.00002912116j, abs=2e-11)


def test_the_third_example_is_helium_on_neon_as_a_separate_integrator_has_it():
    shipped = read_table(EXAMPLES / "test3.input").values
    assert list(map(complex, shipped)) == pytest.approx(list(case("he-ne.csv").values()), abs=1e-11)
    assert helium(element=(1, 2))(60, digits=6).contains(shipped[60])


def test_a_whole_matrix_gives_measurements_of_the_open_channels():
    samples = wells().samples([3, 4, 5])
    assert (samples.shape, samples.names) == ((2, 2), ("S11", "S12", "S21", "S22"))
    assert samples.channels[1] == tuple(wells(element=(1, 2)).samples([3, 4, 5]).values)
    assert wells().samples([1, 3]).names == ("S11",)
    assert wells()([3, 4, 5]).shape == (3, 2, 2)


def test_an_element_between_uncoupled_channels_is_exactly_zero():
    apart = sympy.diag(-3 * sympy.exp(-sympy.Symbol("r")), 0)
    assert Potential(apart, l=0)(2)[0][1].rad == 0
    assert Potential(apart, l=0, element=(1, 2))(2).rad == 0
    with pytest.raises(InputError, match="not coupled"):
        Potential(apart, l=0, element=(1, 2)).pole_near(2)


@pytest.mark.parametrize(
    ("matrix", "options", "words"),
    [
        ([[0, "exp(-r)"], ["2*exp(-r)", 0]], {}, "symmetric"),
        ([[0, 0], [0]], {}, "square"),
        ("[[0, 0], 0]", {}, "write a matrix"),
        ([[0, 0], [0, 0]], {"thresholds": [0]}, "each a threshold"),
        ([[0, 0], [0, 0]], {"element": (0, 1)}, "from 1 to 2"),
        ([[0, 0], [0, 0]], {"sheet": "+-"}, "same sign"),
        ([[0, "1/(1 + r)"], ["1/(1 + r)", 0]], {}, "far out.*couples two channels"),
        ([[0, "exp(-r)/r^2"], ["exp(-r)/r^2", 0]], {}, "origin.*couples two channels"),
    ],
)
def test_a_bad_matrix_is_refused(matrix, options, words):
    with pytest.raises(InputError, match=words):
        Potential(matrix, l=0, **options)


def test_closed_elements_thresholds_and_too_many_channels_are_refused():
    with pytest.raises(InputError, match="channel 2 is closed"):
        Potential([[0, 0], [0, 0]], thresholds=[0, 2], energy=1, element=(1, 2))
    with pytest.raises(NotProvedError, match="threshold at E = 2"):
        wells(element=(1, 1))(2 - 1j)
    with pytest.raises(LimitError, match="6 channels"):
        Potential([[0] * 7] * 7, l=0)
