"""Real signals, to real processes."""

import os
import re
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import popvar
from popvar.results.lock import OutputBusy, locked
from tests.support import POPVAR, SMALL, assert_same_data, cli, write

LONG = "model: richmond-acartia\nparams: {cv: 0.3, individuals: 3e4}\nreplicates: 300"
RUN = ("run", "long.yaml", "-o", "out.h5", "--workers", "1")
JOURNAL = Path("out.h5.journal")


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "long.yaml").write_text(LONG)
    return popvar.run(popvar.load(folder / "long.yaml"), folder / "out.h5").path


@contextmanager
def under_way(*arguments, journal=JOURNAL):
    """A command that has journalled some of its runs."""
    write("long.yaml", LONG)
    with subprocess.Popen([POPVAR, *arguments], stderr=subprocess.PIPE, text=True) as process:
        try:
            while not journal.exists() or journal.stat().st_size < 30_000:
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.005)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGKILL, -9), (signal.SIGTERM, 143), (signal.SIGINT, 130)]
)
def test_the_same_command_goes_on_and_the_old_result_stays_until_then(unbroken, number, status):
    before = popvar.run(popvar.load(write("small.yaml", SMALL)), "out.h5").path.read_bytes()
    with under_way(*RUN, "--force") as process:
        process.send_signal(number)
        assert process.wait(60) == status
        said = process.stderr.read()
    assert "Traceback" not in said and (number == signal.SIGKILL or "goes on from here" in said)
    assert Path("out.h5").read_bytes() == before
    resumed = re.search(r"Resuming: (\d+) of 300", cli(*RUN, "--force").stderr)
    assert 0 < int(resumed[1]) < 300
    assert_same_data("out.h5", unbroken)
    assert sorted(os.listdir()) == ["long.yaml", "out.h5", "small.yaml"]


def test_ctrl_c_does_not_wait_for_a_run_of_minutes():
    huge = ("--set", "individuals=1e9", "--set", "replicates=1", "--set", "mortality_level=0")
    write("long.yaml", LONG)
    with subprocess.Popen([POPVAR, *RUN, *huge], stderr=subprocess.DEVNULL) as process:
        while not JOURNAL.exists():
            time.sleep(0.01)
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        try:
            assert process.wait(30) == 130
        finally:
            process.kill()


AWKWARD_MOMENT = """
import signal, time
from popvar.cli import main

def stop(*_):
    signal.raise_signal(signal.SIGTERM)

def app(*_, **__):
    {}
    for _ in range(3000):
        time.sleep(0.01)

main.app = app
main.main()
"""


@pytest.mark.parametrize(
    "moment",
    [
        "type('Wraps', (), {'field': type('Field', (), {'__set_name__': stop})()})",
        "type('Discards', (), {'__del__': stop})()",
    ],
)
def test_a_signal_counts_where_python_wraps_or_discards_its_exception(moment):
    program = [sys.executable, "-c", AWKWARD_MOMENT.format(moment)]
    done = subprocess.run(program, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (143, "Interrupted.\n")


def test_a_second_process_is_refused_and_the_first_is_unharmed(unbroken):
    with under_way(*RUN) as process:
        process.send_signal(signal.SIGSTOP)
        assert f"being written by process {process.pid}" in cli(*RUN, "--force", expect=2).stderr
        process.send_signal(signal.SIGCONT)
        assert process.wait(120) == 0
    assert_same_data("out.h5", unbroken)


def test_experiments_that_start_together_under_one_default_name_all_finish():
    commands = [[POPVAR, "sweep", "karev-map", "--set", f"mean={mean}"] for mean in (3, 4, 5)]
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for command in commands]
    assert [process.wait(200) for process in processes] == [0, 0, 0]
    assert len({popvar.open(path).config for path in Path("results").iterdir()}) == 3


@pytest.mark.parametrize("limit", [0, 40, 200, 3000, 9000, 1_000_000])
def test_a_disk_that_fills_at_any_point_loses_nothing(limit):
    # The lock, the journal's header and its 400 bytes come first, and then the file.
    write("small.yaml", SMALL + "record: [eggs]")
    popvar.run(popvar.load("small.yaml"), "whole.h5").close()
    limit = min(limit, Path("whole.h5").stat().st_size - 1)

    def fill_at_limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    command = ("run", "small.yaml", "-o", "out.h5")
    failed = cli(*command, expect=1 if limit else 2, preexec_fn=fill_at_limit)
    assert "too large" in failed.stderr and len(failed.stderr.splitlines()) <= 2
    assert not Path("out.h5").exists()
    again = cli(*command)
    assert limit < 3000 or "Resuming: 24 of 24" in again.stderr
    assert_same_data("out.h5", "whole.h5")


def test_a_result_too_big_for_the_disk_is_refused_before_it_starts():
    axes = ("--axis", "b=0:1:1000", "--analysis", "simulate", "--set", "samples=1e6")
    done = cli("sweep", "morozov-cohorts", *axes, "--set", "replicates=1e5", expect=2)
    assert "`record`" in done.stderr and not os.listdir()


def test_reuse_clears_what_a_kill_at_the_last_moment_left():
    command = ("run", write("small.yaml", SMALL), "-o", "out.h5")
    cli(*command)
    attrs = popvar.open("out.h5").attrs
    JOURNAL.write_text(f"popvar journal 1 {attrs['experiment_id']} {attrs['code_version']}\n")
    assert "Reusing" in cli(*command).stderr
    assert sorted(os.listdir()) == ["out.h5", "small.yaml"]


# A holder whose flock does not reach us, as on another node of a file system with local locks.
ELSEWHERE = """
import fcntl, socket, sys
from pathlib import Path
from popvar.results.lock import locked
fcntl.flock, socket.gethostname = lambda *_: None, lambda: "node17"
with locked(Path("out.h5")):
    print(flush=True)
    sys.stdin.read()
"""


def test_a_holder_on_another_node_is_known_by_its_heartbeat():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", ELSEWHERE], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(OutputBusy, match="on node17"), locked(Path("out.h5")):
            pass
        holder.kill()
    assert Path("out.h5.lock").exists()
    with locked(Path("out.h5")):
        assert f"process {os.getpid()} " in Path("out.h5.lock").read_text()
