import warnings

import numpy as np
import pytest
from helpers import PRINTED_PHASE, nearest, paper_result, quietly, sphere_samples
from hypothesis import given
from hypothesis import strategies as st

from exactpade import ExactPadeWarning, reconstruct
from exactpade.testing import (
    DEGENERATE_KINDS,
    REGULAR_KINDS,
    assert_interpolates,
    assert_poles,
    planted,
    problems,
)


def in_floats(problem):
    return reconstruct(problem.x, problem.y, arithmetic="float", phase=problem.phase)


@pytest.mark.parametrize("kind", REGULAR_KINDS + DEGENERATE_KINDS)
@given(data=st.data())
def test_float_is_as_accurate_as_the_condition_allows(kind, data):
    problem = data.draw(problems(kind))
    with quietly():
        result = in_floats(problem)
    poles = result.poles
    assert_poles(problem, [pole.position for pole in poles], [pole.residue for pole in poles])
    assert_interpolates(problem, result)
    if kind in DEGENERATE_KINDS:
        assert result.degrees == problem.degrees
        assert [complex(x) for x in result.unattainable] == list(
            problem.x[list(problem.unattainable)]
        )


def test_float_says_that_it_cannot_tell_a_multiple_pole():
    with pytest.warns(ExactPadeWarning, match="multiple pole"):
        in_floats(planted(range(9), poles=["4+i", "4+i"], zeros=["2i"]))


@given(st.lists(st.integers(0, 2), min_size=1, max_size=12))
def test_float_reproduces_its_input_or_warns(values):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ExactPadeWarning)
        result = reconstruct(range(len(values)), values, arithmetic="float", phase=None)
    assert caught or result(range(len(values))) == pytest.approx(values, abs=1e-7)


def test_float_says_that_it_cannot_reduce_an_ill_conditioned_degeneracy():
    with pytest.warns(ExactPadeWarning, match="degenerate"):
        reconstruct(planted(range(15), poles=["3.5"] * 5).samples, arithmetic="float")


def test_float_warns_when_it_misses_its_input():
    nodes = [0, 1e-15, 2e-15, 3e-15, 0.5, 0.7, 1]
    with pytest.warns(ExactPadeWarning, match="misses its own input|unattainable"):
        reconstruct(nodes, [1, -2, 3j, 0.5, 2, 1j, -1], arithmetic="float")


@pytest.mark.parametrize("count", [110, 111, 201])
def test_float_reproduces_long_tables(count):
    samples = sphere_samples(count)
    result = reconstruct(samples, arithmetic="float", phase=(0, 2.74, -1.85 / count))
    assert result.degrees == (count // 2, (count - 1) // 2)
    assert np.abs(result(samples.nodes) - np.array(samples.values, complex)).max() < 1e-10


def test_float_matches_the_certified_resonance():
    exact = nearest(paper_result(phase=PRINTED_PHASE).poles, 9 + 0.2j)
    found = nearest(paper_result(phase=PRINTED_PHASE, arithmetic="float").poles, 9 + 0.2j)
    assert abs(complex(found.position) - complex(exact.position)) < 5e-13
    assert abs(complex(found.residue) - complex(exact.residue)) < 5e-12
