"""A real scheduler and real workers, on loopback only, each in a folder of its own."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import Client
from threadpoolctl import threadpool_info, threadpool_limits

import popvar
from popvar.engine import dask_pool, dask_worker
from popvar.engine.job import Job
from popvar.experiment.model_sources import shipped_configs
from tests.support import POPVAR, SMALL, assert_same_data, cli, copy_of_package, write

PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
LONG = "model: richmond-acartia\nparams: {individuals: 10000}\nreplicates: 400\nrecord: survival\n"
STUCK_IN_A_BLOCK = """
import pathlib, threading
from popvar.engine.job import Job
entered = pathlib.Path(__file__).with_name("entered")
Job.compute = lambda *_: entered.touch() or threading.Event().wait()
"""


def until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.file = folder / "scheduler.json"

    def start(self, *command, **options):
        self.processes.append(subprocess.Popen(command, text=True, **options))
        return self.processes[-1]

    def dask(self, role, *arguments, path=""):
        home = self.folder / f"{role}-{len(self.processes)}"
        home.mkdir()
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *PRIVATE, *arguments]
        env = os.environ | {"PYTHONPATH": str(path), "DASK_TEMPORARY_DIRECTORY": str(home)}
        return self.start(*command, "--scheduler-file", self.file, cwd=home, env=env)

    def worker(self, path=""):
        return self.dask("worker", "--no-nanny", "--nthreads", "1", path=path)

    def popvar(self, config, *arguments):
        command = [POPVAR, "run", config, "-o", "dask.h5", "--scheduler", self.file, *arguments]
        return self.start(*command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)


@contextmanager
def started(folder):
    cluster = Cluster(folder)
    try:
        cluster.scheduler = cluster.dask("scheduler", "--port", "0")
        until(lambda: cluster.file.exists() and cluster.file.read_text().endswith("}"))
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            with process:
                pass


@pytest.fixture
def cluster(tmp_path_factory):
    with started(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    with Client(json.loads(cluster.file.read_text())["address"], set_as_default=False) as client:
        yield client


def ended(process, status):
    said = process.communicate(timeout=120)[1]
    assert process.returncode == status, said
    assert "Traceback" not in said
    return said


def journal_grows(run):
    def size():
        assert run.poll() is None, run.stderr.read()
        return sum(path.stat().st_size for path in Path().glob("*journal"))

    before = until(size)
    until(lambda: size() > before)


def tasks(client):
    return client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))


def test_an_interrupt_a_killed_worker_and_a_lost_scheduler_change_no_data(cluster, client):
    config = write("long.yaml", LONG)
    run = cluster.popvar(config)
    assert "Waiting for workers" in run.stderr.readline()
    run.send_signal(signal.SIGINT)
    assert "Interrupted" in ended(run, 130)

    first, _ = cluster.worker(), cluster.worker()
    client.wait_for_workers(2, timeout=120)
    run = cluster.popvar(config)
    journal_grows(run)
    until(lambda: all(client.processing().values()))
    first.kill()
    until(lambda: len(client.nthreads()) == 1)
    assert run.poll() is None
    ended(run, 0)
    popvar.run(popvar.load(config), "here.h5").close()
    assert_same_data("dask.h5", "here.h5")

    Path("dask.h5").unlink()
    run = cluster.popvar(config)
    journal_grows(run)
    client.close()
    cluster.scheduler.kill()
    said = ended(run, 1)
    assert "lost the Dask scheduler" in said
    assert all(line.startswith("error:") or "%" in line for line in said.splitlines())
    assert "Resuming" in cli("run", config, "-o", "dask.h5").stderr
    assert_same_data("dask.h5", "here.h5")


def test_a_lone_worker_that_dies_in_its_first_block_is_replaced(cluster, client):
    stuck = cluster.folder / "stuck"
    stuck.mkdir()
    (stuck / "sitecustomize.py").write_text(STUCK_IN_A_BLOCK)
    first = cluster.worker(stuck)
    run = cluster.popvar(write("small.yaml", SMALL))
    until((stuck / "entered").exists)
    first.kill()
    until(lambda: not client.nthreads())
    cluster.worker()
    ended(run, 0)
    assert_same_data("dask.h5", popvar.run(popvar.load("small.yaml")).path)


def test_a_long_run_makes_an_adaptive_cluster_grow(cluster, client):
    run = cluster.popvar(write("long.yaml", LONG), "--set", "replicates=1e6")
    cluster.worker()
    journal_grows(run)
    until(lambda: client.sync(client.scheduler.adaptive_target) >= 8)


def test_a_client_is_left_open_and_clean_and_silence_is_an_error(cluster, client, monkeypatch):
    cluster.worker()
    experiment = popvar.load(write("small.yaml", SMALL))
    popvar.run(experiment, "api.h5", client=client).close()
    popvar.run(experiment, "here.h5").close()
    assert_same_data("api.h5", "here.h5")
    until(lambda: tasks(client) == 0)

    ended(cluster.popvar("small.yaml", "--shard", "1/3"), 0)
    cli("run", "small.yaml", "--shard", "1/3", "-o", "shard.h5")
    assert_same_data("dask.h5", "shard.h5")

    monkeypatch.setattr(dask_pool, "SILENCE_SECONDS", 0.6)
    monkeypatch.setattr(dask_pool, "CHECK_SECONDS", 0.1)
    cluster.scheduler.send_signal(signal.SIGSTOP)
    try:
        with pytest.raises(ConnectionError, match="lost the Dask scheduler"):
            popvar.run(experiment, "silent.h5", client=client)
    finally:
        cluster.scheduler.send_signal(signal.SIGCONT)


def test_a_worker_with_other_code_or_none_is_refused(cluster, client):
    edited, missing = cluster.folder / "edited", cluster.folder / "missing"
    copy_of_package(edited)
    (edited / "popvar/models/extra.py").write_text("RATE = 2\n")
    missing.mkdir()
    (missing / "popvar.py").write_text("raise ModuleNotFoundError('No module named popvar')\n")
    config = write("small.yaml", SMALL)

    worker = cluster.worker(edited)
    client.wait_for_workers(1, timeout=120)
    with pytest.raises(popvar.InputError, match=r"worker at tcp://127.0.0.1:\d+ has popvar"):
        popvar.run(popvar.load(config), "dask.h5", client=client)
    assert os.listdir() == [config]

    worker.kill()
    run = cluster.popvar(config)
    assert "Waiting for workers" in run.stderr.readline()
    cluster.worker(missing)
    assert "cannot import popvar" in ended(run, 2)
    assert not Path("dask.h5").exists()


def test_a_scheduler_that_cannot_be_used_is_refused_in_one_line():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
    config = write("small.yaml", SMALL)
    for arguments, words in [
        ([address], f"cannot reach a Dask scheduler at {address}"),
        ([address, "--workers", "2"], "workers cannot be set"),
        ([""], "expected an address"),
        ([config], "not a scheduler file"),
    ]:
        (line,) = cli("run", config, "--scheduler", *arguments, expect=2).stderr.splitlines()
        assert words in line
    Path("bare").mkdir()
    write("bare/sitecustomize.py", "import sys\nsys.modules['distributed'] = None\n")
    env = os.environ | {"PYTHONPATH": "bare"}
    assert "[cluster]" in cli("run", config, "--scheduler", address, expect=2, env=env).stderr
    assert sorted(os.listdir()) == ["bare", config]


def test_a_port_that_never_answers_is_given_up():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        said = cli("run", write("small.yaml", SMALL), "--scheduler", address, expect=2).stderr
    assert "no answer" in said


def test_a_worker_rebuilds_every_shipped_config_as_it_was():
    for name in shipped_configs():
        job = Job(popvar.load(name))
        assert dask_worker._rebuilt(job.key, dask_worker.recipe_of(job)).key == job.key


def test_blas_has_one_thread_inside_blocks_and_the_users_number_after(monkeypatch):
    import scipy.linalg  # noqa: F401

    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    seen, compute = [], Job.compute
    monkeypatch.setattr(Job, "compute", lambda *args: seen.append(threads()) or compute(*args))
    job = Job(popvar.load(write("small.yaml", SMALL)))
    with threadpool_limits(2):
        popvar.run(job.experiment, workers=3).close()
        dask_worker.run_block(job.key, range(2), dask_worker.recipe_of(job))
        assert threads() == {2}
    before = threads()
    with ThreadPoolExecutor(3) as worker:
        block = (job.key, range(24), dask_worker.recipe_of(job))
        list(worker.map(lambda _: dask_worker.run_block(*block), range(12)))
    assert threads() == before
    assert len(seen) > 1
    assert all(counts == {1} for counts in seen)
