"""The proof of proofs/14-residual.md, given poor guesses, and with faults seeded in it."""

import random
from contextlib import suppress

import pytest
from faults import seed
from flint import acb, arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from exactpade import NotProvedError
from exactpade.core import batches
from exactpade.core.balls import product, working_precision
from exactpade.core.gaussian import Gaussian
from exactpade.core.problem import Problem
from exactpade.reading.samples import make_samples
from exactpade.trusted.enclosure import residual
from exactpade.trusted.enclosure.residual import prove_guesses, reduced, unit_of


@pytest.fixture(autouse=True)
def fixed_precision():
    with working_precision(200):
        yield


def number(re, im=0):
    return Gaussian(fmpq(re), fmpq(im))


class Known:
    """A function with rational roots, sampled exactly. A zero may be a node."""

    def __init__(self, nodes, zeros, poles):
        self.zeros, self.poles, self.constant = zeros, poles, number(2, "1/3")
        self.free = [zero for zero in zeros if zero not in nodes]
        values = [self.at(node, poles) for node in nodes]
        self.problem = Problem(make_samples(nodes, values), degrees=(len(zeros), len(poles)))

    def at(self, x, poles):
        value = self.constant
        for zero in self.zeros:
            value *= x - zero
        for pole in poles:
            value /= x - pole
        return value

    def prove(self, errors):
        """Guess each root with this error in t: the free zeros first."""
        origin, shrink = self.problem.origin, 1 / unit_of(self.problem)
        pairs = zip(self.free + self.poles, errors, strict=True)
        guesses = [(root - origin).scaled(shrink).ball() + error for root, error in pairs]
        split = len(self.free)
        return prove_guesses(self.problem, reduced(self.problem), guesses[:split], guesses[split:])

    def check(self, errors):
        """Return the boxes, having seen that each holds its number."""
        found = self.prove(errors)
        zeros = self.free + sorted(set(self.zeros) - set(self.free), key=Gaussian.key)
        residues = [self.at(p, [q for q in self.poles if q != p]) for p in self.poles]
        balls = [root.box for root in found.zeros + found.poles] + found.residues
        truths = [*zeros, *self.poles, *residues, self.constant]
        with working_precision(2000):
            for ball, truth in zip([*balls, found.constant], truths, strict=True):
                assert ball.is_finite()
                assert ball.contains(truth.ball())
        return [*balls, found.constant]


def drawn(draw):
    def point():
        return number(fmpq(draw.randint(-400, 400), 7), fmpq(draw.randint(-99, 99), 11))

    m, n = draw.randint(0, 4), draw.randint(0, 4)
    points = list(dict.fromkeys(point() for _ in range(40)))
    nodes, zeros, poles = points[: m + n + 1], points[10 : 10 + m], points[20 : 20 + n]
    if m and draw.random() < 0.3:
        zeros[0] = nodes[0]
    if m and n and draw.random() < 0.3:
        zeros[-1] = poles[0] + number(fmpq(1, 10 ** draw.randint(1, 9)))
    return Known(nodes, zeros, poles)


def sweep(known, draw):
    """Worsen the guesses until they are refused. The last that pass test the bounds hardest."""
    count = len(known.free + known.poles)
    direction = [draw.choice([0, 1]) * complex(draw.gauss(), draw.gauss()) for _ in range(count)]
    best = known.check([error * 2.0**-150 for error in direction])
    assert all(ball.rad() < 2.0**-70 * (abs(ball) + 1) for ball in best)
    for exponent in (-60, -45, *range(-36, -12, 3), *range(-12, 3)):
        with suppress(NotProvedError):
            known.check([error * 2.0**exponent for error in direction])


@given(st.integers(0, 10**9))
def test_whatever_is_proved_from_poor_guesses_is_true(number):
    draw = random.Random(number)
    sweep(drawn(draw), draw)


@pytest.mark.parametrize(
    ("function", "right", "wrong"),
    [
        (reduced, "if known_zeros:\n        values", "if False:\n        values"),
        (reduced, " - problem.origin", ""),
        (residual._residuals, "ratio * inverse - 1", "(ratio * inverse - 1).real"),
        (residual._radii, "columns = _quotients(at_nodes, at_roots)", "columns = [1] * len(nodes)"),
        (residual._radii, "2 * row * total", "2 * total"),
        (residual._radii, "2 * row * total", "row * total / 4"),
        (residual._radii, "sum(loads, arb(0))", "arb(0)"),
        (residual._quotients, "truediv", "arb.__mul__"),
        (prove_guesses, "2 * sigma", "0 * sigma"),
        (prove_guesses, "widen(acb(1), constant_error)", "1"),
        (prove_guesses, "len(poles) - len(zeros)", "len(zeros) - len(poles)"),
        (prove_guesses, "residue * unit", "residue"),
        (
            prove_guesses,
            "products_at(zeros, poles)",
            "products_at(zeros[: data.degrees[0]], poles)",
        ),
        (batches.slopes_at_roots, "derivatives[own](roots[index])", "acb(1)"),
    ],
)
def test_a_seeded_fault_gives_a_false_box(monkeypatch, function, right, wrong):
    seed(monkeypatch, function, {right: wrong})

    def campaign():
        for draw in map(random.Random, range(60)):
            sweep(drawn(draw), draw)

    with pytest.raises((AssertionError, NotProvedError)):
        campaign()


# The bounds have slack, which hides a small fault from a test of containment. So each is also held
# against its formula on the page.
NODES, POLES, ZEROS = (
    [acb(0), acb(1, 1), acb(3), acb(-2, 1)],
    [acb(0.25, 0.25)],
    [acb(2), acb(0, 4)],
)


def assert_just_above(bound, value):
    assert value <= bound <= value * 1.001


def from_others(point, points):
    return abs(product([point - other for other in points if other is not point]))


def radii_follow_the_page():
    roots, residuals = POLES + ZEROS, [arb(2) ** -k for k in (20, 22, 19, 21)]
    radii, constant_error = residual._radii(NODES, POLES, ZEROS, residuals)
    loads = [
        2 * rho * from_others(t, roots) / from_others(t, NODES)
        for rho, t in zip(residuals, NODES, strict=True)
    ]
    assert_just_above(constant_error, sum(loads))
    for radius, w in zip(radii, roots, strict=True):
        total = sum(load / abs(w - t) for load, t in zip(loads, NODES, strict=True))
        assert_just_above(radius, 2 * from_others(w, NODES) / from_others(w, roots) * total)


def feedback_is_tested():
    """The pole is nearest to the first node, and its radius is proportional to the residuals."""
    radius = residual._radii(NODES, POLES, ZEROS, [arb(2) ** -20] * 4)[0][0]
    limit = 2 * abs(POLES[0]) / radius * 2.0**-20
    residual._radii(NODES, POLES, ZEROS, [limit * 0.99] * 4)
    with pytest.raises(NotProvedError):
        residual._radii(NODES, POLES, ZEROS, [limit * 1.01] * 4)


def crowding_follows_the_page():
    roots, radii = [acb(0), acb(4), acb(0, 8)], [arb(0.25), arb(0.125), arb(0)]
    assert_just_above(residual._crowding(roots, radii, arb(0.25))[0], arb(0.25 + 3 / 32 + 1 / 32))
    with pytest.raises(NotProvedError):
        residual._crowding(roots, radii, arb(0.38))
    with pytest.raises(NotProvedError):
        residual._crowding([], [], arb(0.5))


def residues_allow_twice_the_crowding():
    known = Known([number(0), number(1)], [], [number(3, 1)])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(residual, "_crowding", lambda *_: [arb(0.25)])
        (residue,) = known.prove([0]).residues
    assert residue.contains(known.constant.ball() * 1.49)


def rounded_boxes_are_disjoint():
    """So far from 0, the roots differ in t but not in x."""
    far = number(10**80)
    known = Known([far + number(k) for k in range(3)], [far + number(5)], [far + number(7, 0)])
    with pytest.raises(NotProvedError, match="told apart"):
        known.prove([0, 0])


STEPS = [
    radii_follow_the_page,
    feedback_is_tested,
    crowding_follows_the_page,
    residues_allow_twice_the_crowding,
    rounded_boxes_are_disjoint,
]


@pytest.mark.parametrize("step", STEPS)
def test_a_step(step):
    step()


@pytest.mark.parametrize(
    ("function", "right", "wrong", "step"),
    [
        (residual._radii, "2 * rho", "rho", radii_follow_the_page),
        (residual._radii, "2 * row", "row", radii_follow_the_page),
        (residual._radii, "total <= 2", "total <= 3", feedback_is_tested),
        (residual._radii, "all(total", "any(total", feedback_is_tested),
        (residual._radii, "radii[: len(poles)]", "radii[-len(poles) :]", feedback_is_tested),
        (residual._crowding, "constant_error + ", "", crowding_follows_the_page),
        (residual._crowding, "radius * near + ", "", crowding_follows_the_page),
        (residual._crowding, " + pull", "", crowding_follows_the_page),
        (residual._crowding, "2 * sigma < 1", "sigma < 1", crowding_follows_the_page),
        (residual._crowding, "[constant_error, *crowding]", "crowding", crowding_follows_the_page),
        (prove_guesses, "2 * sigma", "sigma", residues_allow_twice_the_crowding),
        (prove_guesses, "require_disjoint(boxes)", "pass", rounded_boxes_are_disjoint),
    ],
)
def test_a_seeded_fault_in_a_bound_is_caught(monkeypatch, function, right, wrong, step):
    seed(monkeypatch, function, {right: wrong})
    with pytest.raises((AssertionError, NotProvedError, pytest.fail.Exception)):
        step()


@pytest.mark.parametrize(
    ("zeros", "poles"),
    [([], [1j]), ([1j, 2j], [3j]), ([1j], [1j]), ([0], [1j]), ([1j], [0]), ([arb("nan")], [1j])],
    ids=["too few", "too many", "equal", "zero on a node", "pole on a node", "no number"],
)
def test_unusable_guesses_are_refused(zeros, poles):
    problem = Problem(make_samples(range(3), [1, 2, 5]))
    with pytest.raises(NotProvedError):
        prove_guesses(problem, reduced(problem), list(map(acb, zeros)), list(map(acb, poles)))


def test_more_zero_values_than_roots_are_refused():
    with pytest.raises(NotProvedError):
        reduced(Problem(make_samples(range(3), [0, 0, 5])))


def test_long_products_hold_for_the_whole_of_each_ball():
    exact = [acb(k, k * k % 5) / 16 for k in range(60)]
    roots = [root + arb(0, 2.0**-150) for root in exact]
    exact = [root + 2.0**-151 for root in exact]
    points = [acb(k, 9) / 8 for k in range(20)]
    found = batches.products_at(roots, points) + batches.slopes_at_roots(roots, range(59, -1, -1))
    with working_precision(2000):
        for ball, point in zip(found, points + exact[::-1], strict=True):
            assert ball.contains(product([point - root for root in exact if root is not point]))
            assert ball.rel_accuracy_bits() > 60
