"""The second file of `check`, and the reading options in each command's help."""

import io

import numpy as np
import pytest
from helpers import run
from reading_helpers import NODES, NOTCH, doubles, rows

from exactpade import InputError
from exactpade.reading.claimed_poles import read_claimed_poles

POLES, RESIDUES = np.array([2 - 0.2j, 4.5 - 0.4j]), np.array([0.3 + 1j, 0.5 - 2j])
P, R = (POLES.real, POLES.imag), (RESIDUES.real, RESIDUES.imag)


def claims(header, *columns):
    return read_claimed_poles(io.StringIO(f"{header}\n{rows(*columns)}"))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("", (*P, *R)),
        ("", (POLES, RESIDUES)),
        ("", ([1, 2], *P, *R)),
        ("Re z,Im z,Re A,Im A", (*P, *R)),
        ("Re,Im,a,b", (*P, *R)),
        ("Im r,Re r,Im p,Re p", (*R[::-1], *P[::-1])),
        ("residue,pole", (RESIDUES, POLES)),
        ("Re resonance,-Im resonance,Re residue,Im residue", (P[0], -P[1], *R)),
        ("Gamma,E,Re residue,Im residue", (-2 * P[1], P[0], *R)),
    ],
)
def test_poles_and_residues(header, columns):
    found = claims(header, *columns)
    assert doubles(found.poles).tolist() == POLES.tolist()
    assert doubles(found.residues).tolist() == RESIDUES.tolist()


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("E,Gamma", (P[0], -2 * P[1])),
        ("n,mass (MeV),width (MeV)", ([1, 2], P[0], -2 * P[1])),
        ("E,Γ/2", (P[0], -P[1])),
        ("E,-Gamma/2", P),
    ],
)
def test_energies_and_widths(header, columns):
    found = claims(header, *columns)
    assert (doubles(found.poles).tolist(), found.residues) == (POLES.tolist(), None)
    assert "below the real axis" in found.notes[0]


def test_a_width_in_another_unit_is_refused():
    with pytest.raises(InputError, match="the same unit"):
        claims("E (MeV),Gamma (keV)", *P)


@pytest.mark.parametrize("command", ["poles", "fit"])
def test_check_takes_our_own_csv_and_says_how_it_read_it(command, tmp_path):
    (samples := tmp_path / "s.csv").write_text(
        rows(NODES, NOTCH.real, NOTCH.imag)[:999].rpartition("\n")[0]
    )
    written = run(command, samples, "--phase=none", "--csv").stdout
    found = read_claimed_poles(io.StringIO(written))
    nearest = np.argmin(abs(doubles(found.poles) - 2 - 0.08j))
    assert complex(found.poles[nearest]) == pytest.approx(2 + 0.08j)
    assert complex(found.residues[nearest]) == pytest.approx(0.06j)
    printed = " ".join(run("check", samples, "-", "--phase=none", stdin=written).stdout.split())
    assert "read: the claims: Re pole = column 1 (re), Im pole = column 2 (im)" in printed


def test_help_lists_only_the_reading_options_that_apply():
    series, interpolant, fitted = (run(name, "--help").stdout for name in ("pade", "poles", "fit"))
    for option in ("--range", "--angle", "--element", "--values"):
        assert option in interpolant
        assert option not in series
    assert "power" in fitted
    assert "power" not in interpolant
