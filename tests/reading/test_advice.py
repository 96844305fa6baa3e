"""A question's first answer reads the file rightly, and no answer leads to a second question."""

import random

import numpy as np
import pytest
from reading_helpers import NODES, NOTCH, UNITARY, answers, doubles, measured, read, rows

from exactpade import InputError

DECIBELS, DEGREES, RADIANS = 20 * np.log10(abs(NOTCH)), np.angle(NOTCH, deg=True), np.angle(NOTCH)
PARTS = NODES, NOTCH.real, NOTCH.imag
OTHER = UNITARY.real, UNITARY.imag
BARS = np.linspace(0.001, 0.002, len(NODES))
COUNTS = np.random.default_rng(0).poisson(900 * abs(NOTCH) ** 2).astype(float)
IN_EV, IN_OHM = ("".join(map(row.format, *PARTS)) for row in ("{} eV {} {}\n", "{},{} Ohm,{}\n"))
CASES = {
    "dB and radians": (rows(NODES, DECIBELS - 6, RADIANS), NOTCH * 10**-0.3),
    "modulus and degrees": (rows(NODES, abs(NOTCH), DEGREES), NOTCH),
    "angle first": (rows(NODES, DEGREES, abs(NOTCH)), NOTCH),
    "mag in dB": ("freq,mag,phase\n" + rows(NODES, DECIBELS, DEGREES), NOTCH),
    "mag in dB, with a unit": ("f,mag,phase (deg)\n" + rows(NODES, DECIBELS, DEGREES), NOTCH),
    "no unit": ("f,T,phase,|S|\n" + rows(NODES, 4, RADIANS, abs(NOTCH)), NOTCH),
    "minus the angle": ("f,T,|Z|,-phase\n" + rows(NODES, 4, abs(NOTCH), -DEGREES), NOTCH),
    "two channels, no unit": (
        "f,|S11|,arg S11,|S21|,arg S21\n" + rows(NODES, abs(NOTCH), DEGREES, abs(NOTCH), DEGREES),
        [NOTCH, NOTCH],
    ),
    "an unknown size": ("f,S21,phase (deg)\n" + rows(NODES, abs(NOTCH), DEGREES), NOTCH),
    "a gain": ("f,gain,phase (deg)\n" + rows(NODES, DECIBELS, DEGREES), NOTCH),
    "eta and delta": ("E,delta,eta\n" + rows(NODES, DEGREES / 2, abs(NOTCH)), NOTCH),
    "|S| and delta": ("E,|S|,delta (deg)\n" + rows(NODES, abs(NOTCH), DEGREES / 2), NOTCH),
    "a phase shift": ("E,delta\n" + rows(NODES, np.angle(UNITARY) / 2), UNITARY),
    "Q before I": ("f,Q,I\n" + rows(NODES, NOTCH.imag, NOTCH.real), NOTCH),
    "Re and Im in dB": ("f,Re (dB),Im (deg)\n" + rows(NODES, DECIBELS, DEGREES), NOTCH),
    "nodes last": (rows(NOTCH.real, NOTCH.imag, NODES), NOTCH),
    "a remark for a header": ("# real imaginary parts\n" + rows(*PARTS), NOTCH),
    "nodes last, and more": (rows(NOTCH.real, NOTCH.imag, NODES, NODES, 0.5), NOTCH),
    "a constant first": (rows(3 + 0 * NODES, *PARTS), NOTCH),
    "a constant first, in dB": (rows(3 + 0 * NODES, NODES, DECIBELS, DEGREES), NOTCH),
    "a constant and one column": ("T (K),x,y\n" + rows(3 + 0 * NODES, NODES, COUNTS), COUNTS),
    "a count and one column": ("n,f,amp\n" + rows(range(41), NODES, COUNTS), COUNTS),
    "a spare column": (rows(*PARTS, BARS), NOTCH),
    "a counting first row": ("41,1,3\n" + rows(*PARTS), NOTCH),
    "a column of zeros": ("Frequency,Data,Data\n" + rows(NODES, DECIBELS, 0), DECIBELS),
    "one column": (rows(NODES, abs(NOTCH)), abs(NOTCH)),
    "one column in dB": (rows(NODES, DECIBELS), DECIBELS),
    "a magnitude in dB": ("f,mag\n" + rows(NODES, DECIBELS), DECIBELS),
    "a value and its error": ("x,y,dy\n" + rows(NODES, abs(NOTCH), BARS), abs(NOTCH)),
    "a constant error": (rows(NODES, COUNTS, 20), COUNTS),
    "a relative error": (rows(NODES, COUNTS, COUNTS / 50), COUNTS),
    "counts and their roots": (rows(NODES, COUNTS, COUNTS**0.5), COUNTS),
    "a unit after the nodes": (IN_EV, NOTCH),
    "a unit after Re": ("E (eV),Re S,Im S\n" + IN_OHM, NOTCH),
    "real parts alone": ("f,Re a,Re b,Re c\n" + rows(*PARTS, OTHER[0]), NOTCH.real),
    "two blocks": (f"# k=1\n{rows(*PARTS)}\n# k=2\n{rows(NODES, *OTHER)}", NOTCH),
    "two widths": (
        f"first\n{rows(*PARTS)}second\n{rows(NODES, *OTHER, 1)}third\n{rows(*PARTS)}",
        NOTCH,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_first_answer_is_right(case):
    text, values = CASES[case]
    data = measured(text, **answers(text)[0])
    np.testing.assert_allclose(doubles(data.nodes), NODES)
    np.testing.assert_allclose(list(map(doubles, data.channels)), np.atleast_2d(values))


@pytest.mark.parametrize("case", sorted(set(CASES) - {"two widths"}))
def test_every_answer_settles_the_question(case):
    text = CASES[case][0]
    for options in answers(text):
        assert len(measured(text, **options)) >= len(NODES)


@pytest.mark.parametrize("header", ["", "sigma,omega,Re H,Im H\n"])
@pytest.mark.parametrize("columns", [(0 * NODES, NODES), (NODES, 0.1)], ids=["axis", "line"])
def test_complex_nodes_come_first_where_they_lie_on_a_line(header, columns):
    text = header + rows(*columns, NOTCH.real, NOTCH.imag)
    nodes = measured(text, **answers(text)[0]).nodes
    np.testing.assert_allclose(doubles(nodes), columns[0] + 1j * columns[1])


def test_each_of_several_channels_is_offered_to_a_command_that_takes_one():
    text = "f,S11 (dB),S11 (deg),S21 (dB),S21 (deg)\n"
    text += rows(NODES, DECIBELS, DEGREES, 0, np.angle(UNITARY, deg=True))
    found = [doubles(read(text, **options).values) for options in answers(text, read)]
    np.testing.assert_allclose(found, [NOTCH, UNITARY])


def test_forms_without_a_phase_are_offered_only_to_a_fit():
    text = rows(NODES, abs(NOTCH))
    assert {"values": "abs"} in answers(text)
    assert all(read(text, **options) for options in answers(text, read))


def test_what_is_usual_raises_no_question():
    from_zero = np.r_[0, NODES + 1000]
    assert len(read(rows(from_zero, np.sin(from_zero), np.cos(from_zero)))) == len(from_zero)
    assert not measured("x,Re,Im\n" + rows(NODES, NOTCH.imag, 0)).notes


@pytest.mark.parametrize("reader", [read, measured])
@pytest.mark.parametrize("header", ["", "x,f,zero\n"])
def test_zeros_are_read_as_an_imaginary_part_with_a_note(reader, header):
    text = header + rows(NODES, DECIBELS, 0)
    data = reader(text)
    assert doubles(data.values).tolist() == DECIBELS.tolist()
    (note,) = data.notes
    assert "all zeros" in note
    assert "--columns 1,2 --values db " in note
    assert not reader(text, values="re-im").notes


def test_an_angle_needs_a_form_that_has_one():
    with pytest.raises(InputError, match="--angle needs --values"):
        read(rows(*PARTS), angle="deg")


def test_a_cross_section_at_one_angle_is_offered_with_its_error_bars():
    text = rows(NODES, 55, COUNTS, BARS)
    data = measured(text, **next(options for options in answers(text) if "sigma" in options))
    assert (data.form, doubles(data.values).tolist()) == ("power", COUNTS.tolist())
    assert list(map(float, data.sigma[0])) == BARS.tolist()


@pytest.mark.parametrize("header", ["", "E,a,da,b,db\n"])
def test_real_channels_are_offered_with_their_error_bars(header):
    text = header + rows(NODES, COUNTS, BARS, abs(NOTCH), 2 * BARS)
    data = measured(text, values="power", **answers(text, values="power")[0])
    np.testing.assert_allclose(list(map(doubles, data.channels)), [COUNTS, abs(NOTCH)])
    np.testing.assert_allclose([list(map(float, bars)) for bars in data.sigma], [BARS, 2 * BARS])


COLUMNS = {
    "x": (NODES, ["f", "E", "Freq (GHz)", "theta"]),
    "r": (NOTCH.real, ["Re", "Re S", "a", "I", "y1"]),
    "i": (NOTCH.imag, ["Im", "Im S", "b", "Q", "y2"]),
    "m": (abs(NOTCH), ["mag", "|S|", "y", "sigma", "eta"]),
    "d": (DECIBELS, ["dB", "S21 (dB)", "mag", "gain"]),
    "g": (DEGREES, ["phase", "phase (deg)", "delta"]),
    "e": (BARS, ["err", "dy", "sigma", "u"]),
    "c": (55 + 0 * NODES, ["T (K)", "angle", "w"]),
}
LAYOUTS = "xri xir xmg xdg xgm xm xd xg xme xrie cxri xcme xmm xmgmg xriri rix xmeme cxm cxdg"


@pytest.mark.parametrize("layout", LAYOUTS.split())
def test_no_answer_about_a_generated_table_leads_to_an_error(layout):
    rng = random.Random(layout)
    table = rows(*(COLUMNS[letter][0][::3] for letter in layout))
    for _ in range(6):
        text = ",".join(rng.choice(COLUMNS[letter][1]) for letter in layout) + "\n" + table
        try:
            offered = [{}] * bool(measured(text))
        except InputError:
            offered = answers(text)
        assert {len(measured(text, **options)) for options in offered} == {14}


def test_an_answer_keeps_every_channel():
    text = rows(NODES, DECIBELS, DEGREES, DECIBELS - 20, DEGREES)
    both = {"columns": "1,2,3,4,5"}
    data = measured(text, **both | answers(text, **both)[0])
    np.testing.assert_allclose(list(map(doubles, data.channels)), [NOTCH, NOTCH / 10])
    assert {"columns": (1, 2, 3, 4, 5), "values": "db-arg", "angle": "deg"} in answers(text)


def test_a_formula_with_a_constant_imaginary_part_is_read_with_a_note():
    data = measured(rows(NODES, NODES**2, 0.5))
    assert doubles(data.values).tolist() == (NODES**2 + 0.5j).tolist()
    assert "--sigma column:3" in data.notes[0]
