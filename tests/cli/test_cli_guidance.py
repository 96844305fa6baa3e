"""What a command says when a result could be misread."""

import numpy as np
from helpers import run

X = np.linspace(-1, 1, 61)
NOISE = np.random.default_rng(0).normal(0, 0.01, (4, 61, 2)) @ [1, 1j]


def notch(shift=0):
    return 1 + 0.08j / (X - shift - 0.1j)


def table(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), delimiter=",", header=header, comments="")
    return path


def words(text):
    return " ".join(text.split())


def test_options_are_said_to_be_in_the_files_unit(tmp_path):
    s = notch() + NOISE[0]
    path = table(tmp_path / "a.csv", "Freq (Hz),Re S,Im S", 5e9 + 1e6 * X, s.real, s.imag)
    assert "no pole in disc:5,0.1 (Hz)" in words(run("fit", path, "--region", "disc:5,0.1").stdout)
    assert "is in Hz" in run("fit", path, "--evaluate", "4.9:5.1:3").stderr
    assert not run("fit", path, "--evaluate", "4.999e9:5.001e9:3").stderr
    (width,) = (line for line in run("fit", path).stdout.splitlines() if "full width" in line)
    assert width.count("kHz") == 2


def test_a_noisy_sweep_advises_a_fit(tmp_path):
    s = np.concatenate([notch(0.05 * k) + NOISE[k] for k in range(4)])
    columns = np.repeat(range(4), 61), np.tile(X, 4), s.real, s.imag
    path = table(tmp_path / "a.csv", "T,x,Re S,Im S", *columns)
    assert "give --fit" in run("sweep", path, "--jobs", 1).stderr
    assert not run("sweep", path, "--jobs", 1, "--fit").stderr


def test_a_sweep_names_its_empty_slices_and_gives_no_residue_in_decibels(tmp_path):
    s = np.concatenate([notch() + NOISE[0], 1 + NOISE[1], notch(0.05) + NOISE[2]])
    columns = np.repeat([10, 20, 30], 61), np.tile(X + 5, 3), 20 * np.log10(abs(s))
    path = table(tmp_path / "a.csv", "T (K),Freq (GHz),S21 (dB)", *columns)
    shown = words(run("sweep", path, "--jobs", 1, "--fit").stdout)
    assert "No pole is labelled true at 20." in shown
    assert "dB*" not in shown
    assert "residues are those of the power" in shown


def test_check_takes_only_the_true_poles_of_our_own_table(tmp_path):
    formula, files = "exp(z)/(z - 0.3 + 0.1*I)", [tmp_path / name for name in "abc"]
    files[0].write_text(run("locate", formula, "--region", "disc:0,1", "--json").stdout)
    files[1].write_text(run("locate", formula, "--samples=-1:1:31", "--data-digits", 8).stdout)
    files[2].write_text(run("poles", files[1], "--csv").stdout)
    outcome = run("check", files[0], files[2], "--target-digits", 5)
    assert (outcome.exit_code, "14 poles that the table" in words(outcome.stdout)) == (0, True)
    files[2].write_text(files[2].read_text().replace("froissart", "true"))
    assert "claims extra" in run("check", files[0], files[2], "--target-digits", 5).stderr


def test_counts_of_zero_explain_their_unused_error_bars(tmp_path):
    counts = np.random.default_rng(0).poisson(0.5 + 200 / (1 + (X / 0.05) ** 2))
    path = table(tmp_path / "a.csv", "E,counts,err", X, counts, np.sqrt(counts))
    assert "not used as error bars: some are not positive" in words(run("fit", path).stdout)


def test_powers_that_noise_takes_under_zero_are_offered_as_powers(tmp_path):
    drop = 1 / (1 + (X / 0.03) ** 2) + NOISE[0].real
    path = table(tmp_path / "a.csv", "x,Through (mW),Drop (mW)", X, 1 - drop + NOISE[1].real, drop)
    assert "--columns 1,2,3 --values power" in words(run("fit", path).stderr)
