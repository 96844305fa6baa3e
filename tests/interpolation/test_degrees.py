"""Interpolants off the diagonal of the table."""

import json
import pickle
import random
from fractions import Fraction

import mpmath
import pytest
import sympy
from helpers import TEST1, independent_solve, nearest, paper_samples, quietly, run, to_mp

import exactpade
from exactpade import InputError, reconstruct, verify

PHASE = ("0.3", "-0.7", "0.05")


def random_samples(count, seed):
    draw = random.Random(seed).randint
    nodes = [f"{k}.{draw(0, 9)}" for k in range(count)]
    return nodes, [complex(draw(-99, 99), draw(1, 99)) / 32 for _ in nodes]


@pytest.mark.parametrize("degrees", [(0, 6), (1, 5), (2, 4), (3, 4), (5, 2), (6, 1), (8, 0)])
@pytest.mark.parametrize(("arithmetic", "phase"), [("ball", PHASE), ("exact", None)])
def test_it_agrees_with_a_linear_solve_in_mpmath(degrees, arithmetic, phase):
    nodes, values = random_samples(sum(degrees) + 1, seed=sum(degrees))
    result = reconstruct(
        nodes, values, degrees=degrees, phase=phase, arithmetic=arithmetic, digits=30
    )
    assert result.degrees == result.degrees_requested == degrees
    with mpmath.workdps(100):
        exact = ([*map(to_mp, part)] for part in (result.samples.nodes, result.samples.values))
        poles, zeros = independent_solve(*exact, phase or (0, 0, 0), degrees)
        for position, residue in poles:
            pole = nearest(result.poles, complex(position))
            assert pole.position.contains(position)
            assert pole.residue.contains(residue)
            assert pole.position.rad < 1e-30 * max(float(abs(position)), 10)
            assert pole.residue.rad < 1e-30 * float(abs(residue))
        assert all(nearest(result.zeros, complex(z)).position.contains(z) for z in zeros)
    assert (len(zeros), len(poles)) == degrees
    assert verify(result)


@pytest.mark.parametrize("arithmetic", ["ball", "exact"])
def test_a_greens_function_decays_and_keeps_its_weights(arithmetic):
    levels = {Fraction(-3, 2): Fraction(1, 4), Fraction(1, 3): Fraction(1, 2), 2: Fraction(1, 4)}
    frequencies = [2 * k + 1 for k in range(6)]
    y = sympy.Symbol("y")
    green = sum(weight / (sympy.I * y - level) for level, weight in levels.items())
    values = [sympy.expand(green.subs(y, frequency), complex=True) for frequency in frequencies]
    result = reconstruct(
        [1j * y for y in frequencies], values, degrees=(2, 3), arithmetic=arithmetic
    )
    for pole, (level, weight) in zip(result.poles, levels.items(), strict=True):
        assert pole.position.contains(level)
        assert pole.residue.contains(weight)
        assert max(pole.position.rad, pole.residue.rad) < 1e-14
    assert complex(result(10**9)) == pytest.approx(1e-9)
    assert len(result.poles_in(interval=(None, None))) == 3


@pytest.mark.parametrize(
    ("values", "degrees", "reduced", "missed"),
    [
        ([1, 1, 1, 1], (0, 3), (0, 0), []),
        (["1", "1/2", "1/3", "1/4", "1/5"], (0, 4), (0, 1), []),
        (["1", "1/2", "1/3", "1/4", "1/5"], (3, 1), (0, 1), []),
        ([0, 1, 4, 9, 16], (4, 0), (2, 0), []),
        ([1, 0, 2, 3], (0, 3), (0, 0), [0, 2, 3]),
        ([0, 0, 0, 5, 7], (1, 3), (0, 0), [3, 4]),
        ([0, 1, 4, 9, 17], (3, 1), (2, 0), [4]),
        ([0, 0, 0, 0], (0, 3), (0, 0), []),
    ],
)
@pytest.mark.parametrize("arithmetic", ["ball", "exact"])
def test_degenerate_data_are_reduced(values, degrees, reduced, missed, arithmetic):
    with quietly():
        result = reconstruct(
            range(len(values)), values, degrees=degrees, phase=None, arithmetic=arithmetic
        )
    assert result.degrees == reduced
    assert sorted(complex(node).real for node in result.unattainable) == missed
    assert verify(result)


def test_discs_under_a_data_error_hold_perturbed_poles():
    nodes, values = random_samples(6, seed=3)
    options = {"degrees": (2, 3), "phase": None}
    result = reconstruct(nodes, values, data_error=2.0**-20, **options)
    assert verify(result)
    draw, worst = random.Random(0), [0.0] * 3
    for _ in range(30):
        moved = [s + 2.0**-20 * draw.choice([1, -1, 1j, -1j]) for s in values]
        found = reconstruct(nodes, moved, **options).poles
        for k, (pole, other) in enumerate(zip(result.poles, found, strict=True)):
            bounds = pole.under_data_error
            assert bounds.position.contains(other.position)
            assert bounds.residue.contains(other.residue)
            shift = abs(complex(other.position) - complex(pole.position))
            worst[k] = max(worst[k], shift / float(bounds.position.rad))
    assert min(worst) > 0.5


def test_the_degrees_survive_a_file_and_a_pickle():
    result = reconstruct(paper_samples(), degrees=(18, 20))
    document = json.loads(result.to_json())
    assert (document["format"], document["degrees_requested"]) == ("exactpade/2", [18, 20])
    for copy in (exactpade.load(document), pickle.loads(pickle.dumps(result))):
        assert copy.degrees_requested == (18, 20)
        assert copy.poles == result.poles
        assert copy(3.5) == result(3.5)
    assert verify(document | {"degrees_requested": [20, 18]}).verdict == "refuted"
    for degrees in ([20, 20], [17, 19]):
        with pytest.raises(InputError, match="degrees_requested: they must add up to 38"):
            verify(document | {"degrees_requested": degrees})


def test_the_diagonal_choice_writes_the_first_format():
    result = reconstruct(*random_samples(6, seed=1), degrees=(3, 2))
    assert json.loads(result.to_json())["format"] == "exactpade/1"


@pytest.mark.parametrize(
    ("degrees", "message"),
    [
        ((2, 2), r"need 2 \+ 2 \+ 1 = 5 samples, but there are 4"),
        ((-1, 4), "at least 0"),
        ((1.5, 1.5), "whole number"),
        (3, "two whole numbers"),
        ("1,1,1", "two whole numbers"),
    ],
)
def test_degrees_that_do_not_fit_are_explained(degrees, message):
    with pytest.raises(InputError, match=message):
        reconstruct(range(4), [1, 2, 4, 9], degrees=degrees)


def test_the_commands_take_degrees(tmp_path):
    found = json.loads(run("poles", TEST1, "--degrees", "17,21", "--json").stdout)
    assert found["degrees"] == [17, 21]
    claims = tmp_path / "poles.txt"
    claims.write_text("".join("{re} {im}\n".format(**p["position"]) for p in found["poles"]))
    arguments = ("check", TEST1, claims, "--phase", ",".join(found["phase"]), "--digits", 12)
    assert run(*arguments, "--degrees", "17,21").exit_code == 0
    assert run(*arguments).exit_code == 1
