"""What the commands say to a newcomer: notes, legends, and the errors for common mistakes."""

import cmath

import pytest
from helpers import paper_samples, run

READERS = [
    "poles",
    "fit",
    "check",
    "precision",
    "enclose --disc 9,5 --bound 100 --data-error 1e-9",
    "enclose --propose",
    "cross-section --k 1",
    "cross-section --k 1 --fit",
    "cross-section --energy",
    "sweep --jobs 1",
    "sweep --jobs 1 --fit",
]


def unfolded(text):
    return " ".join(text.split())


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(name, rows):
    with open(name, "w") as file:
        file.writelines(",".join(map(str, row)) + "\n" for row in rows)
    return name


def paper_values(count):
    return list(enumerate(map(complex, paper_samples().values[:count])))


@pytest.mark.parametrize("command", READERS)
def test_every_command_shows_the_notes_of_the_reader_once(command):
    name, *options = command.split()
    keys = [[1.5], [2.5]] if name == "sweep" else [[]]
    rows = [[*key, float(j), *cmath.polar(s)] for key in keys for j, s in paper_values(15)]
    table = written("pandas.csv", [range(len(rows[0])), *rows])
    claimed = [written("claimed.csv", [(9.14, 0.23)])] * (name == "check")
    outcome = run(name, table, *claimed, *options, "--values", "abs-arg")
    assert outcome.exit_code == 0
    assert outcome.stdout.count("note: line 1 only numbers the columns") == 1
    assert outcome.stdout.count("note: exp(i*argument) was rounded to 40 decimals") == 1


def test_lifetimes_say_that_two_poles_may_be_one():
    values = [(k / 20, 1 / (k / 20 - 1 + 0.1j) ** 2) for k in range(41)]
    table = written("double.csv", [(x, f"{s.real:.10g}", f"{s.imag:.10g}") for x, s in values])
    assert "perhaps one double pole" in unfolded(run("cross-section", table, "--energy").stdout)
