"""Cross sections along a sweep, and the options that a sweep shares with other commands."""

import csv
import functools
import gzip
import io
import json
import math
import pickle

import numpy as np
import pytest
from helpers import quietly, run

from exactpade import (
    ExactPadeWarning,
    InputError,
    cross_section,
    load,
    reconstruct,
    sweep,
    sweep_table,
    verify,
)
from exactpade.models import HardSphereJ

J = np.arange(20.0)
KS = [1.0, 1.25, 1.5]


def element(k):
    return np.exp(0.7j * J - ((J - 6) / 3.5) ** 2) / (J - 5.3 - k - 0.3j)


@functools.cache
def reference():
    return sweep(KS, J, list(map(element, KS)), k="parameter", elastic=False, jobs=1)


@pytest.fixture
def table(tmp_path):
    lines = [
        f"{k * k},{j:.0f},{s.real:.17g},{s.imag:.17g},{k}"
        for k in KS
        for j, s in zip(J, element(k), strict=True)
    ]
    (path := tmp_path / "table.csv").write_text("E,J,Re S,Im S,k\n" + "\n".join(lines) + "\n")
    return path


def command(table, *options):
    return run("sweep", table, "--jobs", 1, *options)


def test_the_hard_spheres_peaks_are_gone_from_the_remainder():
    ks = np.arange(0.99, 1.051, 0.005)
    rows = [HardSphereJ(k=k).samples(range(40)).values for k in ks]
    found = sweep(ks, range(40), rows, k="parameter", jobs=1).cross_sections
    total, remainder = np.array([(x.total.real, x.remainder.real) for x in found]).T
    peaks = [((y[1:-1] > y[:-2]) & (y[1:-1] > y[2:])).sum() for y in (total, remainder)]
    assert peaks == [2, 0]
    assert abs(np.diff(remainder, 3)).max() < abs(np.diff(total, 3)).max() / 30


def test_each_slice_has_its_own_cross_section():
    found = reference()
    for k, total, point in zip(KS, found.cross_sections, found.trajectories[0].points, strict=True):
        c = cross_section(reconstruct(J, element(k)), k=k, elastic=False)
        assert (total.k, total.total, total.remainder) == (k, c.total, c.remainder)
        assert point.contribution == c.resonances[0].contribution
    assert pickle.loads(pickle.dumps(found)) == found


def test_k_from_a_column_in_every_form(table, tmp_path):
    options = ("--k-from", "k", "--inelastic", "--out", tmp_path / "slices")
    totals = [x.total.real for x in reference().cross_sections]
    shares = [point.contribution.real for point in reference().trajectories[0].points]
    shown = command(table, *options, "--plot", tmp_path / "figure.svg").stdout
    first = next(line for line in shown.splitlines() if line.startswith("1 ")).split()[2]
    assert first == f"{totals[0]:.{len(first.partition('.')[2])}f}"
    assert float(first) == pytest.approx(totals[0], rel=1e-4)
    assert "total less the poles" in (tmp_path / "figure.svg").read_text()
    rows = list(csv.DictReader(io.StringIO(command(table, *options, "--csv").stdout)))
    assert [float(row["parameter"]) for row in rows] == [k * k for k in KS]
    assert [float(row["total"]) for row in rows] == pytest.approx(totals)
    assert [float(row["trajectory_1_contribution"]) for row in rows] == pytest.approx(shares)
    report = json.loads(command(table, *options, "--json").stdout)
    assert [float(x["k"]) for x in report["cross_sections"]] == KS
    again = sweep_table(table, k=5, elastic=False, jobs=1, out=tmp_path / "slices")
    assert again.reused == 3
    assert [x.total.real for x in again.cross_sections] == pytest.approx(totals)


def test_the_figure_names_the_parameter_as_plain_text(table, tmp_path):
    table.write_text(table.read_text().replace("E,J", "$E^$ (eV),J"))
    command(table, "--k-from", "k", "--inelastic", "--plot", tmp_path / "figure.svg")
    assert "$E^$ (eV)" in (tmp_path / "figure.svg").read_text()


def test_the_noise_level_from_a_column(table, tmp_path):
    command(table, "--noise-level", "k", "--out", tmp_path / "slices")
    levels = sorted(load(file).noise_level for file in (tmp_path / "slices").iterdir())
    assert levels == pytest.approx(KS)
    assert sweep_table(table, noise_level="column:5", out=tmp_path / "slices").reused == 3


def test_a_slice_with_no_cross_section_fails_alone():
    rows = list(map(element, KS))
    with pytest.warns(ExactPadeWarning) as caught:
        found = sweep(KS, [J, J, J + 1], rows, k=[0, 1, 1], elastic=False, jobs=1)
    assert [x.parameter for x in found.cross_sections] == [1.25]
    assert "k must be positive" in str(caught[0].message)
    assert "J = 0 is missing" in str(caught[1].message)


def test_the_columns_are_named(table):
    shown = " ".join(command(table, "--columns", "k,J,3,4").stdout.split())
    assert "parameter = column 5 (k)" in shown
    assert "node = column 2 (J)" in shown
    report = json.loads(command(table, "--columns", "1,2,3,4", "--json").stdout)
    assert "parameter = column 1 (E)" in report["reading"]


def test_strict_fails_on_a_bad_slice_and_still_gives_the_others(table):
    options = ("--columns", "1,2,3,4", "--arithmetic", "float", "--csv")
    assert command(table, *options, "--strict").exit_code == 0
    table.write_text(table.read_text() + "1.0,20,nan,0,1.0\n")
    lenient, strict = command(table, *options), command(table, *options, "--strict")
    assert (lenient.exit_code, strict.exit_code, strict.stdout) == (0, 1, lenient.stdout)
    assert "failed: 1 of 3 slices" in strict.stderr


def test_the_readers_options(tmp_path):
    lines = [
        f"{math.degrees(np.angle(s)):.17g};{20 * math.log10(abs(s)):.17g};{j};{k}".replace(".", ",")
        for k in KS
        for j, s in zip(J, element(k), strict=True)
    ]
    (path := tmp_path / "polar.gz").write_bytes(gzip.compress("\n".join(lines).encode()))
    options = {"columns": "4,3,2,1", "values": "db-arg", "angle": "deg", "decimal": "comma"}
    found = sweep_table(path, node_range="1:15", jobs=1, out=tmp_path / "out", **options)
    poles = [complex(point.position) for point in found.trajectories[0].points]
    assert poles == pytest.approx([5.3 + k + 0.3j for k in KS], abs=1e-4)
    assert {len(load(file).samples) for file in (tmp_path / "out").iterdir()} == {15}
    flags = [f"--{name}={value}" for name, value in options.items()]
    assert command(path, "--range", "1:15", "--json", *flags).stdout == found.to_json()


def test_degrees_and_the_noise_level_reach_each_slice(table, tmp_path):
    options = ("--columns", "1,2,3,4", "--out", out := tmp_path / "slices")
    command(table, *options)
    assert "0 reused" in command(table, *options, "--degrees", "8,11").stdout
    assert "0 reused" in command(table, *options, "--degrees=8,11", "--noise-level=1e-9").stdout
    for file in out.iterdir():
        assert (load(file).degrees, load(file).noise_level) == ((8, 11), pytest.approx(1e-9))
        assert verify(file)
    with quietly():
        found = sweep([1, 2], [J, J[1:]], [element(1), element(2)[1:]], degrees=(8, 11), jobs=1)
    assert "need 8 + 11 + 1 = 20 samples" in found.failures[0].message


def test_a_sweeps_report_says_what_it_is():
    for opener in (verify, load):
        with pytest.raises(InputError, match="report of a sweep"):
            opener(reference().to_json())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 1}, "one for each slice"),
        ({"k": [1, 2]}, "3 numbers"),
        ({"elastic": False}, "give --k-from or k= too"),
        ({"degrees": 3}, "two whole numbers"),
        ({"noise_level": -1}, "noise level"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        sweep(KS, J, list(map(element, KS)), jobs=1, **options)
