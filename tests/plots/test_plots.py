"""Figures suit their data, and say which function draws a result of another kind."""

import io

import numpy as np
import pytest
from helpers import quietly
from matplotlib.figure import Figure

import exactpade
from exactpade import plots
from exactpade.cli.formulas import title_of
from exactpade.plots.files import save

DRAWN = [
    (plots.plot_fit, exactpade.reconstruct),
    (plots.plot_deflection, exactpade.reconstruct),
    (plots.plot_fitted, exactpade.fit),
    (plots.plot_residuals, exactpade.fit),
]


def low_pass(method, x):
    with quietly():
        return method(x, 1 / (1 + 0.01j * x))


@pytest.mark.parametrize(("draw", "method"), DRAWN)
@pytest.mark.parametrize(
    ("x", "scale"),
    [
        (np.geomspace(1, 1e6, 13), "log"),
        (np.linspace(1, 1e6, 13), "linear"),
        (np.geomspace(50, 200, 13), "linear"),
        (100 + np.geomspace(1e-3, 50, 13), "linear"),
        (np.geomspace(1, 1e6, 13) - 1, "linear"),
    ],
)
def test_a_sweep_over_decades_gets_a_logarithmic_axis(draw, method, x, scale):
    ax = draw(low_pass(method, x), Figure().subplots())
    assert ax.get_xscale() == scale
    if scale == "log" and draw is not plots.plot_residuals:
        curve = max((line.get_xdata() for line in ax.lines), key=len)
        assert np.diff(np.log10(curve)).max() < 0.011


@pytest.mark.parametrize(
    ("draw", "method", "advice"),
    [
        (plots.plot_poles, exactpade.fit, "not for a Fit; plot_fitted_poles"),
        (plots.plot_fit, exactpade.fit, "plot_fitted draws a fit"),
        (plots.plot_deflection, exactpade.fit, "for an interpolant"),
        (plots.plot_fitted, exactpade.reconstruct, "plot_fit draws an interpolant"),
        (plots.plot_residuals, exactpade.reconstruct, "for a fit"),
        (plots.plot_fitted_poles, exactpade.reconstruct, "plot_poles draws"),
    ],
)
def test_a_result_of_the_other_kind_is_refused(draw, method, advice):
    with pytest.raises(exactpade.InputError, match=advice):
        draw(low_pass(method, np.linspace(0, 200, 9)), Figure().subplots())


@pytest.mark.parametrize(("header", "label"), [("field,x,Re,Im\n", "field"), ("", "parameter")])
def test_trajectories_are_drawn_against_the_parameter_by_its_name(header, label):
    values = [(b, x, 1 / (x - b - 1j)) for b in (2.5, 2.6) for x in range(7)]
    rows = "".join(f"{b},{x},{s.real},{s.imag}\n" for b, x, s in values)
    with quietly():
        found = exactpade.sweep_table(io.StringIO(header + rows), jobs=1)
    assert plots.plot_trajectories(found, Figure().subplots(), part="real").get_xlabel() == label


def test_a_sweep_has_its_uncertainties_as_error_bars():
    noise = np.random.default_rng(0).normal(0, 0.01, (2, 41))
    values = [
        (b, x, 1 / (x - b - 1j) + e)
        for b, row in zip((2.5, 2.6), noise, strict=True)
        for x, e in zip(np.linspace(0, 6, 41), row, strict=True)
    ]
    rows = "".join(f"{b},{x},{s.real},{s.imag}\n" for b, x, s in values)
    with quietly():
        found = exactpade.sweep_table(io.StringIO(rows), jobs=1, fit=True)
    (bars,) = plots.plot_trajectories(found, Figure().subplots(), part="imag").collections
    lengths = [np.ptp(ends[:, 1]) for ends in bars.get_segments()]
    assert lengths == pytest.approx([2 * p.uncertainty for p in found.trajectories[0].points])
    assert len(plots.plot_trajectories(found, Figure().subplots()).collections) == 2


def test_poles_and_zeros_have_the_same_marks_in_both_maps(monkeypatch):
    monkeypatch.setattr("exactpade.plots.portrait._SECONDS", 0)
    located = exactpade.locate("(z - 1 - I)/(z - 1 + I)", disc=(1, 2))
    x = np.linspace(0, 2, 9)
    with quietly():
        found = exactpade.reconstruct(x, (x - 1 - 1j) / (x - 1 + 1j))

    def marks(ax):
        return {c.get_label(): c.get_paths()[0].vertices.tolist() for c in ax.collections}

    first = marks(plots.plot_portrait(located, Figure().subplots()))
    second = marks(plots.plot_poles(found, Figure().subplots()))
    assert first["pole"] == second["true pole"] != first["zero"] == second["zero"]


def test_a_long_formula_heads_its_figure_whole(tmp_path):
    formula = " + ".join(f"{n}*exp(-I*z)/(z - {n})" for n in range(1, 9))
    save(figure := Figure((5, 4)), tmp_path / "a.png", title_of(formula), Figure.subplots)
    assert figure.get_suptitle().split() == formula.split()
    assert figure.texts[0].get_window_extent(dpi=figure.dpi).width < figure.bbox.width
