import numpy as np
import pytest
from helpers import nearest, quietly

from exactpade import fit
from exactpade.models import TwoChannel


@pytest.mark.parametrize("sigma", [1e-9, 1e-6, 1e-5])
def test_a_steep_tail_is_not_taken_for_noise_that_grows_with_the_values(sigma):
    element = TwoChannel().element(1, 0)
    noise = np.random.default_rng(0).normal(0, sigma, (40, 2)) @ [1, 1j]
    with quietly():
        result = fit(range(40), element(range(40)) + noise, arithmetic="float")
    true = complex(element.pole_near(9.32 + 0.41j).position)
    found = nearest(result.true_poles, true)
    assert abs(complex(found.position) - true) < found.uncertainty < 0.01
