"""Headers, blocks and error bars: each table is read rightly, or refused with the remedy."""

import io
import re

import numpy as np
import pytest
from helpers import run
from reading_helpers import NODES, NOTCH, UNITARY, assert_holds, doubles, read, rows

from exactpade import ExactPadeWarning, InputError, read_measurements
from exactpade.core.text import Text
from exactpade.reading.claimed_poles import read_claimed_poles
from exactpade.reading.coefficients import read_coefficients
from exactpade.reading.options import Layout
from exactpade.reading.reader import read_slices

PARTS = rows(NODES, NOTCH.real, NOTCH.imag)
BARS = np.linspace(0.001, 0.002, len(NODES))
WITH_BARS = rows(NODES, NOTCH.real, NOTCH.imag, BARS)
both_functions = pytest.mark.parametrize("values", [NOTCH, UNITARY], ids=["notch", "unitary"])


@both_functions
@pytest.mark.parametrize(
    "header",
    ["", "x,y1,y2", "a,b,c", "f,I,Q", "f,R,X", "J,Sr,Si", "E,Re(amplitude),Im(amplitude)",
     "w,Re Sigma,Im Sigma", "theta,Re f,Im f", "E,eps',eps''", "x,first,second",
     "f,in-phase,quadrature"],
)  # fmt: skip
def test_real_and_imaginary_parts_are_read_under_any_name(header, values):
    assert_holds(read(f"{header}\n{rows(NODES, values.real, values.imag)}"), values)


@both_functions
@pytest.mark.parametrize("degrees", [True, False])
@pytest.mark.parametrize(
    "names", ["amplitude,angle", "r,theta", "rho,phi", "amp,ph", "foo,bar", "suuruus,kulma"]
)
def test_a_polar_form_is_asked_about_whatever_its_names(names, degrees, values):
    text = f"J,{names}\n" + rows(NODES, abs(values), np.angle(values, deg=degrees))
    with pytest.raises(InputError, match=r"--values abs-arg --angle (deg|rad)"):
        read(text)
    assert_holds(read(text, values="abs-arg", angle="deg" if degrees else "rad"), values)


@both_functions
@pytest.mark.parametrize("header", ["", "x,y1,y2"])
def test_degrees_show_in_the_numbers_alone(header, values):
    with pytest.raises(InputError, match="--values abs-arg --angle deg"):
        read(f"{header}\n" + rows(NODES, abs(values), np.angle(values, deg=True)))


def test_an_unwrapped_angle_under_an_unknown_name_is_asked_about():
    with pytest.raises(InputError, match="--values abs-arg"):
        read("x,foo,bar\n" + rows(NODES, abs(NOTCH), 9 * NODES + np.angle(NOTCH)))


@pytest.mark.parametrize("scale", [1, 30, 300])
def test_an_impedance_without_a_header_is_not_taken_for_decibels(scale):
    nodes = np.geomspace(0.01, 1000, 40)
    values = scale * (0.2 + 1 / (1 + (1j * nodes) ** 0.8))
    assert_holds(read(rows(nodes, values.real, values.imag)), values, nodes)


def test_decibels():
    text = "f,S21 (dB),phase\n" + rows(NODES, 20 * np.log10(abs(NOTCH)), np.angle(NOTCH, deg=True))
    for options, advice in (
        ({}, "db-arg"),
        ({"values": "abs-arg"}, "db-arg"),
        ({"values": "db-arg"}, "--angle"),
    ):
        with pytest.raises(InputError, match=advice):
            read(text, **options)
    assert_holds(read(text, values="db-arg", angle="deg"))
    exact = read("1 -40 90\n2 -inf 0\n3 20 180", values="db-arg", angle="deg")
    assert exact == read("1 0 0.01\n2 0 0\n3 -10 0")


@pytest.mark.parametrize("names", ["Simag,Sreal", "Si,Sr", "ImS,ReS", "S'',S'", "T_I,T_R", "i,r"])
def test_a_header_may_put_the_imaginary_part_first(names):
    samples = read(f"J,{names}\n" + rows(NODES, NOTCH.imag, NOTCH.real))
    assert_holds(samples)
    assert re.search(r"Re = column 3 .*Im = column 2", samples.reading)


@pytest.mark.parametrize(
    ("header", "columns", "advice"),
    [
        ("f,Q,I", (NODES, NOTCH.imag, NOTCH.real), "--columns 1,3,2"),
        ("J,Im S,S", (NODES, NOTCH.imag, NOTCH.real), "--columns 1,3,2"),
        (
            "# J and the imaginary and real parts",
            (NODES, NOTCH.imag, NOTCH.real),
            "--columns 1,3,2",
        ),
        ("", (NOTCH.real, NOTCH.imag, NODES), "--columns 3,1,2"),
        ("x,y,dy", (NODES, NOTCH.real, BARS), "error bar"),
        ("x,Re S11,Im S21", (NODES, NOTCH.real, NOTCH.imag), "one quantity"),
        ("x,Re S,Im S", (NODES, NOTCH.real), "--values"),
    ],
)
def test_other_doubts_name_their_option(header, columns, advice):
    with pytest.raises(InputError, match=advice):
        read(f"{header}\n{rows(*columns)}")


def test_a_negated_part_and_error_columns_are_known_by_name():
    samples = read("f,Re(Z),-Im(Z)\n" + rows(NODES, NOTCH.real, -NOTCH.imag))
    assert_holds(samples)
    assert "Im = minus column 3" in samples.reading
    samples = read("x,re,u(re),im,u(im)\n" + rows(NODES, NOTCH.real, BARS, NOTCH.imag, BARS))
    assert_holds(samples)
    assert samples.reading.endswith("left out: column 3 (u(re)), column 5 (u(im))")


@pytest.mark.parametrize("separator", [" ", ","])
@pytest.mark.parametrize(
    "remark",
    ["# real and imaginary parts", "# imaginary frequency, real data", "sphere R=20 d=3.5",
     "# 3 0.5 0.2", "# phase is free"],
)  # fmt: skip
def test_a_sentence_is_no_header(remark, separator):
    samples = read(f"{remark}\n{PARTS.replace(',', separator)}")
    assert_holds(samples)
    assert samples.reading == "node = column 1, Re = column 2, Im = column 3"


def test_a_remark_that_could_be_a_header_does_not_move_the_nodes():
    with pytest.raises(InputError, match=r"column 1 .* looks more like the nodes"):
        read("# real imaginary parts\n" + PARTS)


@pytest.mark.parametrize("header", ["0,1,2", "1,2,3", "4,5,6"])
@pytest.mark.parametrize("start", [0, 0.5, 1])
def test_a_row_that_numbers_the_columns_is_the_header(header, start):
    nodes = start + np.arange(len(NODES))
    samples = read(f"{header}\n" + rows(nodes, UNITARY.real, UNITARY.imag))
    assert_holds(samples, UNITARY, nodes)
    assert "line 1 only numbers the columns" in samples.notes[0]


def test_consecutive_integers_that_suit_the_data_are_a_sample():
    assert len(read("0 1 2\n1 5 -3\n2 7 4\n")) == 3
    nodes = np.arange(1, 9) / 10
    with pytest.warns(ExactPadeWarning, match="line 1 was read as a sample"):
        assert len(read("0,1\n" + rows(nodes, np.exp(nodes)), values="re-im")) == 9


def blocks(first, second, shift=0.01):
    return first + PARTS + second + rows(NODES + shift, UNITARY.real, UNITARY.imag)


@pytest.mark.parametrize(
    ("first", "second", "shift"),
    [
        ("# k=1\n", "\n\n# k=2\n", 0.01),
        ("# k=1\n", "# k=2\n", 10),
        ("# singlet\n", "\n# triplet\n", 10),
        ("k = 1\nx,Re,Im\n", "k = 2\nx,Re,Im\n", 10),
        ("", "\n", 0),
    ],
)
def test_blocks_are_named_and_one_can_be_picked(first, second, shift):
    text = blocks(first, second, shift)
    with pytest.raises(InputError, match=r"blocks are 1 \(.*\), 2 \(.*--block 1"):
        read(text)
    assert_holds(read(text, block=1))
    chosen = read(text, block="2")
    assert_holds(chosen, UNITARY, NODES + shift)
    assert "block 2 of 2" in chosen.reading


def test_a_block_by_heading_or_all_of_them():
    text = blocks("# k=1.5\n", "# k=1\n")
    assert_holds(read(text, block="k = 1"), UNITARY, NODES + 0.01)
    assert len(read(text, block="all")) == 2 * len(NODES)
    with pytest.raises(InputError, match=r"no single block is '3'.*'k=1\.5'"):
        read(text, block=3)


def test_each_block_is_read_by_its_own_header():
    text = "x,Re,Im\n" + PARTS + "x,Im,Re\n" + rows(NODES + 5, UNITARY.imag, UNITARY.real)
    assert_holds(read(text, block=2), UNITARY, NODES + 5)
    with pytest.raises(InputError, match=r"line 44: .*another order"):
        read(text, block="all")


def test_a_comment_in_one_table_is_mentioned():
    samples = read(blocks("# x Re Im\n", "# restarted\n", 10))
    assert len(samples) == 2 * len(NODES)
    assert "comment in line 43" in samples.reading


@pytest.mark.parametrize("use", ["data_error", "noise_level", "sigma"])
@pytest.mark.parametrize(
    "spelling", ["u", "U", "column:4", "column:u", "col4", "col:4", "column 4", "c4", "@4", "$4"]
)
def test_error_bars_from_a_column(use, spelling):
    samples = read("x,y1,y2,u\n" + WITH_BARS, **{use: spelling}, node_range="1.5:")
    assert_holds(samples, NOTCH[10:], NODES[10:])
    assert list(map(float, getattr(samples, use))) == pytest.approx(BARS[10:], rel=1e-15)
    assert f"{use.replace('_', ' ')} = column 4 (u)" in samples.reading


def test_a_whole_number_is_a_column_only_if_the_table_cannot_be_read_otherwise():
    with pytest.warns(ExactPadeWarning, match=r"from column 4; write column:4 .* 4\.0"):
        assert float(read(WITH_BARS, data_error="4").data_error[0]) == 0.001
    with pytest.warns(ExactPadeWarning, match="the number 4; write column:4"):
        assert set(read(WITH_BARS, columns="1,2,3", data_error="4").data_error) == {4}
    for given, level in (("4.0", 4), (4, 4), ("2", 2), ("5", 5), ("0", 0)):
        assert set(read(WITH_BARS, columns="1,2,3", data_error=given).data_error) == {level}
    assert set(read("1 2 3\n2 3 5\n", data_error="3").data_error) == {3}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (WITH_BARS, {"data_error": "err"}, "no single column is named 'err'.*data error"),
        (WITH_BARS, {"data_error": "column:9"}, "column 9 holds no numbers"),
        (WITH_BARS, {"data_error": "c3", "columns": "1,2,3"}, "both data and error bars"),
        (WITH_BARS + "9,1,1,-1", {"data_error": "c4"}, "line 42: column 4: .*negative"),
        (WITH_BARS + "9,1,1,0", {"sigma": "c4"}, "line 42: column 4: sigma must be positive"),
    ],
    ids=range(5),
)
def test_bad_error_bars(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_repeated_nodes_are_kept_on_request():
    text = "1 2 3 0.1\n1 2.5 3 0.2\n2 0 1 0.3\n"
    samples = read(text, sigma="c4", repeats=True)
    assert list(map(float, samples.sigma)) == [0.1, 0.2, 0.3]
    assert doubles(samples.nodes).tolist() == [1, 1, 2]


def test_several_channels_each_with_its_sigma():
    columns = NODES, NOTCH.real, NOTCH.imag, BARS, UNITARY.imag, UNITARY.real, 2 * BARS
    text = "f,Re a,Im a,err a,Im b,Re b,err b\n" + rows(*columns)
    data = read_measurements(io.StringIO(text), sigma="err a,err b")
    assert (data.names, data.shape) == (("a", "b"), (2,))
    assert [doubles(c).tolist() for c in data.channels] == [NOTCH.tolist(), UNITARY.tolist()]
    assert [float(bars[0]) for bars in data.sigma] == [0.001, 0.002]
    levels = read_measurements(io.StringIO(text), sigma="0.5,0.25").sigma
    assert [float(bars[-1]) for bars in levels] == [0.5, 0.25]
    listed = read_measurements(io.StringIO(text), columns="1,2,3,6,5")
    assert listed.channels == data.channels
    with pytest.raises(InputError, match=r"2 sets of values.*--columns 1,2,3"):
        read(text)


def test_slices_carry_their_error_bars_and_constant():
    text = "E,k,J,Re,Im,err\n1,3,0,1,2,0.5\n1,3,1,3,4,0.25\n2,4,0,5,6,1\n2,5,1,7,8,1\n"
    first, second = read_slices(io.StringIO(text), Layout(), "k", noise_level="err")
    assert (first.extra, list(map(float, first.samples.noise_level))) == (3, [0.5, 0.25])
    assert first.samples.reading.startswith("parameter = column 1 (E), node = column 3 (J)")
    assert "line 5: column 2: 5 differs from 4" in second.error


@pytest.mark.parametrize(
    "text",
    ["1\n0.5\n0.25\n-2", "0 1\n1 0.5\n2 0.25\n3 -2",
     "n,Im c,Re c\n0,0,1\n1,0,0.5\n2,0,0.25\n3,0,-2",
     "1, 1/2, 1/4, -2", ",0\n0,1.0\n1,0.5\n2,0.25\n3,-2.0",
     "0,1\n1,0.50000\n2,0.25000\n3,-2.00000", "1 0\n0.5 0\n0.25 0\n-2 0"],
)  # fmt: skip
def test_coefficients(text):
    assert doubles(read_coefficients(io.StringIO(text), Layout())[0]).tolist() == [1, 0.5, 0.25, -2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n c\n0 1.5\n2 0.5\n4 0.1", "line 3: .*must be 1"),
        ("1 1.5\n2 0.5\n3 0.1", "powers or real parts"),
        ("1,5\n0,25\n-3,125", "decimal='comma'"),
        ("0\n1.0\n0.5", "pandas' header"),
    ],
)
def test_doubtful_coefficients(text, message):
    with pytest.raises(InputError, match=message):
        read_coefficients(io.StringIO(text), Layout())


@pytest.mark.parametrize(
    "command", [["poles"], ["fit"], ["precision"], ["enclose", "--disc=2+0.1i,0.5", "--bound=2"]]
)
def test_every_table_of_results_says_what_was_read(command):
    text = "x,Im,Re,T\n" + rows(NODES[15:24], NOTCH.imag[15:24], NOTCH.real[15:24], 7)
    bars = ["--data-error=1e-12"] * (command[0] == "enclose")
    printed = " ".join(run(*command, "-", *bars, "--phase=none", stdin=text).stdout.split())
    assert (
        "read: node = column 1 (x), Re = column 3 (Re), Im = column 2 (Im); left out: column 4 (T)"
    ) in printed


def test_a_claimed_pole_at_whole_numbers_is_no_header():
    for first in ("0 1", "1 2", "2,3"):
        rest = "\n0.318309886 -1.414213562".replace(" ", first[1])
        assert len(read_claimed_poles(Text("poles", first + rest)).poles) == 2
    with pytest.warns(ExactPadeWarning, match="line 1 only numbers the columns"):
        assert len(read_claimed_poles(Text("poles", "0,1\n0.318309886,-1.414213562")).poles) == 1
    with pytest.raises(InputError, match="expected Re and Im"):
        read_claimed_poles(Text("poles", "# index\n0.5\n0.7"))
