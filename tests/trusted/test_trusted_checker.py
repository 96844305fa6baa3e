"""Claims that are false by a hair, or true for another problem, never pass."""

import json
from fractions import Fraction

import pytest

from exactpade import NotProvedError, reconstruct, verify
from exactpade.testing import planted
from exactpade.trusted.enclosure import checker


def document(poles, **options):
    samples = planted(range(7), poles=poles).samples
    return json.loads(reconstruct(samples, phase=None, **options).to_json())


def failures(claims):
    return {finding.claim: finding.verdict for finding in verify(claims).failures}


def test_a_second_pole_on_the_rim_is_not_overlooked():
    claims = document(["1/3", "2/3"])
    claims["poles"][0]["position"] = {"re": "1/3", "im": "0", "rad": "1/3"}
    assert failures(claims)["poles[0].position"] == "unproved"


def test_a_residue_outside_by_less_than_any_precision_tried_is_not_accepted():
    claims = document(["1/3", "2/3"])
    # The residue is −3.
    claims["poles"][0]["residue"] = {"re": "-4", "im": "0", "rad": "0." + "9" * 4200}
    assert failures(claims) == {"poles[0].residue": "unproved"}


def test_an_exact_constant_must_follow_the_phase():
    claims = document(["1/3"], arithmetic="exact")
    claims["phase"][0] = "1"
    assert failures(claims) == {"constant": "refuted", "arithmetic": "refuted"}


def test_calling_the_arithmetic_exact_does_not_hide_a_phase():
    claims = document(["1/3"], arithmetic="exact")
    claims["phase"][1] = "1/10"
    assert failures(claims)["degrees"] == "refuted"


def test_a_laurent_coefficient_is_named_by_its_place_in_the_file():
    claims = document(["1/3", "1/3"])
    disc = claims["poles"][0]["higher_laurent"][0]
    disc["re"] = str(Fraction(disc["re"]) + 1)
    assert failures(claims) == {"poles[0].higher_laurent[0]": "refuted"}


@pytest.mark.parametrize(
    ("error", "reason"),
    [(None, "no data error"), ("1000", "doublet"), ("1/2", "merge")],
)
def test_discs_for_a_small_error_do_not_pass_for_another(error, reason):
    result = reconstruct(range(3), [1, 2, 5], phase=None, data_error="1e-6")
    (finding,) = verify(json.loads(result.to_json()) | {"data_error": error}).failures
    assert (finding.claim, finding.verdict) == ("poles[0].under_data_error", "unproved")
    assert reason in finding.detail


def test_degenerate_data_have_no_discs_under_an_error():
    claims = document(["1/3"]) | {"data_error": "1e-90"}
    (pole,) = claims["poles"]
    pole["under_data_error"] = {name: pole[name] for name in ("position", "residue")}
    assert failures(claims) == {"poles[0].under_data_error": "unproved"}


def test_a_check_that_is_cut_short_does_not_count_as_passed(monkeypatch):
    def give_up(*_):
        raise NotProvedError("cut short")

    claims = document(["1/3"])
    monkeypatch.setattr(checker, "check_data_error", give_up)
    assert verify(claims).verdict == "unproved"
