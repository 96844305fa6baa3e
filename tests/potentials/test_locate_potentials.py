"""Every pole and zero of a potential's S in a region, and what takes that result."""

import functools
import io
import json
import pickle

import mpmath
import pytest
from helpers import run
from potential_helpers import (
    DEPTHS,
    THRESHOLDS,
    assert_holds,
    barrier,
    coupled_wells,
    exponential,
    noro_taylor,
    potassium,
    riccati,
    wave_numbers,
    wells,
)

import exactpade
from exactpade import InputError, NotProvedError, locate
from exactpade.models import Potential

WELL = "Piecewise((-5, r < 2), (0, True))"
COMMAND = ("locate", "--potential", WELL, "--l", 1)


@pytest.fixture(autouse=True)
def sixty_digits():
    with mpmath.workdps(60):
        yield


@functools.cache
def of_the_well():
    return locate(Potential(WELL, l=1), disc=(6 - 2j, 3))


def assert_are_poles_of(function, poles, digits):
    step = mpmath.mpf(10) ** -28
    for pole in poles:
        start = complex(pole.position)
        exact = mpmath.findroot(lambda x: 1 / function(x), (start, start + 1e-9), verify=False)
        assert_holds(pole.position, exact, digits)
        assert_holds(pole.residue, step * function(exact + step), digits)


def test_the_first_three_resonances_of_a_barrier_are_found_with_nothing_else():
    found = locate(barrier(), rectangle=(3 - 4j, 6 - 0.001j), digits=10)
    expected = [
        3.42639031015 - 0.01277448059j,
        4.83480684110 - 1.11787666887j,
        5.27727986398 - 3.38905329525j,
    ]
    assert [complex(pole.position) for pole in found.poles] == pytest.approx(expected, abs=2e-11)
    assert complex(found.poles[0].residue) == pytest.approx(-0.02503792838 - 0.00538940439j)
    assert (found.zeros, found.sheet) == ((), "-")


def test_the_six_regge_poles_of_potassium_on_hydrogen_bromide_are_found():
    found = locate(potassium(), disc=(179 + 28j, 10), digits=11)
    assert (len(found.poles), len(found.zeros), found.sheet) == (6, 0, None)
    expected = [
        178.52289375120 + 26.89009534776j,
        179.23898784084 + 24.03474884056j,
        180.01194802438 + 21.21891512843j,
    ]
    assert [complex(p.position) for p in found.poles[3:]] == pytest.approx(expected, abs=2e-11)
    assert complex(found.poles[-1].residue) == pytest.approx(577470.7026 + 453347.6997j, abs=1e-4)


def test_a_hard_sphere_s_regge_poles_are_the_zeros_of_hankel_s_function():
    found = locate(Potential(0, core=1, energy=18), rectangle=(5 + 0.5j, 10 + 6j), digits=20)
    formula = locate("hankel1(J + 1/2, 6)", rectangle=(5 + 0.5j, 10 + 6j), digits=5)
    assert len(found.poles) == len(formula.zeros) == 2
    assert_are_poles_of(lambda j: riccati(-1, j, 6) / riccati(1, j, 6), found.poles, 20)


def test_regge_poles_are_found_to_the_left_of_minus_one_half():
    """There the series at the origin has poles, which S has not."""
    found = locate(Potential(WELL, energy=0.5), disc=(-1.6 + 0.1j, 1), digits=8)
    q, text = "sqrt(11)", "({q}*besselj(n - 1, 2*{q})*{h}(n, 2) - besselj(n, 2*{q})*{h}(n - 1, 2))"
    top, bottom = (text.format(q=q, h=h) for h in ("hankel2", "hankel1"))
    exact = locate(
        exactpade.models.Formula(f"{top}/{bottom}", n="J + 1/2"), disc=(-1.6 + 0.1j, 1), digits=8
    )
    assert found.cancelling == ()
    for mine, theirs in ((found.poles, exact.poles), (found.zeros, exact.zeros)):
        assert len(mine) == len(theirs) > 0
        assert all(a.position.overlaps(b.position) for a, b in zip(mine, theirs, strict=True))


def test_a_weakly_bound_state_is_found_on_an_interval():
    found = locate(Potential("-exp(-r)", l=0), interval=(-0.05, -0.002), digits=8)
    assert (len(found.poles), found.sheet) == (1, "+")
    assert_are_poles_of(lambda e: exponential(1j * mpmath.sqrt(-2 * e), 1), found.poles, 8)


def test_a_narrow_resonance_is_told_from_its_zero():
    shell = "Piecewise((0, r < 1), (300, r < 2), (0, True))"
    found = locate(Potential(shell, l=0), disc=(4.5, 1), digits=8)
    (pole,), (zero,) = found.poles, found.zeros
    assert -1e-20 < pole.position.imag < 0
    assert zero.position.imag == pytest.approx(-pole.position.imag, rel=1e-7, abs=0)
    assert abs(pole.residue) == pytest.approx(-2 * pole.position.imag, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("options", "region", "signs"),
    [
        ({}, (6 - 5j, 2), "--"),
        ({}, (-3, 0.5), "++"),
        ({"sheet": "-+"}, (5 - 4j, 1), "-+"),
        ({"sheet": "+-"}, (5 + 2j, 1), "+-"),
    ],
)
def test_coupled_wells_have_the_poles_of_their_closed_form_on_each_sheet(options, region, signs):
    found = locate(wells(element=(1, 2), **options), disc=region, digits=12)
    assert found.sheet == signs
    assert f"on the sheet {signs}" in found.summary()
    assert len(found.poles) == 1

    def element(energy):
        return coupled_wells(DEPTHS, THRESHOLDS, energy, wave_numbers(energy, signs))[0, 1]

    assert_are_poles_of(element, found.poles, 12)


def test_a_resonance_under_a_closed_channel_is_found_as_pole_near_finds_it():
    matrix = [[0, "0.3*g"], ["0.3*g", "-4*g"]]
    model = Potential(matrix, g="exp(-r^2)", thresholds=[0, 2], l=0, element=(1, 1))
    found = locate(model, disc=(1.3, 0.3), digits=6)
    (pole,), (zero,) = found.poles, found.zeros
    assert pole.position.overlaps(model.pole_near(1.3, digits=6).position)
    assert complex(zero.position) == pytest.approx(complex(pole.position).conjugate())
    assert exactpade.verify(found.to_json())


@pytest.mark.parametrize(
    ("model", "disc", "words"),
    [
        (barrier(), (1, 2), "threshold at E = 0"),
        (barrier(), (-3j, 1), "cut that runs straight down"),
        (wells(element=(1, 1), sheet="--"), (4, 1), "cut of a named sheet"),
        (Potential("-9*exp(-r)/r", l=0), (-3, 1), "not proved to continue"),
    ],
)
def test_a_region_that_s_does_not_reach_is_refused_with_the_reason(model, disc, words):
    with pytest.raises(NotProvedError, match=words):
        locate(model, disc=disc)


def test_a_matrix_needs_an_element():
    with pytest.raises(InputError, match="element="):
        locate(noro_taylor(), disc=(5, 1))


def test_the_result_is_saved_verified_opened_and_pickled_whole():
    found = of_the_well()
    text = found.to_json()
    assert json.loads(text)["format"] == "exactpade/4"
    verdict = exactpade.verify(text)
    assert verdict
    assert verdict.estimates == ()
    opened = exactpade.load(io.StringIO(text))
    assert opened == found == pickle.loads(pickle.dumps(found))
    assert opened.formula == Potential(WELL, l=1)
    assert opened.proved


def _first_piece(document):
    return document["potential"]["pieces"][0]


@pytest.mark.parametrize(
    "change",
    [
        lambda d: _first_piece(d).update(V=[["-5.000000000001"]]),
        lambda d: _first_piece(d).update(until="2.000000000001"),
        lambda d: d["potential"].update(l="2"),
        lambda d: d["potential"].update(mass="1.000000000001"),
        lambda d: d["potential"].update(core="0.001"),
        lambda d: d["potential"].update(thresholds=["1e-12"]),
        lambda d: d["potential"].update(sheet="+"),
        lambda d: d.update(poles=[]),
        lambda d: d["poles"][0]["residue"].update(re="1"),
        lambda d: d["region"].update(radius="4"),
        lambda d: d.update(patches=[]),
        lambda d: d["patches"][0].update(outer="9"),
        lambda d: d["patches"][0].update(outer="1"),
        lambda d: d["patches"][0].update(points=20),
        lambda d: d["patches"][0].update(radius="1e-400"),
        lambda d: d["plan"].update(radius="0.1"),
        lambda d: d["plan"].update(bits=20),
        lambda d: d["plan"].update(radii=[]),
        lambda d: d["rough_plan"]["start"].update(radius="0.01"),
    ],
)
def test_an_altered_file_does_not_verify(change):
    document = json.loads(of_the_well().to_json())
    change(document)
    assert not exactpade.verify(json.dumps(document))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.update(variable="J"), "variable"),
        (lambda d: d.update(element=[1, 2]), "element"),
        (lambda d: d.update(formula="z"), "not both"),
        (lambda d: _first_piece(d).update(until="-1"), "potential: the radii"),
        (lambda d: _first_piece(d).update(V=[["x"]]), "not r"),
        (lambda d: d["plan"].update(bits=10**6), "plan.bits"),
    ],
)
def test_a_damaged_file_names_the_place(change, words):
    document = json.loads(of_the_well().to_json())
    change(document)
    with pytest.raises(InputError, match=words):
        exactpade.verify(json.dumps(document))


def test_check_and_the_convergence_study_take_the_result():
    found = of_the_well()
    audit = exactpade.check(found, poles=[complex(found.poles[0].position) * (1 + 3e-8)])
    assert audit.claims[0].digits == 7
    study = exactpade.convergence_study(found, counts=[6, 16], data_digits=[5, 14], target_digits=3)
    (errors,) = (needs.errors for needs in study.poles)
    assert errors[1][1] < 1e-3 < errors[0][0]


def test_the_command_prints_saves_plots_and_samples(tmp_path):
    region = ("--region", "disc:6-2i,3")
    printed = run(*COMMAND, *region, "--plot", tmp_path / "portrait.png").stdout
    assert f"potential: {WELL}, with l = 1" in printed
    assert "1 pole and 0 zeros in disc:6-2i,3 on the sheet -" in printed
    assert (tmp_path / "portrait.png").stat().st_size > 10_000
    assert run(*COMMAND, *region, "--json").stdout.strip() == of_the_well().to_json().strip()
    table = exactpade.read_table(io.StringIO(run(*COMMAND, "--samples", "1:3:3").stdout))
    assert table.values == Potential(WELL, l=1).samples([1, 2, 3]).values


def test_the_command_takes_a_matrix():
    model = ("--potential", "[[-g, g], [g, 0]]", "--set", "g=exp(-r^2)", "--thresholds", "0,1")
    rest = ("--energy", "4/2", "--mass", 2, "--samples", "0:1:2", "--digits", 5, "--csv")
    whole, one = (run("locate", *model, *rest, *more).stdout for more in ([], ["--element", "1,2"]))
    assert whole.startswith("J,S11_re,S11_im,S12_re")
    assert whole.splitlines()[1].split(",")[3:5] == one.splitlines()[1].split(",")[1:]
    assert exactpade.read_measurements(io.StringIO(whole)).names == ("S11", "S12", "S21", "S22")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "either a formula or --potential"),
        (["z", "--potential", "0"], "either a formula or --potential"),
        (["z", "--mass", "2"], "--mass is for a potential"),
        (["--potential", "0"], "--l L"),
        (["--potential", "l*exp(-r)", "--l", "0", "--set", "l=1"], "names an option"),
        (["--potential", "0", "--l", "0", "--element", "a"], "--element must be"),
    ],
)
def test_the_command_refuses_options_that_do_not_fit(arguments, words):
    outcome = run("locate", *arguments, "--region", "disc:2,1")
    assert outcome.exit_code == 2
    assert words in " ".join(outcome.stderr.split())
