"""Data without a phase."""

import io

import numpy as np
import pytest
from reading_helpers import NODES, NOTCH, doubles, read, rows

from exactpade import InputError, enclose, read_measurements, reconstruct
from exactpade.reading.measurements import make_measurements

FORMS = {"abs": abs(NOTCH), "db": 20 * np.log10(abs(NOTCH)), "power": abs(NOTCH) ** 2}


def measured(text, **options):
    return read_measurements(io.StringIO(text), **options)


@pytest.mark.parametrize("form", FORMS)
def test_numbers_and_error_bars_stay_as_written(form):
    data = measured(rows(NODES, FORMS[form], NODES / 8), values=form, sigma="column:3")
    assert (data.form, data.notes) == (form, ())
    assert doubles(data.values).tolist() == FORMS[form].tolist()
    assert list(map(float, data.sigma[0])) == (NODES / 8).tolist()
    assert make_measurements(NODES, FORMS[form], form=form).form == form
    assert make_measurements(np.c_[NODES, FORMS[form]], form=form).form == form


def test_several_real_channels():
    data = measured("1 2 3\n2 4 5\n", values="power", columns="1,2,3")
    assert [doubles(row).tolist() for row in data.values] == [[2, 3], [4, 5]]


def test_values_have_the_shape_that_was_given():
    data = make_measurements([1, 2], np.arange(12).reshape(2, 3, 2) * 1j)
    assert complex(data.values[1][2][0]) == 10j
    assert make_measurements(data.nodes, data.values) == data


def test_only_a_fit_takes_them():
    data = make_measurements(NODES, abs(NOTCH), form="abs")
    for attempt in (
        lambda: read(rows(NODES, abs(NOTCH)), values="abs"),
        lambda: reconstruct(data),
        lambda: enclose(data, centre=2, radius=1, bound=1),
    ):
        with pytest.raises(InputError, match=r"no phase.*exactpade fit"):
            attempt()


@pytest.mark.parametrize(
    ("values", "form", "message"),
    [(NOTCH, "power", "must be real"), (-NODES, "abs", "negative"), (NODES, "dB", "form must be")],
)
def test_numbers_that_do_not_suit_their_form(values, form, message):
    with pytest.raises(InputError, match=message):
        make_measurements(NODES, values, form=form)


def test_real_values_that_are_never_negative_draw_one_remark():
    data = measured(rows(NODES, abs(NOTCH)), values="re-im")
    (remark,) = make_measurements(data).notes
    assert "--values abs" in remark
    assert not make_measurements(data, form="abs").notes
    assert not make_measurements(NODES, NOTCH.imag).notes
