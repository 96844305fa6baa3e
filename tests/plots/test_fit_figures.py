"""The figures of a fit show its numbers, under the names and units of its file."""

import json

import numpy as np
import pytest
from helpers import ROOT, run
from matplotlib.figure import Figure

import exactpade
from exactpade import plots
from exactpade.plots.fit import draw_fit

X = np.linspace(4.9, 5.1, 61)
NOTCH = 1 + 0.007j / (X - 5 - 0.01j)


def touchstone(path, ports):
    sizes = 1 / np.arange(1, ports**2 + 1)
    noise = np.random.default_rng(0).normal(0, 1e-4, (len(X), 2 * ports**2))
    rows = np.c_[X, np.outer(NOTCH, sizes).view(float) + noise]
    np.savetxt(path := path / f"notch.s{ports}p", rows, header="GHz S RI R 50")
    return exactpade.read_measurements(path)


@pytest.fixture(scope="module")
def notch(tmp_path_factory):
    return exactpade.fit(touchstone(tmp_path_factory.mktemp("notch"), 1))


def drawn(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_a_ratio_against_frequency_is_drawn_in_decibels_with_its_resonance(notch):
    ax = plots.plot_fitted(notch, Figure().subplots(), part="modulus")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("frequency (GHz)", "|S11| (dB)")
    assert drawn(ax)["fit"][:, 1].min() == pytest.approx(20 * np.log10(0.3), abs=0.01)
    assert drawn(ax)["true pole"][0, 0] == pytest.approx(5, rel=1e-5)
    plain = plots.plot_fitted(notch, Figure().subplots(), part="abs")
    assert drawn(plain)["samples"][:, 1] == pytest.approx(abs(NOTCH), abs=1e-3)


def test_the_argand_diagram_is_a_circle_with_the_resonance_opposite_the_ends(notch):
    ax = plots.plot_fitted(notch, Figure().subplots(), part="argand")
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_aspect()) == ("Re S11", "Im S11", 1)
    assert abs(drawn(ax)["fit"] @ [1, 1j] - 0.65) == pytest.approx(0.35, abs=1e-3)
    assert drawn(ax)["fit at resonance"][0] == pytest.approx([0.3, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("form", "values", "label"),
    [
        ("abs", abs(NOTCH), "|S|"),
        ("db", 20 * np.log10(abs(NOTCH)), "|S| (dB)"),
        ("power", abs(NOTCH) ** 2, "power"),
    ],
)
def test_data_without_a_phase_are_drawn_as_they_were_given(form, values, label):
    draw_fit(result := exactpade.fit(X, values, form=form, arithmetic="float"), figure := Figure())
    ax = figure.axes[0]
    assert ax.get_ylabel() == label
    assert np.interp(X, *drawn(ax)["fit"].T) == pytest.approx(values, abs=1e-6)
    with pytest.raises(exactpade.InputError, match="no phase"):
        plots.plot_fitted(result, ax, part="argand")


def test_a_relaxation_is_marked_at_its_corner_frequency():
    x = np.geomspace(1, 1e6, 31)
    ax = plots.plot_fitted(exactpade.fit(x, 1 / (1 + 0.01j * x)), Figure().subplots(), part="db")
    assert drawn(ax)["true pole"][0, 0] == pytest.approx(100)


def test_the_stabilisation_diagram_comes_back_from_a_file(notch, tmp_path):
    (path := tmp_path / "fit.json").write_text(notch.to_json())
    loaded = exactpade.load(path)
    assert loaded.ladder == notch.ladder
    stays = drawn(plots.plot_stabilisation(loaded, Figure().subplots()))["stays"]
    rows = stays[abs(stays[:, 0] - 5) < 1e-4, 1]
    assert rows.tolist() == list(range(len(notch.ladder) - 1)) != []
    document = json.loads(notch.to_json())
    document["ladder"][1]["poles"][0].pop()
    path.write_text(json.dumps(document))
    with pytest.raises(exactpade.ExactPadeError, match="ladder"):
        exactpade.load(path)


def test_a_released_file_has_no_ladder_and_is_drawn_without():
    old = exactpade.load(ROOT / "tests/results/v2-fit.json")
    with pytest.raises(exactpade.InputError, match="no ladder"):
        plots.plot_stabilisation(old, Figure().subplots())
    draw_fit(old, figure := Figure())
    assert "poles in the fit" not in [ax.get_ylabel() for ax in figure.axes]


def test_sixteen_channels_stand_as_their_matrix(tmp_path):
    draw_fit(exactpade.fit(touchstone(tmp_path, 4), arithmetic="float"), figure := Figure())
    for k, ax in enumerate(figure.axes[:16]):
        assert ax.get_ylabel() == f"|S{k // 4 + 1}{k % 4 + 1}| (dB)"
        assert ax.get_subplotspec().get_geometry() == (4, 4, k, k)
    assert all(ax.get_xlabel() and ax.get_ylabel() for ax in figure.axes)
    letters = [ax.get_title("left") for ax in figure.axes]
    assert letters == [f"({letter})" for letter in "abcdefghijklmnopqrs"]


def test_a_name_is_not_read_as_tex(tmp_path):
    rows = np.c_[X, NOTCH.real, NOTCH.imag]
    header = r"$\f$,Re $\bad$,Im $\bad$"
    np.savetxt(path := tmp_path / "a.csv", rows, delimiter=",", header=header, comments="")
    assert run("fit", path, "--plot", tmp_path / "a.svg").exit_code == 0
    assert r"\bad" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("options", "said"), [({"part": "x"}, "argand"), ({"channel": 1}, "0 to 0")]
)
def test_what_cannot_be_drawn_is_named(notch, options, said):
    with pytest.raises(exactpade.InputError, match=said):
        plots.plot_fitted(notch, Figure().subplots(), **options)


def test_only_the_resonances_stay_and_the_reported_order_is_marked():
    shell = exactpade.models.Formula("(k+g*sin(k)*exp(-I*k))/(k+g*sin(k)*exp(I*k))", g="10-2i")
    k = np.linspace(1, 7, 301)
    noise = np.random.default_rng(0).normal(0, 0.02, (301, 2)) @ [1, 1j]
    result = exactpade.fit(k, shell(k) + noise, arithmetic="float")
    marks = drawn(ax := plots.plot_stabilisation(result, Figure().subplots()))
    row = int(marks["reported"][0, 1])
    assert ax.get_yticklabels()[row].get_text() == str(len(result.poles)) == "2"
    places, rows = marks["stays"].T
    assert sorted(places[rows == row]) == pytest.approx([2.9, 5.9], abs=0.02)
    in_view = places[places < ax.get_xlim()[1]]
    assert abs(in_view[:, None] - [2.9, 5.9]).min(axis=1).max() < 0.02
    assert len(marks["as weak as noise"]) > 2


def test_the_ladder_of_data_without_a_phase_counts_pairs():
    values = abs(NOTCH) + np.random.default_rng(0).normal(0, 1e-3, len(X))
    result = exactpade.fit(X, values, form="abs", arithmetic="float")
    ax = plots.plot_stabilisation(result, Figure().subplots())
    assert ax.get_ylabel() == "pairs of poles in the fit"
    assert [tick.get_text() for tick in ax.get_yticklabels()][:2] == ["1", "2"]
    assert drawn(ax)["reported"][0, 1] == 0
