"""Data without a phase."""

import numpy as np
import pytest
from reading_helpers import NODES, NOTCH, doubles, measured, read, rows

from exactpade import InputError, enclose, reconstruct
from exactpade.reading.measurements import make_measurements

FORMS = {"abs": abs(NOTCH), "db": 20 * np.log10(abs(NOTCH)), "power": abs(NOTCH) ** 2}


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
        with pytest.raises(InputError, match=r"no phase.*exactpade.fit"):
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


@pytest.mark.parametrize(
    ("name", "form"),
    [("|S21|", "abs"), ("Magnitude", "abs"), ("|S21| (dB)", "db"), ("Power [dBm]", "db"),
     ("|S|^2", "power"), ("counts", "power"), ("sigma", "power"), ("total (mb)", "power")],
)  # fmt: skip
def test_the_form_is_taken_from_a_header_that_names_it(name, form):
    text = f"E,{name}\n{rows(NODES, FORMS[form])}"
    data = measured(text)
    assert (data.form, doubles(data.values).tolist()) == (form, FORMS[form].tolist())
    with pytest.raises(InputError, match="no phase"):
        read(text)
    assert len(read(text, values="re-im")) == len(NODES)


@pytest.mark.parametrize(
    ("name", "is_sigma"),
    [("dsigma", True), ("error", True), ("weight", False), ("error (%)", False)],
)
def test_the_error_bar_beside_them_is_their_sigma(name, is_sigma):
    text = f"E,sigma,{name}\n{rows(NODES, FORMS['power'], NODES / 8)}"
    sigma = measured(text).sigma
    assert list(map(float, sigma[0])) == (NODES / 8).tolist() if is_sigma else sigma is None
    assert set(measured(text, sigma=2).sigma[0]) == {2}


def test_an_unknown_column_may_be_the_phase():
    with pytest.raises(InputError, match="--values abs-arg"):
        measured("f,|S|,foo\n" + rows(NODES, abs(NOTCH), np.angle(NOTCH)))


@pytest.mark.parametrize(
    ("header", "last"),
    [("", 0), ("f,S (dB),S (deg)", NODES), ("f,mag,phase", NODES), ("f,y,err", NODES)],
)
def test_the_form_that_is_asked_for_finds_its_column(header, last):
    data = measured(f"{header}\n{rows(NODES, FORMS['db'], last)}", values="db")
    assert doubles(data.values).tolist() == FORMS["db"].tolist()


@pytest.mark.parametrize(
    ("header", "bars"),
    [
        ("error (mb),cross section (mb),E (MeV)", [1]),
        ("E,dE,sigma,dsigma", [4]),
        ("E,sigma_el,sigma_tot,dsigma_el,dsigma_tot", [4, 5]),
        ("E,counts A,error,counts B,error", [3, 5]),
        ("E,dE,sigma", []),
        ("E,sigma (nb),stat (nb),syst (nb)", [3]),
        ("E,xs (b),dxs (b)", [3]),
        ("E,events,+/-", [3]),
        ("E,sigma,error up,error down", []),
    ],
)
def test_each_channel_finds_its_own_error_bar(header, bars):
    columns = [NODES + k for k in range(1, header.count(",") + 2)]
    sigma = measured(f"{header}\n{rows(*columns)}").sigma
    assert [channel[0] - 1 for channel in sigma or ()] == bars


def test_a_leading_angle_is_the_node():
    data = measured("theta (deg),|f|,error\n" + rows(NODES, FORMS["abs"], NODES / 8))
    assert data.reading.startswith("node = column 1 (theta (deg)), modulus = column 2 (|f|), sigma")
