"""Formulas are parsed, written and evaluated as SymPy and mpmath mean them."""

import random

import mpmath
import pytest
import sympy
from flint import acb

from exactpade import InputError, LimitError
from exactpade.core.balls import working_precision
from exactpade.reading.expressions import from_sympy
from exactpade.trusted.formula import tree
from exactpade.trusted.formula.evaluation import evaluate
from exactpade.trusted.formula.functions import FUNCTIONS
from exactpade.trusted.formula.parser import parse
from exactpade.trusted.formula.writer import write

Z = sympy.Symbol("z")


def value(node, point):
    with working_precision(200):
        ball = evaluate(node, {"z": acb(point)})
    assert ball.is_finite()
    assert ball.rad() < 1e-30 * (1 + abs(ball))
    return complex(ball)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-z^2", -9),
        ("2^z^2", 512),
        ("2**-z*4", 0.5),
        ("1/2/z", 1 / 6),
        ("1 - z - 1", -3),
        ("−z + 2j + 1.5e1i*I", -18 + 2j),
        ("hyper((1,), [], 1/z) + factorial(z) + sqrt(-4)", 7.5 + 2j),
    ],
)
def test_operators_bind_as_in_python(text, expected):
    assert value(parse(text), 3) == pytest.approx(expected)


def random_text(rng, depth):
    if not depth:
        return rng.choice(["z", "z", "k", "pi", "I", "-1", "1/3", "0.25", "(2-I/7)", "-3*I", "1"])
    a, b = (random_text(rng, rng.randrange(depth)) for _ in range(2))
    forms = ["{}+{}", "{}-({})", "{}*{}", "({})/(z+{})", "(z*{})^({})", "-({})*sqrt({})"]
    forms += ["jn({},{})", "hyper([{}],[],{})", "1/(z-{})/(k+{})", "(1/(z+{}))^-1-{}"]
    return rng.choice(forms).format(a, b)


def test_written_text_is_read_as_the_same_tree():
    rng = random.Random(1)
    for _ in range(1500):
        node = parse(random_text(rng, 5))
        assert parse(write(node)) == node


def reference(name, *arguments):
    spherical = {"jn": "besselj", "yn": "bessely", "hn1": "hankel1", "hn2": "hankel2"}
    if name in spherical:
        order, z = arguments
        return reference(spherical[name], order + 0.5, z) * (mpmath.pi / 2) ** 0.5 / mpmath.sqrt(z)
    if name.endswith("prime"):
        return getattr(mpmath, name[:-5])(*arguments, derivative=1)
    return getattr(mpmath, name.lower())(*arguments)


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"hyper"}))
def test_each_function_has_mpmaths_branch(name):
    for order in (2, 0.75):
        others = [order, 0.5][: FUNCTIONS[name].arity - 1]
        node = parse(f"{name}({', '.join([*map(str, others), 'z'])})")
        for point in (0.5 + 0.25j, -2.5 + 1j, -1.5 - 2j, -2.5, 2.5, 1.5j, -1.5j):
            expected = complex(reference(name, *others, point))
            assert value(node, point) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("__import__('os')", InputError, "character 12"),
        ("2z", InputError, "for a product, write"),
        ("sine(z)", tree.UnknownFunction, "did you mean sin"),
        ("abs(z)", tree.UnknownFunction, "not analytic"),
        ("besselj(z)", InputError, "takes 2 arguments"),
        ("hyper(1, 2, z)", InputError, "two lists"),
        ("(z", InputError, "not the end"),
        ("", InputError, "not the end"),
        ("1/(1-1)", InputError, "divides by zero"),
        ("9^9^9^9", LimitError, "exponent"),
        ("(9^999)^999", LimitError, "bits"),
        ("1e999999999", LimitError, "exponent"),
        ("(" * 5000 + "z", LimitError, "nested"),
        ("-" * 5000 + "z", LimitError, "nested"),
        ("hyper([" * 5000, LimitError, "nested"),
        ("z+" * 30_000 + "z", LimitError, "parts"),
        (" " * 10**6, LimitError, "longer"),
    ],
    ids=lambda given: given[:12] if isinstance(given, str) else "",
)
def test_bad_text_is_refused(text, error, message):
    with pytest.raises(error, match=message):
        parse(text)


def test_a_sympy_expression_keeps_its_value():
    expression = (
        sympy.besselj(2, Z + Z**2) / Z
        + sympy.E * sympy.sqrt(Z - sympy.I) * sympy.Float(0.1)
        + sympy.hyper((1, sympy.Rational(1, 3)), (sympy.pi,), Z) ** -2
        + sympy.factorial(Z) * sympy.digamma(Z) * sympy.EulerGamma
    )
    expected = complex(expression.subs(Z, sympy.Rational(1, 4)).evalf(30))
    assert value(from_sympy(expression), 0.25) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    "expression",
    [abs(Z), sympy.Function("gamma")(Z), sympy.zeta(Z, 2), sympy.Integral(Z, Z), sympy.Catalan],
)
def test_a_part_that_formulas_lack_has_its_own_error(expression):
    with pytest.raises(tree.UnknownFunction):
        from_sympy(expression)


def test_other_faults_of_an_expression_are_named():
    with pytest.raises(InputError, match="both called"):
        from_sympy(Z + sympy.Symbol("z", real=True))
    with pytest.raises(InputError, match="not finite"):
        from_sympy(Z + sympy.oo)
