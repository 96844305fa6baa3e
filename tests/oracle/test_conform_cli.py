"""`exactpade conform` on real processes."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import EXAMPLES, run

from exactpade.oracle.conform import Program

# The pole of the function through three samples, which is right for the first case of a kind.
ONE_POLE = """
import sys
rows = [list(map(float, line.split())) for line in open(sys.argv[1])]
(x, f), (y, g), (z, h) = [(complex(*row[:2]), complex(*row[2:])) for row in rows[:3]]
a, b = (f - g) / (x - y), (f - h) / (x - z)
pole = (a * y - b * z) / (a - b)
print(pole.real, pole.imag)
"""


def command(code, *words):
    return shlex.join([sys.executable, "-S", "-c", code, *map(str, words)]) + " {}"


def cases_of(code, *options):
    outcome = run("conform", "--run", command(code), "--json", *options)
    assert outcome.exit_code == 1
    return json.loads(outcome.stdout)["cases"]


@pytest.mark.skipif(shutil.which("gfortran") is None, reason="needs gfortran")
def test_the_fortran_example_passes(tmp_path):
    program = tmp_path / "a folder" / "thiele"
    program.parent.mkdir()
    subprocess.run(["gfortran", "-O2", "-o", program, EXAMPLES / "conform/thiele.f90"], check=True)
    outcome = run("conform", "--run", shlex.quote(str(program)) + " {}", "--jobs", 2)
    assert outcome.exit_code == 0, outcome.stdout
    assert "PASSED: 31 passed, 0 failed" in outcome.stdout


def test_the_table_shows_the_smallest_failing_input():
    outcome = run("conform", "--run", command(ONE_POLE), "--kinds", "unitary,breit_wigner")
    rows = [line.split() for line in outcome.stdout.splitlines()]
    unitary = next(row for row in rows if row[:1] == ["unitary"])
    assert outcome.exit_code == 1
    assert (unitary[1], unitary[-3:]) == ("1/3", ["unitary-2,", "5", "samples"])
    shown = outcome.stdout.partition("Re x, Im x, Re S, Im S:\n")[2].partition("  expected")[0]
    assert np.loadtxt(shown.splitlines()).shape == (5, 4)
    assert "FAILED: 2 passed, 3 failed" in outcome.stdout


def test_json_and_junit_tell_the_same(tmp_path):
    noisy = ONE_POLE + r"sys.stderr.write('<b>&\x1b[31m\x00')"
    options = "--kinds", "unitary", "--digits", 7, "--junit", tmp_path / "out.xml"
    report = json.loads(run("conform", "--run", command(noisy), "--json", *options).stdout)
    assert [report[key] for key in ("ok", "passed", "failed", "skipped")] == [False, 1, 1, 1]
    assert report["kinds"][0]["smallest_failure"] == "unitary-2"
    suite = ElementTree.parse(tmp_path / "out.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["3", "1", "1"]
    passed, failed, skipped = suite.iter("testcase")
    assert (len(passed), skipped[0].tag) == (0, "skipped")
    assert failed.find("failure").get("message") == report["cases"][1]["reason"]
    assert report["cases"][1]["input"] in failed.find("failure").text
    assert failed.find("system-err").text == r"<b>&\x1b[31m\x00"


@pytest.mark.parametrize(
    ("code", "failure", "reason"),
    [
        (ONE_POLE + "sys.exit('singular')", "crash", "exit status 1: singular"),
        pytest.param(
            "import os; os.kill(os.getpid(), 9)",
            "crash",
            "signal SIGKILL",
            marks=pytest.mark.skipif(os.name == "nt", reason="needs signals"),
        ),
        ("input()", "crash", "EOFError"),
        ("import os; os.write(1, bytes([255, 32, 254]))", "unreadable", "line 1"),
        ("while True: print('1 2 ' * 1000)", "flood", "too much output"),
        ("pass", "missing", "0 printed, 1 expected"),
    ],
    ids=["status", "signal", "waits for input", "bytes", "flood", "silence"],
)
def test_a_broken_run_fails_with_its_reason(code, failure, reason):
    first = cases_of(code, "--kinds", "breit_wigner")[0]
    assert (first["status"], first["failure"]) == ("failed", failure)
    assert reason in first["reason"]


def test_a_program_that_always_hangs_is_given_up():
    cases = cases_of("import time; time.sleep(60)", "--kinds", "generic", "--timeout", 0.1)
    assert {(case["status"], case["failure"]) for case in cases} == {("failed", "timeout")}
    assert [case["reason"][:7] for case in cases] == ["timed o"] * 3 + ["not run"] * 3


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
def test_a_time_out_ends_the_programs_children(tmp_path):
    log = tmp_path / "log"
    script = shlex.quote('while :; do echo >> "$0"; sleep 0.02; done & wait')
    assert Program(f"sh -c {script} {log} {{}}", timeout=1).run("").failure == "timeout"
    time.sleep(0.1)
    size = log.stat().st_size
    time.sleep(0.2)
    assert log.stat().st_size == size


def test_the_path_is_one_argument_and_no_shell_is_used(tmp_path, monkeypatch):
    folder = tmp_path / "two words; $HOME"
    folder.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    code = "import sys; unused = {}; print(sys.argv[1:-1], open(sys.argv[-1]).read())"
    ran = Program(command(code).removesuffix("{}") + "$HOME * {}").run("text")
    assert ran.stdout.strip() == "['$HOME', '*'] text"
    inside = command("import sys; print(open(sys.argv[1][5:]).read())").replace("{}", "file={}")
    assert Program(inside).run("text").stdout.strip() == "text"
    assert list(folder.iterdir()) == []


def test_the_export_is_enough_to_test_a_program(tmp_path):
    for _ in range(2):
        assert run("conform", "--export", tmp_path, "--kinds", "unitary,zero").exit_code == 0
    index = [line.split() for line in (tmp_path / "index.txt").read_text().splitlines()]
    assert [row[0] for row in index] == ["unitary-1", "unitary-2", "unitary-3", "zero-1", "zero-2"]
    for name, samples, poles, _ in index[:3]:
        x, y = np.loadtxt(tmp_path / f"{name}.dat").view(complex).T
        position, residue, allowed = (
            np.loadtxt(tmp_path / f"{name}.answer", ndmin=2).view(complex).T
        )
        assert (len(x), len(position)) == (int(samples), int(poles))
        assert np.abs(1 + (residue / (x[:, None] - position)).sum(axis=1) - y).max() < 1e-14
        assert 0 < allowed.real.min() <= allowed.real.max() < 1e-8
    assert (tmp_path / "zero-1.answer").read_text() == ""


def test_the_export_overwrites_nothing_foreign(tmp_path):
    (tmp_path / "index.txt").write_text("mine")
    outcome = run("conform", "--export", tmp_path, "--kinds", "zero")
    assert (outcome.exit_code, (tmp_path / "index.txt").read_text()) == (2, "mine")
    assert "index.txt exists" in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give --run"),
        (["--run", "solver"], "with {} for the problem's path"),
        (["--run", "'solver {}"], "cannot split"),
        (["--run", "./absent {}"], "no such program"),
        (["--run", "solver < {}"], "no shell"),
        (["--run", shlex.quote(str(EXAMPLES / "test1.input")) + " {}"], "not executable"),
        (["--run", command(""), "--kinds", "generic,odd"], "'odd' is not a kind"),
        (["--run", command(""), "--kinds", ""], "is not a kind"),
        (["--run", command(""), "--digits", 3], "working digits"),
        (["--run", command(""), "--digits", 51], "at most 50"),
        (["--run", command(""), "--spare-points", -1], "spare points"),
        (["--run", command(""), "--timeout", "nan"], "time-out"),
        (["--run", command(""), "--kinds", "zero", "--jobs", 0], "jobs"),
    ],
)
def test_misuse_is_explained(arguments, message):
    outcome = run("conform", *arguments)
    assert outcome.exit_code == 2
    assert message in outcome.stderr
