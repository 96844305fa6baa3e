import csv
import dataclasses
import functools
import io
import json
import math
import pickle
import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import (
    ENERGY_POLE,
    TEST1,
    TEST2,
    independent_solve,
    paper_result,
    quietly,
    run,
)
from scipy.special import eval_legendre

from exactpade import (
    ExactPadeWarning,
    InputError,
    cross_section,
    lifetimes,
    load,
    pade,
    reconstruct,
    verify,
)
from exactpade.models import BreitWigner, HardSphereJ, TwoChannel

# The hard sphere at k = 1, by mpmath from its Bessel functions.
TOTAL, SHARE = 2544.94606468157, -25.5794371308907
AMPLITUDE, TERM = 10.0921962079575 - 1.17761643698078j, 1.66939310117126 - 2.08077008749471j
THETA = 2 * math.pi / 3
J = np.arange(41.0)


@functools.cache
def sphere(**options):
    return reconstruct(HardSphereJ().samples(range(39)), **options)


@functools.cache
def coupled(row, column):
    with quietly():
        result = reconstruct(TwoChannel().element(row, column).samples(range(42)))
        return cross_section(result, k=1, elastic=row == column)


def messages(result, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ExactPadeWarning)
        found = cross_section(result, k=1, **options)
    assert tuple(str(warning.message) for warning in caught) == found.warnings
    return found, " ".join(found.warnings)


def integral(function, low, high, width=0.25):
    points, weights = np.polynomial.legendre.leggauss(12)
    x = np.arange(low, high, width)[:, None] + width * (points + 1) / 2
    return (function(x.ravel()).reshape(x.shape) @ weights).sum() * width / 2


@pytest.mark.parametrize("options", [{}, {"parity": True}, {"arithmetic": "float"}, {"digits": 40}])
def test_the_hard_spheres_values(options):
    c, text = messages(sphere(**options))
    resonance = c.resonances[0]
    assert resonance.pole == sphere(**options).true_poles[0]
    assert "branch" not in text
    assert "converged" not in text
    found = (c.total, resonance.contribution, c.amplitude(THETA), resonance.amplitude(THETA))
    for disc, expected in zip(found, (TOTAL, SHARE, AMPLITUDE, TERM), strict=True):
        assert abs(complex(disc) - expected) < 1e-8
        if "arithmetic" in options:
            assert disc.rad is None
        else:
            assert 0 < disc.rad < 10.0 ** (2 - options.get("digits", 15)) * abs(expected)
    assert c.remainder.real == pytest.approx(TOTAL - SHARE, abs=1e-8)
    assert resonance.angular_life.real == pytest.approx(1 / (2 * 0.2343224025913141), abs=1e-9)
    assert abs(complex(resonance.residue) - (-0.004592802580709 - 0.284625188568044j)) < 1e-9


@pytest.mark.parametrize(("elastic", "parity"), [(True, False), (False, False), (False, True)])
def test_coarse_discs_hold_the_approximants_own_values(elastic, parity):
    """Three digits make the radii of the poles and zeros matter."""
    x = np.arange(15.0)
    values = np.exp(0.7j * x - (x / 9) ** 2) * (x - 6 + 0.7j) / (x - 6.3 - 0.4j)
    phase = (0, Fraction(7, 10) + 3 * parity, 0)
    result = reconstruct(x, values, digits=3, phase=phase, parity=parity, noise_level=1e-14)
    with quietly():
        c = cross_section(result, k="1.5", elastic=elastic)
    resonance = min(c.resonances, key=lambda r: abs(complex(r.pole.position) - 6.3 - 0.4j))
    with mpmath.workdps(60):
        nodes, given = list(map(mpmath.mpf, x)), list(map(mpmath.mpc, values))
        changed = [s * (-1) ** (j * parity) for j, s in enumerate(given)]
        poles, zeros = independent_solve(nodes, changed, phase)
        slope = mpmath.mpf(7) / 10 + (3 - mpmath.pi) * parity

        def shape(z):
            top, bottom = (mpmath.fprod(z - r for r in s) for s in (zeros, [p for p, _ in poles]))
            return mpmath.expj(slope * z) * top / bottom

        p, rho = min(poles, key=lambda pair: abs(pair[0] - 6.3 - 0.4j))
        rho, lam = rho * mpmath.expjpi(-p * parity), p + 0.5
        mirrored = (given[0] * shape(p.conjugate()) / shape(0) - elastic).conjugate()
        share = (
            (lam * rho * mirrored / (1 + mpmath.expjpi(-2 * lam))).imag * 8 * mpmath.pi**2 / 2.25
        )
        term = 1j * mpmath.pi * lam * rho / 1.5 / mpmath.sinpi(p)
        term *= mpmath.legenp(p, 0, -mpmath.cos(2))
        waves = [(2 * j + 1, s - elastic) for j, s in enumerate(given)]
        total = mpmath.pi / 2.25 * sum(n * abs(t) ** 2 for n, t in waves)
        f, g = (
            sum(n * t * kind(j, 0, mpmath.cos(2)) for j, (n, t) in enumerate(waves)) / 3j
            for kind in (mpmath.legenp, mpmath.legenq)
        )
        pairs = [
            (c.total, total),
            (resonance.contribution, share),
            (resonance.residue, rho),
            (resonance.amplitude(2), term),
            (resonance.angular_life, 1 / (2 * p.imag)),
            (c.amplitude(2), f),
            (c.differential(2), abs(f) ** 2),
            (c.nearside(2), f / 2 + 1j * g / mpmath.pi),
            (c.farside(2), f / 2 - 1j * g / mpmath.pi),
        ]
        if len(c.resonances) == 1:
            pairs.append((c.remainder, total - share))
    for disc, expected in pairs:
        assert disc.contains(expected)
        assert disc.rad < 0.01 * float(abs(expected))


def test_the_optical_theorem():
    c = cross_section(paper_result(), k=2)
    assert 2 * math.pi * c.amplitude(0).imag == pytest.approx(c.total.real, rel=1e-10)
    elastic, inelastic = coupled(0, 0), coupled(1, 0)
    assert inelastic.total.real > 50
    lost = 4 * math.pi * elastic.amplitude(0).imag - elastic.total.real
    assert lost == pytest.approx(inelastic.total.real, rel=1e-12)


def test_the_differential_cross_section_integrates_to_the_total():
    c, (x, weights) = coupled(1, 0), np.polynomial.legendre.leggauss(43)
    found = 2 * math.pi * c.differential(np.arccos(x)) @ weights
    assert found == pytest.approx(c.total.real, rel=1e-12)


@pytest.mark.parametrize(("elastic", "pole"), [(True, 20.1 + 0.1j), (False, 19.6 + 0.15j)])
def test_the_sum_less_the_integral_is_the_mulholland_term(elastic, pole):
    def wave(x):
        return np.exp(0.7j * x - ((x - 20) / 4.5) ** 2) * (0.5 + (0.1 + 0.2j) / (x - pole))

    with quietly():
        # Half the wave's slope suits S = 1 + T too, so that the pole is good to far below 1e-8.
        result = reconstruct(J, wave(J) + elastic, phase=(0, "0.35", 0))
        c = cross_section(result, k=2, elastic=elastic)
    smooth = math.pi / 4 * integral(lambda x: (2 * x + 1) * abs(wave(x)) ** 2, -0.5, 41, 1 / 16)
    assert abs(c.resonances[0].contribution.real) > 4
    assert c.resonances[0].contribution.real == pytest.approx(c.total.real - smooth, abs=1e-8)


def test_the_inelastic_remainder_is_the_two_channel_models_integral():
    """The Abel–Plana formula adds a small integral along the imaginary λ axis."""
    model = TwoChannel()

    def density(lam):
        direct = model.values(lam - 0.5)[:, 1, 0]
        mirrored = model.values(lam.conj() - 0.5)[:, 1, 0] if np.iscomplexobj(lam) else direct
        return 2 * math.pi * lam * direct * mirrored.conj()

    smooth = integral(density, 0, 30, 0.5).real
    edge = integral(lambda y: 2 * density(1j * y).imag / (np.exp(2 * np.pi * y) + 1), 0, 4, 0.5)
    c = coupled(1, 0)
    assert min(abs(r.contribution) for r in c.resonances[:2]) > 0.01
    assert c.remainder.real == pytest.approx(smooth + edge, abs=1e-8)


def test_the_watson_term_is_the_partial_wave_sum_of_its_pole():
    resonance = cross_section(paper_result(), k=2).resonances[0]
    p, j = complex(resonance.pole.position), np.arange(800)
    waves = (2 * p + 1) * complex(resonance.residue) / ((j - p) * (j + p + 1))
    for theta in (0.7, 2.0, math.pi):
        terms = (2 * j + 1) * waves * eval_legendre(j, math.cos(theta)) * np.exp(-((j / 500) ** 8))
        assert complex(resonance.amplitude(theta)) == pytest.approx(terms.sum() / 4j, abs=1e-9)


def test_the_sides_add_up_and_a_hard_sphere_scatters_to_the_near_one():
    c, angles = cross_section(paper_result(), k=1), np.linspace(1, 2.4, 29)
    near, far = c.nearside(angles), c.farside(angles)
    assert np.abs(near + far - c.amplitude(angles)).max() < 1e-13
    assert (abs(near) > 2 * abs(far)).all()
    assert (np.angle(near[1:] / near[:-1]) < 0).all()
    assert c.amplitude(180, degrees=True).overlaps(c.amplitude("3.14159265358979323846"))
    assert c.differential([[1, 2]]).shape == (1, 2)


@pytest.mark.parametrize("elastic", [True, False])
def test_the_uncertainties_cover_the_effect_of_noise(elastic):
    model = TwoChannel().element(int(not elastic), 0)
    values, ratios = np.array(model.samples(range(42)).values, complex), []

    def numbers(c):
        (at,) = c.with_angles([2]).angles
        first = min(
            range(len(c.resonances)), key=lambda n: abs(c.resonances[n].pole.position.real - 9.3)
        )
        named = [(c, "total"), (c, "remainder"), (c.resonances[first], "contribution")]
        named += [(at, name) for name in ("amplitude", "differential", "nearside", "farside")]
        named += [(at.terms[first], "amplitude"), (c.resonances[first], "angular_life")]
        return np.array(
            [(complex(getattr(x, n)), getattr(x, f"{n}_uncertainty")) for x, n in named]
        ).T

    exact = numbers(coupled(int(not elastic), 0))[0]
    for seed in range(4):
        noise = 1e-9 * np.exp(2j * np.pi * np.random.default_rng(seed).random(42))
        with quietly():
            result = reconstruct(range(42), values + noise, noise_level=1e-9)
            found, blur = numbers(cross_section(result, k=1, elastic=elastic))
        ratios.append(abs(found - exact) / blur.real)
    assert np.max(ratios) < 1
    assert np.max(ratios, axis=0).min() > 0.01


@pytest.mark.parametrize("last", [12, 15, 18, 22, 25])
def test_a_sum_that_has_not_converged(last):
    c, text = messages(reconstruct(HardSphereJ().samples(range(last + 1))))
    assert "has not converged: |S - 1| is still" in text
    assert f"at the last J, {last}" in text
    assert abs(c.total.real - TOTAL) < c.total_uncertainty
    (at,) = c.with_angles([THETA]).angles
    assert abs(complex(at.amplitude) - AMPLITUDE) < at.amplitude_uncertainty


def test_a_tail_of_noise_has_converged_and_a_slow_one_has_not():
    values = np.array(HardSphereJ().samples(range(41)).values, complex)
    noise = np.random.default_rng(0).normal(0, 1e-3, (41, 2)) @ [1, 1j]
    c, text = messages(reconstruct(J, values + noise, arithmetic="float", noise_level=1e-5))
    assert "converged" not in text
    assert abs(c.total.real - TOTAL) < c.total_uncertainty < 20
    slow = reconstruct(J, values * np.exp(5j / (J + 1) ** 2), arithmetic="float")
    assert "has not converged" in messages(slow)[1]


def test_the_wrong_kind_of_element_is_pointed_out():
    assert "as an elastic element does" in messages(paper_result(), elastic=False)[1]
    inelastic = reconstruct(TwoChannel().element(1, 0).samples(range(35)))
    assert "elastic=False" in messages(inelastic)[1]


def test_the_aliasing_branch():
    c0, c1, c2 = sphere().phase
    wrong, text = messages(reconstruct(sphere().samples, phase=(c0, c1 + Fraction(math.tau), c2)))
    assert "branch looks wrong" in text
    assert "add -6.283185 to c1" in text
    assert abs(wrong.resonances[0].contribution.real - SHARE) > 1
    for slope, doubtful in ((3.0, True), (-3.0, True), (2.0, False)):
        values = np.exp(1j * slope * J - ((J - 20) / 6) ** 2) / (J - 20.2 - 0.3j)
        plain, text = messages(reconstruct(J, values), elastic=False)
        assert ("branch is ambiguous" in text) == doubtful
        changed = messages(reconstruct(J, values, parity=True), elastic=False)[0]
        shares = (c.resonances[0].contribution.real for c in (plain, changed))
        assert next(shares) == pytest.approx(next(shares), rel=1e-7)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (lambda x: f"1/({x}-3.5+I/2)", "is below the real axis"),
        (lambda x: f"1/({x}-3.5)", "cannot be told from the real axis"),
        (lambda x: f"1/({x}+2-I/2)", "not to the right of J = -1/2"),
        (lambda x: f"1/({x}-3-I/2)**2", "has order 2"),
        (lambda x: f"1/(({x}-3)**2+1/4)", "is mirrored by another pole"),
    ],
)
def test_a_pole_that_the_formulas_do_not_cover_stays_in_the_remainder(values, message):
    import sympy

    exact = [sympy.sympify(values(x), rational=True).expand(complex=True) for x in range(12)]
    c, text = messages(reconstruct(range(12), exact, arithmetic="exact"), elastic=False)
    assert message in text
    assert c.resonances == ()
    assert c.remainder == c.total


def test_degenerate_data():
    c, text = messages(reconstruct(range(5), [1] * 5))
    assert (c.total.rad, c.total.real, c.amplitude(1).rad, text) == (0, 0, 0, "")
    with quietly():
        s_wave = reconstruct(range(7), [1j, 1, 1, 1, 1, 1, 1], phase=None)
    c, text = messages(s_wave)
    assert c.total.real == pytest.approx(2 * math.pi)
    assert "misses 1 of the samples" in text
    assert verify(c.with_angles([0, 90, 180], degrees=True))
    assert messages(reconstruct([0], [-1]))[0].total.real == pytest.approx(4 * math.pi)


def test_results_are_immutable_and_survive_pickling_reordering_and_saving():
    c = cross_section(paper_result(), k=1).with_angles([1, 2])
    copy = pickle.loads(pickle.dumps(c))
    assert copy == c
    assert copy.resonances[0].amplitude(1) == c.angles[0].terms[0].amplitude
    assert copy.to_json() == c.to_json()
    for record, name in ((c, "total"), (c.resonances[0], "contribution"), (c.angles[0], "theta")):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(record, name, 0)
    loaded = cross_section(load(paper_result().to_json()), k=1)
    assert loaded.resonances[0].contribution == c.resonances[0].contribution
    samples = paper_result().samples
    backwards = reconstruct(samples.nodes[::-1], samples.values[::-1])
    assert cross_section(backwards, k=1).total == c.total


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: cross_section(paper_result(), k=0), "k must be positive, not 0"),
        (lambda c: cross_section(paper_result(), k=1j), "k: must be real"),
        (lambda c: cross_section(paper_result(), k=math.nan), "k: nan is not finite"),
        (lambda c: cross_section(paper_result(), k=1, elastic="no"), "True or False"),
        (lambda c: cross_section(paper_result().samples, k=1), "not Samples"),
        (lambda c: cross_section(pade([1, 2, 5], degrees=(1, 1)), k=1), "not made from samples"),
        (lambda c: cross_section(reconstruct([0, 0.5], [1, 2]), k=1), "0.5 is not one of them"),
        (lambda c: cross_section(reconstruct([1.5, 0.5], [1, 2]), k=1), "if these are J . 1/2"),
        (lambda c: cross_section(reconstruct([0, -1], [1, 2]), k=1), "-1 is not one of them"),
        (lambda c: cross_section(reconstruct([0, 2], [1, 2]), k=1), "J = 1 is missing"),
        (lambda c: cross_section(reconstruct([1, 2], [1, 2]), k=1), "J = 0 is missing"),
        (lambda c: c.resonances[0].amplitude(0), "diverges at theta = 0"),
        (lambda c: c.nearside(180, degrees=True), "diverges"),
        (lambda c: c.farside(0), "diverges"),
        (lambda c: c.amplitude(120), "0 to pi radians, not 120; for degrees"),
        (lambda c: c.amplitude(-1e-9), "0 to pi radians"),
        (lambda c: c.with_angles([181], degrees=True), "0 to 180 degrees"),
        (lambda c: lifetimes(paper_result(), hbar=0), "hbar must be positive"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call(cross_section(paper_result(), k=1))


def test_lifetimes():
    model = BreitWigner(["2-0.25i", "5+0.5i", "7.5"], [1, 1, 1])
    with pytest.warns(ExactPadeWarning, match=r"5\+0.5j is above the real axis") as caught:
        found = lifetimes(reconstruct(model.exact_samples(range(12))), hbar=3)
    assert len(caught) == 1
    below, above, bound = sorted(found.resonances, key=lambda level: level.energy.real)
    discs = (below.energy, below.width, below.lifetime, above.lifetime, bound.width)
    for disc, expected in zip(discs, (2, 0.5, 6, 3, 0), strict=True):
        assert disc.contains(expected)
        assert disc.rad < 1e-13
    assert bound.lifetime is None
    assert pickle.loads(pickle.dumps(found)) == found


def test_the_command_gives_a_table_json_csv_and_a_plot(tmp_path):
    command = ("cross-section", TEST1, "--k", 1)
    shown = run(*command, "--theta-deg", "0:120:60,180", "--plot", tmp_path / "figure.svg")
    assert (shown.exit_code, shown.stderr) == (0, "")
    for text in ("2544.946064", "-25.579437", "10.09219620", "(deg)", "diverges", "not proved"):
        assert text in shown.stdout
    assert "nearside" in (tmp_path / "figure.svg").read_text()
    report = json.loads(run(*command, "--theta-rad", THETA, "--json").stdout)
    assert float(report["total"]["re"]) == pytest.approx(TOTAL, rel=1e-8)
    assert float(report["resonances"][0]["contribution"]["rad"]) < 1e-11
    assert float(report["angles"][0]["terms"][0]["amplitude"]["im"]) == pytest.approx(TERM.imag)
    parts = list(csv.DictReader(io.StringIO(run(*command, "--csv", "--parity").stdout)))
    values = {row["part"]: float(row["cross_section"]) for row in parts}
    assert [values[part] for part in ("total", "pole 1", "remainder")] == pytest.approx(
        [TOTAL, SHARE, TOTAL - SHARE], rel=1e-8
    )
    text = run(*command, "--csv", "--theta-deg", "0,120", "--arithmetic", "float").stdout
    forward, row = csv.DictReader(io.StringIO(text))
    assert (forward["pole_1_re"], row["differential_radius"]) == ("", "")
    assert float(row["differential"]) == pytest.approx(abs(AMPLITUDE) ** 2)
    assert float(row["pole_1_re"]) == pytest.approx(TERM.real)


def test_the_command_for_data_in_energy(tmp_path):
    command = ("cross-section", TEST2, "--energy", "--hbar", 2)
    assert "full width  5.45100" in run(*command, "--plot", tmp_path / "figure.png").stdout
    (row,) = csv.DictReader(io.StringIO(run(*command, "--csv").stdout))
    assert float(row["lifetime"]) == pytest.approx(-1 / ENERGY_POLE.imag)
    (level,) = json.loads(run(*command, "--json").stdout)["resonances"]
    assert abs(float(level["energy"]["re"]) - ENERGY_POLE.real) < level["energy_uncertainty"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((TEST1,), "give --k K"),
        ((TEST1, "--k", -1), "--k must be positive"),
        ((TEST1, "--k", 1, "--energy"), "not with --energy"),
        ((TEST1, "--k", 1, "--theta-rad", 120), "use --theta"),
        ((TEST1, "--k", 1, "--theta-deg", "0:90"), "LO:HI:STEP"),
        ((TEST1, "--k", 1, "--theta-deg", "0:90:1e-9"), "limit of 10000"),
        ((TEST1, "--k", 1, "--theta-deg", 1, "--theta-rad", 1), "not both"),
        ((TEST1, "--k", 1, "--range", "3:"), "J = 0 is missing"),
        ((TEST2, "--k", 1), "use cross-section --energy"),
    ],
)
def test_the_command_refuses(arguments, message):
    outcome = run("cross-section", *arguments)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr
