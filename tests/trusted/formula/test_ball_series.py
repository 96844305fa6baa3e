"""Values on wide balls, Taylor series in balls, and derivatives, against mpmath and each other."""

import math
import random

import mpmath
import pytest
from flint import acb, arb, ctx

from exactpade.core.balls import widen, working_precision
from exactpade.trusted.formula.derivative import derivative
from exactpade.trusted.formula.evaluation import NotAnalytic, Routine, evaluate
from exactpade.trusted.formula.functions import FUNCTIONS
from exactpade.trusted.formula.parser import parse
from exactpade.trusted.formula.writer import write


def formulas():
    """Every function, with z in each place, and with whole and other orders."""
    for name, function in FUNCTIONS.items():
        if function.arity == 1:
            yield f"{name}(z + z^2/9)"
        elif function.arity == 2:
            yield from (f"{name}({order}, z + z^2/9)" for order in ("0.3", 0, 3, -1))
            yield from (f"{name}(z, 1.5)", f"{name}(z/2, z)")
        elif function.arity == 3:
            yield from (
                f"{name}({a})" for a in ("0.3, 1.2, z", "2, 1, z", "0.3, z, 2", "z, 0.7, 2")
            )
    yield from ("z^0.3", "z^z", "(-2)^z", "z^(-3/2)", "sqrt(z)/(z + 3)^2", "z^0 + pi", "wofz(z)")
    yield from ("hyper([0.3, 0.4], [1.2], z)", "hyper([1/3, 4/3], [1/2], z)", "hyper([], [], z)")
    yield from ("hyper([0.3], [], z)", "hyper([], [2.5], 9*z)", "hyper([], [1/2], z)")
    yield from ("hyper([0.3], [1.7], 3*z)", "hyper([0.3], [1.7, 2], z)", "hyper([-2, 1, 3], [], z)")
    yield from ("hyper([z], [z/2], 2)", "hyper([-z, z + 1], [1], 0.7)", "hyper([-2], [-5], z)")
    yield from ("hyper([0.3, 0.4, 1], [1.2, 2], z)", "polygamma(2, z)", "diff(zeta(z), z)")
    yield from ("det([[z, 2, 1], [exp(z), z^2, 3], [1/z, 5, sin(z)]])", "diff(sinc(z), z, 2)")


PLACES = [0.4375 + 0.125j, -1.75 + 1.25j, 2.25 - 1.5j, 1.5j, 0.625, -2.5]


@pytest.fixture(autouse=True)
def many_bits():
    with working_precision(224):
        yield


def analytic_places(routine, radius):
    places = [acb(p) for p in PLACES if routine.obstacle(widen(acb(p), arb(radius))) is None]
    assert len(places) >= 2
    return places


@pytest.mark.parametrize("text", list(formulas()))
def test_a_series_sums_to_the_values_and_holds_the_derivative(text):
    node = parse(text)
    routine, step = Routine([node], "z"), acb(3, 4) / 2**16
    for place in analytic_places(routine, 0.01):
        (terms,) = routine.series(place, 5, 2)
        total = sum(term * (step / 2) ** k for k, term in enumerate(terms))
        (value,) = routine.values(place + step)
        assert abs(total - value) < 1e-15 * (1 + abs(value))
        assert all(term.rad() < 1e-15 * (1 + abs(term)) for term in terms)
        slope = evaluate(derivative(node, "z"), {"z": place})
        assert slope.overlaps(terms[1] / 2)
        assert slope.rad() < 1e-15 * (1 + abs(slope))
    assert ctx.cap == 10


@pytest.mark.parametrize("text", list(formulas()))
def test_a_wide_ball_holds_every_value_and_every_series(text):
    routine, draw = Routine([parse(text)], "z"), random.Random(text)
    for radius in (2**-40, 2**-5, 2**-2):
        for place in analytic_places(routine, 2**-5):
            box = widen(place, arb(radius))
            point = place + radius * acb(draw.choice([-1, 1]), draw.choice([-1, 1]))
            (wide,), (narrow,) = routine.values(box), routine.values(point)
            assert wide.overlaps(narrow)
            if radius < 1e-3:
                assert wide.rad() < 1e-4 * (1 + abs(narrow))
                (wides,), (narrows,) = routine.series(box, 3), routine.series(point, 3)
                assert all(a.overlaps(b) for a, b in zip(wides, narrows, strict=True))


@pytest.mark.parametrize(
    ("text", "reference", "place"),
    [
        ("bessely(z, 2)", lambda z: mpmath.bessely(z, 2), 1),
        ("besselk(z, 2)", lambda z: mpmath.besselk(z, 2), 0),
        ("hankel1(0, z)", lambda z: mpmath.hankel1(0, z), 2j),
        ("besselj(3, z)", lambda z: mpmath.besselj(3, z), 0),
        ("digamma(z)", mpmath.digamma, -1.5),
        ("z*hyper([1, 1, 1], [2, 2], z)", lambda z: mpmath.polylog(2, z), -5),
        ("det([[z, z^2], [sin(z), z]])", lambda z: z * z * (1 - mpmath.sin(z)), 0),
        ("det([[z, 0, 0], [0, 0, z], [0, z, 0]])", lambda z: -(z**3), 0),
    ],
)
def test_series_where_a_plain_formula_divides_by_zero(text, reference, place):
    (terms,) = Routine([parse(text)], "z").series(acb(place), 4)
    with mpmath.workdps(40):
        points = [mpmath.expjpi(mpmath.mpf(2 * k + 1) / 8) / 1000 for k in range(8)]
        values = [reference(place + point) for point in points]
        expected = [mpmath.fdot(values, [p**-k for p in points]) / 8 for k in range(4)]
    assert [complex(term) for term in terms] == pytest.approx(expected, rel=1e-14, abs=1e-18)
    assert all(term.rad() < 1e-20 for term in terms)


def test_a_long_series():
    (terms,) = Routine([parse("7.5*r^2*exp(-r)")], "r").series(acb(0), 100)
    for k in range(2, 100):
        assert abs(terms[k] * math.factorial(k - 2) - 7.5 * (-1) ** k) < 1e-30


@pytest.mark.parametrize(
    ("text", "place", "said"),
    [
        ("z/z", 0, "1/z may have a pole"),
        ("1 + log(z)", -1, r"log\(z\) may have a branch cut"),
        ("sqrt(z)", acb(arb(1, 2)), "branch cut"),
        ("tan(z)", acb(arb(1.5, 0.1)), "pole"),
        ("gamma(z)", -2, "pole"),
        ("z + log(0)", 1, r"log\(0\) has no finite"),
        ("hyper([1], [0], z)", 1, "pole"),
        ("hyper([1, 1], [2], z)", 3, "branch cut"),
    ],
)
def test_no_series_where_analyticity_is_not_proved(text, place, said):
    with pytest.raises(NotAnalytic, match=said):
        Routine([parse(text)], "z").series(acb(place), 3)


def test_a_high_derivative_stays_small_and_is_written_exactly():
    node = parse("diff(exp(z^2)*besselj(1, 2*z)*zeta(z), z, 8)")
    (terms,) = Routine([parse("exp(z^2)*besselj(1, 2*z)*zeta(z)")], "z").series(acb(2), 9)
    assert abs(evaluate(node, {"z": acb(2)}) / terms[8] - math.factorial(8)) < 1e-20
    assert parse(write(node, brief=True)) is node
