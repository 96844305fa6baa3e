"""`pade` uses an expression's true coefficients, and takes balls with their radii."""

from fractions import Fraction

import flint
import pytest
import sympy
from sympy import Rational, besselj, hyper, log

from exactpade import InputError, pade
from exactpade.models import Formula

x = sympy.Symbol("x")


def coefficients(result):
    assert all(c.rad == 0 for c in result.coefficients)
    return [c.to_sympy() for c in result.coefficients]


def test_a_series_that_sympy_gets_wrong():
    result = pade(besselj(2, x + x**2) / x, (2, 2))
    assert coefficients(result) == list(map(Rational, ["0", "1/8", "1/4", "11/96", "-1/24"]))
    poles = sorted((complex(pole.position) for pole in result.poles), key=lambda z: z.imag)
    assert poles == pytest.approx([0.7189 - 1.2366j, 0.7189 + 1.2366j], abs=1e-4)
    assert result.notes == ()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("besselj(-3, 2*x)", "0 0 0 -1/6 0"),
        ("besseli(1, x)/besseli(0, x)", "0 1/2 0 -1/16 0"),
        ("cos(sqrt(x))", "1 -1/2 1/24 -1/720 1/40320"),
        ("(hyper([1, 1], [2], x) - 1)/x", "1/2 1/3 1/4 1/5 1/6"),
        ("1/hyper([1], [], x + x**2)", "1 -1 -1 0 0"),
        ("hyper([1, 1], [], -x)", "1 -1 2 -6 24"),
        ("hyper([-2, 3], [1], (1 - x)/2)", "-1/2 0 3/2 0 0"),
        ("cos(sqrt(-x))", "1 1/2 1/24 1/720 1/40320"),
        ("log(2 + x) - log(2)", "0 1/2 -1/8 1/24 -1/64"),
        ("polylog(2, 10**100*x)", "0 1e100 1e200/4 1e300/9 1e400/16"),
        ("(2*elliptic_k(x)/pi - 1 - x/4)/x", "0 9/64 25/256 1225/16384 3969/65536"),
        ("2*elliptic_e(x)/pi", "1 -1/4 -3/64 -5/256 -175/16384"),
        ("Shi(x)", "0 1 0 1/18 0"),
        ("sqrt(x - 1)", "I -I/2 -I/8 -I/16 -5*I/128"),
        ("besselj(2, x + x**2)/x + log(2 + x) - log(2)", "0 5/8 1/8 5/32 -11/192"),
    ],
)
def test_rational_coefficients_are_exact(text, expected, monkeypatch):
    monkeypatch.setattr(sympy, "series", None)
    result = pade(sympy.sympify(text), (2, 2), arithmetic="exact")
    assert coefficients(result) == [sympy.sympify(c, rational=True) for c in expected.split()]


@pytest.mark.parametrize(
    "name", ["fresnels", "fresnelc", "acot", "acoth", "asec", "acsc", "asech", "acsch"]
)
def test_functions_that_formulas_lack_are_spelt_out(name):
    expression, centre = getattr(sympy, name)(x), Rational(1, 2) + sympy.I / 3
    result = pade(expression, (1, 1), centre=centre)
    for k, disc in enumerate(result.coefficients):
        true = expression.diff(x, k).subs(x, centre) / sympy.factorial(k)
        assert complex(disc) == pytest.approx(complex(true.evalf(20)), rel=1e-14)


def test_a_long_series_stays_exact():
    result = pade(log(2 + x) - log(2), (0, 205))
    assert coefficients(result)[1:] == [-(Rational(-1, 2) ** k) / k for k in range(1, 206)]


@pytest.mark.parametrize(
    "expression",
    [
        hyper([1], [-2], x),
        hyper([1, 2], [3], 1 / x),
        sympy.floor(x),
        sympy.exp(1 / x),
        sympy.Function("f")(x),
    ],
)
def test_what_has_no_series_is_an_input_error(expression):
    with pytest.raises(InputError):
        pade(expression, (2, 2))


def test_text_a_formula_and_an_expression_agree():
    given = ["sqrt(2 - t)", Formula("sqrt(a - x)", a=2), sympy.sqrt(2 - sympy.Symbol("gamma"))]
    first, *others = (pade(formula, (3, 3)) for formula in given)
    assert all(other.poles == first.poles for other in others)


@pytest.mark.parametrize("kind", [list, flint.arb_poly, lambda c: flint.acb_series(c, prec=3)])
def test_a_ball_s_radius_is_its_error(kind):
    balls = [flint.arb(1), flint.arb(0.5, 2.0**-30), flint.arb(0.25, 2.0**-20)]
    errors = pade(kind(balls), data_error="1e-3")._claims.data_error
    assert [float(e) - 1e-3 for e in errors] == pytest.approx([0, 2.0**-30, 2.0**-20], rel=1e-6)


def test_a_result_s_discs_serve_as_coefficients():
    discs = pade("exp(x)", (2, 2), centre=1).coefficients
    for pole in pade(discs, centre=1).poles:
        assert pole.under_data_error.position.rad < Fraction(1, 10**13)
        assert abs(complex(pole.position) - 4) == pytest.approx(3**0.5)
