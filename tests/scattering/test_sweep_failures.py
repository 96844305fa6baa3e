"""A sweep whose workers, parent or scheduler die."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from helpers import run

from exactpade import ExactPadeWarning, InputError, sweep
from exactpade.scattering.sweep import slices

NODES = np.arange(12.0)
ROWS = [1 / (NODES - 5.3 - k / 10 - 0.4j) for k in range(8)]
OPTIONS = ("--json", "--phase", "none", "--arithmetic", "float")
forks = pytest.mark.skipif(
    multiprocessing.get_all_start_methods()[0] != "fork", reason="workers must inherit the fault"
)


@pytest.fixture
def table(tmp_path):
    lines = (
        f"{k},{x},{s.real},{s.imag}\n"
        for k, row in enumerate(ROWS)
        for x, s in zip(NODES, row, strict=True)
    )
    (tmp_path / "table.csv").write_text("E,J,Re S,Im S\n" + "".join(lines))
    return tmp_path / "table.csv"


def kill_the_worker_of_slice_two(monkeypatch, unless):
    reconstruct = slices._reconstruct

    def dying(job):
        if job.parameter == 2 and not unless():
            os.kill(os.getpid(), signal.SIGKILL)
        return reconstruct(job)

    monkeypatch.setattr(slices, "_reconstruct", dying)


@forks
def test_a_worker_that_dies_once_costs_no_slice(table, tmp_path, monkeypatch):
    def has_died():
        found = (tmp_path / "died").exists()
        (tmp_path / "died").touch()
        return found

    expected = run("sweep", table, *OPTIONS, "--jobs", 1).stdout
    kill_the_worker_of_slice_two(monkeypatch, has_died)
    outcome = run("sweep", table, *OPTIONS, "--jobs", 2)
    assert (outcome.exit_code, outcome.stdout) == (0, expected)
    assert "a worker process died" in outcome.stderr


@forks
def test_a_slice_that_kills_every_worker_is_the_only_one_lost(table, monkeypatch):
    kill_the_worker_of_slice_two(monkeypatch, lambda: False)
    outcome = run("sweep", table, *OPTIONS, "--jobs", 2)
    assert outcome.exit_code == 2
    assert "error: 1 of 8 slices were lost" in outcome.stderr
    assert len(json.loads(outcome.stdout)["trajectories"][0]["points"]) == 7


def test_an_executor_that_stops_keeps_the_slices_that_it_finished():
    class Stopping(ThreadPoolExecutor):
        def submit(self, function, job):
            if job.parameter == 6:
                self.shutdown()
            return super().submit(function, job)

    options = {"phase": "none", "arithmetic": "float", "executor": Stopping(1)}
    with pytest.warns(ExactPadeWarning, match="its worker failed"):
        found = sweep(range(8), NODES, ROWS, **options)
    assert [failure.parameter for failure in found.failures] == [6, 7]
    with pytest.raises(InputError, match="its worker failed"):
        sweep(range(8), NODES, ROWS, **options)


@forks
def test_workers_end_with_a_parent_that_is_killed(table):
    script = (
        "import os, sys, time, exactpade\n"
        "from exactpade.scattering.sweep import slices\n"
        "slices._reconstruct = lambda job: (os.write(1, b'%d\\n' % os.getpid()), time.sleep(300))\n"
        "exactpade.sweep_table(sys.argv[1], jobs=2)"
    )
    with subprocess.Popen([sys.executable, "-c", script, table], stdout=subprocess.PIPE) as parent:
        workers = [int(parent.stdout.readline()) for _ in range(2)]
        parent.kill()
        try:
            # The pipe ends only when every process that holds it has.
            assert parent.communicate(timeout=60)[0] == b""
        except subprocess.TimeoutExpired:
            for worker in workers:
                with suppress(ProcessLookupError):
                    os.kill(worker, signal.SIGKILL)
            raise


def test_a_lost_scheduler_gives_a_message(table, tmp_path):
    found = tmp_path / "scheduler.json"
    start = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--scheduler-file", found]
    start += ["--host=127.0.0.1", "--port=0", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    with subprocess.Popen(start, stderr=subprocess.DEVNULL, cwd=tmp_path) as scheduler:
        try:
            while not (found.exists() and found.read_text().endswith("}")):
                assert scheduler.poll() is None
                time.sleep(0.1)
            address = json.loads(found.read_text())["address"]
            command = [sys.executable, "-m", "exactpade", "sweep", table, "--scheduler", address]
            with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as sweeping:
                assert "has no workers" in sweeping.stderr.readline()
                scheduler.kill()
                (said,) = sweeping.stderr.readlines()
        finally:
            scheduler.kill()
    assert sweeping.returncode == 2
    assert said.startswith("error: ")
    assert "the scheduler was lost" in said
