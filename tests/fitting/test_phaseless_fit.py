"""Fits of a modulus, of decibels and of a power."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT, nearest, quietly, run
from scipy.optimize import least_squares
from scipy.special import voigt_profile

import exactpade
from exactpade import InputError, fit, load, verify
from exactpade.fitting.phaseless.shape import line_shape

X, POLE = np.linspace(4.9, 5.1, 201), 5 + 0.005j
FORMS = {"abs": np.abs, "db": lambda s: 20 * np.log10(np.abs(s)), "power": lambda s: np.abs(s) ** 2}


def line(pole=POLE, x=X):
    return -1j * pole.imag / (x - pole)


def noise(size, seed=0, count=201):
    return np.random.default_rng(seed).normal(0, size, (count, 2)) @ [1, 1j]


def only(result, pole=POLE, within=0.03):
    """The one true pole covers the truth, and with an uncertainty that says something."""
    (found,) = result.true_poles
    assert abs(complex(found.position) - pole) < found.uncertainty < within * pole.imag
    return found


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", [lambda v: v, lambda v: 1 - 0.97 * v, lambda v: 1 - 0.8j * v])
def test_each_form_gives_the_pole_of_s(form, shape):
    result = fit(X, FORMS[form](shape(line()) + noise(0.002)), form=form)
    assert only(result).q == pytest.approx(500, rel=0.01)
    assert result.proved
    assert result.form == form
    assert len(result.poles) == 1
    assert result(X).real == pytest.approx(np.abs(shape(line())) ** 2, abs=0.01)


def test_the_height_and_asymmetry_are_those_of_fanos_formula():
    e = (X - 5) / 0.005
    values = 0.3 + 0.2 * (e - 1.5) ** 2 / (1 + e * e) + noise(1e-3).real
    pole = only(fit(X, values, form="power"))
    (shape,) = pole.shapes
    assert abs(pole.height - 0.65) < shape.height_uncertainty < 0.01
    assert abs(pole.asymmetry + 1.5) < shape.asymmetry_uncertainty < 0.03


def test_the_shape_is_the_same_for_either_pole_of_a_pair():
    upper, lower = (line_shape(1 + s * 0.1j, 1e-3, 0.3 + s * 0.2j, 1e-3) for s in (1, -1))
    assert upper == lower
    peak = line_shape(1 + 0.1j, 1e-4, -0.05j, 1e-4)
    assert (peak.height, peak.asymmetry, peak.asymmetry_uncertainty) == (1, math.inf, math.inf)
    assert peak.least_asymmetry == pytest.approx(1000, rel=1e-3)


@pytest.mark.parametrize(("form", "sigma"), [("abs", 0.003), ("db", 0.05), ("power", 0.002)])
def test_noise_and_error_bars_are_in_the_form_of_the_values(form, sigma):
    values = FORMS[form](1 - 0.9 * line()) + noise(sigma, 1).real
    free, stated = fit(X, values, form=form), fit(X, values, sigma, form=form)
    assert free.noise_level == pytest.approx(sigma, rel=0.15)
    assert stated.reduced_chi_squared == pytest.approx(1, abs=0.25)
    assert only(free).uncertainty == pytest.approx(only(stated).uncertainty, rel=0.4)
    assert {float(level) for level in stated.samples.sigma[0]} == {sigma}


def test_the_degrees_of_freedom_are_those_of_real_data():
    x = np.linspace(4.98, 5.02, 12)
    values = np.abs(1 - 0.9 * line(x=x)) ** 2 + noise(0.002, 2, 12).real
    result = fit(x, values, 0.002, form="power", poles=1, background=0)
    misfit = (((result(x).real - values) / 0.002) ** 2).sum()
    assert result.reduced_chi_squared == pytest.approx(misfit / (12 - 5), rel=1e-6)


def test_counts_do_as_well_as_least_squares_from_the_truth():
    def model(level, centre, half, even, odd):
        e = (X - centre) / half
        return level + (even + odd * e) / (1 + e * e)

    truth, errors = np.array([40, 5, 0.005, 4000, 300]), []
    for seed in range(12):
        counts = np.random.default_rng(seed).poisson(model(*truth))
        best = least_squares(lambda p, n=counts: (model(*p) - n) / np.sqrt(model(*truth)), truth).x
        pole = only(fit(X, counts, form="power", arithmetic="float"), within=0.06)
        errors.append([abs(complex(pole.position) - POLE), abs(complex(*best[1:3]) - POLE)])
    ours, reference = np.linalg.norm(errors, axis=0)
    assert ours < 1.2 * reference


def test_like_lines_are_not_taken_for_correlated_noise():
    poles = [4.94 + 0.003j, 5 + 0.003j, 5.06 + 0.003j]
    counts = np.random.default_rng(0).poisson(1000 + sum(700 * abs(line(p)) ** 2 for p in poles))
    found = fit(X, counts, form="power", arithmetic="float").true_poles
    assert sorted(pole.position.real for pole in found) == pytest.approx([4.94, 5, 5.06], abs=1e-3)


def test_peaks_over_decades_with_wide_relative_error_bars():
    x, poles = np.linspace(0.15, 2.3, 161), [0.46 + 0.018j, 1.7 + 0.03j]
    clean = x * (abs(line(poles[0], x)) ** 2 + 0.1 * abs(line(poles[1], x)) ** 2)
    values = clean * (1 + noise(0.1, 0, len(x)).real)
    found = fit(x, values, 0.2 * values, form="power", arithmetic="float").true_poles
    assert sorted(pole.position.real for pole in found) == pytest.approx([0.46, 1.7], abs=0.005)


@pytest.mark.parametrize("seed", range(3))
def test_a_peak_in_decibels_over_a_noise_floor(seed):
    pole = 5 + 0.0015j
    with quietly():
        result = fit(X, FORMS["db"](line(pole) + noise(0.02, seed)), form="db", arithmetic="float")
    only(result, pole, within=0.2)


def test_the_steps_of_rounded_values_are_no_resonances():
    with quietly():
        result = fit(X, FORMS["db"](1 - 0.5 * line(5 + 0.003j)).round(2), form="db")
    only(result, 5 + 0.003j)
    assert len(result.poles) < 10


@pytest.mark.parametrize(("blur", "top"), [(0.003, 1e6), (0.006, 1e4), (0.006, 1e6)])
def test_a_line_that_the_resolution_broadens_is_one_resonance(blur, top):
    shape = voigt_profile(X - 5, blur, 0.002)
    counts = np.random.default_rng(0).poisson(top * (0.1 + shape / shape.max()))
    with quietly():
        (pole,) = fit(X, counts, form="power").true_poles
    assert pole.position.real == pytest.approx(5, abs=2e-4)
    seen = np.ptp(X[shape > shape.max() / 2])
    assert abs(pole.width - seen) < 2 * pole.uncertainty < seen / 2
    assert "resolution" in pole.reason


def test_lines_that_really_overlap_stay_two():
    poles = [POLE, 5.006 + 0.006j]
    values = np.abs(0.3 + line(poles[0]) - 0.7j * line(poles[1]) + noise(1e-4))
    result = fit(X, values, form="abs")
    assert len(result.true_poles) == 2
    for pole in poles:
        assert complex(nearest(result.true_poles, pole).position) == pytest.approx(pole, abs=1e-4)


def test_channels_share_the_pole_and_have_their_own_shapes():
    values = np.c_[1 - 0.6 * line() + noise(0.002), 0.6 * line() + noise(0.002, 1), 0 * X + 0.1]
    result = fit(X, FORMS["db"](values), form="db")
    dip, peak, flat = only(result).shapes
    assert (dip.height, peak.height, flat.height) == pytest.approx((0.84, 0.36, 0), abs=0.005)
    assert abs(dip.asymmetry) < 0.01
    assert peak.least_asymmetry > 50
    assert verify(result.to_json())
    assert result.records()[0]["height_2"] == peak.height


def test_a_stated_number_of_poles_counts_pairs_and_regions_count_both():
    result = fit(X, np.abs(1 - 0.5 * line() + noise(1e-3)), form="abs", poles=1)
    assert len(result.poles) == 1
    assert len(result.poles_in(disc=(5, 0.02))) == 2
    (lower,) = result.poles_in(half_plane="lower")
    assert lower.position.imag == -only(result).position.imag


def test_a_real_pole_is_background():
    values = 0.01 / (X - 4.88) + abs(line()) ** 2 + noise(1e-4).real
    result = fit(X, values, form="power")
    only(result)
    lone = nearest(result.poles, 4.88)
    assert (lone.position.imag, lone.kind, lone.height) == (0, "background", None)
    assert result.proved
    assert lone.position.real == pytest.approx(4.88, abs=1e-4)


def test_with_a_threshold_no_sheet_is_shown(tmp_path):
    x, root = np.linspace(1, 3, 201), 1 + 0.02j
    values = abs(0.3 + 0.02 / (np.sqrt(x - 1) - root)) ** 2 + noise(1e-3).real
    np.savetxt(tmp_path / "a.dat", np.c_[x, values])
    only(fit(x, values, form="power", threshold=1), 1 + root**2)
    estimate = fit(x, values, form="power", threshold=1, arithmetic="float")
    assert load(estimate.to_json()).true_poles[0].sheet is None
    shown = run("fit", tmp_path / "a.dat", "--values", "power", "--threshold", 1).stdout
    assert " true " in shown
    assert "  sheet " not in shown


@pytest.mark.parametrize("form", FORMS)
def test_the_file_opens_whole_and_a_changed_one_is_refused(form):
    result = fit(X[::4], FORMS[form](1 - 0.9 * line() + noise(0.002))[::4], form=form)
    opened, document = load(result.to_json()), json.loads(result.to_json())
    assert opened.to_json() == result.to_json()
    assert document["format"] == "exactpade/3"
    assert opened.poles[0].shapes == result.poles[0].shapes
    assert verify(opened.to_json())
    assert bool(verify(document).assumptions) == (form != "power")
    relabelled = {**document["samples"], "form": "power" if form == "db" else "db"}
    assert not verify(json.dumps({"power_sigma": None, **document, "samples": relabelled}))
    document["samples"]["channels"][0][20]["re"] = "0.5"
    assert not verify(json.dumps(document))


def test_the_stored_sample_has_its_resonance():
    result = load(ROOT / "tests" / "results" / "v3-fit-db.json")
    assert result.form == "db"
    assert only(result).height == pytest.approx(0.99, abs=0.01)


def test_the_table_says_what_cannot_be_known(tmp_path):
    np.savetxt(tmp_path / "a.dat", np.c_[X, FORMS["db"](1 - 0.9 * line() + noise(0.002))])
    shown = run("fit", tmp_path / "a.dat", "--values", "db")
    words = " ".join(shown.stdout.split())
    assert shown.exit_code == 0
    assert "cannot be known, nor can its residue" in words
    assert "1 pair of poles" in words
    assert "height 0.99" in words
    assert "Fano q" in words
    assert " dB, estimated" in words
    assert "residue 0" not in words


def test_a_sweep_follows_the_line_and_reuses_its_slices(tmp_path):
    poles = [POLE + 0.002 * k for k in range(4)]
    rows = [np.abs(1 - 0.8 * line(pole) + noise(0.002, k)) for k, pole in enumerate(poles)]
    options = {"fit": True, "form": "abs", "jobs": 1, "out": tmp_path}
    (track,) = exactpade.sweep(range(4), X, rows, **options).trajectories
    assert [complex(point.position) for point in track.points] == pytest.approx(poles, abs=5e-5)
    times = {path: path.stat().st_mtime_ns for path in tmp_path.glob("slice*")}
    exactpade.sweep(range(4), X, rows, **options)
    assert len(times) == 4
    assert times == {path: path.stat().st_mtime_ns for path in times}
    with pytest.raises(InputError, match="fit"):
        exactpade.sweep(range(4), X, rows, form="abs")


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        (X, {"form": "abs", "phase": (0, 1, 0)}, "cannot be fitted with one"),
        (X, {"form": "abs", "threshold": 5}, "at or above the threshold"),
        (-X, {"form": "abs"}, "index 0.*negative"),
        (1j * X, {"form": "power"}, "must be real"),
        (1e3 * X, {"form": "db"}, "are these values decibels"),
        (X, {"form": "modulus"}, "form must be"),
        (X, {"form": "power", "poles": 51}, "poles = 51"),
    ],
)
def test_bad_input_is_named(values, options, cause):
    with pytest.raises(InputError, match=cause):
        fit(X, values, **options)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("level", [0, 2])
def test_constant_values_have_no_resonance(form, level):
    with quietly():
        assert not fit(X, 0 * X + level, form=form).true_poles


def test_what_needs_the_phase_refuses():
    x = np.arange(40)
    result = fit(x, np.abs(line(12 + 2j, x) + noise(1e-3, 0, 40)), form="abs")
    for call in (
        lambda: exactpade.cross_section(result, k=1),
        lambda: exactpade.reconstruct(result.samples),
        lambda: exactpade.enclose(result.samples, disc=(12, 5), bound=3),
    ):
        with pytest.raises(InputError, match="phase"):
            call()


def test_other_real_data_label_a_pole_and_its_conjugate_alike():
    values = 2 * (0.01 / (X - POLE)).real + 1e-4 / ((X - 5.05) ** 2 + 1e-3) + noise(0.01).real
    for result in (fit(X, values), exactpade.reconstruct(X[::8], values[::8], phase=None)):
        kinds = [
            (p.kind, nearest(result.poles, complex(p.position).conjugate()).kind)
            for p in result.poles
        ]
        assert all(own == other for own, other in kinds)
        assert ("true", "true") in kinds


def two_traces_in_decibels():
    """Even noise in S is far from even in dB, where the second trace sinks to the noise floor."""
    return FORMS["db"](np.c_[1 - 0.5 * line() + noise(0.003), 0.1 * line() + noise(0.003, 1)])


def test_a_sigma_far_under_the_scatter_does_not_lengthen_the_ladder():
    with pytest.warns(exactpade.ExactPadeWarning) as said:
        stated = fit(X, two_traces_in_decibels(), 0.03, form="db", arithmetic="float")
    assert any("sigma is too small" in str(warning.message) for warning in said)
    with quietly():
        free = fit(X, two_traces_in_decibels(), form="db", arithmetic="float")
    assert [len(rung.poles) for rung in stated.ladder] == [len(rung.poles) for rung in free.ladder]
    assert len(stated.ladder[-1].poles) <= 10
    only(stated, within=0.5)


def test_nor_does_it_for_complex_values():
    values = line() * (1 + noise(0.02))
    with quietly():
        result = fit(X, values, 0.001, arithmetic="float")
    assert "sigma is too small" in result.warnings[0]
    assert len(result.ladder[-1].poles) <= 10
    only(result, within=0.3)


@pytest.mark.parametrize(
    ("form", "values", "cause"),
    [
        ("db", two_traces_in_decibels(), "changes with the values and differs between"),
        ("abs", abs(1 - 0.9 * line()) * (1 + noise(0.01).real), "changes with the values, from"),
        ("abs", abs(1 - 0.5 * line())[:, None] + np.c_[noise(1e-3), noise(1e-2)].real, "differs"),
        ("abs", abs(1 - 0.5 * line() + noise(0.003)), None),
        ("db", FORMS["db"](1 - 0.9 * line()) + noise(0.05).real, None),
    ],
)
def test_a_note_says_when_the_noise_level_is_only_typical(form, values, cause):
    with quietly():
        notes = fit(X, values, form=form, arithmetic="float").notes
    said = [note for note in notes if "only a typical one" in note]
    assert [note.startswith(f"the noise {cause}") for note in said] == [True] * bool(cause)


def test_records_end_with_the_uncertainties_of_the_width_and_of_q():
    result = fit(X, abs(1 - 0.5 * line() + noise(0.003)), form="abs", arithmetic="float")
    (row,), pole = result.records(), only(result)
    last = ["fano_q", "fano_q_uncertainty", "width_uncertainty", "q_uncertainty"]
    assert list(row)[-4:] == result.to_csv().splitlines()[0].split(",")[-4:] == last
    assert row["fano_q"] == pole.asymmetry
    assert abs(row["width"] - 0.01) < row["width_uncertainty"] == 2 * pole.uncertainty
    assert abs(row["q"] - 500) < row["q_uncertainty"]
    assert row["q_uncertainty"] / 500 == pytest.approx(row["width_uncertainty"] / 0.01, rel=0.03)


def test_fit_and_load_start_without_scipy():
    code = "import sys; from exactpade import fit, load; print('scipy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
