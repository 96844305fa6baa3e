import math
from fractions import Fraction

import numpy as np
import pytest
from helpers import (
    ENERGY_POLE,
    REGGE_POLES,
    RESONANCE_RESIDUE,
    TEST2,
    distance,
    nearest,
    paper_result,
    paper_samples,
)
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from exactpade import read_table, reconstruct
from exactpade.interpolation.phase import pose
from exactpade.interpolation.phase.auto import lattice_step, principal_branch
from exactpade.interpolation.phase.iteration import minimax_quadratic
from exactpade.models import BreitWigner, HardSphereE, HardSphereJ
from exactpade.reading.samples import make_samples


@pytest.mark.parametrize("arithmetic", ["ball", "float"])
def test_the_papers_runs_need_no_options(arithmetic):
    poles = paper_result(arithmetic=arithmetic).poles
    for true, tolerance in zip(REGGE_POLES, (2e-10, 5e-6, 1e-2), strict=False):
        assert distance(poles, true) < tolerance
    assert abs(complex(nearest(poles, REGGE_POLES[0]).residue) - RESONANCE_RESIDUE) < 1e-8
    assert distance(reconstruct(read_table(TEST2), arithmetic=arithmetic).poles, ENERGY_POLE) < 1e-7


@pytest.mark.parametrize("arithmetic", ["ball", "float"])
@pytest.mark.parametrize(
    ("d", "omega", "k", "count", "guess"),
    [
        ("4.3", "5.7", "0.91", 46, 9.5 + 0.02j),
        ("2.6", "4.8", "2.24", 64, 35.4 + 0.08j),
        ("4.8", "5.2", "1.68", 40, 27.06 + 0.02j),
        ("3", "1.9", "1.43", 57, 19.1 + 0.36j),
        ("3.5", "2.5", "1", 120, 9.1 + 0.2j),
        ("3.5", "2.5", "1", 22, 9.1 + 0.2j),
    ],
)
def test_other_hard_spheres(arithmetic, d, omega, k, count, guess):
    model = HardSphereJ(k=k, d=d, omega=omega)
    true = model.pole_near(guess)
    pole = nearest(reconstruct(model.samples(range(count)), arithmetic=arithmetic).poles, guess)
    assert abs(complex(pole.position) - complex(true.position)) < 1e-9
    assert abs(complex(pole.residue) / complex(true.residue) - 1) < 1e-7


@pytest.mark.parametrize(
    ("unit", "offset"), [("1e-9", 0), ("219474.63", "-5e7"), ("1/3", "1e6"), (-1, 0)]
)
def test_the_choice_does_not_depend_on_unit_or_offset(unit, offset):
    unit, offset = Fraction(unit), Fraction(offset)
    result = reconstruct([offset + unit * j for j in range(39)], paper_samples().values)
    pole = result.true_poles[0]
    position = complex((pole.position.re - offset) / unit, pole.position.im / unit)
    assert abs(position - REGGE_POLES[0]) < 2e-10
    assert abs(complex(pole.residue) / unit - RESONANCE_RESIDUE) < 1e-8


@pytest.mark.parametrize(
    ("model", "nodes", "guess"),
    [
        (
            HardSphereJ(),
            np.arange(45) * 0.8 + np.random.default_rng(0).uniform(-0.3, 0.3, 45),
            9 + 0.2j,
        ),
        (HardSphereJ(), [j for j in range(40) if j % 7 != 5], 9 + 0.2j),
        (HardSphereE(), np.geomspace(150, 300, 50), 210 - 3j),
    ],
    ids=["jittered", "gaps", "geometric"],
)
def test_uneven_grids(model, nodes, guess):
    true, pole = model.pole_near(guess), nearest(reconstruct(model.samples(nodes)).poles, guess)
    assert abs(complex(pole.position) - complex(true.position)) < 1e-8
    assert abs(complex(pole.residue) / complex(true.residue) - 1) < 1e-7


def test_a_long_tail_of_exact_ones_does_not_hide_the_resonance():
    result = reconstruct(HardSphereJ().samples(range(80), digits=8))
    assert distance(result.true_poles, REGGE_POLES[0]) < 1e-6


@pytest.mark.parametrize("digits", [None, 15, 10])
def test_rational_data_get_no_phase(digits):
    model = BreitWigner(["5-0.5i", "12-2i", "17-0.1i"], [1, "2i", "0.1"], background="0.3")
    samples = model.samples(range(25), digits=digits) if digits else model.exact_samples(range(25))
    assert reconstruct(samples).phase == (0, 0, 0)


def test_complex_nodes_get_no_phase():
    nodes = np.arange(20) + 0.1j
    assert reconstruct(nodes, np.exp(2j * nodes)).phase == (0, 0, 0)


@pytest.mark.parametrize("slope", [2.5, -2.5, 2.5 + 2 * math.pi])
def test_the_mean_slope_is_on_the_principal_branch(slope):
    nodes = np.arange(30.0)
    result = reconstruct(
        nodes, np.exp(1j * slope * nodes) * (nodes - 12 + 0.3j) / (nodes - 12 - 0.3j)
    )
    assert float(result.phase[1] + 29 * result.phase[2]) == pytest.approx(
        math.remainder(slope, 2 * math.pi), abs=0.3
    )


@given(st.floats(-300, 300), st.floats(-900, 900))
def test_a_change_of_branch_keeps_the_factor_at_the_nodes(slope, bend):
    nodes = np.delete(np.linspace(-1, 1, 21), [3, 4, 11])
    _, new_slope, new_bend = principal_branch(
        nodes, np.array([0, slope, bend]), lattice_step(nodes)
    )
    ratio = np.exp(1j * ((new_slope - slope) * nodes + (new_bend - bend) * nodes**2))
    assert ratio == pytest.approx(np.full(len(nodes), ratio[0]), abs=1e-9)
    assert abs(new_slope + 2 * new_bend * nodes.mean()) <= 10 * math.pi + 1e-9


@given(st.lists(st.floats(-5, 5), min_size=6, max_size=6))
def test_the_exchange_algorithm_matches_a_linear_program(weights):
    points = np.linspace(-1, 1, 101)
    heights = sum(w * np.sin((k + 1) * points + k) for k, w in enumerate(weights))
    design, ones = np.vander(points, 3, increasing=True), np.ones((101, 1))
    constraints = np.block([[design, -ones], [-design, -ones]])
    best = linprog([0, 0, 0, 1], constraints, np.r_[heights, -heights], bounds=(None, None)).fun
    assert np.abs(design @ minimax_quadratic(points, heights) - heights).max() == pytest.approx(
        best, abs=1e-6
    )


def chosen(nodes, values, **options):
    return pose(make_samples(nodes, values), "auto", False, **options).phase


def noise(seed, count, size):
    return size * np.random.default_rng(seed).normal(size=(count, 2)) @ [1, 1j]


@pytest.mark.parametrize("size", [1e-1, 1e-2, 1e-3, 1e-5])
def test_noise_gets_no_phase(size):
    nodes = np.linspace(4.9985, 5.0015, 101)
    notch = 1 - 0.6 * np.exp(0.3j) / (1 + 40000j * (nodes / 5 - 1))
    assert not any(any(chosen(nodes, notch + noise(seed, 101, size))) for seed in range(15))


@pytest.mark.parametrize("size", [1e-2, 1e-4])
def test_a_delay_is_found_under_noise(size):
    nodes = np.linspace(-1, 1, 120)
    values = np.exp(25j * nodes) * (1 + 0.05j / (nodes - 0.2 - 0.1j)) + noise(0, 120, size)
    assert float(chosen(nodes, values).c1) == pytest.approx(25, abs=1)


@pytest.mark.parametrize("count", [70, 160])
def test_a_tail_does_not_change_the_phase(count):
    head = np.array(HardSphereJ().samples(range(50), digits=12).values, complex)
    short, long = (
        list(map(float, chosen(np.arange(n), np.r_[head, np.ones(n - 50)]))) for n in (50, count)
    )
    assert long == pytest.approx(short, abs=1e-6)
    assert short[1] > 1


@pytest.mark.parametrize("degrees", [(18, 20), (19, 19), (24, 14), (15, 23)])
def test_other_degrees_get_a_phase_too(degrees):
    result = reconstruct(paper_samples(), degrees=degrees, arithmetic="float")
    assert result.degrees == degrees
    assert any(result.phase)
    assert distance(result.poles, REGGE_POLES[0]) < 1e-8


def test_a_polynomial_gets_no_phase():
    assert not any(chosen(np.arange(20), np.exp(2j * np.arange(20)), degrees=(19, 0)))
