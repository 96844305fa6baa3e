import json

import pytest
from helpers import EXAMPLES, PRINTED_PHASE, TEST1, paper_result, paper_samples, run

from exactpade import check
from exactpade.testing import planted

PROBLEM = planted(range(11), poles=["2+i", "2.001+i", "7-0.5i"], zeros=["3i"])


def audit(poles, residues=None):
    return check(PROBLEM.samples, poles=poles, residues=residues)


def test_the_papers_own_output():
    outcome = run("check", TEST1, EXAMPLES / "test1.out_pade", "--json")
    report = json.loads(outcome.stdout)
    digits = {round(float(claim["re"]), 2): claim["digits"] for claim in report["claims"]}
    assert digits[9.14] >= 12
    assert digits[35.74] <= 5
    assert (outcome.exit_code, report["missing"], report["extra"]) == (0, [], [])
    assert all(claim["within_doubles"] for claim in report["claims"])


@pytest.mark.parametrize(("digits", "status"), [(3, 0), (12, 1)])
def test_digits_sets_the_exit_status(digits, status):
    assert run("check", TEST1, EXAMPLES / "test1.out_pade", "--digits", digits).exit_code == status


def test_digits_are_counted_relative_to_the_span():
    found = audit(["2.001+i", "7.00000002-0.5i", f"2.{'0' * 44}2+i"])
    assert [claim.digits for claim in found.claims][1:] == [8, 45]
    assert [claim.within_doubles for claim in found.claims] == [True, False, True]
    assert found.passes(8)
    assert not found.passes(9)


def test_matching_is_one_to_one():
    found = audit(["7-0.5i", "7.000001-0.5i", "2+i", "40"])
    assert [complex(claim.position) for claim in found.extra] == [7.000001 - 0.5j, 40]
    assert [complex(pole.position) for pole in found.missing] == [2.001 + 1j]
    assert not audit(["7-0.5i"]).passes(5)
    assert audit(["7-0.5i"]).passes(5, allow_missing=True)


def test_a_wrong_residue_fails():
    poles = [pole.position for pole in PROBLEM.poles]
    residues = [complex(pole.residue) for pole in PROBLEM.poles]
    assert audit(poles, residues).passes(14)
    residues[2] *= 1.0002
    assert audit(poles, residues).claims[2].residue_digits == 3


def test_a_double_pole_takes_two_claims():
    samples = planted(range(7), poles=["3+i", "3+i"]).samples
    assert check(samples, poles=["3.00001+i", "2.99999+i"]).passes(5)
    assert len(check(samples, poles=["3+i"]).missing) == 1


@pytest.mark.parametrize(
    "row",
    [
        "{p.real!r} {p.imag!r}",
        "{p}",
        "{p.real!r},{p.imag!r},{r.real!r},{r.imag!r}",
        "{k} ({p.real!r},{p.imag!r})",
        "{p} {r}",
    ],
)
def test_tables_of_poles(tmp_path, row):
    poles = paper_result(phase=PRINTED_PHASE).poles
    lines = [
        row.format(k=k, p=complex(p.position), r=complex(p.residue)) for k, p in enumerate(poles)
    ]
    (path := tmp_path / "poles.txt").write_text("my poles\n" + "\n".join(lines))
    outcome = run("check", TEST1, path, "--phase", ",".join(PRINTED_PHASE), "--digits", 14)
    assert outcome.exit_code == 0
    assert "19 claims: 0 poles missing, 0 extra" in outcome.stdout


def test_no_claims_leaves_every_pole_missing():
    assert len(check(paper_samples(), poles=[]).missing) == 19
