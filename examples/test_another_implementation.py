"""Tests SciPy's AAA and baryrat on problems with known answers. Run it, or give it to pytest."""

import warnings

import baryrat
from hypothesis import given, settings
from scipy.interpolate import AAA

from exactpade.testing import assert_interpolates, assert_poles, problems

KINDS = ["generic", "unitary", "near_axis"]
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


# AAA chooses its own degree, so it needs spare samples and may return poles of its own. It also
# stops at a tolerance, which takes the place of the unit roundoff.
@seeded
@given(problems(KINDS, max_poles=3, spare_points=8))
def test_aaa(problem):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        found = AAA(problem.x, problem.y, rtol=1e-13, clean_up=False)
    assert_interpolates(problem, found)
    assert_poles(problem, found.poles(), found.residues(), allow_extra=True, roundoff=1e-13)


@seeded
@given(problems(KINDS, max_poles=3))
def test_baryrat(problem):
    found = baryrat.interpolate_with_degree(problem.x, problem.y, problem.degrees)
    assert_interpolates(problem, found)
    # With deg P > deg Q, its eigenvalue problem leaves a pole near infinity.
    assert_poles(problem, *found.polres(), allow_extra=problem.degrees[0] > problem.degrees[1])


if __name__ == "__main__":
    test_aaa()
    test_baryrat()
    print("AAA and baryrat pass.")
