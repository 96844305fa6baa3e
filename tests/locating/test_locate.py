"""`locate` against closed forms, mpmath, and formulas built from known roots."""

import csv
import io
import json
import pickle
import random
import re
from fractions import Fraction

import mpmath
import pytest
import sympy
from flint import ctx
from helpers import ENERGY_POLE, REGGE_POLES, RESONANCE_RESIDUE, run

import exactpade
from exactpade import InputError, LimitError, NotProvedError, locate, models
from exactpade.core.progress import listening
from exactpade.models import Formula

pi = mpmath.pi


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(130):
        yield


def agree(discs, values, digits=15):
    """Each value is in its own disc, which is tight, and no disc is left over."""
    discs, values = list(discs), list(values)
    assert len(discs) == len(values)
    for value in values:
        (disc,) = [disc for disc in discs if disc.contains(value)]
        assert 0 < disc.rad <= 10.0**-digits * (abs(complex(value)) or 1)


def positions(roots):
    return [root.position for root in roots]


@pytest.mark.parametrize("digits", [1, 15, 100])
def test_the_tangent(digits):
    before = ctx.prec
    found = locate("tan(z)", disc=(0, 5), digits=digits)
    agree(positions(found.poles), [pi * k / 2 for k in (-3, -1, 1, 3)], digits)
    agree(positions(found.zeros), [-pi, 0, pi], digits)
    for pole in found.poles:
        agree([pole.residue], [-1], digits)
    assert found.proved
    assert exactpade.verify(found)
    assert ctx.prec == before


def test_a_slab():
    slab = Formula("1/(cos(n*k) - I*(n + 1/n)/2*sin(n*k))", n=2)
    found = locate(slab, rectangle=("40+1i", "0.5-2i"))
    agree(positions(found.poles), [(pi * m - 1j * mpmath.log(3)) / 2 for m in range(1, 26)])
    for m, pole in enumerate(found.poles, 1):
        agree([pole.residue], [mpmath.mpc(0, 2) / 3 * (-1) ** m])
    assert found.zeros == found.cancelling == ()


def test_the_digamma_function_beside_its_poles():
    found = locate("digamma(z)", disc=(0, 2.25))
    agree(positions(found.poles), [-2, -1, 0])
    agree(positions(found.zeros), [mpmath.findroot(mpmath.digamma, x) for x in (-1.57, -0.5, 1.46)])


@pytest.mark.parametrize(
    ("formula", "disc", "zero"),
    [
        ("hyper([-1], [-10], z)", (-10, 1), -10),
        ("z - hyper([-1], [-2], -10)", (0, 10), -4),
        ("hyper([-2], [-5], z)", (-4 + 2j, 1), -4 + 2j),
        ("hyper([-1], [-sqrt(100)], z)", (-10, 1), -10),
        ("hyper([-1, z], [-5], 1/2)", (-10, 1), -10),
        ("hyper([-1, 1/2], [-3], z)", (-6, 1), -6),
    ],
)
def test_a_series_that_ends_before_its_lower_parameter_vanishes(formula, disc, zero):
    agree(positions(locate(formula, disc=disc).zeros), [zero])
    assert abs(Formula(formula)(zero)) < 1e-30


@pytest.mark.parametrize(
    "formula", ["z - hyperu(5, 2, 0)", "hyper([-3], [-2], z)", "hyper([1/2], [-2], z)"]
)
def test_an_infinite_value_is_refused(formula):
    with pytest.raises(NotProvedError):
        locate(formula, disc=(-10, 1))


@pytest.mark.parametrize(
    ("text", "value"),
    [("1/2j", -0.5j), ("1+i", 1 + 1j), ("(1, 2)", 1 + 2j), ("1d2", 100), ("2^3", 8)],
)
def test_a_parameter_means_what_it_would_in_the_formula(text, value):
    assert complex(Formula("z + a", a=text)(0)) == value


def test_a_superscript_is_no_part_of_a_name_and_the_command_shows_what_it_read():
    for text in ("1/(z² + 1)", "z*½", "zⁿ"):
        with pytest.raises(InputError, match=r"z\^2"):
            Formula(text)
    assert Formula("1/k₀").variable == "k₀"
    assert (
        "formula: z + 3\n" in run("locate", "z + a", "--set", "a=3", "--region", "disc:0,1").stdout
    )


def test_coulombs_ratio_as_text_sympy_and_model():
    z, eta = sympy.symbols("z eta")
    ratio = sympy.gamma(z + 1 + sympy.I * eta) / sympy.gamma(z + 1 - sympy.I * eta)
    for given in (str(ratio.subs(eta, 2)), Formula(ratio, eta=2), models.Coulomb(eta=2)):
        found = locate(given, rectangle=("-4.5-3i", "1+3i"))
        agree(positions(found.poles), [-n - 2j for n in range(1, 5)])
        agree(positions(found.zeros), [-n + 2j for n in range(1, 5)])
        for n, pole in enumerate(reversed(found.poles)):
            agree([pole.residue], [(-1) ** n / mpmath.factorial(n) * mpmath.rgamma(-n - 4j)])


@pytest.mark.parametrize("digits", [3, 15])
def test_close_roots_are_told_apart(digits):
    gap = Fraction(1, 10**12)
    found = locate("1/(z^2 - (2 + 1e-12)*z + 1 + 1e-12)", disc=(0, 2), digits=digits)
    agree(positions(found.poles), [1, 1 + gap], 12 + digits)
    agree([pole.residue for pole in found.poles], [-1 / gap, 1 / gap], digits)
    found = locate("sin(z - 1)/sin(z - 1 - 1e-12)", disc=(0, 2), digits=digits)
    agree(positions(found.zeros), [1], 12 + digits)
    agree([found.poles[0].residue], [mpmath.sin(mpmath.mpf("1e-12"))], digits)


@pytest.mark.parametrize(("centre", "size"), [("0", "1e-40"), ("1e30", "1"), ("0", "1e200")])
def test_any_scale(centre, size):
    found = locate(Formula("tan((z - c)/s)", c=centre, s=size), disc=(centre, 2 * Fraction(size)))
    c, s = mpmath.mpf(centre), mpmath.mpf(size)
    agree(positions(found.poles), [c - s * pi / 2, c + s * pi / 2])
    assert exactpade.verify(found)


def test_a_root_near_zero_has_its_own_digits():
    agree(positions(locate("sin(z) - 1e-30", disc=(0, 1)).zeros), [mpmath.asin("1e-30")])


def test_a_multiple_pole_has_its_principal_part():
    (pole,) = locate("exp(z)/sin(z - 1/3)^3", disc=(0, 1)).poles
    assert (pole.multiplicity, pole.cluster) == (3, None)
    e = mpmath.exp(mpmath.mpf(1) / 3)
    for disc in pole.laurent:
        agree([disc], [e], 14)


def test_what_balls_cannot_decide_is_a_cluster():
    found = locate("1/(z^3 - 3*z^2 + 3*z - 1)", disc=(0, 2))
    assert (found.poles[0].multiplicity, found.poles[0].cluster) == (3, (3, 0))
    assert "may be one multiple pole" in found.poles[0].reason
    found = locate("sin(pi*z)/(z - 1)", disc=(1, 0.5))
    assert (found.poles, found.zeros, found.cancelling[0].cluster) == ((), (), (1, 1))
    assert "may cancel" in repr(found)
    with pytest.raises(NotProvedError, match="may or may not cancel"):
        found.poles_in(half_plane="right")
    hidden = "(z - 1)/(z - 1 - 1e-60)"
    assert locate(hidden, disc=(0, 2)).cancelling[0].cluster == (1, 1)
    assert len(locate(hidden, disc=(0, 2), digits=60).poles) == 1


def test_exact_zeros_prove_that_a_point_is_removable():
    found = locate("sin(z)/z", disc=(0, 1))
    assert (found.poles, found.zeros, found.cancelling[0].cluster) == ((), (), None)
    (pole,) = locate("sin(z)/z^2", disc=(0, 1)).poles
    assert (pole.multiplicity, pole.cluster) == (1, None)


def test_a_square_root_that_cancels_has_no_cut():
    well = "exp(-2*I*k)*(q*cot(q) + I*k)/(q*cot(q) - I*k)".replace("q", "sqrt(k^2 + 25)")
    found = locate(well, disc=(0, 12))
    assert len(found.poles) == len(found.zeros) == 7

    def jost(k):
        return mpmath.sqrt(k * k + 25) * mpmath.cot(mpmath.sqrt(k * k + 25)) - 1j * k

    agree(positions(found.poles), [mpmath.findroot(jost, complex(p.position)) for p in found.poles])


def test_the_papers_model(monkeypatch):
    # About twice the work that it takes.
    monkeypatch.setattr("exactpade.locating.run.WORK_PER_ROOT", 2000)
    found = locate(models.HardSphereJ(), disc=(17 + 5j, 12))
    assert list(found.to_numpy().poles) == pytest.approx(REGGE_POLES, rel=1e-15)
    assert complex(found.poles[0].residue) == pytest.approx(RESONANCE_RESIDUE, rel=1e-13)


@pytest.mark.parametrize(
    ("model", "guess"),
    [
        (models.HardSphereE(), ENERGY_POLE),
        (models.BreitWigner(["1-0.1i", 5], [2, 3], background=1), 1),
        (models.TwoChannel().element(0, 1), 9.1 + 0.2j),
        (models.TwoChannelE(threshold=250).element(0, 0), ENERGY_POLE),
    ],
)
def test_a_models_formula_is_the_model(model, guess):
    known = model.pole_near(guess)
    (pole,) = locate(model, disc=(complex(known.position), "0.01")).poles
    assert pole.position.overlaps(known.position)
    assert pole.residue.overlaps(known.residue)


@pytest.mark.parametrize("seed", range(25))
def test_no_known_root_is_lost_and_none_is_false(seed):
    draw = random.Random(seed)
    z, roots = sympy.Symbol("z"), {}
    while len(roots) < 2 + seed % 7:
        point = sympy.Rational(draw.randint(-99, 99), 47) + sympy.I * draw.randint(-99, 99) / 47
        if roots and draw.random() < 0.3:
            point = draw.choice(list(roots)) + sympy.I**seed / 10 ** draw.randint(2, 18)
        roots[point] = draw.choice([-2, -1, -1, 1, 1, 2])
    top, bottom = (
        sympy.expand(sympy.prod((z - p) ** abs(n) for p, n in roots.items() if n * sign > 0))
        for sign in (1, -1)
    )
    formula = top / bottom * sympy.exp(sympy.sin(z))
    if seed % 2:
        found = locate(formula, disc=("0.2i", 2))
        inside = {p: n for p, n in roots.items() if abs(complex(p) - 0.2j) < 2}
    else:
        found = locate(formula, rectangle=("-1.5-1.9i", "1.9+1.5i"))
        inside = {
            p: n
            for p, n in roots.items()
            if max(abs(complex(p).real - 0.2), abs(complex(p).imag + 0.2)) < 1.7
        }
    listed = [(p.position, -p.multiplicity) for p in found.poles]
    listed += [(p.position, p.multiplicity) for p in found.zeros]
    agree([disc for disc, _ in listed], inside)
    assert all(order == inside[p] for p in inside for disc, order in listed if disc.contains(p))
    assert exactpade.verify(found)


@pytest.mark.parametrize(
    ("formula", "region", "said"),
    [
        ("1 + log(z - 1)", {"disc": (2, 2)}, r"log\(z - 1\) has a branch cut.* near 1;"),
        ("z^0.3", {"rectangle": (-3 - 1j, -1 + 2j)}, r"z\^0.3 has a branch cut.* near -[123]"),
        ("hankel1(2, z)", {"disc": (1, 2)}, r"hankel1\(2, z\) has a branch cut"),
        ("sqrt(z^2 - 1) + 2", {"rectangle": (-2 - 1j, 3 + 1j)}, r"sqrt\(z\^2 - 1\) has a branch"),
        ("2 + sin(1/(z - I))", {"disc": (0, 2)}, r"sin\(1/\(z - I\)\) .* near 0\+1i.* essential"),
        ("exp(tan(z))", {"disc": (1, 1)}, r"near 1.570.* essential"),
        ("exp(tan(z))", {"rectangle": (-40 - 1j, 40 + 1j)}, r"essential"),
        ("1/(z - 1/10)", {"rectangle": (0.1 - 1j, 1 + 1j)}, r"edge.* near 0.1;"),
        ("1/(z^2 + 4)", {"disc": (0, 2)}, r"z\^2 \+ 4 .* edge.* near 0.2i"),
        ("gamma(z)", {"rectangle": (-2.5, 1 + 1j)}, r"gamma\(z\) .* edge.* near -2;"),
    ],
)
def test_a_refusal_names_the_part_the_place_and_a_region_that_works(formula, region, said):
    with pytest.raises(NotProvedError, match=said) as refusal:
        locate(formula, **region)
    kind, where = re.search(r"region (\w+):(\S+) would do", str(refusal.value)).groups()
    assert locate(formula, **{kind: where}).proved


@pytest.mark.parametrize(
    "formula",
    ["0*z", "sin(z)^2 + cos(z)^2 - 1", "1 + (z - z)/(z - z)", "z/sin(pi)"],
)
def test_a_part_that_vanishes_identically_is_refused(formula):
    with pytest.raises(NotProvedError, match=r"vanish identically|no finite value"):
        locate(formula, disc=(3, 1))


def test_work_is_capped_and_progress_is_reported(monkeypatch):
    stages = []
    with listening(stages.append):
        locate("sin(z)", disc=(0, 4))
    assert "found 3 of 3 poles and zeros" in stages
    with pytest.raises(LimitError, match="7 poles and zeros are more than the limit of 5"):
        locate("sin(z)", disc=(0, 10), max_points=5)
    monkeypatch.setattr("exactpade.locating.run.WORK_PER_ROOT", 50)
    with pytest.raises(LimitError, match=r"more work|limit on work"):
        locate("sin(z)", disc=(0, 1000))


@pytest.mark.parametrize(
    ("given", "options", "said"),
    [
        ("z", {}, "give one of disc"),
        ("z", {"disc": (0, 0)}, "must be positive"),
        ("z", {"rectangle": (0, 1)}, "a width and a height"),
        ("z + i", {"disc": (0, 1)}, "imaginary unit is I"),
        ("2", {"disc": (0, 1)}, "no variable"),
        (abs, {"disc": (0, 1)}, "Python function cannot be proved"),
        (models.TwoChannel(), {"disc": (0, 1)}, "one element"),
    ],
)
def test_bad_input(given, options, said):
    with pytest.raises(InputError, match=said):
        locate(given, **options)


def test_the_shared_surface():
    found = locate("tan(z)", disc=(0, 2))
    for copy in (exactpade.load(found.to_json()), pickle.loads(pickle.dumps(found))):
        assert isinstance(copy, exactpade.Located)
        assert (copy.poles, copy.zeros, copy.proved) == (found.poles, found.zeros, True)
        assert copy.to_json() == found.to_json()
    assert found.true_poles == found.poles
    assert found.poles_in(half_plane="right") == found.poles[1:]
    assert found.records()[0]["residue"] == -1
    assert len(list(csv.DictReader(io.StringIO(found.to_csv())))) == 2
    assert "1.570796326794896" in found._repr_html_()
    assert found._repr_html_().count("<td>zero</td>") == 1
    assert pickle.loads(pickle.dumps(found.poles[0])).reason == "proved from the formula"


def test_an_altered_file_is_nowhere_called_proved():
    altered = exactpade.load(locate("tan(z)", disc=(0, 2)).to_json().replace("tan(z)", "cot(z)"))
    assert (altered.proved, altered.true_poles) == (False, ())
    assert "proved" not in altered.poles[0].reason
    assert "(proved)" not in altered._repr_html_()


def test_a_cluster_is_described_in_words():
    arguments = "locate", "1/(1 - cos(z - pi))", "--region", "disc:3,1"
    assert "sum of residues" in run(*arguments).stdout
    document = json.loads(run(*arguments, "--json").stdout)
    document["poles"][0]["cluster"] = None
    printed = run("verify", "-", stdin=json.dumps(document)).stdout
    assert "at most 2 poles and 0 zeros" in " ".join(printed.split())


def test_the_command(tmp_path):
    arguments = "locate", "tan(a*z)", "--set", "a=pi/2", "--region", "rectangle:-0.5-1i,2.5+1i"
    printed = run(*arguments, "--plot", tmp_path / "portrait.svg").stdout
    assert "Proved: just 1 pole and 2 zeros in rectangle:-0.5-1i,2.5+1i." in printed
    assert "-0.636619772367581" in printed
    assert "Re z" in (tmp_path / "portrait.svg").read_text()
    saved = run(*arguments, "--json").stdout
    assert json.loads(saved)["poles"][0]["position"]["re"] == "1"
    checked = run("verify", "-", stdin=saved).stdout
    assert "VERIFIED" in checked
    assert "not checked" not in checked
    assert len(run(*arguments, "--csv", "--zeros").stdout.splitlines()) == 3
    assert run("locate", "log(z)", "--region", "disc:0,1").exit_code == 1
    for bad in (["z"], ["z", "--region", "upper"], ["z", "--set", "k", "--region", "disc:0,1"]):
        assert run("locate", *bad).exit_code == 2


@pytest.mark.parametrize("form", [[], ["--csv"]])
def test_the_command_writes_samples_that_can_be_read(form):
    printed = run("locate", "exp(I*x)", "--samples", "0:1:4", "--data-digits", 40, *form).stdout
    samples = exactpade.read_table(io.StringIO(printed))
    assert [complex(node) for node in samples.nodes] == [0, 0.3333333, 0.6666667, 1]
    value, exact = samples.values[1], mpmath.expj(mpmath.mpf("0.3333333"))
    assert abs(mpmath.mpf(int(value.im.p)) / int(value.im.q) - exact.imag) < 1e-40
