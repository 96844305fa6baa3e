"""Named arrays, several tables in one text, logs, and formats that are not read."""

import bz2
import io
import sys

import h5py
import numpy as np
import pytest
from reading_helpers import NODES, NOTCH, UNITARY, answers, assert_holds, measured, read, rows
from scipy.io import savemat

from exactpade import InputError, LimitError
from exactpade.core import text as text_module

PARTS = rows(NODES, NOTCH.real, NOTCH.imag)


def npz(arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def mat(arrays):
    savemat(file := io.BytesIO(), arrays, do_compression=True)
    return file.getvalue()


def hdf5(arrays, edit=None, **options):
    with h5py.File(file := io.BytesIO(), "w", **options) as opened:
        for name, array in arrays.items():
            opened.create_dataset(name, data=array, compression="gzip" if np.ndim(array) else None)
        if edit:
            edit(opened)
    return file.getvalue()


each_format = pytest.mark.parametrize("save", [npz, mat, hdf5])


@each_format
def test_nodes_and_values_alone_need_no_option(save):
    assert_holds(read(save({"S": NOTCH, "freq": NODES, "k": 1.5})))
    assert_holds(read(save({"data": np.c_[NODES, NOTCH.real, NOTCH.imag]})))
    assert_holds(
        read(save({"f": NODES, "S_dB": 20 * np.log10(abs(NOTCH)), "S_rad": np.angle(NOTCH)}))
    )


@each_format
def test_arrays_are_picked_by_name(save):
    signals = {name: np.arange(99.0) for name in ("t", "u", "v", "w", "y")}
    content = save({**signals, "f": NODES, "H": NOTCH, "G": UNITARY, "noise": NODES / 8})
    samples = read(content, columns="f,H", sigma="noise")
    assert_holds(samples)
    assert samples.sigma[0] * 8 == 1
    assert "arrays left out: 't'" in samples.reading
    with pytest.raises(InputError, match="'f' has 41, 'u' has 99"):
        read(content, columns="f,u")
    with pytest.raises(InputError, match=r"no array is named 'K'.*'H'"):
        read(content, sheet="K")
    with pytest.raises(InputError, match=r"no array is named 'K'.*'H'"):
        read(content, columns="K,L")


@pytest.mark.parametrize("save", [mat, hdf5])
def test_the_arrays_of_a_workspace_are_not_taken_for_channels(save):
    content = save({"freq": NODES, "H": NOTCH, "X": UNITARY})
    first, second = answers(content)
    assert_holds(measured(content, **first))
    assert_holds(measured(content, **second), UNITARY)


@each_format
def test_a_matrix_may_have_its_nodes_last(save):
    content = save({"f": NODES, "S": np.array([[UNITARY, UNITARY], [NOTCH, UNITARY]])})
    assert len(measured(content).channels) == 4
    assert_holds(read(content, columns="f,S[1,0]"))


def test_structs_and_groups():
    one, two = {"f": NODES, "S": NOTCH}, {"f": NODES, "S": UNITARY}
    paths = {"one/f": NODES, "one/S": NOTCH, "two/f": NODES, "two/S": UNITARY}
    for content, mark in ((mat({"one": one, "two": two}), "."), (hdf5(paths), "/")):
        assert_holds(read(content, sheet="two"), UNITARY)
        assert_holds(read(content, sheet="two", columns="f,S"), UNITARY)
        assert_holds(read(content, columns=f"one{mark}f,one{mark}S"))


def test_matlabs_own_hdf5_and_units():
    def mark(file):
        file["f"].attrs.update(MATLAB_class=np.bytes_("double"), units="GHz")

    values = np.rec.fromarrays([NOTCH.real[None], NOTCH.imag[None]], names="real,imag")
    samples = read(hdf5({"f": NODES[None], "S": values}, mark, userblock_size=512))
    assert_holds(samples)
    assert samples.node_quantity == ("f", "GHz")


def test_hdf5_opens_no_other_file(tmp_path):
    (tmp_path / "other.h5").write_bytes(hdf5({"S": NOTCH}))
    (tmp_path / "raw").write_bytes(NOTCH.tobytes())

    def link(file):
        file["linked"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "S")
        file.create_dataset("raw", (41,), complex, external=[(str(tmp_path / "raw"), 0, 41 * 16)])

    samples = read(hdf5({"f": NODES, "S": UNITARY}, link))
    assert_holds(samples, UNITARY)
    assert samples.reading.endswith("arrays left out: 'raw'")


@pytest.mark.parametrize("save", [mat, hdf5])
def test_damage_and_size_are_named(save, monkeypatch):
    with pytest.raises(InputError, match="damaged"):
        read(save({"f": NODES, "S": NOTCH})[:-60])
    monkeypatch.setattr(text_module, "MAX_FILE_BYTES", 20_000)
    with pytest.raises(LimitError, match="when unpacked"):
        read(save({"a": np.zeros((5000, 3))}))


def test_hdf5_names_its_extra(monkeypatch):
    content = hdf5({"f": NODES, "S": NOTCH})
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match="pip install h5py"):
        read(content)


TIMES = np.arange(60.0)
DRIFT = "OCV\nT,Vf,Vm,Ach,Temp\n" + rows(TIMES, np.sin(TIMES), np.cos(TIMES), TIMES**2, -TIMES)


def test_the_one_table_whose_headings_mark_a_spectrum_is_read():
    text = f"{DRIFT}ZCURVE\nFreq,Zreal,Zimag\n{PARTS}"
    for options in ({}, {"block": 2}, {"block": "zcurve"}, {"columns": "Freq,Zreal,Zimag"}):
        samples = read(text, **options)
        assert_holds(samples)
        assert "block 2 of 2 ('ZCURVE'" in samples.reading
    assert len(read(text, block=1, columns="1,2,3")) == len(TIMES)
    assert answers(text, columns="1,2,3") == [{"block": 2}]


def test_blocks_are_numbered_across_tables_of_every_width():
    text = f"a\n{PARTS}b\n{rows(NODES, UNITARY)}{DRIFT}c\n{rows(NODES, -NOTCH.real, NOTCH.imag)}"
    assert_holds(read(text, block=1))
    assert_holds(read(text, block="b"), UNITARY)
    assert_holds(read(text, block=4), -NOTCH.conj())


def test_a_short_table_does_not_displace_the_samples():
    poles = "n,Re,Im,width\n1,2.5,0.1,0.2\n2,2.6,0.2,0.4\n3,2.9,0.3,0.6\nsamples\n"
    assert_holds(read(poles + PARTS))
    blocks = f"{poles}# k=1\n{PARTS}# k=2\n{rows(NODES, UNITARY.real, UNITARY.imag)}"
    assert_holds(read(blocks, block=2), UNITARY)
    assert len(read(blocks, block=3)) == 3


def test_rows_that_start_with_text_keep_their_block_number():
    labelled = "".join(f"row,{line}\n" for line in PARTS.splitlines())
    text = f"levels\n{rows(TIMES[:4], 0.5, 0.25, 2)}samples\n{labelled}"
    assert_holds(read(text, columns="2,3,4", block=1))
    assert len(measured(text, columns="2,3,4", block=2)) == 4


def test_settings_between_two_traces_are_text():
    trace = "Trace\nStart,1e5\nStop,1e8\nFrequency,Data\n"
    text = trace + rows(NODES, NOTCH.real) + trace + rows(NODES, NOTCH.imag)
    assert_holds(read(text, block=2, values="re-im"), NOTCH.imag)


@pytest.mark.parametrize(
    ("title", "message"),
    [
        (" FRESCO - version 3.4: Coupled Reaction Channels", "a log of FRESCO"),
        ("  a  v  j  k  a'  v'  j'  k'  Re(S)  Im(S)", "a log of ABC"),
        ("some code", "as in a program's log"),
    ],
)
def test_a_log_is_called_one(title, message):
    step = " Total spin {0}\n {0} 7 0.5 0.25\n {0}.0 0.5 0.25i: elastic S-matrix\n"
    with pytest.raises(InputError, match=f"{message}.*standard input"):
        read(f"{title}\n" + "".join(map(step.format, range(30))))


def test_exports_that_need_only_respelling():
    cells = zip(NODES, 20 * np.log10(abs(NOTCH)), np.angle(NOTCH, deg=True), strict=True)
    spice = "".join("{:.17e}\t({:.17e}dB,{:.17e}°)\n".format(*row) for row in cells)
    assert_holds(read(f"Freq.\tV(out)\n{spice}".encode("cp1252")))
    assert_holds(read("# GHz S RI R\n" + PARTS.replace(",", " ")))
    wrapped = "{{1, 0.5 - 0.25*I}, {2,\n  1.5*^-3 + 2.*I},\n {3, 0.12\\\n5}}\n"
    assert read(wrapped) == read("1 0.5 -0.25\n2 0.0015 2\n3 0.125 0")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("CITIFILE A.01.00\nVAR FREQ MAG 2\nBEGIN\n1,2\n3,4\nEND\n", "CITIfile"),
        ("    -1\n    58\nNONE\n 1 2 3\n", "Universal File"),
        ("<?xml version='1.0'?>\n<a>1 2 3</a>", "XML"),
        (b"PAR1" + bytes(99), "Parquet"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1" + bytes(99), r"\.xls"),
        (bz2.compress(PARTS.encode()), "bzip2"),
    ],
    ids=range(6),
)
def test_a_format_that_is_not_read_is_refused_by_name(content, name):
    with pytest.raises(InputError, match=name):
        read(content)


@each_format
def test_a_table_beside_shorter_vectors_is_asked_about(save):
    vectors = {name: NODES[:20] ** k for k, name in enumerate("tuv", 1)}
    content = save({**vectors, "data": np.c_[NODES, NOTCH.real, NOTCH.imag]})
    assert_holds(read(content, **answers(content)[0]))
