"""What `fit` finds, and how it is called."""

import csv
import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from helpers import nearest, quietly, run

import exactpade
from exactpade import ExactPadeWarning, InputError, LimitError, NotProvedError, fit

X = np.linspace(1, 5, 201)
POLES = np.array([2 - 0.15j, 3.1 - 0.02j, 4 - 0.4j])
ONE = 1 - 0.3j / (X - POLES[0])


def noise(shape, sigma, seed=0):
    return sigma * (np.random.default_rng(seed).normal(size=(*np.atleast_1d(shape), 2)) @ [1, 1j])


def unitary(x, poles=POLES):
    return ((x[:, None] - poles.conj()) / (x[:, None] - poles)).prod(axis=1)


def resonances(x):
    return np.exp(-0.6j * np.sqrt(x + 1)) * unitary(x)


def quick(*arguments, **options):
    return fit(*arguments, arithmetic="float", **options)


def assert_finds(result, poles, within):
    assert len(result.true_poles) == len(poles)
    for pole in poles:
        found = nearest(result.true_poles, pole)
        assert abs(complex(found.position) - pole) < 1.5 * found.uncertainty < within


@pytest.fixture(scope="module")
def three():
    return fit(X, resonances(X) + noise(201, 1e-3))


def test_three_resonances_are_found_and_proved(three):
    assert_finds(three, POLES, 3e-3)
    assert three.proved
    assert all(0 < pole.position.rad < 1e-15 for pole in three.poles)
    assert three.noise_level == pytest.approx(1e-3, rel=0.1)
    assert three.reduced_chi_squared is None
    assert np.abs(three(X) - resonances(X)).max() < 3e-3
    (narrow,) = three.poles_in(disc=(3.1, 0.1))
    assert (narrow.width, narrow.q) == pytest.approx((0.04, 77.5), rel=3e-3)


def test_a_fit_survives_a_file_and_a_pickle(three):
    assert exactpade.verify(three)
    for copy in (exactpade.load(three.to_json()), pickle.loads(pickle.dumps(three))):
        assert copy == three
        assert json.loads(copy.to_json()) == json.loads(three.to_json())
        assert pickle.loads(pickle.dumps(copy.poles[0])).kind == three.poles[0].kind


def test_the_published_parts_make_the_model(three):
    z, phase = np.array([[2.5 + 0.3j, 0.5]]), np.poly1d(np.array(three.phase[::-1], float))
    smooth = np.polyval(np.array(three.polynomial[::-1], complex), z - complex(three.centre))
    found = three.to_numpy()
    shares = found.residues * np.exp(-1j * phase(found.poles)) / (z[..., None] - found.poles)
    assert three(z) == pytest.approx(np.exp(1j * phase(z)) * (smooth + shares.sum(-1)), 1e-11)
    assert complex(three("1/2")) == pytest.approx(three(z)[0, 1], 1e-12)
    assert three("1/2").rad < 1e-12
    with pytest.raises(NotProvedError, match="it is a pole"):
        three(f"({three.poles[0].position.re},{three.poles[0].position.im})")


def test_floats_agree_with_balls_and_prove_nothing(three):
    rough = quick(X, resonances(X) + noise(201, 1e-3))
    assert rough.to_numpy().poles == pytest.approx(three.to_numpy().poles, 1e-7)
    assert rough.to_numpy().residues == pytest.approx(three.to_numpy().residues, 1e-6)
    assert not rough.proved
    assert rough.poles[0].position.rad is rough(2).rad is None
    assert exactpade.verify(rough).verdict == "unproved"
    assert exactpade.load(rough.to_json()) == rough


def test_uncertainties_cover_the_errors_and_are_not_much_larger():
    ratios = []
    for seed in range(30):
        with quietly():
            (pole,) = quick(X[:101], ONE[:101] + noise(101, 1e-2, seed)).true_poles
        missed = abs(complex(pole.position) - POLES[0]), abs(complex(pole.residue) + 0.3j)
        ratios.append(np.divide((pole.uncertainty, pole.residue_uncertainty), missed))
    assert (np.mean(np.array(ratios) > 1, axis=0) > 0.9).all()
    assert (np.median(ratios, axis=0) < 4).all()


def test_the_condition_sums_the_derivatives_by_the_values():
    x, options = X[:90:10], {"poles": 1, "background": 0, "phase": (0, 1, 0)}
    values = np.exp(1j * x) * ONE[:90:10] + noise(9, 1e-7)
    (pole,) = quick(x, values, **options).poles
    moved = [quick(x, values + step, **options).poles[0] for step in 1e-6 * np.eye(9)]
    for name, stated in (("position", pole.condition), ("residue", pole.residue_condition)):
        changes = [abs(complex(getattr(p, name)) - complex(getattr(pole, name))) for p in moved]
        assert stated == pytest.approx(sum(changes) / 1e-6, rel=1e-3)


@pytest.mark.parametrize(("unit", "offset", "size"), [(1e5, 6e9, 1e-4), (-1e-200, 0, 1e250)])
def test_units_and_a_cable_do_not_matter(unit, offset, size):
    values = size * (ONE * np.exp(-25j * X) + noise(201, 1e-2))
    result = fit(offset + unit * X, values)
    assert_finds(result, [offset + unit * POLES[0]], abs(unit) * 5e-3)
    assert (len(result.poles), result.background, result.proved) == (1, 0, True)
    assert float(result.phase[1]) * unit == pytest.approx(-25, abs=0.01)
    assert np.abs(result(offset + unit * X) - values).max() < 0.05 * size


SCATTERED = X + 0.5j * np.random.default_rng(1).random(201)
REPEATED = np.random.default_rng(1).permutation(np.repeat(X[::5], 4))


@pytest.mark.parametrize("nodes", [SCATTERED, REPEATED, np.linspace(1, 5, 2000)], ids=len)
def test_nodes_may_be_complex_repeated_or_many(nodes):
    result = fit(nodes, unitary(nodes) + noise(len(nodes), 1e-3))
    assert_finds(result, POLES, 1e-2)
    assert result.proved


def test_a_row_of_resonances_is_not_taken_for_a_delay_or_for_drift():
    poles = np.linspace(1.2, 4.8, 10) + 0.1 * np.sin(np.arange(10) ** 2) - 0.06j
    assert_finds(quick(X, unitary(X, poles) + noise(201, 2e-2)), poles, 1e-2)


def test_overlapping_and_very_narrow_resonances_are_resolved():
    poles = np.array([2 - 0.1j, 2.08 - 0.12j, 4.007 - 5e-4j])
    assert_finds(quick(X, unitary(X, poles) + noise(201, 1e-4)), poles, 1e-3)


@pytest.mark.parametrize(
    "clean", [0 * X, np.exp(-30j * X), np.sin(2 * X), np.sqrt(X - 0.99), np.sqrt(X - 2.01 + 0j)]
)
def test_noise_a_delay_and_a_cut_have_no_true_pole(clean):
    with quietly():
        result = quick(X, clean + noise(201, 1e-4))
    assert result.true_poles == ()
    assert {pole.kind for pole in result.poles} <= {"background"}


def test_a_resonance_is_told_from_the_string_on_a_cut():
    with quietly():
        result = quick(X, ONE + np.sqrt(X - 3.51 + 0j) + noise(201, 1e-4))
    assert_finds(result, POLES[:1], 1e-3)
    assert sum("with the order" in pole.reason for pole in result.poles) >= 3


def test_a_narrow_resonance_on_a_broad_one_is_not_a_string():
    poles = np.array([3 - 0.4j, 3.02 - 0.08j])
    assert_finds(quick(X, unitary(X, poles) + noise(201, 2e-2)), poles, 3e-2)


def test_an_outlier_is_not_a_resonance():
    result = quick(X, ONE + noise(201, 1e-3) + 0.5 * (np.arange(201) == 150))
    assert_finds(result, POLES[:1], 1e-3)
    assert "outlier" in nearest(result.poles, X[150]).reason


def test_a_double_pole_is_pointed_out():
    result = quick(X, (X - 3 + 0.2j) ** -2 + noise(201, 1e-3))
    assert len(result.true_poles) == 2
    assert "multiple pole" in result.notes[0]


def test_exact_data_get_a_certificate_too():
    result = fit(X, resonances(X))
    assert_finds(result, POLES, 1e-7)
    assert exactpade.verify(result)
    assert fit(X, 0 * X).polynomial[0].contains(0)


def test_drift_is_reported_and_widens_the_uncertainty():
    drift = np.convolve(noise(220, 1e-3), 0.8 ** np.arange(20), "valid")
    with pytest.warns(ExactPadeWarning, match="correlated"):
        result = quick(X, ONE + drift)
    assert_finds(result, POLES[:1], 5e-3)
    even = quick(X, ONE + noise(201, result.noise_level))
    assert result.true_poles[0].uncertainty > 1.7 * even.true_poles[0].uncertainty


def test_sigma_weighs_the_samples_and_is_checked_against_the_residuals():
    sigma = np.where(np.arange(201) % 2, 0.1, 1e-4)
    result = fit(X, ONE + noise(201, sigma), sigma)
    assert_finds(result, POLES[:1], 1e-4)
    assert result.reduced_chi_squared == pytest.approx(1, abs=0.2)
    with pytest.warns(ExactPadeWarning, match="larger than sigma allows"):
        hopeful = quick(X, ONE + noise(201, sigma), sigma / 10)
    assert_finds(hopeful, POLES[:1], 1e-4)
    cautious = quick(X, ONE + noise(201, 1e-6), 0.05)
    assert_finds(cautious, POLES[:1], 0.03)
    assert cautious.true_poles[0].uncertainty > 3e-3


def test_noise_that_grows_with_the_values_is_weighed():
    clean = 1 / (X - 2.5 + 0.02j) + 0.05 / (X - 4 + 0.1j)
    result = fit(X[::-1], (clean * (1 + noise(201, 1e-2)))[::-1])
    assert_finds(result, [2.5 - 0.02j, 4 - 0.1j], 1e-2)
    assert "grows with the values" in result.notes[0]
    sigma = np.array(list(map(float, result.samples.sigma[0])))
    assert sigma[::-1] == pytest.approx(1e-2 * np.abs(clean), rel=0.3)
    assert exactpade.verify(result)


def test_channels_share_poles_and_keep_their_own_residues_and_delays():
    residues, delays = np.array([[0.1, 0.2j], [-0.05, 0]]), np.array([[0, 6], [-9, 2]])
    x = X[:, None, None]
    values = np.exp(1j * delays * (x - POLES[0])) * (0.5 + residues / (x - POLES[0]))
    result = fit(X, values + noise((201, 2, 2), 1e-3))
    assert_finds(result, POLES[:1], 1e-3)
    (pole,) = result.poles
    assert (np.abs(np.array(pole.residues, complex) - residues) < 1e-3).all()
    assert pole.residues[1][0].rad < 1e-16 < pole.residue_uncertainties[1][0] < 1e-3
    assert pole.residue == pole.residues[0][0]
    assert np.abs(result(X) - values).max() < 0.01
    assert result.records()[0]["residue_2_1"] == complex(pole.residues[1][0])
    assert exactpade.verify(result)


@pytest.mark.parametrize(("root", "sheet"), [(0.5j, 1), (-0.5j, 2)], ids=["bound", "virtual"])
def test_a_threshold_gives_each_pole_its_sheet(root, sheet):
    u, resonance = np.sqrt(X - 1), 1.2 - 0.1j
    result = fit(X, (u + root) / (u - root) + 0.1 / (u - resonance) + noise(201, 1e-3), threshold=1)
    assert_finds(result, [0.75, 1 + resonance**2], 2e-2)
    assert [pole.sheet for pole in result.poles] == [sheet, 2]
    assert complex(result.poles[0].residue) == pytest.approx(4 * root**2, abs=0.03)
    assert abs(result([0.7501], sheet=sheet)[0]) > 50 * abs(result([0.7501], sheet=3 - sheet)[0])


def test_each_choice_can_be_fixed():
    values = ONE + noise(201, 1e-3)
    result = fit(X, values, poles="2", background=3, phase="0,1/100,0")
    assert (len(result.poles), result.background) == (2, 3)
    assert result.phase == (0, Fraction(1, 100), 0)
    bare = fit(X, values - 1, 1e-3, poles=1, background="none", phase="none")
    assert (bare.background, bare.polynomial, bare.proved) == (None, (), True)
    with pytest.warns(ExactPadeWarning, match="no samples are left"):
        (pole,) = fit([0, 1, 2], ["3", "-3/2", "-3/5"], poles=1, background=0).poles
    assert pole.position.contains("1/3")
    assert (pole.kind, pole.uncertainty) == ("background", np.inf)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((X, ONE, 0), {}, "sigma must be positive"),
        ((X, ONE, 3 - X), {}, r"sigma\[100\]"),
        ((X, ONE, X[:5]), {}, "sigma has the shape"),
        ((X, ONE, 1e-99), {}, "sigma must lie within"),
        ((X, ONE[:5]), {}, "201 nodes but 5 values"),
        ((X, ONE * np.nan), {}, "not finite"),
        ((X[:6], ONE[:6]), {"poles": 3}, "too few points.* 7 distinct nodes are needed, not 6"),
        (([1] * 9, ONE[:9]), {}, "too few points"),
        ((X, ONE), {"poles": -1}, "at least 0"),
        ((X, ONE), {"poles": "many"}, "auto or a whole number"),
        ((X, ONE), {"background": 99}, "limit of 30"),
        ((X, ONE), {"poles": 0, "background": None}, "nothing to fit"),
        ((X, ONE), {"threshold": 1j}, "must be real"),
        ((X, ONE), {"phase": [(0, 1, 0)] * 2}, "2 phases for 1 channel"),
        ((X + 1j, ONE), {"phase": (0, 0, 1e9)}, "phase: .* too large"),
        ((X, ONE), {"arithmetic": "exact"}, "'ball' or 'float'"),
    ],
)
def test_bad_input_is_named(arguments, options, message):
    with pytest.raises(InputError, match=message):
        fit(*arguments, **options)


def test_the_limit_on_points():
    with pytest.raises(LimitError, match="limit of 200000"):
        fit(np.arange(200_001), np.ones(200_001))


@pytest.fixture
def table(tmp_path):
    x = 3.98785 + 0.000267 * np.linspace(-4, 4, 101)
    clean = np.outer(1 / (x - 3.98785 - 0.000267j), [2e-4, 1e-4j]) + 0.3
    values = (clean + noise((101, 2), 1e-4)).view(float)
    path = tmp_path / "cavity.csv"
    header = "f,Re a,Im a,Re b,Im b,err"
    np.savetxt(path, np.c_[x, values, 0 * x + 1e-4], delimiter=",", header=header, comments="")
    return path


def test_the_table_shows_width_and_q_to_their_uncertainty(table, tmp_path):
    outcome = run("fit", table, "--sigma", "err", "--plot", tmp_path / "fit.svg")
    assert outcome.exit_code == 0
    for text in ("3.9878500", "0.0002670", "full width", "0.00053", "Q ", "746", "residue b"):
        assert text in outcome.stdout
    assert 0.8 < float(outcome.stdout.split("reduced chi-squared: ")[1].split()[0]) < 1.2
    assert "strict local minimiser" in outcome.stdout
    assert "|b|" in (tmp_path / "fit.svg").read_text()


def test_the_command_writes_json_csv_and_values(table, tmp_path):
    options = ("fit", table, "--columns", "1,4,5", "--range", "3.987:")
    (tmp_path / "fit.json").write_text(text := run(*options, "--json").stdout)
    (pole,) = json.loads(text)["poles"]
    assert float(pole["residue"]["im"]) == pytest.approx(1e-4, rel=1e-3)
    assert (pole["kind"], len(json.loads(text)["samples"]["nodes"])) == ("true", 90)
    assert "VERIFIED" in run("verify", tmp_path / "fit.json").stdout
    (row,) = csv.DictReader(run(*options, "--csv").stdout.splitlines())
    assert float(row["q"]) == pytest.approx(7468, abs=10)
    last = run(*options, "--evaluate", "3:4:2").stdout.split()[-1]
    assert float(last.split(",")[1]) == pytest.approx(0.3, abs=1e-3)


def test_an_unproved_fit_is_shown_with_status_one():
    rows = "".join(f"{x} {Fraction(2) + Fraction(2, 2 * x + 1)} 0\n" for x in range(12))
    options = ("fit", "-", "--values", "re-im", "--poles", 2, "--background", 0, "--phase", "none")
    outcome = run(*options, stdin=rows)
    assert outcome.exit_code == 1
    assert "UNPROVED" in outcome.stdout
    assert "-0.5" in outcome.stdout
    assert run(*options, "--arithmetic", "float", stdin=rows).exit_code == 0
