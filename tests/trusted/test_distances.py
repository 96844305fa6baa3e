"""The bounds that pass through doubles, held against balls. See proofs/14-residual.md."""

import random

import pytest
from faults import seed
from flint import acb, arb
from hypothesis import given
from hypothesis import strategies as st

from exactpade import NotProvedError
from exactpade.core.balls import working_precision
from exactpade.trusted.enclosure import distances
from exactpade.trusted.enclosure.distances import Points, distance_products, distance_sums

BITS = 6000


@pytest.fixture(autouse=True)
def fixed_precision():
    with working_precision(BITS):
        yield


def check(points, others, weights):
    """Both bounds must hold, and be tight. `others` may be `points` itself."""
    ours = Points(points)
    theirs = ours if others is points else Points(others)
    with working_precision(64):
        products, sums = distance_products(ours, theirs), distance_sums(ours, theirs, weights)
    assert len(products) == len(sums) == len(points)
    for i, point in enumerate(points):
        kept = [k for k in range(len(others)) if others is not points or k != i]
        product, total = arb(1), arb(0)
        for k in kept:
            distance = abs(point - others[k])
            product, total = product * distance, total + abs(weights[k]) / distance
        assert products[i].contains(product)
        assert products[i].rad() < product * (len(others) + 1) * 2.0**-16
        assert total <= sums[i] <= total * (1 + 2.0**-15)


def drawn(draw, count):
    """Points of any size, many of them in clusters of any tightness."""
    exponents = [0, 0, 0, -20, -29, -31, -52, -200, -299, -301, -540, -1080, 299, 301, 520, 1100]
    points = []
    for _ in range(count):
        centre = draw.choice(points) if points and draw.random() < 0.5 else acb(0)
        step = acb(draw.uniform(-1, 1), draw.choice([0, draw.uniform(-1, 1)])) / 3
        points.append((centre + step * arb(2) ** draw.choice(exponents)).mid())
    weights = [draw.choice([0, 1, 1, -1]) * arb(3) ** draw.choice(exponents) for _ in points]
    return points, [weight.mid() for weight in weights]


@given(st.integers(0, 10**9))
def test_the_bounds_hold_at_every_scale(number):
    draw = random.Random(number)
    points, weights = drawn(draw, draw.randint(1, 14))
    check(points, points, weights)
    split = draw.randint(0, len(points))
    check(points[:split], points[split:], weights[split:])


def rounded_against_us():
    """Doubles overstate a distance that is only just not near, and understate another."""
    gap, slip = arb(2) ** -29, arb(2) ** -54
    for sign in (1, -1):
        check([acb(1 + gap + sign * slip)], [acb(1 - sign * slip)], [arb(1)])


def cancelling():
    check([acb(1) / 3 + 2.0**-45 / 7], [acb(1) / 3], [arb(1)])


def tiny():
    check([acb(arb(2) ** -530 / 3)], [acb(0)], [arb(1)])


def huge():
    check([acb(arb(2) ** 600)], [acb(1)], [arb(1)])


def wide():
    with pytest.raises(NotProvedError):
        distance_products(Points([acb(arb(1, 2.0**-19))]), Points([acb(0)]))


def long_product():
    check([acb(0)], [acb(1 + k * 2.0**-20) for k in range(1200)], [arb(1)] * 1200)


def many_batches():
    with working_precision(100):
        points = [acb(k, k * k % 7) for k in range(140)]
        check(points, points, [arb(k) for k in range(140)])


def rounded_up():
    for value in (arb(1) / 3, -arb(2) / 3, arb(2) ** -5000 / 7, arb(1), arb(1, 0.5)):
        mantissa, exponent = distances._rounded_up(value)
        assert abs(value) <= mantissa * arb(2) ** exponent < value.abs_upper() * (1 + 2.0**-28)


def errors_of_one_sign():
    slipped = acb(1 + arb(2) ** -29 + arb(2) ** -53.01).mid()
    with working_precision(200):
        check([slipped], [acb(1)] * 2000, [arb(1)] * 2000)


def exponents_past_32_bits():
    far = arb(2) ** 2**27
    with working_precision(64):
        (product,) = distance_products(Points([acb(0)]), Points([acb(far)] * 20))
        assert product.contains(far**20)


def test_the_constants_are_those_that_the_proof_needs():
    assert 2 * distances.CONVERSION_ERROR / distances.NEAR + 2.0**-49 < distances.ALLOWANCE / 2
    assert (distances.NEAR * distances.SMALLEST_SIZE) ** 2 >= 2.0**-660
    assert min(-distances.RUN - 2, distances.LOWEST_EXPONENT - 1) > -1022
    assert 4 * distances.LARGEST_EXPONENT < 2**31


CASES = [
    rounded_against_us,
    cancelling,
    tiny,
    huge,
    wide,
    long_product,
    many_batches,
    rounded_up,
    errors_of_one_sign,
    exponents_past_32_bits,
]


@pytest.mark.parametrize("case", CASES)
def test_a_hard_case(case):
    case()


@pytest.mark.parametrize(
    ("function", "right", "wrong", "case"),
    [
        (distance_products, "arb(0, ALLOWANCE)", "arb(0, 2.0**-40)", rounded_against_us),
        (distance_sums, "arb(ALLOWANCE)", "arb(0)", rounded_against_us),
        (Points.__init__, "NEAR * size", "NEAR**2 * size", cancelling),
        (Points.__init__, " + SMALLEST_SIZE", "", tiny),
        (Points.__init__, "size < 1 / SMALLEST_SIZE and ", "", huge),
        (Points.__init__, " and abs(ball - double) <= CONVERSION_ERROR * size", "", wide),
        (distances._distances, "ALLOWANCE / 4", "ALLOWANCE", wide),
        (distance_products, " ** len(others.balls)", "", errors_of_one_sign),
        (distance_products, "np.int64", "np.int32", exponents_past_32_bits),
        (distances._rounded_up, "ball.abs_upper()", "abs(ball).mid()", rounded_up),
        (distance_products, "start + RUN]", "start + RUN - 1]", long_product),
        (distance_products, "exponent += carry", "pass", long_product),
        (distance_sums, "mantissas[:, first:], 0", "mantissas, 0", many_batches),
        (distances._rounded_up, "length) + 1", "length)", rounded_up),
    ],
)
def test_a_seeded_fault_is_caught(monkeypatch, function, right, wrong, case):
    seed(monkeypatch, function, {right: wrong})
    with pytest.raises((AssertionError, RuntimeWarning, pytest.fail.Exception)):
        case()


@pytest.mark.parametrize("other", [acb(1), acb(arb(1.5, 1)), acb(arb("nan"))])
def test_a_distance_that_may_be_zero_is_refused(other):
    with pytest.raises(NotProvedError):
        distance_products(Points([acb(1)]), Points([acb(5), other]))


@pytest.mark.parametrize("weight", [arb("nan"), arb(0, "inf"), arb(2) ** (2**29)])
def test_a_weight_out_of_range_is_refused(weight):
    with pytest.raises(NotProvedError):
        distance_sums(Points([acb(1)]), Points([acb(5)]), [weight])
