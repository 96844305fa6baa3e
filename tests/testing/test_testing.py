from dataclasses import replace

import numpy as np
import pytest
from helpers import quietly
from hypothesis import find, given, settings

from exactpade import InputError, reconstruct
from exactpade.testing import assert_encloses, assert_interpolates, assert_poles, planted, problems


def solver(problem):
    with quietly():
        poles = reconstruct(problem.x, problem.y, arithmetic="float", phase=problem.phase).poles
    return tuple(
        np.array([complex(getattr(p, part)) for p in poles]) for part in ("position", "residue")
    )


def conjugated(problem):
    poles, residues = solver(problem)
    return poles.conj(), residues


def without_phase_factor(problem):
    poles, residues = solver(problem)
    return poles, residues * np.exp(
        -1j * np.polyval([float(c) for c in problem.phase[::-1]], poles)
    )


BUGS = {
    "conjugated poles": (conjugated, "values are wrong. The worst"),
    "residue without its phase factor": (without_phase_factor, "The worst residue"),
    "lost pole": (lambda p: tuple(part[1:] for part in solver(p)), "missing"),
    "extra pole": (lambda p: tuple(np.append(part, 99) for part in solver(p)), "extra"),
    "single precision": (lambda p: (solver(p)[0] * (1 + 1e-7), None), "The worst pole"),
    "NaN": (lambda p: (solver(p)[0], solver(p)[1] * np.nan), "nan"),
}


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught(bug):
    buggy, message = BUGS[bug]

    @settings(report_multiple_bugs=False, max_examples=10)
    @given(problems("phased", max_poles=2))
    def suite(problem):
        assert_poles(problem, *buggy(problem))

    with pytest.raises(AssertionError, match=message):
        suite()


def test_failures_shrink_to_small_problems():
    smallest = find(problems("generic", max_poles=6), lambda problem: len(problem.poles) >= 2)
    assert smallest.x.tolist() == [-2, -1, 0, 1, 2]
    assert "poles=[0+0.25i, 0.25+0.25i]" in repr(smallest)


def test_the_tolerance_follows_the_condition():
    lone, pair = (
        planted(range(5), poles=["2+i", "0.5-i"]),
        planted(range(5), poles=["2+i", "2.000001+i"]),
    )
    assert_poles(pair, [2 + 1j + 1e-8, 2.000001 + 1j])
    with pytest.raises(AssertionError, match="worst pole"):
        assert_poles(lone, [2 + 1j + 1e-8, 0.5 - 1j])


def test_the_other_assertions_can_fail():
    problem = planted(range(5), poles=["2+i", "1/3"], zeros=["4i"])
    result = reconstruct(problem.samples)
    with pytest.raises(AssertionError, match="is missed by"):
        assert_interpolates(problem, lambda x: result(x) * (1 + 1e-6))
    with pytest.raises(AssertionError, match="does not hold"):
        assert_encloses(planted(range(5), poles=["2+i", f"0.{'3' * 15}"], zeros=["4i"]), result)
    with pytest.raises(AssertionError, match="does not hold"):
        assert_encloses(problem, reconstruct(problem.samples, arithmetic="float"))
    loose = reconstruct(problem.samples, digits=3)
    with pytest.raises(AssertionError, match="wider than"):
        assert_encloses(problem, replace(loose, _claims=replace(loose._claims, digits=15)))


@pytest.mark.parametrize(
    "make",
    [
        lambda: problems("odd"),
        lambda: planted([0, 1], poles=[1j]),
        lambda: planted(range(3), poles=[1]),
    ],
)
def test_misuse_is_explained(make):
    with pytest.raises(InputError):
        make()
