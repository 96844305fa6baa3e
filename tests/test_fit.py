import json
import pickle

import numpy as np
import pytest

import exactpade

X = np.linspace(1, 5, 201)
POLES = np.array([2 - 0.15j, 3.1 - 0.02j, 4 - 0.4j])


def noise(shape, sigma, seed=0):
    return np.random.default_rng(seed).normal(0, sigma, (*np.atleast_1d(shape), 2)) @ [1, 1j]


def resonances(x):
    factors = (x[:, None] - POLES.conj()) / (x[:, None] - POLES)
    return np.exp(-0.6j * np.sqrt(x + 1)) * factors.prod(axis=1)


def assert_finds(result, poles, within):
    assert len(result.true_poles) == len(poles)
    for pole in poles:
        found = min(result.true_poles, key=lambda p: abs(complex(p.position) - pole))
        assert abs(complex(found.position) - pole) < 1.5 * found.uncertainty < within


@pytest.fixture(scope="module")
def three():
    return exactpade.fit(X, resonances(X) + noise(201, 1e-3))


def test_three_resonances_are_found_and_proved(three):
    assert_finds(three, POLES, 3e-3)
    assert three.proved
    assert all(0 < pole.position.rad < 1e-15 for pole in three.poles)
    assert three.noise_level == pytest.approx(1e-3, rel=0.1)
    assert np.abs(three(X) - resonances(X)).max() < 3e-3


def test_a_fit_survives_a_file_and_a_pickle(three):
    assert exactpade.verify(three)
    for copy in (exactpade.load(three.to_json()), pickle.loads(pickle.dumps(three))):
        assert copy == three
        assert json.loads(copy.to_json()) == json.loads(three.to_json())
