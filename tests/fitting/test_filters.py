import numpy as np
import pytest

from exactpade import fit


@pytest.mark.parametrize(("count", "sigma"), [(4, 1e-3), (6, 1e-3), (7, 5e-4)])
def test_the_broad_inner_poles_of_a_filter_are_true(count, sigma):
    x = np.linspace(-2, 2, 201)
    poles = -np.cos(np.pi * (np.arange(count) + 0.5) / count + 1j * np.arcsinh(1 / 0.1) / count)
    noise = np.random.default_rng(0).normal(0, sigma, (201, 2)) @ [1, 1j]
    result = fit(x, (poles / (poles - x[:, None])).prod(axis=1) + noise, arithmetic="float")
    found = np.sort([complex(pole.position) for pole in result.true_poles])
    assert found == pytest.approx(np.sort(poles), abs=0.02)
