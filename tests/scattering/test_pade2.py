import numpy as np
import pytest
from helpers import EXAMPLES, TEST1, paper_samples, run, sphere_samples

from exactpade import InputError, read_out_pade, read_table
from exactpade.core.numerals import format_real
from exactpade.reading.formats.out_pade import format_out_pade, fortran_real


def write_run(folder, samples, header="2 20 1 {n} -1 1.5", parameters="0 1 0 0 50 0.000001"):
    rows = (
        " ".join(map(format_real, (x.re, s.re, s.im)))
        for x, s in zip(samples.nodes, samples.values, strict=True)
    )
    head = (
        f"nread niter shift jstart jfin inv dxl\n{len(samples)} {header.format(n=len(samples))}\n"
    )
    (folder / "input").write_text(head + "\n".join(rows))
    (folder / "param.pade").write_text(f"ipar iprec imult nstime nprnt fac\n{parameters}\n")
    return run("pade2", folder / "input", "--out", folder / "out", "--full-print", "--test")


def misfit(approximant, samples):
    return np.abs(approximant(list(samples.nodes)) - np.array(samples.values, complex))


def gap(approximant, point):
    return min(abs(complex(pole) - point) for pole in approximant.poles)


@pytest.mark.parametrize(
    ("name", "degree", "resonance"),
    [
        ("test1", 19, 9.14176939602135 + 0.234322402586938j),
        ("test2", 24, 210.331899212667 - 2.72550066136285j),
    ],
)
def test_the_printed_runs_are_reproduced(tmp_path, name, degree, resonance):
    source = EXAMPLES / f"{name}.input"
    outcome = run("pade2", source, "--param", EXAMPLES / f"{name}.param.pade", "--out", tmp_path)
    assert outcome.stdout.endswith("NORMAL JOB TERMINATION\n")
    ours, printed = (
        read_out_pade(tmp_path / "out_pade"),
        read_out_pade(EXAMPLES / f"{name}.out_pade"),
    )
    assert ours.degrees == printed.degrees == (degree, degree)
    assert abs(ours.phase[1] - printed.phase[1]) < 1e-4
    assert gap(ours, resonance) < 1e-9
    errors = misfit(ours, read_table(source))
    assert max(errors.max(), misfit(printed, read_table(source)).max()) < 1e-8
    log = (tmp_path / "job.log").read_text().splitlines()
    assert float(log[log.index("INPUT TEST") + 1]) == pytest.approx(errors.sum(), rel=1e-3)
    expected = {"out_pade", "resids", "job.log"} | (
        {"out_pade.noise1", "resids.noise1"} if name == "test1" else set()
    )
    assert {path.name for path in tmp_path.iterdir()} == expected


@pytest.mark.parametrize("name", ["test1", "test2"])
def test_the_printed_layout_is_matched_to_the_character(name):
    path = EXAMPLES / f"{name}.out_pade"
    found = read_out_pade(path)
    written = format_out_pade(
        found.zeros, found.poles, found._phase, found.constant, found.parity, fortran_real
    )
    assert written == path.read_text()


def test_files_left_by_an_earlier_run_get_a_warning(tmp_path):
    samples = sphere_samples(21)
    assert "earlier run" not in write_run(tmp_path, samples).stderr
    assert "earlier run" not in write_run(tmp_path, samples).stderr
    outcome = run("pade2", tmp_path / "input", "--out", tmp_path / "out")
    assert outcome.exit_code == 0
    assert "earlier run" in outcome.stderr
    assert "out_pade_test" in outcome.stderr
    assert (tmp_path / "out" / "out_pade_test").exists()


def test_full_print_and_noise_runs(tmp_path):
    (out := tmp_path / "out").mkdir()
    (out / "notes.txt").write_text("mine")
    write_run(tmp_path, paper_samples(), parameters="0 1 0 2 77 0.000001")
    assert (out / "notes.txt").read_text() == "mine"
    found = read_out_pade(out / "out_pade")
    tables = {
        name: np.loadtxt(out / name)
        for name in ("inputvals", "smprod", "phdph", "zeros", "poles", "resids")
    }
    assert [table.shape for table in tables.values()] == [
        (39, 3),
        (77, 3),
        (77, 3),
        (19, 2),
        (19, 2),
        (19, 4),
    ]
    assert tables["smprod"][::2] == pytest.approx(tables["inputvals"], abs=1e-10)
    assert np.cos(tables["phdph"][::2, 1]) == pytest.approx(tables["inputvals"][:, 1], abs=1e-8)
    assert tables["poles"] @ [1, 1j] == pytest.approx([complex(pole) for pole in found.poles])
    assert tables["resids"][np.abs(tables["resids"][:, 0] - 9.14).argmin(), 3] == pytest.approx(
        -0.2846251886
    )
    assert gap(read_out_pade(out / "out_pade_test"), 9.14176940 + 0.23432240j) < 1e-14
    moves = [
        gap(read_out_pade(out / f"out_pade.noise{k}"), 9.141769396 + 0.234322403j) for k in (1, 2)
    ]
    assert 1e-8 < min(moves) < max(moves) < 1e-5


@pytest.mark.parametrize(
    ("header", "parameters", "degrees", "phase"),
    [
        ("1 0 1 39 -1 1.5", "0 0 0 0 9 0", (19, 19), (0, 0)),
        ("1 0 5 15 7 1.5", "0 1 1 0 9 0", (5, 5), (np.pi, -np.pi / 20)),
        ("3 0 1 39 -1 1e9", "0 1 0 0 9 0", (19, 19), (np.pi, -np.pi / 76)),
    ],
)
def test_parameters_take_effect(tmp_path, header, parameters, degrees, phase):
    write_run(tmp_path, paper_samples(), header, parameters)
    found = read_out_pade(tmp_path / "out" / "out_pade")
    assert found.degrees == degrees
    assert tuple(map(float, found.phase[1:])) == pytest.approx(phase, abs=1e-13)


def test_the_parity_change_is_flagged_and_applied(tmp_path):
    samples = paper_samples()
    flipped = type(samples)(
        samples.nodes, tuple(-v if j % 2 else v for j, v in enumerate(samples.values))
    )
    write_run(tmp_path, flipped, parameters="1 1 0 0 9 0")
    found = read_out_pade(tmp_path / "out" / "out_pade")
    assert found.parity
    assert misfit(found, samples).max() < 1e-8


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ("0 1 2 0 9 0", "imult must be"),
        ("0 1 0 0 9", "expected 6 values"),
        ("0 1 0 0.5 9 0", "nstime: 0.5"),
    ],
)
def test_a_bad_parameter_writes_nothing(tmp_path, parameters, message):
    outcome = write_run(tmp_path, paper_samples(), parameters=parameters)
    assert outcome.exit_code == 2
    assert f"line 2: {message}" in outcome.stderr
    assert not (tmp_path / "out").exists()


def test_a_failed_write_leaves_the_old_files(tmp_path):
    (out := tmp_path / "out").mkdir()
    (out / "out_pade").write_text("old")
    (out / "job.log").mkdir()
    assert write_run(tmp_path, paper_samples()).exit_code == 2
    assert {path.name for path in out.iterdir()} == {"out_pade", "job.log"}
    assert (out / "out_pade").read_text() == "old"


def test_an_input_is_never_overwritten(tmp_path):
    (source := tmp_path / "resids").write_text(TEST1.read_text())
    outcome = run("pade2", source, "--param", EXAMPLES / "test1.param.pade", "--out", tmp_path)
    assert outcome.exit_code == 2
    assert source.read_text() == TEST1.read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("19\n", "18\n", "line 41"), ("(35.7", "(3x.7", "line 20"), (" CONST", "", "line 44")],
)
def test_a_damaged_out_pade_is_named(tmp_path, old, new, message):
    (path := tmp_path / "out_pade").write_text(
        (EXAMPLES / "test1.out_pade").read_text().replace(old, new, 1)
    )
    with pytest.raises(InputError, match=message):
        read_out_pade(path)
