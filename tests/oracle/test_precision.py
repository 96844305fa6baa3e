import functools
import json

import pytest
from helpers import PRINTED_PHASE, TEST1, nearest, paper_samples, run, sphere_samples

from exactpade import InputError, NotProvedError, precision_study, reconstruct
from exactpade.interpolation.phase import pose
from exactpade.models import HardSphereJ
from exactpade.oracle.fixed_precision import paper_method, stable_method
from exactpade.testing import planted


@functools.cache
def study():
    return precision_study(paper_samples(), phase=PRINTED_PHASE)


def needs_of(point):
    pole = nearest(study().reference.poles, point)
    return next(needs for needs in study().poles if needs.pole == pole)


def test_ill_conditioned_poles_need_more_digits():
    resonance, doublet = needs_of(9.14), needs_of(35.74)
    assert 10 <= resonance.stable_digits <= resonance.paper_digits <= 16
    assert resonance.stable_digits + 8 <= doublet.stable_digits <= doublet.paper_digits < 39
    assert doublet.paper_digits < doublet.proof_digits < 2 * 39
    assert min(resonance.paper_in_doubles, resonance.stable_in_doubles) > 12
    assert max(doublet.paper_in_doubles, doublet.stable_in_doubles) < 8


def test_the_digits_reported_for_a_proof_are_about_enough():
    bits = max(needs.proof_digits for needs in study().poles) * 10 // 3
    with pytest.raises(NotProvedError):
        reconstruct(paper_samples(), phase=PRINTED_PHASE, digits=10, max_bits=bits - 20)
    assert reconstruct(
        paper_samples(), phase=PRINTED_PHASE, digits=10, max_bits=bits + 60
    ).degrees == (19, 19)


def test_the_digits_reported_for_the_data_are_enough():
    model = HardSphereJ()
    found = precision_study(model.samples(range(4, 15), digits=40), phase=PRINTED_PHASE, digits=8)
    for needs in found.poles:
        rounded = reconstruct(
            model.samples(range(4, 15), digits=needs.data_digits), phase=PRINTED_PHASE
        )
        true = complex(needs.pole.position)
        assert (
            1e-13
            < abs(complex(nearest(rounded.poles, true).position) - true) / max(abs(true), 10)
            < 1e-8
        )


def test_the_papers_algorithm_fails_in_doubles_at_111_points():
    problem = pose(sphere_samples(111), (0, 2.74, -1.85 / 111), False)
    assert paper_method(problem, 53, []).misfit > 1e-4
    assert paper_method(problem, 110, []).misfit < 1e-12
    assert stable_method(problem, 53, []).misfit < 1e-10


@pytest.mark.parametrize(("digits", "answer"), [(4, True), (20, False)])
def test_the_command_says_whether_doubles_suffice(digits, answer):
    report = json.loads(
        run("precision", TEST1, "--range", "4:14", "--digits", digits, "--json").stdout
    )
    assert report["doubles_suffice"] is answer
    assert len(report["poles"]) == 5


def test_degenerate_data():
    found = precision_study(planted(range(9), poles=["3+i", "3+i", "1/2"]).samples, digits=6)
    assert all(needs.proof_digits for needs in found.poles)
    assert json.loads(found.to_json())["poles"][1]["data_digits"] is None
    with pytest.raises(InputError, match="no poles"):
        precision_study([0, 1], [1, 2])
