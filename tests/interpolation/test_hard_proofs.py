"""Valid input gets its proof, and every genuine result verifies."""

import json
import random
from fractions import Fraction

import pytest
from helpers import ROOT, nearest, quietly
from hypothesis import given, settings
from hypothesis import strategies as st

from exactpade import InputError, NotProvedError, load, reconstruct, verify
from exactpade.models import BreitWigner

MIRRORED = [-5, -3, -1, 1, 3, 5], [-5 - 4j, 1 + 3j, 3 - 1j, 3 + 1j, 1 - 3j, -5 + 4j]


def text(re, im):
    return f"{re}{'-' if im < 0 else '+'}{abs(im)}i"


def inverse(re, im):
    return re / (re * re + im * im), -im / (re * re + im * im)


@pytest.mark.parametrize("exponent", [20, 35, 80, 300, 2000])
def test_a_far_or_a_very_near_root(exponent):
    big = 10**exponent
    result = reconstruct([0, 1, 2], [1, 2, big])
    assert result.poles[0].position.contains(Fraction(2 * big - 4, big - 3))
    assert result.poles[0].position.rad < 1e-14
    assert verify(result)


def test_rounded_data_of_a_decaying_function_have_a_far_zero():
    samples = BreitWigner(["1/3+i", "3+0.7i"], [1, "2i"], background=0).samples(range(5), digits=40)
    result = reconstruct(samples, phase=None)
    assert max(abs(zero.position) for zero in result.zeros) > 1e35
    assert complex(nearest(result.poles, 3).residue) == pytest.approx(2j)
    assert verify(result)


@pytest.mark.parametrize("exponents", [(20, 40), (5, 200), (100, 101)])
def test_widely_spread_poles(exponents):
    poles = [-(10 ** exponents[1]), -(10 ** exponents[0]), 0]
    values = [Fraction(1, (x - poles[0]) * (x - poles[1]) * x) for x in range(1, 9)]
    result = reconstruct(range(1, 9), values)
    for pole, place in zip(result.poles, poles, strict=True):
        assert pole.position.contains(place)
        assert pole.position.rad < 1e-15 * max(abs(place), 7)
    assert verify(result)


@pytest.mark.parametrize("decimals", range(15, 136, 12))
def test_a_nearly_double_root(decimals):
    values = []
    for x in range(5):
        re, im = inverse(Fraction((x - 5) ** 2 - 1), Fraction(-2 * (x - 5)))
        values.append(text(round(1 + re, decimals), round(im, decimals)))
    result = reconstruct(range(5), values, phase=None)
    assert sum(pole.multiplicity for pole in result.poles) == 2
    assert all(abs(complex(pole.position) - 5 - 1j) < 1e-4 for pole in result.poles)
    assert verify(result)


def test_more_bits_are_advised_only_where_they_can_help():
    with pytest.raises(NotProvedError, match="--max-bits"):
        reconstruct(range(9), [3, 1, 4, 1, 5, 9, 2, 6, 7], phase=None, max_bits=20)
    with pytest.raises(NotProvedError, match="no precision can prove") as failure:
        reconstruct([-2, -1, 1, 2], [3, 1, 1, 3], phase=(0, 0, "0.1"))
    assert "--max-bits" not in str(failure.value)


@pytest.mark.parametrize("order", [1, -1])
def test_nodes_that_tie_for_the_anchor(order):
    nodes, values = (part[::order] for part in MIRRORED)
    document = json.loads(reconstruct(nodes, values, phase=None, data_error="1e-2").to_json())
    assert all(pole["under_data_error"] for pole in document["poles"])
    assert verify(document)
    del document["data_error_anchor"]
    assert verify(document)
    with pytest.raises(InputError, match="data_error_anchor: expected the index of a node"):
        verify(document | {"data_error_anchor": 6})


def test_a_released_file_with_tied_anchors_verifies():
    path = ROOT / "tests" / "results" / "v1-tied-anchor.json"
    assert all(pole.under_data_error for pole in load(path).poles)
    assert verify(path)


@pytest.mark.parametrize("values", [["1e277", 2, 1], [1, 2, "1e277"], [1, 2, "1e277", 3, 5]])
@pytest.mark.parametrize("digits", [15, 300])
def test_a_data_error_claim_about_a_pole_almost_at_a_node(values, digits):
    options = {"phase": None, "data_error": "1e-30", "digits": digits}
    result = reconstruct(range(len(values)), values, **options)
    assert all(pole.under_data_error.position.rad < 1e-15 for pole in result.poles)
    assert verify(result)


def test_exact_arithmetic_with_a_phase_is_refuted():
    document = json.loads(reconstruct(*MIRRORED, phase=(0, "0.1", "0.2")).to_json())
    assert verify(document)
    (failure,) = verify(document | {"arithmetic": "exact"}).failures
    assert (failure.claim, failure.verdict) == ("arithmetic", "refuted")


def test_unknown_members_are_listed_at_any_depth():
    document = json.loads(reconstruct(*MIRRORED, phase=None, data_error="1e-3").to_json())
    document["poles"][0]["under_data_error"]["physical"] = True
    document["poles"][1]["under_data_error"]["position"]["tighter"] = "0"
    document["samples"]["degrees"] = [1, 1]
    assert {"physical", "tighter", "samples.degrees"} <= set(verify(document).estimates)


def hard_problem(seed):
    """Draw nodes and values of extreme scale, with clustered poles, or with a mirror symmetry."""
    draw = random.Random(seed)
    count, ten = draw.randint(2, 9), Fraction(10)

    def number(exponents=(0,)):
        return Fraction(draw.randint(1, 99) * draw.choice([-1, 1]), 8) * ten ** draw.choice(
            exponents
        )

    extremes = (0, 0, 0, -120, -35, -8, 8, 35, 120)
    kind = draw.choice(["values", "nodes", "poles", "cluster", "mirror"])
    nodes = [Fraction(2 * k + 1 - count) for k in range(count)]
    values = [(number(), number()) for _ in nodes]
    if kind == "values":
        values = [(number(extremes), number(extremes)) for _ in nodes]
    elif kind == "nodes":
        nodes = sorted({number(extremes) + draw.choice([0, 1]) for _ in nodes})
    elif kind == "mirror":
        sign = draw.choice([1, -1])
        for k in range(count // 2):
            values[-1 - k] = values[k][0], sign * values[k][1]
    else:
        base = number(), number()
        poles = [
            (number(extremes), number(extremes))
            if kind == "poles"
            else (base[0] + number((-3, -12, -40)), base[1])
            for _ in range(max(count // 2 - draw.randint(0, 1), 1))
        ]
        values, decimals = [], draw.choice([None, 15, 40, 75])
        for x in nodes:
            re, im = Fraction(1), Fraction(0)
            for a, b in poles:
                re, im = re * (x - a) + im * b, im * (x - a) - re * b
            parts = inverse(re, im)
            values.append([round(part, decimals) for part in parts] if decimals else parts)
    m = draw.randrange(len(nodes))
    return (
        nodes,
        [text(*value) for value in values[: len(nodes)]],
        {
            "degrees": draw.choice([None, None, (m, len(nodes) - 1 - m)]),
            "phase": draw.choice([None, "auto"]),
            "data_error": draw.choice([None, "1e-3", "1e-60"]),
            "digits": draw.choice([3, 15, 40]),
        },
    )


@settings(max_examples=60)
@given(st.integers(0, 10**9))
def test_every_valid_problem_is_solved_and_verifies(seed):
    nodes, values, options = hard_problem(seed)
    with quietly():
        result = reconstruct(nodes, values, **options)
    assert verify(result).failures == ()
    assert load(result.to_json()).poles == result.poles
