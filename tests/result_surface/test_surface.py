"""Results in the forms that other tools take: arrays, records, CSV, HTML and values on a grid."""

import csv
import io
import json
import math
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas
import pytest
from helpers import TEST1, TEST2, paper_result, run, sphere_samples

import exactpade
from exactpade import certify, pade, reconstruct
from exactpade.results.export import csv_table, html_table

LINE = np.linspace(-1, 1, 41)
NOISY = 0.1 / (LINE - 0.1j) + np.random.default_rng(1).normal(0, 1e-3, (41, 2)) @ [1, 1j]
MOVING = [[1 / (x - 3 - k * 0.25j) for x in range(8)] for k in (1, 2)]
RESULTS = {
    "ball": paper_result,
    "float": lambda: paper_result(arithmetic="float"),
    "series": lambda: pade([1, 1, 2, 5, 14, 42, 132]),
    "given": lambda: certify(numerator=[1, 2], denominator=[5, 0, 1, 1j]),
    "no poles": lambda: reconstruct([0, 1], [1, 2]),
    "fit": lambda: exactpade.fit(LINE, NOISY),
    "float fit": lambda: exactpade.fit(LINE, NOISY, arithmetic="float"),
    "enclosure": lambda: exactpade.enclose(LINE, NOISY, disc=(0, 1), bound=1, sigma=1e-3),
    "cross section": lambda: exactpade.cross_section(paper_result(), k=1),
    "float cross section": lambda: exactpade.cross_section(paper_result(arithmetic="float"), k=1),
    "lifetimes": lambda: exactpade.lifetimes(reconstruct(exactpade.read_table(TEST2))),
    "study": lambda: exactpade.precision_study(range(4), MOVING[0][:4], phase=None),
    "located": lambda: exactpade.locate("gamma(z)", disc=(0, 2.5)),
    "convergence": lambda: exactpade.convergence_study(
        exactpade.locate("1/(z - I)", disc=(0, 2)), counts=[4], data_digits=[12]
    ),
    "sweep": lambda: exactpade.sweep([1, 2], range(8), MOVING, jobs=1),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_has_the_same_surface(name):
    result = RESULTS[name]()
    poles = [getattr(item, "pole", item) for item in result.poles]
    assert getattr(exactpade, type(result).__name__) is type(result)
    assert result.proved is ("float" not in name)
    assert bool(poles) == (name != "no poles")
    assert json.loads(result.to_json())["format"].startswith("exactpade")
    arrays, frame = result.to_numpy(), pandas.DataFrame(result.records())
    assert arrays.poles.tolist() == [complex(pole.position) for pole in poles]
    assert arrays.zeros.tolist() == [complex(z.position) for z in getattr(result, "zeros", ())]
    table = pandas.read_csv(io.StringIO(result.to_csv()), dtype={"kind": str}).dropna(subset="re")
    assert len(frame) == len(table) == len(poles)
    assert result._repr_html_().count("<tr>") == len(poles) + 1
    if poles:
        assert frame["position"].tolist() == arrays.poles.tolist()
        assert frame["residue"].tolist() == arrays.residues.tolist()
        assert (frame["position_radius"] >= 0).all() == result.proved
        plain = (bool, int, float, complex, str)
        assert all(isinstance(cell, plain) for row in result.records() for cell in row.values())
        assert not any(column.startswith("_") for column in frame)
        assert (table["re"] + 1j * table["im"]).tolist() == pytest.approx(arrays.poles, rel=1e-15)
    if "kind" in table:
        assert frame["kind"].tolist() == table["kind"].tolist() == [pole.kind for pole in poles]
        assert frame["uncertainty"].dtype == float


def test_a_records_radius_covers_the_rounding_to_a_double():
    result = reconstruct([0, 1, 2], ["3", "-3/2", "-3/5"], digits=40)
    (record,) = result.records()
    error = abs(Fraction(record["position"].real) - Fraction(1, 3))
    assert error <= record["position_radius"] < 2 * error
    assert math.isnan(paper_result(arithmetic="float").records()[0]["position_radius"])


def test_csv_from_the_command_line_keeps_every_digit():
    rows = list(csv.DictReader(io.StringIO(run("poles", TEST1, "--csv", "--digits", 30).stdout)))
    for row, pole in zip(rows, paper_result(digits=30).poles, strict=True):
        assert (Fraction(row["re"]), Fraction(row["radius"])) == (
            pole.position.re,
            pole.position.rad,
        )
    assert run("poles", TEST1, "--csv", "--json").exit_code == 2


def test_text_stays_text_in_csv_and_html():
    assert csv_table([{"reason": "=1+1", "size": -1}]) == "reason,size\n'=1+1,-1\n"
    assert "<b>" not in html_table("<b>", ["<b>"], [["<b>"]])


def test_a_disc_behaves_like_a_number_when_shown():
    disc = reconstruct([0, 1, 2], ["3", "-3/2", "-3/5"], digits=30).poles[0].position
    assert (disc.real, disc.imag, abs(disc)) == (1 / 3, 0, 1 / 3)
    assert f"{disc:.3f}" == "0.333+0.000j"
    assert f"{disc:>14.2g}" == format(complex(disc), ">14.2g")
    assert f"{disc:.25f}" == f"0.{'3' * 25}+0.{'0' * 25}j"
    assert f"{disc}" == str(disc)
    assert float(disc) == 1 / 3
    with pytest.raises(TypeError, match="not real"):
        float(paper_result().poles[0].position)


@pytest.mark.parametrize("count", [39, 111])
def test_an_array_gives_the_proved_values_to_twelve_digits(count):
    result = reconstruct(sphere_samples(count))
    roots = np.concatenate(result.to_numpy()[:2])
    points = np.concatenate(
        [np.linspace(-2, count, 30), [3 + 40j, 1e6, 7], roots[::7], roots[::9] * (1 + 1e-13)]
    )
    for point, value in zip(points, result(points), strict=True):
        expected = complex(result(point))
        assert value == expected or abs(value - expected) <= 1e-12 * abs(expected)


def test_an_array_keeps_its_shape_and_is_infinite_at_a_pole():
    result = reconstruct([0, 1, 2, 3], ["-2/5", "-2/3", "-2", "2"])
    values = result(np.array([[2.5, 3.5], [1e300, 0]]))
    assert values.shape == (2, 2)
    assert np.isinf(values[0, 0])
    assert values.ravel()[1:] == pytest.approx([1, 1e-300, -0.4], rel=1e-14, abs=0)
    assert result([]).shape == (0,)


def test_the_command_line_evaluates_on_a_new_grid():
    table = pandas.read_csv(io.StringIO(run("poles", TEST1, "--evaluate", "0:38:77").stdout))
    assert table["x"].tolist() == [k / 2 for k in range(77)]
    expected = paper_result()(table["x"].to_numpy())
    assert (table["re"] + 1j * table["im"]).tolist() == pytest.approx(expected, rel=1e-14)
    shown = run("poles", TEST1, "--evaluate", "1+0.5i:2+0.5i:2").stdout
    assert shown.startswith("x_re,x_im,re,im\n1.0,0.5,")
    for grid in ("0:1", "0:1:0", "a:1:5", "0:1:2000000"):
        assert run("poles", TEST1, "--evaluate", grid).exit_code == 2


def test_verify_takes_several_files_and_a_folder(tmp_path):
    document = json.loads(paper_result().to_json())
    for name in ("a.json", "b.json"):
        (tmp_path / name).write_text(json.dumps(document))
    assert "files: 2 verified" in run("verify", tmp_path).stdout
    document["poles"].pop()
    (tmp_path / "b.json").write_text(json.dumps(document))
    outcome = run("verify", tmp_path / "b.json", tmp_path / "a.json")
    assert (outcome.exit_code, outcome.stdout.splitlines()[-1]) == (
        1,
        "files: 1 refused, 1 verified",
    )
    assert run("verify", tmp_path / "a.json", tmp_path / "absent.json").exit_code == 2


def test_the_plot_is_written_when_nobody_reads_the_table(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "exactpade", "poles", TEST1, "--plot", tmp_path / "p.png"]
    finished = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert finished.stderr == b""
    assert (tmp_path / "p.png").stat().st_size > 10_000


def test_a_flag_is_not_shown_with_a_value():
    shown = run("poles", "--help").stdout
    assert "--parity" in shown
    assert "<bool>" not in shown
