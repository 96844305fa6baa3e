"""Other programs' files, arrays and DataFrames, and files that are large."""

import gzip
import io
import pickle
import sys
import tracemalloc
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest
from flint import acb, arb
from reading_helpers import NODES, NOTCH, assert_holds, doubles, read, rows

from exactpade import InputError, LimitError, read_table
from exactpade.core import text as text_module
from exactpade.reading.measurements import make_measurements
from exactpade.reading.samples import make_samples

TABLE = np.c_[NODES, NOTCH.real, NOTCH.imag]


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in sheets.items():
        sheet = book.create_sheet(title)
        for row in content:
            sheet.append(row)
    return saved(book.save)


FILES = {
    "gzip": gzip.compress(rows(*TABLE.T).encode()),
    "npy": saved(np.save, TABLE),
    "npy, transposed": saved(np.save, TABLE.T),
    "npy, complex": saved(np.save, np.c_[NODES, NOTCH]),
    "npy, fields": saved(np.save, np.rec.fromarrays(TABLE.T[::-1], names="im,re,x")),
    "npy in gzip": gzip.compress(saved(np.save, TABLE.astype(">f8"))),
    "npz": saved(np.savez, NODES, NOTCH),
    "npz, named": saved(np.savez_compressed, S=NOTCH, x=NODES, k=1.5),
    "npz, one table": saved(np.savez, data=TABLE),
    "xlsx": workbook(notes=[["a run"]], data=[["title"], [], ["x", "Re", "Im"], *TABLE.tolist()]),
    "savetxt": saved(np.savetxt, np.c_[NODES, NOTCH]),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_file_is_known_by_its_content(kind):
    assert_holds(read(FILES[kind]))
    assert_holds(read(FILES[kind], node_range="2:"), NOTCH[20:], NODES[20:])


@pytest.mark.parametrize(
    "text",
    [
        "1\t0.5 - 0.25im\n2\t0.0 + 1.0im\n3\t1.0e-3 + 0.0im\n",
        "1.0 + 0.0im 1//2 - 1//4*im\n2.0 + 0.0im 0 + 1im\n3.0 + 0.0im 1.0f-3 + 0.0f0im\n",
        "1.,0.5 - 2.5*^-1*I\n2.,0. + 1.*I\n3.,1.`20.*^-3\n",
        "1 1/2 - I/4\n2 I\n3 1/1000\n",
        "1 0.5 - 0.25 I\n2 1. I\n3 1.*^-3\n",
        "1    0.500- 0.25j\n2    0.000+ 1.00j\n3    0.001+ 0.00j\ndtype: complex128\n",
    ],
)
def test_numbers_of_julia_mathematica_and_pandas_are_exact(text):
    assert read(text) == read("1 1/2 -1/4\n2 0 1\n3 1/1000 0\n")


FRAMES = {
    "complex": pd.DataFrame({"E": NODES, "S": NOTCH}),
    "parts": pd.DataFrame({"Im S": NOTCH.imag, "Re S": NOTCH.real, "E": NODES}),
    "neutral": pd.DataFrame(TABLE, columns=["x", "y1", "y2"]),
    "nameless": pd.DataFrame(TABLE),
    "indexed": pd.DataFrame({"re": NOTCH.real, "im": NOTCH.imag}, index=NODES),
    "series": pd.Series(NOTCH, index=NODES),
    "named series": pd.Series(NOTCH, index=pd.Index(NODES, name="E"), name="S"),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_pandas_objects_and_their_files(kind):
    frame = FRAMES[kind]
    assert_holds(make_samples(frame, None))
    assert_holds(read_table(frame))
    assert_holds(read(frame.to_csv()))
    assert_holds(read(frame.to_csv(sep="\t")))
    assert_holds(read(saved(frame.to_excel)))


@pytest.mark.parametrize("table", [TABLE, TABLE.tolist(), TABLE.T, (NODES, NOTCH)], ids=range(4))
def test_a_table_stands_for_nodes_and_values(table):
    assert make_samples(table, None) == make_samples(NODES, NOTCH)
    assert make_measurements(table) == make_measurements(NODES, NOTCH)


def test_a_frame_gets_the_doubts_and_the_error_bars_of_a_file():
    polar = pd.DataFrame({"x": NODES, "r": abs(NOTCH), "theta": np.angle(NOTCH)})
    with pytest.raises(InputError, match=r"(?s)abs-arg.*read_table"):
        make_samples(polar, None)
    assert_holds(read_table(polar, values="abs-arg"))
    frame = FRAMES["neutral"].assign(u=NODES / 8)
    assert make_samples(frame, None, data_error="u").data_error[0] * 8 == 1
    assert make_measurements(frame, sigma="column:4").sigma[0][-1] * 8 == 3


def test_a_ball_is_a_sample_with_that_data_error():
    values = [acb(arb(1, 0.375), arb(2, 0.5)), arb(3, 0.25), 4]
    samples = make_samples([0, 1, 2], values, data_error=[1, 0, 0.5])
    assert doubles(samples.values).tolist() == [1 + 2j, 3, 4]
    for bound, exact in zip(samples.data_error, (1.625, 0.25, 0.5), strict=True):
        assert exact <= Fraction(str(bound)) < exact + 1e-8


def test_sheets_and_arrays_are_picked_by_name():
    book = workbook(one=[[1, 2.5, 3], [2, 0.1, "4,0"]], two=TABLE.tolist())
    archive = saved(np.savez, one=TABLE[:5], two=TABLE)
    for content in (book, archive):
        with pytest.raises(InputError, match=r"'one'.*'two'.*--sheet"):
            read(content)
        assert_holds(read(content, sheet="two"))
    assert read(book, sheet=1) == read("1 5/2 3\n2 1/10 4")


class Loud:
    def __reduce__(self):
        return pytest.fail, ("a file was unpickled",)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(np.save, np.array([Loud()])), "pickled objects"),
        (saved(np.savez, x=np.array([Loud()])), "pickled objects"),
        (pickle.dumps(TABLE), "a binary file"),
        (TABLE.tobytes(), "a binary file"),
        (np.arange(300).tobytes(), "a binary file"),
        (b"\x89HDF\r\n\x1a\n" + bytes(500), "a binary file"),
        (np.random.default_rng(0).bytes(2001), "a binary file"),
        (FILES["npy"][:-9], "cut short"),
        (FILES["gzip"][:-9], "damaged gzip"),
        (FILES["xlsx"][:-99], "damaged workbook"),
        (saved(np.save, np.where(TABLE == 2, np.nan, TABLE)), "row 20: column 1: nan"),
        (workbook(a=[[1, 2, 3.5], [2, "=A1", 4], [3, 4, 6]]), "line 2: column 2"),
        (b'{"x": [1, 2]}', "JSON"),
    ],
    ids=range(13),
)
def test_an_unusable_file_is_called_what_it_is(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_workbook_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="'xlsx' extra"):
        read(FILES["xlsx"])


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(b"\n" * 50_000),
        saved(np.savez_compressed, np.zeros((5000, 3))),
        workbook(a=[[1, 1, 1]] * 500),
    ],
    ids=["gzip", "npz", "xlsx"],
)
def test_the_size_limit_applies_after_unpacking(content, monkeypatch):
    monkeypatch.setattr(text_module, "MAX_FILE_BYTES", 20_000)
    with pytest.raises(LimitError, match="when unpacked"):
        read(content)


@pytest.mark.parametrize(
    "row", ["{} {} 0.5", '"{}","{}","0.5"', "{} {}+0.5i run {word}", "{} {} 0.5\n# {word}"]
)
def test_a_range_of_a_large_file_takes_memory_like_the_file(row):
    words = ("".join("abcdefghij"[int(digit)] for digit in f"{k:05}") for k in range(20_000))
    text = "\n".join(row.format(k, f"{k / 7:.40f}", word=w) for k, w in enumerate(words)).encode()
    tracemalloc.start()
    samples = read(text, node_range="14000:14002")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_holds(samples, np.arange(14000, 14003) / 7 + 0.5j, np.arange(14000, 14003))
    assert peak < 6 * len(text)


def test_a_damaged_row_far_outside_the_range_is_still_found():
    lines = [f"{k} 0.5 0.25" for k in range(20_000)]
    lines[12_345] = "12345 0.5"
    with pytest.raises(InputError, match="line 12346: 2 columns"):
        read("\n".join(lines), node_range="0:3")
