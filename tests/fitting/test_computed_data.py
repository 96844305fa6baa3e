"""Tables that a program printed: their only noise is rounding, and their error is the model's."""

import numpy as np
import pytest
from helpers import ROOT, distance, nearest, quietly

import exactpade
from exactpade.fitting.search.rounding import last_places, rounding_of


def fit(*arguments, **options):
    with quietly():
        return exactpade.fit(*arguments, arithmetic="float", **options)


def fit_table(name):
    nodes, real, imaginary = np.loadtxt(ROOT / "tests/cases" / name, delimiter=",", skiprows=1).T
    return fit(nodes, real + 1j * imaginary)


def printed(numbers, style):
    return np.array([float(format(number, style)) for number in numbers])


FALLING = np.pi * np.geomspace(1, 1e-4, 30)


def test_the_last_place_follows_the_format():
    assert last_places(printed(FALLING, ".7f")) == pytest.approx(np.full(30, 1e-7), rel=1e-9, abs=0)
    expected = 1e-5 * 10 ** np.floor(np.log10(FALLING))
    assert last_places(printed(FALLING, ".5e")) == pytest.approx(expected, rel=1e-9, abs=0)


def test_trailing_zeros_are_not_taken_for_coarse_rounding():
    places = last_places(np.r_[0.0, 2.0, printed(FALLING, ".7f")])
    assert places[:2] == pytest.approx([1e-7, 1e-7], rel=1e-9, abs=0)


@pytest.mark.parametrize("column", [FALLING, np.zeros(30), np.full(30, 0.5), np.array([1.0, 2.0])])
def test_full_doubles_and_a_few_short_numbers_show_no_rounding(column):
    assert not last_places(column).any()


def test_the_coarser_part_gives_a_value_its_rounding():
    values = printed(FALLING, ".9f") + 1j * printed(FALLING, ".5f")
    assert rounding_of(values) == pytest.approx(np.full(30, 1e-5 / np.sqrt(12)), rel=1e-9, abs=0)


def test_the_rounding_of_a_large_real_part_is_no_resonance():
    result = fit_table("o-si-6-digits.csv")
    poles = np.array([23.80672205 + 4.20026036j, 22.63339916 + 8.27586509j])
    assert distance(result.true_poles, poles[0]) < 0.01
    for pole in result.true_poles:
        assert np.abs(poles - complex(pole.position)).min() < pole.uncertainty


def test_the_uncertainty_covers_the_error_of_the_model():
    result = fit_table("alpha-ca.csv")
    for pole in (15.23998 + 0.58917j, 13.39138 + 0.58523j, 11.73938 + 0.99919j):
        found = nearest(result.true_poles, pole)
        assert abs(complex(found.position) - pole) < found.uncertainty < 0.3


@pytest.mark.parametrize(
    ("name", "poles"),
    [
        ("orbiting.csv", [34.05637 + 0.04055j, 32.53723 + 0.95126j, 31.13691 + 2.81848j]),
        ("two-channel-s12.csv", [4.76820 - 0.00071j, 7.24120 - 0.75596j, 8.17122 - 3.25417j]),
    ],
)
def test_broad_poles_that_are_well_placed_are_no_distorted_line(name, poles):
    result = fit_table(name)
    for pole in poles:
        assert distance(result.true_poles, pole) < 1e-4


def test_poles_that_only_follow_a_fast_phase_are_not_true():
    for pole in fit_table("k-hbr.csv").true_poles:
        assert abs(complex(pole.position) - (180.012 + 21.219j)) < pole.uncertainty


def test_a_narrow_line_on_a_node_is_true_if_its_tails_show():
    x, pole = np.linspace(1, 3, 101), 2 - 1e-4j
    result = fit(x, np.exp(1j * np.sqrt(x)) * (x - pole.conjugate()) / (x - pole))
    assert distance(result.true_poles, pole) < 1e-8
