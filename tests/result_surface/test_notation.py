"""Numbers for people: units, and even exponents."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import exactpade
from exactpade import plots
from exactpade.core import disc as discs
from exactpade.core.numerals import parse_complex
from exactpade.core.samples import Quantity
from exactpade.results.lines import Line
from exactpade.results.readable import rough, trusted
from exactpade.results.units import Unit, unit_for


@pytest.mark.parametrize(
    ("value", "uncertainty", "text"),
    [
        (5e9 + 9.99e6j, 2e3, "5.000000e9 + 0.009990e9i"),
        (1.25e-7 - 3e-9j, 1e-11, "1.2500e-7 - 0.0300e-7i"),
        (1291 + 187j, 20, "1290 + 190i"),
        (0.00125 + 0.5j, 1e-4, "0.0013 + 0.5000i"),
        (3e12, 0, "3e12 + 0i"),
    ],
)
def test_both_parts_are_written_alike(value, uncertainty, text):
    assert trusted(discs.estimate(complex(value)), uncertainty, 15) == text


@given(
    st.integers(-40, 40), st.integers(1, 12), st.complex_numbers(min_magnitude=1, max_magnitude=9)
)
def test_a_printed_number_reads_back_within_its_uncertainty(power, digits, mantissa):
    value, uncertainty = mantissa * 10.0**power, 10.0 ** (power - digits)
    text = trusted(discs.estimate(value), uncertainty, 15)
    assert abs(complex(parse_complex(text.replace(" ", ""))) - value) <= uncertainty


def test_estimates_and_radii_have_exponents_where_values_do():
    assert list(map(rough, (2e-5, 0.03, 300, 2e8, 0, None))) == [
        "2e-5",
        "0.03",
        "300",
        "2e8",
        "0",
        "-",
    ]


@pytest.mark.parametrize(
    ("given_unit", "size", "unit"),
    [
        ("Hz", 5e9, Unit("GHz", 9)),
        ("GHz", 5, Unit("GHz")),
        ("GHz", 5e-5, Unit("kHz", -6)),
        ("MeV", 1232, Unit("MeV")),
        ("cm^-1", 5e9, Unit("cm^-1")),
        ("", 5e9, Unit()),
        ("Hz", 1e40, Unit("Hz")),
    ],
)
def test_the_prefix_follows_the_size(given_unit, size, unit):
    assert unit_for(given_unit, size) == unit


def notch(node=("Freq", "Hz")):
    nodes = [10**7 * k for k in range(495, 506)]
    values = [
        round(y.real, 9) + 1j * round(y.imag, 9) for y in (1e7j / (x - 5e9 - 1e7j) for x in nodes)
    ]
    samples = exactpade.reconstruct(nodes, values, phase=None).samples
    named = replace(samples, node_quantity=Quantity(*node), value_quantity=Quantity("S21"))
    return exactpade.reconstruct(named, phase=None)


def test_a_whole_disc_in_another_unit_is_the_same_disc():
    disc = notch().true_poles[0].position
    centre, _, radius = Line("", disc, unit=Unit("GHz", 9)).cells(15)
    real, _, imaginary, name = centre.split()
    parts = [Fraction(text) * 10**9 for text in (real, imaginary[:-1], radius)]
    assert (parts, name) == ([disc.re, disc.im, disc.rad], "GHz")


def test_names_and_units_reach_the_table_the_figure_and_the_file():
    result = exactpade.load(notch().to_json())
    assert json.loads(result.to_json())["samples"]["node_quantity"] == {
        "name": "Freq",
        "unit": "Hz",
    }
    assert exactpade.verify(result, independent=True).not_refereed == ()
    assert "i GHz</td>" in result._repr_html_()
    ax = plots.plot_fit(result, Figure().subplots())
    ax.figure.draw_without_rendering()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Freq (GHz)", "S21")
    assert "5.00" in [tick.get_text() for tick in ax.get_xticklabels()]
    assert ax.get_xlim()[0] > 4e9


def test_a_name_is_never_read_as_tex_or_html():
    result = notch((r"$\\bad{$", "<b>"))
    figure = Figure()
    for draw, ax in zip(
        (plots.plot_fit, plots.plot_poles, plots.plot_deflection), figure.subplots(3), strict=True
    ):
        assert "$" in draw(result, ax).get_xlabel()
    figure.draw_without_rendering()
    assert "<b>" not in result._repr_html_()
