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
    positions, residues = [pole.position for pole in poles], [pole.residue for pole in poles]
    assert_poles(problem, positions, residues, lowest_terms=True)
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
        reconstruct(planted(range(25), poles=["3.5"] * 9).samples, arithmetic="float")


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


def test_samples_on_poles_do_not_hide_the_others():
    nodes = np.exp(2j * np.pi * np.arange(12) / 12)
    values = 1 / (1 - nodes - 1 / nodes + 1e-16j)
    assert np.sort(np.abs(values))[-2] > 1e14
    result = reconstruct(nodes, values, arithmetic="float")
    assert result.degrees == (1, 2)
    assert result.noise_level < 1e-13
    for true in np.exp([1j * np.pi / 3, -1j * np.pi / 3]):
        pole = nearest(result.poles, true)
        assert complex(pole.position) == pytest.approx(true, abs=1e-14)
        assert complex(pole.residue) == pytest.approx(-true / (2 * true - 1), abs=1e-13)


@pytest.mark.parametrize("offset", [1e-6, 1e-11, 1e-15])
@pytest.mark.parametrize("node", [6, 7])
def test_a_sample_beside_a_pole_of_smooth_data_costs_no_digits(node, offset):
    nodes = np.arange(20.0)
    values = np.exp(nodes / 9) + 1 / (nodes - node - 1j * offset) + 1 / (nodes - 12.3 - 1j)
    pole = nearest(reconstruct(nodes, values, arithmetic="float", phase=None).poles, 12.3 + 1j)
    assert complex(pole.position) == pytest.approx(12.3 + 1j, abs=1e-11)
    assert complex(pole.residue) == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("count", [1, 2, 9, 12])
def test_float_agrees_with_balls_at_every_pair_of_degrees(count):
    rng = np.random.default_rng(count)
    nodes, values = np.exp(2j * np.pi * rng.random(count)), rng.normal(size=count) + 1j
    points = np.array([0.1, 3j, -40, 1e9])
    for m in range(count):
        exact, found = (
            reconstruct(nodes, values, degrees=(m, count - 1 - m), arithmetic=arithmetic)
            for arithmetic in ("ball", "float")
        )
        assert found.degrees == exact.degrees == (m, count - 1 - m)
        for ours, theirs in zip(found.to_numpy(), exact.to_numpy(), strict=True):
            assert ours == pytest.approx(theirs, rel=1e-7)
        assert found(points) == pytest.approx(exact(points), rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("degrees", "true"),
    [((5, 6), (1, 2)), ((9, 2), (8, 1)), ((9, 2), (3, 2)), ((2, 9), (0, 7)), ((11, 0), (3, 0))],
)
@pytest.mark.parametrize("spoiled", [0, 1])
def test_float_finds_a_lower_degree_off_the_diagonal(degrees, true, spoiled):
    nodes = np.cos(np.arange(12) / 3.6)
    zeros, poles = (
        r * np.exp(1j * (np.arange(n) + r)) for n, r in zip(true, (1.2, 1.5), strict=True)
    )
    values = (nodes[:, None] - zeros).prod(axis=1) / (nodes[:, None] - poles).prod(axis=1)
    spoiled *= all(have < may for have, may in zip(true, degrees, strict=True))
    values[4] += spoiled
    with quietly():
        result = reconstruct(nodes, values, degrees=degrees, arithmetic="float")
    assert (result.degrees, len(result.unattainable)) == (true, spoiled)
    assert result.to_numpy().poles == pytest.approx(np.sort(poles), rel=1e-7)
