"""Cross sections and sweeps by least squares."""

import csv
import functools
import io
import json
import pickle

import numpy as np
import pytest
from helpers import quietly, run

from exactpade import (
    ExactPadeWarning,
    InputError,
    cross_section,
    fit,
    lifetimes,
    load,
    sweep,
    sweep_table,
    verify,
)
from exactpade.models import HardSphereJ

TOTAL, SHARE = 2544.94606468157, -25.5794371308907
X, PARAMETERS = np.linspace(1, 3, 61), [0, 1, 2]


def noisy(values, sigma=1e-3, seed=0):
    return values + np.random.default_rng(seed).normal(0, sigma, (*np.shape(values), 2)) @ [1, 1j]


def pole(parameter):
    return 1.8 + 0.1 * parameter - 0.1j


def rows():
    return noisy(np.array([1 - 0.2j / (X - pole(p)) for p in PARAMETERS]))


def write(path, header, lines):
    path.write_text("\n".join([header, *(",".join(map(str, line)) for line in lines)]) + "\n")
    return path


@functools.cache
def sphere():
    return noisy(np.array(HardSphereJ().samples(range(39)).values, complex))


@functools.cache
def fitted():
    with quietly():
        return cross_section(fit(range(39), sphere(), 1e-3), k=1).with_angles([2])


def test_the_cross_section_of_a_fit():
    c = fitted()
    resonance = c.resonances[0]
    assert abs(c.total.real - TOTAL) < c.total_uncertainty < 20
    assert abs(resonance.contribution.real - SHARE) < resonance.contribution_uncertainty < 3
    own = np.pi * (2 * np.arange(39) + 1) @ abs(c.approximant(np.arange(39.0)) - 1) ** 2
    assert c.total.real == pytest.approx(own, rel=1e-11)
    assert 0 < c.total.rad < 1e-8
    assert "converged" not in " ".join(c.warnings)
    assert pickle.loads(pickle.dumps(c)) == c


def test_its_file_verifies_and_loads():
    text = fitted().to_json()
    assert verify(text)
    assert load(text).to_json() == text
    document = json.loads(text)
    document["resonances"][0]["contribution"]["re"] = str(SHARE)
    assert [x.claim for x in verify(document).failures] == ["resonances[0].contribution"]


def test_the_lifetimes_of_a_fit():
    found = lifetimes(fit(X, rows()[0]))
    (level,) = found.resonances
    assert abs(level.lifetime.real - 5) < level.lifetime_uncertainty < 0.05
    assert verify(found)
    assert lifetimes(fit(X, rows()[0], arithmetic="float")).resonances[0].width.rad is None


@pytest.mark.parametrize(
    ("channels", "threshold", "message"), [(2, None, "has 2 channels"), (1, -1, "no threshold")]
)
def test_a_fit_that_is_not_one_element_in_j(channels, threshold, message):
    values = np.tile(rows()[0][:12, None], channels)
    with quietly():
        result = fit(range(12), values, poles=1, background=0, phase=None, threshold=threshold)
    with pytest.raises(InputError, match=message):
        cross_section(result, k=1)


def test_the_command_fits(tmp_path):
    lines = [(j, s.real, s.imag) for j, s in enumerate(sphere())]
    table = write(tmp_path / "table.csv", "J,Re S,Im S", lines)
    outcome = run("cross-section", table, "--k", 1, "--fit", "--sigma", "1e-3")
    assert (outcome.exit_code, "by least squares" in outcome.stdout) == (0, True)
    assert "9.14" in outcome.stdout
    for options, message in ((["--poles", 1], "give --fit"), (["--fit", "--parity"], "not with")):
        for command in (["cross-section", table, "--k", 1], ["sweep", table]):
            assert message in run(*command, *options).stderr


def test_a_sweep_fits_each_slice_and_resumes(tmp_path):
    options = {"fit": True, "sigma": 1e-3, "out": tmp_path}
    found = sweep(PARAMETERS, X, rows(), jobs=2, **options)
    (trajectory,) = found.trajectories
    for parameter, point in zip(PARAMETERS, trajectory.points, strict=True):
        assert abs(complex(point.position) - pole(parameter)) < 2 * point.uncertainty < 1e-3
        assert point.position.rad < 1e-14
    assert [bool(verify(file)) for file in tmp_path.iterdir()] == [True] * 3
    again = sweep(PARAMETERS, X, rows(), jobs=1, **options)
    assert (again.reused, again.trajectories) == (3, found.trajectories)
    assert sweep(PARAMETERS, X, rows(), jobs=1, **options | {"sigma": [1e-3, 1e-3, 1]}).reused == 2


def test_a_table_with_repeats_error_bars_and_a_threshold(tmp_path):
    """A bound state passes through the threshold, and becomes a virtual one."""
    nodes, kappas = np.repeat(np.linspace(0.1, 2, 20), 2), [0.3, 0.15, -0.15, -0.3]
    lines = [
        (number, x, s.real, s.imag, 1e-4)
        for number, kappa in enumerate(kappas)
        for x, s in zip(nodes, noisy(1 / (np.sqrt(nodes) - 1j * kappa), 1e-4), strict=True)
    ]
    table = write(tmp_path / "table.csv", "B,E,Re S,Im S,error", lines)
    options = {"sigma": "error", "threshold": 0, "poles": 1, "background": 0, "phase": "none"}
    flags = [f"--{name}={value}" for name, value in options.items()]
    text = run("sweep", table, "--fit", "--jobs", 1, "--csv", *flags).stdout
    assert text == sweep_table(table, fit=True, jobs=1, **options).to_csv()
    points = sorted(csv.DictReader(io.StringIO(text)), key=lambda row: row["parameter"])
    assert [row["sheet"] for row in points] == ["1", "1", "2", "2"]
    assert [float(row["re"]) for row in points] == pytest.approx(-np.square(kappas), abs=1e-4)
    assert "sheet" in run("sweep", table, "--fit", "--jobs", 1, *flags).stdout


def test_cross_sections_along_a_sweep_of_fits():
    with quietly():
        found = sweep([1], range(39), [sphere()], k="parameter", fit=True, sigma=1e-3, jobs=1)
    assert found.cross_sections[0].remainder == fitted().remainder


def test_a_fit_on_another_aliasing_branch_is_pointed_out():
    nodes = np.arange(30.0)
    shape = (nodes - 14 + 0.5j) / (nodes - 14 - 0.5j)
    values = [noisy(np.exp(1j * slope * nodes) * shape) for slope in (2.4, 2.8, 3.9)]
    with pytest.warns(ExactPadeWarning, match="parameter 2: its phase is on another aliasing"):
        sweep(PARAMETERS, nodes, values, fit=True, poles=1, background=0, jobs=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fit": True, "noise_level": 1}, "not with --fit"),
        ({"threshold": 0}, "give --fit"),
        ({"fit": "yes"}, "True or False"),
        ({"fit": True, "degrees": (1, 1)}, "not with --fit"),
        ({"fit": True, "arithmetic": "exact"}, "'ball' or 'float'"),
        ({"fit": True, "sigma": [1, 2]}, "one a slice"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        sweep(PARAMETERS, X, rows(), jobs=1, **options)


@pytest.mark.parametrize("fitted", [False, True])
def test_a_saved_slice_is_proved_again_before_it_is_reused(tmp_path, fitted):
    nodes = np.arange(12.0)
    values = [0.3 + 0.01 * np.cos(nodes) + 1 / (nodes - 5 - p / 4 - 0.5j) for p in range(3)]
    options = {"fit": fitted, "out": tmp_path, "jobs": 1, "phase": None}
    with quietly():
        first, path = sweep(range(3), nodes, values, **options), min(tmp_path.glob("slice*"))
        original = path.read_text()
        document = json.loads(original)
        next(p for p in document["poles"] if p["kind"] == "true")["position"]["re"] = "5.4"
        path.write_text(json.dumps(document))
        again = sweep(range(3), nodes, values, **options)
    assert (again.reused, again.trajectories) == (2, first.trajectories)
    assert path.read_text() == original
