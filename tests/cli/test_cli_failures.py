"""Exit status 1 is a verdict. No failure of the system or of the program may look like one."""

import errno
import os
import subprocess
import sys

import pytest
from helpers import EXAMPLES, ROOT, TEST1

from exactpade import cli
from exactpade.cli import commands
from exactpade.referee import __main__ as referee

RESULT = ROOT / "tests" / "results" / "v2-series.json"
SERIES = EXAMPLES / "tan.series"
NAMES = [command.name for command in commands.app.registered_commands]
pytestmark = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")


@pytest.fixture
def status(monkeypatch):
    """Run a program's `main` here, with some of its standard streams replaced."""

    def of(*arguments, main=cli.main, **streams):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "argv", ["exactpade", *map(str, arguments)])
            patch.setattr(sys, "excepthook", sys.excepthook)
            for name, stream in streams.items():
                patch.setattr(sys, name, stream)
            try:
                return main()
            except SystemExit as stop:
                return stop.code

    return of


@pytest.fixture
def full():
    with open("/dev/full", "w") as stream:
        yield stream


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize(
    ("main", "arguments"),
    [
        *[(cli.main, [name, "--help"]) for name in NAMES],
        (cli.main, []),
        (cli.main, ["--help"]),
        (cli.main, ["--version"]),
        (cli.main, ["verify", RESULT]),
        (cli.main, ["poles", TEST1, "--phase", "none", "--csv"]),
        (cli.main, ["pade", SERIES, "--json"]),
        (referee.main, [RESULT]),
        (referee.main, ["--help"]),
    ],
)
def test_output_that_cannot_be_written(status, full, capsys, main, arguments, closed):
    assert status(*arguments, main=main, stdout=None if closed else full) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: cannot write ")
    assert line.endswith("closed" if closed else os.strerror(errno.ENOSPC))


@pytest.mark.parametrize("module", [["exactpade", "verify"], ["exactpade.referee"]])
def test_nothing_more_fails_when_python_exits(full, module):
    command = [sys.executable, "-m", *module, RESULT]
    done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert subprocess.run(command, stdout=full, stderr=full).returncode == 2


@pytest.mark.parametrize(("main", "command"), [(cli.main, ["verify"]), (referee.main, [])])
def test_the_other_streams(status, full, main, command):
    assert status(*command, "missing.json", main=main, stderr=full) == 2
    assert status(*command, "--no-such-option", main=main, stderr=None) == 2
    assert status(*command, "-", main=main, stdin=None) == 2
    assert status(*command, RESULT, main=main, stderr=None) == 0


@pytest.mark.parametrize(
    ("main", "arguments"),
    [(cli.main, ["--help"]), (cli.main, ["verify", RESULT]), (referee.main, [RESULT])],
)
def test_a_reader_that_leaves_does_not_change_the_status(status, main, arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        assert status(*arguments, main=main, stdout=pipe) == 0


def test_a_plot_that_cannot_be_written(status, tmp_path, capsys):
    (tmp_path / "link").symlink_to(tmp_path / "nowhere")
    assert status("pade", SERIES, "--plot", tmp_path / "link" / "map.png") == 2
    assert "map.png: cannot write" in capsys.readouterr().err


@pytest.mark.parametrize("error", [BrokenPipeError(errno.EPIPE, "gone"), EOFError(), KeyError(7)])
@pytest.mark.parametrize("name", ["cli", "referee"])
def test_a_failure_inside_is_no_verdict(status, monkeypatch, capsys, error, name):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(commands, "_called", fail)
    monkeypatch.setattr(referee, "check", fail)
    arguments, main = (["verify"], cli.main) if name == "cli" else ([], referee.main)
    assert status(*arguments, RESULT, main=main) == 2
    printed = capsys.readouterr().err
    assert printed.splitlines()[-1].startswith("error: ")
    assert "Traceback" not in printed or not isinstance(error, OSError)
