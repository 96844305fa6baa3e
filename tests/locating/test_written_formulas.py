"""Formulas as people write them: each once failed, was slow, or could not be written."""

import copy
import json
import pickle
import re
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from helpers import run
from scipy import special

import exactpade
from exactpade import InputError, LimitError, NotProvedError, locate
from exactpade.models import Formula
from exactpade.trusted.formula.work import Work


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(40):
        yield


@pytest.fixture
def works(monkeypatch):
    """Every count of work that is begun."""
    begun, begin = [], Work.__init__
    monkeypatch.setattr(Work, "__init__", lambda w, *limit: (begin(w, *limit), begun.append(w))[0])
    return begun


def has_digits(disc, value, digits=15):
    return disc.contains(value) and disc.rad <= 10.0**-digits * abs(complex(value))


def are_zeros(roots, function):
    """Each disc is tight, and holds the zero that mpmath finds from it."""
    discs = [root.position for root in roots]
    return all(has_digits(disc, mpmath.findroot(function, disc.to_mpmath())) for disc in discs)


def refusal(formula, **region):
    with pytest.raises(NotProvedError) as raised:
        locate(formula, **region)
    return str(raised.value)


def advised(message):
    kind, where = re.search(r"region (\w+):(\S+) would do", message).groups()
    return {kind: where}


@pytest.mark.parametrize(("place", "order"), [("0", 10), ("1/3", 60), ("pi/7", 25)])
def test_every_laurent_coefficient_has_its_digits(place, order):
    found = locate(f"exp(z - {place})/(z - {place})^{order}", disc=(0, 1))
    (pole,) = found.poles
    for k, term in enumerate(pole.laurent):
        assert has_digits(term, 1 / mpmath.factorial(order - 1 - k))
    assert (pole.short_of_digits, pole.remark) == ((), "")
    assert exactpade.verify(found)


def test_the_moments_of_a_cluster_have_their_digits_at_any_scale():
    (pole,) = locate("exp(1e8*(z - 1))/(z^3 - 3*z^2 + 3*z - 1)", disc=(1, 0.5)).poles
    assert all(map(has_digits, pole.laurent, [5 * 10**15, 10**8, 1]))
    assert pole.cluster == (3, 0)


def test_a_coefficient_without_its_digits_is_named():
    (pole,) = locate("1/sin(z)^2", disc=(3, 1)).poles
    assert pole.short_of_digits == (0,)
    assert pole.residue.contains(0)
    assert pole.residue.rad < 1e-100
    assert "cannot be told from 0" in pole.remark
    printed = run("locate", "1/sin(z)^2", "--region", "disc:3,1").stdout
    assert "Without the 15 digits asked for: 1 coefficient" in printed
    (exact,) = locate("1/z^2 + 3", disc=(0, 0.5)).poles
    assert (exact.residue.rad, exact.short_of_digits) == (0, ())
    (tiny,) = locate("(1 + 1e-90*sin(z))/sin(z)^2", disc=(3, 1)).poles
    assert has_digits(tiny.residue, -mpmath.mpf("1e-90"))


def test_a_spherical_hankel_function_of_high_order():
    found = locate("hn2(20, z)", disc=(0, 25))
    assert (len(found.zeros), found.poles[0].multiplicity) == (20, 21)
    residue = Fraction(int(mpmath.fac2(19)), int(mpmath.fac2(20)))
    assert has_digits(
        found.poles[0].residue, 1j * mpmath.mpf(residue.numerator) / residue.denominator
    )
    assert are_zeros(found.zeros[:3], lambda z: mpmath.hankel2(20.5, z))


def test_zeta_is_not_computed_far_from_the_region(works):
    (pole,) = locate("zeta(z)/(z-3)^2", disc=(3, 1)).poles
    assert all(map(has_digits, pole.laurent, [mpmath.zeta(3, derivative=1), mpmath.zeta(3)]))
    (zero,) = locate("z*zeta(z+1) - 1", disc=(0, 0.5)).zeros
    assert zero.position.contains(0)
    assert zero.position.rad < 1e-15
    assert sum(work.spent for work in works) < 1e6


@pytest.mark.parametrize("name", ["hankel1", "hankel2", "bessely"])
@pytest.mark.parametrize("rectangle", [("-1+0.5i", "1+2i"), ("-1-0.5i", "1-2i")])
def test_a_whole_order_across_the_imaginary_axis(name, rectangle):
    found = locate(f"{name}(0, z)", rectangle=rectangle)
    assert found.poles == found.zeros == ()


def test_gauss_function_whose_parameters_differ_by_a_whole_number():
    third = mpmath.mpf(1) / 3
    found = locate("hyper([1/3,4/3],[1/2],z) - 1/2", disc=(-3, 2))
    assert len(found.zeros) == 1
    assert are_zeros(found.zeros, lambda z: mpmath.hyp2f1(third, 1 + third, 0.5, z) - 0.5)


def test_a_higher_hypergeometric_function_outside_the_unit_disc():
    (zero,) = locate("z*hyper([1, 1, 1], [2, 2], z) + 2", disc=(-3, 0.5), digits=5).zeros
    assert has_digits(
        zero.position, mpmath.findroot(lambda z: mpmath.polylog(2, z).real + 2, -3), 5
    )


@pytest.mark.parametrize(
    "part",
    ["hyper([1], [0], z)", "hyper([z], [-2], 1)", "coulombf(-2, 0, z)", "hyper([1, z], [2], 1)"],
)
def test_a_formula_with_no_value_is_neither_proved_nor_verified(part):
    assert "no finite value" in refusal(f"exp({part})", disc=(3, 1))
    document = json.loads(locate("exp(z)", disc=(3, 1)).to_json())
    assert not exactpade.verify(document | {"formula": f"exp({part})"})


def test_the_modes_of_a_fibre():
    fibre = Formula(
        "u*besselj(1,u)/besselj(0,u) - w*besselk(1,w)/besselk(0,w)", w="sqrt(196.35^2 - u^2)"
    )
    found = locate(fibre, rectangle=("0.5-0.5i", "196+0.5i"))
    assert [zero.is_real for zero in found.zeros] == [True] * 63
    u = found.to_numpy().zeros.real
    w = np.sqrt(196.35**2 - u**2)
    inside = u * special.j1(u) / special.j0(u)
    assert inside == pytest.approx(w * special.k1e(w) / special.k0e(w), rel=1e-9)
    assert found.to_numpy().poles == pytest.approx(special.jn_zeros(0, 62), rel=1e-14)


def test_advice_gives_up_little_and_says_what():
    plasmon = Formula(
        "m*sqrt(k^2-c^2) + q*tanh(q/100)", q="sqrt(k^2 - m*c^2)", m="-18+0.5i", c="2*pi/0.633"
    )
    message = refusal(plasmon, rectangle=("9-0.5i", "14+0.5i"))
    assert "leaves out Re k < 9.927 (18.5% of the area)" in message
    (zero,) = locate(plasmon, **advised(message)).zeros
    assert complex(zero.position) == pytest.approx(9.97431 + 0.00029j, abs=1e-5)
    assert "disc:1.5,1.49" in refusal("log(z) + z", disc=(1, 2))
    assert "interval:0.001,5 would do, and leaves out z < 0.001" in refusal(
        "log(z)", interval=(-1, 5)
    )


def test_a_cut_that_only_flips_the_sign_has_its_factor_named():
    lamb = "tan(q)/tan(p) + 4*k^2*p*q/(q^2-k^2)^2"
    parts, region = {"p": "sqrt(25/1.98^2 - k^2)", "q": "sqrt(25 - k^2)"}, ("-8-8i", "8+8i")
    assert "multiply the formula by p/q" in refusal(Formula(lamb, **parts), rectangle=region)
    found = locate(Formula(f"({lamb})*p/q", **parts), rectangle=region)
    assert sum(zero.is_real for zero in found.zeros) == 6
    assert "divide the formula by sqrt(z)" in refusal("besselj(1/2, z)", disc=(0, 4))
    assert len(locate("besselj(1/2, z)/sqrt(z)", disc=(0, 4)).zeros) == 2
    assert "flips" not in refusal("sqrt(z)*(sqrt(z) - 3)", disc=(0, 1))
    assert "flips" not in refusal("sqrt(z)*log(z + 1/2)", disc=(0, 1))


@pytest.mark.parametrize(
    ("formula", "region", "said"),
    [
        ("z^2001 - 1", {"disc": (0, 2)}, "2001 poles and zeros"),
        ("sin(z)", {"disc": (0, 1e6)}, "more than the limit of 2000"),
        ("sin(z)", {"interval": (0, 1e6)}, "more than the limit of 2000"),
        ("zeta(z)", {"disc": ("0.5+1e12i", 1)}, "one value takes too long"),
        ("erfc(1000*z)", {"disc": (3, 2)}, "changes too fast"),
    ],
)
def test_too_large_a_job_is_refused_before_it_is_begun(formula, region, said, works):
    with pytest.raises(LimitError, match=said):
        locate(formula, **region)
    assert sum(work.spent for work in works) < 1e6


def test_a_sample_that_is_too_large_gets_a_message():
    result = run("locate", "exp(z)", "--samples", "0:1e9:3")
    assert result.exit_code == 2
    assert "too large" in result.output


def test_derivatives():
    found = locate("diff(besselj(2, x), x)", interval=(1, 14))
    assert found.to_numpy().zeros == pytest.approx(special.jnp_zeros(2, 4), rel=1e-14)
    found = locate("diff(zeta(s), s)", disc=(-1, 2.5))
    assert [pole.multiplicity for pole in found.poles] == [2]
    assert are_zeros(found.zeros, lambda s: mpmath.zeta(s, derivative=1))
    assert len(found.zeros) == 1
    assert json.loads(found.to_json())["format"] == "exactpade/4"
    found = locate("diff(besselj(n, 3), n)", interval=(0.5, 3))
    assert len(found.zeros) == 1
    assert are_zeros(found.zeros, lambda n: mpmath.diff(lambda m: mpmath.besselj(m, 3), n))


@pytest.mark.parametrize(
    ("text", "parts", "same"),
    [
        ("diff(sin(x), x)", {"x": "2*k"}, "cos(2*k)"),
        ("diff(sin(x), k)", {"x": "2*k"}, "2*cos(2*k)"),
        ("diff(q, x)", {"q": "k*x^2", "x": "3"}, "6*k"),
        ("diff(diff(x^3, k), x)", {"x": "3*k"}, "54*k"),
        ("diff(k^n, k, n - 1)", {"n": 4}, "24*k"),
        ("q = k^2; p = q + a; p = 3", {"a": "q/2"}, "1.5*k^2 - 3"),
        ("diff(det([[k, 1], [k^2, k^3]]), k, 2)", {}, "12*k^2 - 2"),
    ],
)
def test_what_named_parts_and_derivatives_mean(text, parts, same):
    assert Formula(text, **parts)(0.75).overlaps(Formula(same)(0.75))


@pytest.mark.parametrize(
    ("text", "parts", "said"),
    [
        ("a + z", {"a": "b", "b": "a"}, "depends on itself"),
        ("a = 1; a + z", {"a": 2}, "two values"),
        ("diff(z^2, x)", {}, "'z', 'x' are unset"),
        ("diff(z*k, k)", {"k": "sqrt(z)"}, "ambiguous"),
        ("diff(sin(2*z), x)", {"x": "2*z"}, "ambiguous"),
        ("diff(z^2 + 1/(z - z), z)", {}, "no finite value"),
        ("diff(z^2 + 0*log(a), z)", {"a": 0}, "no finite value"),
        ("diff(z, z)", {}, "is a constant"),
        ("diff(z^2, z, 1/2)", {}, "whole number"),
        ("diff(z^2, 2*z)", {}, "diff takes"),
        ("det([[z, 1]])", {}, "square matrix"),
        ("z = 1 = 2", {}, "expected an operator"),
        ("z + 1; z", {}, "named part"),
        ("Piecewise((z, z < 1), (1, True))", {}, "not analytic"),
    ],
)
def test_what_cannot_be_meant(text, parts, said):
    with pytest.raises(InputError, match=said):
        Formula(text, **parts)


def test_sympys_derivative_equation_and_determinant():
    z = sympy.Symbol("z")
    matrix = sympy.Determinant(sympy.Matrix([[z, 1], [2, sympy.Derivative(z**3, (z, 2))]]))
    found = locate(sympy.Eq(matrix, 4), disc=(0, 2))
    assert list(found.to_numpy().zeros) == [-1, 1]
    chained = Formula(sympy.zeta(2 * z).diff(z) + sympy.gamma(z).diff(z, 2))
    expected = 2 * mpmath.zeta(4, derivative=1) + mpmath.diff(mpmath.gamma, 2, 2)
    assert complex(chained(2)) == pytest.approx(complex(expected), rel=1e-14)


def test_landau_damping():
    found = locate("1.25 + I*sqrt(pi)*z*wofz(z) = 0", rectangle=("0.5-1i", "3+1i"))
    (z,) = found.to_numpy().zeros
    assert 1j * np.sqrt(np.pi) * z * special.wofz(z) == pytest.approx(-1.25, rel=1e-12)
    assert z * 0.5 * np.sqrt(2) == pytest.approx(1.41566 - 0.15336j, abs=1e-5)


def test_a_continued_fraction_of_two_hundred_levels():
    text = "401"
    for k in range(200, 0, -1):
        text = f"{2 * k - 1} - z^2/({text})"
    found = locate(f"z/({text})", disc=(0, 4))
    assert are_zeros(found.poles, mpmath.cos)
    assert (len(found.poles), len(found.zeros)) == (2, 3)
    assert exactpade.verify(found.to_json())


def test_a_part_that_is_used_twice_counts_once():
    parts = {"t0": "1", "t1": "x"} | {f"t{n}": f"2*x*t{n - 1} - t{n - 2}" for n in range(2, 61)}
    chebyshev = Formula("t60", **parts)
    assert len(chebyshev.text) < 3000
    found = locate(chebyshev, interval=(0.01, 0.1))
    assert are_zeros(found.zeros, lambda x: mpmath.chebyt(60, x))
    assert len(found.zeros) == 2
    assert exactpade.load(found.to_json()).proved
    squares = {"p0": "x"} | {f"p{n}": f"p{n - 1}*p{n - 1}" for n in range(1, 41)}
    assert Formula("p40", **squares)(1).contains(1)


def test_a_determinant_of_twelve_rows():
    entries = np.random.default_rng(1).integers(-9, 10, (12, 12))
    rows = [
        [f"{a} - z" if i == j else str(a) for j, a in enumerate(row)]
        for i, row in enumerate(entries)
    ]
    found = locate(f"det([{', '.join('[' + ', '.join(row) + ']' for row in rows)}])", disc=(0, 40))
    eigenvalues = np.linalg.eigvals(entries)
    assert len(found.zeros) == 12
    assert all(abs(found.to_numpy().zeros - value).min() < 1e-11 for value in eigenvalues)
    assert sum(zero.is_real for zero in found.zeros) == sum(eigenvalues.imag == 0)


def test_a_determinant_gains_no_false_pole_and_no_false_cut():
    (pole,) = locate("det([[1/z, 1/z, 2/z], [3/z, 1, 0], [1/z, 0, 1]])", disc=(0, 1)).poles
    assert (pole.multiplicity, pole.cluster) == (2, None)
    found = locate("q = sqrt(z); det([[cos(q), sin(q)], [q, 2]])", disc=(0, 3))
    assert len(found.zeros) == 1
    assert are_zeros(found.zeros, lambda z: mpmath.sqrt(z) * mpmath.tan(mpmath.sqrt(z)) - 2)


def test_an_interval_lists_its_own_roots_alone():
    found = locate("(z - 1 - 1e-9*I)*sin(z)/(z - 5)", interval=(0, 7))
    assert list(found.to_numpy().zeros) == pytest.approx([0, np.pi, 2 * np.pi])
    assert all(root.is_real for root in (*found.zeros, *found.poles))
    assert found.summary() == "1 pole and 3 zeros in interval:0,7"
    assert exactpade.load(found.to_json()) == found
    assert exactpade.verify(found)
    assert locate("sin(z)", interval=("3.1416", 4)).zeros == ()
    assert "(real)" in run("locate", "x^2 = 2", "--region", "interval:1,2").stdout


@pytest.mark.parametrize("formula", ["z - 1 - 1e-50*I", "z - 2 - 1e-50", "z^2 - 2*z + 1 + 1e-99"])
def test_a_root_just_beside_an_interval_is_not_said_to_lie_on_it(formula):
    found = locate(formula, interval=(0, 2))
    assert not found.zeros[0].is_real
    assert "may lie just beside it" in found.summary()
    document = json.loads(found.to_json())
    document["zeros"][0]["real"] = True
    assert not exactpade.verify(document)


@pytest.mark.parametrize("name", ["I", "pi", "2z", ""])
def test_a_file_whose_variable_is_no_name(name):
    document = json.loads(locate("exp(z)", disc=(0, 1)).to_json())
    with pytest.raises(InputError, match="variable"):
        exactpade.verify(document | {"formula": "exp(I) + pi", "variable": name})


def test_each_member_of_a_file_is_checked_or_listed():
    text = locate("tan(z)", disc=(0, 2)).to_json()
    document = json.loads(text)
    document["zeros"][0]["residue"] = {"re": "5", "im": "0", "rad": "1e-9"}
    assert [finding.claim for finding in exactpade.verify(document).failures] == [
        "zeros[0].residue"
    ]
    assert exactpade.verify(json.loads(text) | {"digits": 30}).verdict == "refuted"
    assert exactpade.verify(json.loads(text) | {"colour": "red"}).estimates == ("colour",)
    assert exactpade.verify(text).estimates == ()


def test_a_cut_along_an_interval_is_soon_found(works):
    assert "branch cut" in refusal("hankel1(5, tanh(z/10 - 1.8))", interval=(0, 6))
    assert max(work.spent for work in works) < 1e6


def test_an_exponent_in_which_the_variable_cancels():
    assert locate("1/(z - 1/2)^(tan(z)*cot(z))", disc=(0.5, 0.25)).poles[0].position.contains(0.5)
    with pytest.raises(LimitError, match="exponent"):
        locate("z^(10^6*z/z)", disc=(0, 1))


def test_a_series_that_ends_beside_a_lower_parameter_that_varies():
    found = locate("hyper([-2], [-3, z], 1)", disc=(0, 2))
    assert (len(found.poles), len(found.zeros)) == (2, 2)
    assert are_zeros(found.zeros, lambda z: 1 + 2 / (3 * z) + 1 / (6 * z * (z + 1)))


def test_a_hankel_function_cancels_its_own_sum():
    found = locate("z*(jn(1, z) + I*yn(1, z))/hn1(1, z)", disc=(0, 3))
    assert (len(found.zeros), found.poles, found.cancelling) == (1, (), ())


def test_a_formula_and_a_result_equal_their_copies():
    formula = Formula("tan(q)", q="2*z")
    for original in (formula, locate(formula, disc=(0, 1))):
        for other in (pickle.loads(pickle.dumps(original)), copy.deepcopy(original)):
            assert (other, hash(other)) == (original, hash(original))
    assert formula != Formula("tan(z)")
