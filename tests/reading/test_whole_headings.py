"""A heading counts as understood only if all of it is."""

import random

import numpy as np
import pytest
from reading_helpers import NODES, NOTCH, answers, assert_holds, doubles, measured, read, rows

from exactpade import ExactPadeWarning, QuestionError

SIZE, DEGREES = abs(NOTCH), np.angle(NOTCH, deg=True)
DECIBELS = 20 * np.log10(SIZE) + 40
FORMS = {"abs": SIZE, "db": DECIBELS, "power": SIZE**2}


@pytest.mark.parametrize("style", ["{} ({})", "{} [{}]", "{}({})"])
@pytest.mark.parametrize("name", ["Power", "Amplitude", "|S21|", "Level", "|S|^2"])
@pytest.mark.parametrize(
    "unit", ["dBW", "dBuV", "dBµV/m", "dBFS", "DBSM", "dBm/Hz", "dB re 1 µPa", "dB(A)", "decibels"]
)
def test_any_db_unit_is_decibels(unit, name, style):
    heading = style.format(name, unit)
    assert measured(f"f,{heading}\n{rows(NODES, DECIBELS)}").form == "db"
    assert_holds(read(f"f,{heading},Phase (deg)\n{rows(NODES, DECIBELS, DEGREES)}"), 100 * NOTCH)


@pytest.mark.parametrize(
    ("form", "header"),
    [("power", h) for h in ("amplitude^2", "Amplitude²", "mag**2", "Magnitude squared", "abs2(S)",
        "Cross section (10^-16 cm^2)", "PSD (V^2/Hz)", "dsigma/dOmega (mb/sr)", "12C yield")]
    + [("db", h) for h in ("Power_dBW", "amplitude dBuV", "20log|S| (dB)", "Power\nGHz,dBW")]
    + [("abs", h) for h in ("Amplitude (mV)", "|Z| (Ω·cm²)", "Transmission magnitude", "|G*| (Pa)",
        "Amplitude (V/sqrt(Hz))", "abs(Vout/Vin)", "Magnitude\n-,-", "Magnitude\nGHz,1")],
)  # fmt: skip
def test_a_heading_that_is_understood_gives_its_form(form, header):
    data = measured(f"f,{header}\n{rows(NODES, FORMS[form])}")
    assert (data.form, data.notes) == (form, ())
    assert doubles(data.values).tolist() == FORMS[form].tolist()


@pytest.mark.parametrize(
    "heading",
    ["log|S|", "ln(mag)", "log(magnitude)", "log10 amplitude", "sqrt(power)", "1/|S|", "1-|S|",
     "|S|^4", "|S|³", "amplitude^0.5", "d|S|/df", "Magnitude (Np)", "Amplitude (V^2)",
     "Amplitude (W)", "Amplitude (counts)", "Power (bels)", "intensity^2", "log sigma",
     "Amplitude (V2)", "Amplitude_W", "PSD (V/sqrt(Hz))", "PSD (nV/√Hz)", "S21 (mdB)",
     "Amplitude (Vrms^2)", "dIntensity/dE", "dS21/df (dB/Hz)",
     "Amplitude [mW]", "exp(|S|)", "f(|S|)", "10^mag", "Power (W^2)", "Power (1/W)",
     "Magnitude (0.1 dB)", "1/|S| (dB)", "LogMag (Np)", "Magnitude\nGHz,Np"],
)  # fmt: skip
def test_a_unit_power_or_function_that_is_not_understood_draws_a_question(heading):
    text = f"f,{heading}\n{rows(NODES, SIZE)}"
    with pytest.raises(QuestionError, match="not wholly understood"):
        measured(text)
    forms = {measured(text, **options).form for options in answers(text)}
    assert forms == {"abs", "db", "power", "complex"}


@pytest.mark.parametrize(
    "header",
    ["|S|,cos(phase) (deg)", "|S|,phase (deg/10)", "|S|,phase (10^-3 rad)", "|S|,phase (mrad)",
     "|S|,phase (milli deg)", "eta,2*delta (deg)", "eta^2,delta (deg)", "log r,theta (deg)",
     "|S|,180-Phase (deg)", "|S|,Phase (-deg)", "|S|,Phase (2pi rad)", "|S|,Phase (m°)",
     "Re(Z),Im(-Z)", "Re(Z),(-Im(Z))", "Re(Z),-1*Im(Z)", "Zreal,Zimag_neg", "Re(Z),|Im(Z)|",
     "Re(Z),Im(Z)/omega", "Re(Z) x1000,Im(Z)", "Re(Z) (mOhm),Im(Z) (MOhm)",
     "log(Re Z),log(Im Z)", "Re(S)^2,Im(S)^2"],
)  # fmt: skip
def test_so_does_one_on_an_angle_or_a_part(header):
    with pytest.raises(QuestionError):
        read(f"f,{header}\n{rows(NODES, SIZE, DEGREES)}")


@pytest.mark.parametrize(
    "header",
    ["Re(log S),Im(log S)", "log S real,log S imag", "10^3 Re f,10^3 Im f", "Re k^2,Im k^2"],
)
def test_the_parts_of_a_function_are_parts(header):
    assert_holds(read(f"f,{header}\n{rows(NODES, NOTCH.real, NOTCH.imag)}"))


@pytest.mark.parametrize("minus", "-−–")
def test_any_dash_is_a_minus(minus):
    assert_holds(read(f"f,Z',{minus}Z''\n{rows(NODES, NOTCH.real, -NOTCH.imag)}"))


@pytest.mark.parametrize("error", ["err^2", "log err", "1/err", "err (2σ)", "err_95", "err x1000"])
def test_an_error_bar_that_is_not_understood_is_not_used(error):
    data = measured(f"E,counts,{error}\n{rows(NODES, SIZE, NODES / 99)}")
    assert data.sigma is None
    assert "was not used as error bars" in data.notes[0]


def test_a_power_that_is_negative_throughout_is_asked_about():
    assert answers(f"f,Power\n{rows(NODES, DECIBELS - 90)}")[0] == {"values": "db"}


def test_a_word_over_both_columns_or_beside_a_power_is_a_name():
    assert_holds(read(f"f,Fluxonium mag,Fluxonium phase (deg)\n{rows(NODES, SIZE, DEGREES)}"))
    data = measured(f"E,Auger intensity\n{rows(NODES, SIZE)}")
    assert data.form == "power"
    assert "'auger' as only a name" in data.notes[0]


def test_an_angle_in_an_unknown_unit_is_not_taken_for_radians_in_silence():
    with pytest.warns(ExactPadeWarning, match="check the unit of the angle"):
        read(f"f,mag,phase (turns)\n{rows(NODES, SIZE, DEGREES / 360)}", values="abs-arg")


@pytest.mark.parametrize("separator", [",", " ", "\t"])
@pytest.mark.parametrize(
    "units", ["eV,1,1", "-,-,-", "1/cm,1,1", "-,1,1", "eV,1.0,1.0E+00", "K,-,-", "[eV],[1],[1]"]
)
def test_a_row_of_units_may_hold_ones_and_dashes(units, separator):
    text = f"E,ReS,ImS\n{units}\n{rows(NODES, NOTCH.real, NOTCH.imag)}".replace(",", separator)
    samples = read(text)
    assert_holds(samples)
    assert samples.value_quantity == ("S", "")


def test_a_sample_of_ones_is_no_row_of_units():
    assert len(read("J Re Im\n1 1 1 eV\n2 3 5 eV\n")) == 2


SIZES = ["Amplitude", "Magnitude", "mag", "|S21|", "abs(Z)", "Modulus", "S11 magnitude"]
ON_ANY_SIZE = ["{size} ({word})", "{size} [{word}]", "{size}/{word}", "{size} in {word}"]
ON_ANY_SIZE += ["{size}^{power}", "{size}**{power}", "{size} (V/{word})"]
ON_A_MODULUS = ["{word}({size})", "{word} {size}", "{size} {word}", "{size}_{word}"]
ON_A_MODULUS += ["{word} {size} (V)", "{size} ({word}) (V)"]


def unseen_word(rng):
    """Return a word that no vocabulary has: it starts as no word of one does."""
    word = rng.choice(["kw", "zb", "vl", "gn"]) + "".join(
        rng.choices("aeioukzvq", k=rng.randrange(2, 6))
    )
    return rng.choice([word, word.title(), word.upper()])


@pytest.mark.parametrize("seed", range(4))
def test_no_unit_or_qualifier_that_was_never_seen_is_passed_over(seed):
    rng = random.Random(seed)
    for _ in range(50):
        word, power = (
            unseen_word(rng),
            rng.choice(["3", "4", "0.5", "-1", "(1/2)", "2.5", "20", "n"]),
        )
        size, style = rng.choice(SIZES), rng.choice(ON_ANY_SIZE + ON_A_MODULUS)
        has_angle = rng.random() < 0.5
        if style in ON_ANY_SIZE and not has_angle:
            size = rng.choice([size, "Power", "Intensity"])
        angle = ["Phase (deg)"] if has_angle else []
        table = rows(NODES, SIZE, *[DEGREES for _ in angle])

        def headed(heading, angle=angle, table=table):
            return ",".join(["f", heading, *angle]) + "\n" + table

        heading = style.format(size=size, word=word, power=power)
        offered = answers(headed(heading))
        wanted = {"values": "abs-arg", "angle": "deg"} if has_angle else {"values": "abs"}
        assert wanted in offered, heading
        assert_holds(measured(headed(heading), **wanted), NOTCH if has_angle else SIZE)
        # As a reference level, the same word leaves no doubt.
        reading = measured(headed(f"{size} (dB{word})")).reading
        assert "dB = column 2" in reading, word
