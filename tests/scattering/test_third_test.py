"""The paper's Test 3: 111 partial waves of an inelastic element, for He⁺ + Ne."""

import math

import numpy as np
import pytest
from helpers import EXAMPLES, run

from exactpade import read_out_pade, read_table, reconstruct
from exactpade.interpolation.phase import pose
from exactpade.oracle.fixed_precision import paper_method, stable_method

INPUT, PARAMETERS = EXAMPLES / "test3.input", EXAMPLES / "test3.param.pade"
# Those of the potential, which benchmarks/potentials.py proves.
POLES = [
    90.36046232474 + 0.98139025345j,
    91.43380062102 + 0.40650095194j,
    92.39660026423 + 0.05383075043j,
    93.50030225480 + 0.00067226163j,
]


def test_the_papers_algorithm_fails_in_doubles_and_succeeds_at_sixty_digits():
    problem = pose(read_table(INPUT), (0, math.pi, -math.pi / 220), False)
    assert paper_method(problem, 53, []).misfit > 0.01
    assert paper_method(problem, 200, []).misfit < 1e-40
    assert stable_method(problem, 53, []).misfit < 1e-9


@pytest.mark.parametrize("multiple_precision", [0, 1])
def test_pade2_reproduces_the_input_in_either_precision(multiple_precision, tmp_path):
    names, values = PARAMETERS.read_text().splitlines()
    numbers = values.split()
    numbers[2] = str(multiple_precision)
    (parameters := tmp_path / "param.pade").write_text(f"{names}\n{' '.join(numbers)}\n")
    assert run("pade2", INPUT, "--param", parameters, "--out", tmp_path).exit_code == 0
    found, samples = read_out_pade(tmp_path / "out_pade"), read_table(INPUT)
    assert found.degrees == (55, 55)
    assert np.abs(found(list(samples.nodes)) - np.array(samples.values, complex)).max() < 1e-10
    assert ("certified to 60 digits" in (tmp_path / "job.log").read_text()) == multiple_precision


def test_whole_j_cannot_place_poles_that_are_about_one_apart():
    result = reconstruct(read_table(INPUT))
    found = np.array([complex(pole.position) for pole in result.poles])
    assert min(np.abs(found - pole).min() for pole in POLES) > 0.3
    assert result.true_poles == ()
