"""Headings that settle a reading are followed, and no others lead to a wrong one."""

import io
import random

import numpy as np
import pandas as pd
import pytest
from reading_helpers import (
    NODES,
    NOTCH,
    UNITARY,
    answers,
    assert_holds,
    doubles,
    measured,
    read,
    rows,
)

from exactpade import InputError, read_table
from exactpade.reading.columns.headings import parse_heading
from exactpade.reading.measurements import make_measurements
from exactpade.reading.options import Layout
from exactpade.reading.reader import read_slices
from exactpade.reading.samples import make_samples

DECIBELS, DEGREES = 20 * np.log10(abs(NOTCH)), np.angle(NOTCH, deg=True)


@pytest.mark.parametrize(
    ("text", "quantity", "part", "unit"),
    [
        ("Freq(Hz)", "Freq", "", "Hz"),
        ("freqGHz", "freq", "", "GHz"),
        ("omega (rad/s)", "omega", "", "rad/s"),
        ("E_cm", "E_cm", "", ""),
        ("S21(DB)", "S21", "db", "DB"),
        ("|S21| (dB)", "S21", "db", "dB"),
        ("S2,1/arg,degrees", "S2,1", "angle", "degrees"),
        ("ang_deg(S(2,1)) [rad]", "S(2,1)", "angle", "rad"),
        ("mag(S(2,1)) [] - phi='0deg'", "S(2,1)", "abs", ""),
        ("Re[f(zin)]", "f(zin)", "re", ""),
        ("Re (S)", "S", "re", ""),
        ("Re(amplitude)", "amplitude", "re", ""),
        ("-Im(Z)/Ohm", "Z", "im", "Ohm"),
        ("|S|²", "S", "power", ""),
        ("EIGENPHASE SUM/PI", "SUM", "shift", "PI"),
        ("Temp (deg C)", "Temp", "", "deg C"),
    ],
)
def test_a_heading_is_a_quantity_a_part_and_a_unit(text, quantity, part, unit):
    heading = parse_heading(text)
    assert (heading.quantity, heading.part, heading.unit) == (quantity, part, unit)


WORDS = {
    "re": ["Re", "real", "REAL"],
    "im": ["Im", "imag", "IMAGINARY"],
    "abs": ["abs", "Mag", "magnitude", "Amplitude"],
    "db": ["dB", "LogMag"],
    "angle": ["arg", "Phase", "ang", "ANGLE"],
}
STYLES = ["{0}({1})", "{0}[{1}]", "{0} {1}", "{1} {0}", "{1}_{0}", "{0}_{1}", "{1}.{0}"]
UNIT_STYLES = ["{} ({})", "{}({})", "{} [{}]", "{}/{}", "{} / {}", "{}_{}", "{} in {}"]
HALF_TURNS = {"deg": 180, "Degrees": 180, "°": 180, "rad": np.pi, "radians": np.pi, "": 180}


def generated(rng):
    """Return a table, its nodes and channels, and whether its header names form and unit."""
    form = rng.choice([("re", "im"), ("abs", "angle"), ("db", "angle")])
    names = rng.choice([["S21"], ["Z"], ["H"], ["f"], ["S11", "S21"], ["S(1,1)", "S(2,1)"]])
    style, variant, angle = rng.choice(STYLES), rng.randrange(12), rng.choice(list(HALF_TURNS))
    channels = [NOTCH, 0.7 * UNITARY * NOTCH][: len(names)]
    node = rng.choice(["Freq", "frequency", "E", "omega", "x", "Energy"])
    columns = [(node, rng.choice(["", "GHz", "eV", "rad/s"]), NODES)]
    for name, values in zip(names, channels, strict=True):
        numbers = {
            "re": values.real,
            "im": values.imag,
            "abs": abs(values),
            "db": 20 * np.log10(abs(values)),
            "angle": np.angle(values) / np.pi * HALF_TURNS[angle],
        }
        parts = form + ("abs",) * (form[0] == "re" and rng.random() < 0.3)
        for part in parts:
            word = WORDS[part][variant % len(WORDS[part])]
            columns.append((style.format(word, name), angle * (part == "angle"), numbers[part]))
    spare = [("Temperature", "K", 0 * NODES + 4.2), ("error", "", NODES / 90), ("w", "mm", 3)]
    columns += rng.sample(spare, rng.randrange(3))
    rng.shuffle(columns)
    separator, unit_style = rng.choice([";", "\t", ","]), rng.choice(UNIT_STYLES)
    if rng.random() < 0.25:
        header = [[name for name, *_ in columns], [unit and f"[{unit}]" for _, unit, _ in columns]]
    else:
        header = [[unit_style.format(name, unit) if unit else name for name, unit, _ in columns]]
    lines = [separator.join(f'"{cell}"' for cell in line) + "\n" for line in header]
    table = rows(*(numbers + 0 * NODES for *_, numbers in columns), separator=separator)
    return "".join(lines) + table, channels, form[0] == "re" or bool(angle)


@pytest.mark.parametrize("seed", range(8))
def test_no_generated_header_is_misread_and_none_that_is_complete_is_asked_about(seed):
    rng = random.Random(seed)
    for _ in range(40):
        text, channels, is_complete = generated(rng)
        options = {} if is_complete else answers(text)[0]
        data, header = measured(text, **options), text[:300]
        assert np.allclose(doubles(data.nodes), NODES), header
        found = sorted((doubles(channel) for channel in data.channels), key=lambda c: -abs(c[0]))
        assert len(found) == len(channels), header
        assert np.allclose(found, channels), header


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Freq(Hz),S21(DB),S21(DEG)", (DECIBELS, DEGREES)),
        ("freq[Hz],db:Trc1_S21,ang:Trc1_S21", (DECIBELS, DEGREES)),
        ("A,B,C\nFrequency,S21,S21\nGHz,dB,°", (DECIBELS, DEGREES)),
        ("f,Gain (dB),Phase shift (deg)", (DECIBELS, DEGREES)),
        ("f,Insertion loss (dB),Phase (deg)", (-DECIBELS, DEGREES)),
        ("f,Insertion loss (dB),Phase (deg)", (DECIBELS, DEGREES)),
        ("f,Ch 1 Magnitude (dB),Ch 2 Magnitude (dB),Ch 2 Phase (°)", (NODES, DECIBELS, DEGREES)),
        ("f,|Z|,-phase (deg)", (abs(NOTCH), -DEGREES)),
        ("theta (deg),|f|,phase (deg)", (abs(NOTCH), DEGREES)),
        ("theta (deg),Re f,Im f,|f|", (NOTCH.real, NOTCH.imag, abs(NOTCH))),
        ("E,delta (deg),eta", (DEGREES / 2, abs(NOTCH))),
        ("E,inelasticity,phase shift/pi", (abs(NOTCH), DEGREES / 360)),
        ("f,Z_prime,Z_double_prime", (NOTCH.real, NOTCH.imag)),
        ("f,Re(Zo),Im(Zo),dB(S21),ang_deg(S21)", (50 + NODES, NODES, DECIBELS, DEGREES)),
        ("f,Re S,Im S,Re load,Im load", (NOTCH.real, NOTCH.imag, 50, 0)),
        ("Freq,Time,Zreal,Zimag,Zsig,Vdc", (NODES**2, NOTCH.real, NOTCH.imag, 1, NODES**3)),
    ],
)
def test_headings_that_settle_the_reading_are_followed(header, columns):
    assert_holds(read(f"{header}\n{rows(NODES, *columns)}"))


@pytest.mark.parametrize(
    ("names", "node_first"),
    [(("zin", "f(zin)"), True), (("p", "F"), True), (("s", "Z"), True), (("q", "E"), True),
     (("f(z)", "z"), False), (("S", "E"), False), (("A", "omega"), False)],
)  # fmt: skip
def test_complex_nodes_leave_their_place_only_on_evidence(names, node_first):
    first, second = (1j * NODES, NOTCH) if node_first else (NOTCH, 1j * NODES)
    header = ",".join(f"{part}[{name}]" for name in names for part in ("Re", "Im"))
    samples = read(f"{header}\n{rows(first.real, first.imag, second.real, second.imag)}")
    assert_holds(samples, nodes=1j * NODES)


def test_another_kind_of_quantity_is_no_channel():
    columns = NODES, NOTCH.real, NOTCH.imag, (1 / NOTCH).real, (1 / NOTCH).imag
    text = "f,Re(Z),Im(Z),Re(Y),Im(Y)\n" + rows(*columns)
    data = measured(text)
    assert_holds(data)
    assert data.notes[0].endswith("--columns 1,4,5")
    assert_holds(measured(text, columns="1,4,5"), 1 / NOTCH)
    for a, b in (("Z11", "Z21"), ("x", "z"), ("up", "down")):
        assert measured(f"f,Re {a},Im {a},Re {b},Im {b}\n{rows(*columns)}").names == (a, b)


def test_a_parameter_must_be_constant_in_every_row():
    nodes = np.linspace(1, 3, 1001)
    width = np.full(1001, 3)
    text = "w [mm],f,Re,Im\n" + rows(width, nodes, nodes**2, nodes**3)
    assert read(text).reading.endswith("left out: column 1 (w [mm]) as a constant")
    width[1] = 4
    with pytest.raises(InputError, match="not in every row"):
        read("w [mm],f,Re,Im\n" + rows(width, nodes, nodes**2, nodes**3))


def test_a_sweep_is_not_taken_for_one_spectrum():
    energy, momentum = np.repeat([1.5, 2.5, 3.5], 9), np.tile(np.arange(9), 3)
    with pytest.raises(InputError, match="exactpade sweep"):
        measured("Energy,J,Re,Im\n" + rows(energy, momentum, energy * momentum, energy + momentum))


@pytest.mark.parametrize(
    ("text", "node", "value"),
    [
        ("f/Hz,Z'/Ohm,Z''/Ohm\n1,2,3\n", ("f", "Hz"), ("Z", "Ohm")),
        ("Energy,Re T,Im T\nMeV,fm,fm\n1,2,3\n", ("Energy", "MeV"), ("T", "fm")),
        ("Freq(Hz),S21(DB),S21(DEG)\n1,2,3\n", ("Freq", "Hz"), ("S21", "")),
        ("E (eV),delta (deg)\n1,2\n", ("E", "eV"), ("S", "")),
        ("# MHz Z RI R 50\n1 2 3\n", ("frequency", "MHz"), ("Z11", "")),
        ("1 2 3\n", ("", ""), ("", "")),
    ],
)
def test_names_and_units_stay_on_the_samples(text, node, value):
    for data in (read(text), measured(text), make_measurements(read(text))):
        assert (data.node_quantity, data.value_quantity) == (node, value)


def test_a_frame_is_read_by_its_headings_wherever_it_is_passed():
    frame = pd.DataFrame({"f [GHz]": NODES, "S21 (dB)": DECIBELS, "S21 (deg)": DEGREES})
    for data in (read_table(frame), make_samples(frame, None), make_measurements(frame)):
        assert_holds(data)
        assert data.node_quantity == ("f", "GHz")
        assert "rounded" in data.notes[0]
    assert make_measurements(frame.iloc[:, :2]).form == "db"
    with pytest.raises(InputError, match="no phase"):
        make_samples(frame.iloc[:, :2], None)


def test_options_outrank_headings():
    text = "f,S (dB),S (deg)\n" + rows(NODES, DECIBELS, np.angle(NOTCH))
    assert_holds(read(text, angle="rad"))
    assert_holds(read_table(io.StringIO(text), values="re-im"), DECIBELS + 1j * np.angle(NOTCH))


def test_a_sweep_keeps_the_name_and_unit_of_its_parameter():
    text = "E (meV),J,Re S,Im S\n" + rows([1, 1, 2, 2], [0, 1, 0, 1], [1, 2, 3, 4], 5)
    slices = read_slices(io.StringIO(text), Layout())
    assert [found.parameter_quantity for found in slices] == [("E", "meV")] * 2


@pytest.mark.parametrize("header", ["# k Sr Si", "theta,R,X", "r,I,Q", "w,sigma1,sigma2"])
def test_customary_names_in_their_usual_order_are_re_and_im(header):
    separator = "," if "," in header else " "
    text = f"{header}\n{rows(NODES, NOTCH.real, NOTCH.imag, separator=separator)}"
    assert_holds(read(text))
    assert_holds(measured(text))


def test_two_positive_sigmas_may_be_cross_sections():
    table = rows(NODES, abs(NOTCH), abs(NOTCH + 1))
    assert "--values power" in measured(f"E,sigma1,sigma2\n{table}").notes[0]
    for data in (
        measured(f"E,sigma1,sigma2\n{table}", values="power"),
        measured(f"E,sigma1 (mb),sigma2 (mb)\n{table}"),
    ):
        assert (data.form, len(data.channels)) == ("power", 2)
