"""The assertion on a numerator and a denominator."""

import mpmath
import numpy as np
import pytest
import scipy.interpolate
from hypothesis import assume, given

from exactpade.testing import assert_rational, planted, series_problems

PROBLEM = planted(range(4), poles=["2+i", "-1/2"], zeros=[3], constant=2, degrees=(1, 2))
TOP, BOTTOM = [-6, 2], [-1 - 0.5j, -1.5 - 1j, 1]


@pytest.mark.filterwarnings("ignore::scipy.linalg.LinAlgWarning")
@given(series_problems(["generic", "multiple_pole", "decaying"]))
def test_sound_pade_routines_pass(problem):
    m, n = problem.degrees_requested
    assume(n > 0)
    terms = np.array(problem.coefficients, complex)
    assert_rational(problem, *scipy.interpolate.pade(terms, n, m))
    with mpmath.workdps(40):
        exact = list(map(mpmath.mpc, problem.definition.coefficients))
        assert_rational(problem, *mpmath.pade(exact, m, n), roundoff=1e-40)


def test_any_scaling_and_centre_pass():
    assert_rational(PROBLEM, TOP, BOTTOM)
    assert_rational(PROBLEM, 1e200j * np.array([*TOP, 0]), 1e200j * np.array(BOTTOM))
    assert_rational(PROBLEM, [-4, 2], [-1.5 - 1.5j, 0.5 - 1j, 1], centre=1)


@pytest.mark.parametrize(
    ("top", "bottom", "message"),
    [
        (TOP[::-1], BOTTOM[::-1], "worst value"),
        ([-6, 2 + 1e-10], BOTTOM, "worst value"),
        (TOP, np.conj(BOTTOM), "worst value"),
        ([0], BOTTOM, "worst value"),
        ([0, *TOP], [0, *BOTTOM], r"degrees are \(2, 3\), but at most \(1, 2\)"),
        ([0], [0, 0], "denominator is zero"),
        (TOP, [1, np.nan], r"denominator\[1\].*not finite"),
    ],
)
def test_a_wrong_function_fails(top, bottom, message):
    with pytest.raises(AssertionError, match=message):
        assert_rational(PROBLEM, top, bottom)


def test_another_function_through_the_same_samples_fails():
    problem = planted([0, 1, 2], poles=[-1])
    with pytest.raises(AssertionError, match="worst value"):
        assert_rational(problem, ["1", "-2/3", "1/6"], [1])


def test_coefficients_that_cancel_to_nothing_excuse_nothing():
    offset = 2**30
    poles = [complex(offset + k, 0.5) for k in (1, 2, 3)]
    problem = planted(range(offset, offset + 7), poles=poles)
    assert_rational(problem, *problem._roots.polynomials())
    assert_rational(problem, [1], np.poly(np.array(poles) - offset)[::-1], centre=offset)
    with pytest.raises(AssertionError, match="`centre`"):
        assert_rational(problem, [1], np.poly(poles)[::-1])
