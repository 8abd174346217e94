"""Real processes that share CPUs, a cache and an installation."""

import ast
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from popvar.cli.compiling import compile_model
from popvar.cli.warm import TYPED
from popvar.engine.cpus import usable_cpus
from popvar.experiment.loading import model_of
from popvar.models.registry import MODELS
from tests.support import POPVAR, ROOT, assert_same_data, cli, copy_of_package, write

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc, and sets affinity")

CHEAPEST = ["sweep", "karev-map", "--analysis", "regime"]
# Root obeys permissions once it has lost the capability to override them.
UNPRIVILEGED = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] * (os.getuid() == 0)
TOY = """
from popvar.numerics.simd.jit import kernel

def times(factor):
    return kernel("i8(i8)")(lambda x: factor * x)

kernels = [times(2), times(3)]
print(*(k(7) for k in kernels), sum(len(k.stats.cache_hits) for k in kernels))
"""


def only(**places):
    """An environment with no place for a cache but these."""
    usual = ("POPVAR_CACHE_DIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME", "LOCALAPPDATA")
    kept = {name: value for name, value in os.environ.items() if name not in usual}
    return kept | {name: str(Path(place).absolute()) for name, place in places.items()}


def files_in(folder):
    return sorted(path for path in Path(folder).rglob("*") if path.is_file())


def make_read_only(folder):
    subprocess.run(["chmod", "-R", "a-w", folder], check=True)
    assert subprocess.run([*UNPRIVILEGED, "test", "-w", folder]).returncode == 1


def toy(**options):
    """Two kernels that differ only in their closure: their values, and how many were cached."""
    command = [*UNPRIVILEGED, sys.executable, write("toy.py", TOY)]
    environment = only(POPVAR_CACHE_DIR="cache", HOME="home")
    return subprocess.check_output(command, env=environment, text=True, **options).strip()


def fill_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))


def threads_in_a_run(*options, cpus=2, blas=8, slurm=64):
    """The usual count while blocks run. A few threads that only wait come on top of the workers."""
    allowed = sorted(os.sched_getaffinity(0))[:cpus]
    settings = {"OPENBLAS_NUM_THREADS": blas, "OMP_NUM_THREADS": blas, "SLURM_CPUS_PER_TASK": slurm}
    folder = Path(tempfile.mkdtemp(dir="."))
    with subprocess.Popen(
        [POPVAR, "sweep", "morozov-trait", "--axis", "D=0.3:0.7:20000", "-o", "out.h5", *options],
        cwd=folder,
        env=os.environ | {name: str(value) for name, value in settings.items()},
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
    ) as process:
        try:
            while sum(file.stat().st_size for file in folder.glob("*journal")) < 2000:
                assert process.poll() is None
                time.sleep(0.02)
            assert "blas" in Path(f"/proc/{process.pid}/maps").read_text()
            counts = []
            for _ in range(20):
                counts.append(len(os.listdir(f"/proc/{process.pid}/task")))
                time.sleep(0.01)
            return statistics.mode(counts)
        finally:
            process.kill()


@pytest.mark.skipif(usable_cpus() < 2, reason="needs two CPUs")
def test_there_is_a_worker_for_each_usable_cpu_and_no_blas_thread():
    with_one_worker = threads_in_a_run("--workers", "1", blas=1)
    assert threads_in_a_run() == with_one_worker + 1
    assert threads_in_a_run(cpus=1) == with_one_worker
    assert threads_in_a_run(slurm=1) == with_one_worker


def test_eight_processes_start_at_once_from_a_read_only_install_with_no_home_or_cache():
    copy_of_package()
    Path("tmp").mkdir()
    make_read_only("site")
    environment = only(HOME="site", PYTHONPATH="site", TMPDIR="tmp")

    def start(name):
        command = [*UNPRIVILEGED, POPVAR, *CHEAPEST, "-q", "-o", f"{name}.h5"]
        return subprocess.Popen(command, env=environment, stderr=subprocess.PIPE)

    for process in [start(index) for index in range(8)]:
        assert (process.communicate()[1], process.returncode) == (b"", 0)
    cached = {file: file.stat().st_ino for file in files_in("tmp")}
    assert cached and not any(file.name.startswith(".") for file in cached)
    assert start("warm").communicate()[1] == b""
    assert {file: file.stat().st_ino for file in files_in("tmp")} == cached
    for index in range(8):
        assert_same_data(f"{index}.h5", "warm.h5")


def test_a_damaged_cache_is_compiled_again_and_repaired():
    assert toy() == "14 21 0"
    first, second = files_in("cache")
    content = bytearray(first.read_bytes())
    content[len(content) // 4] ^= 1
    first.write_bytes(content)
    os.truncate(second, 500)
    assert [toy(), toy()] == ["14 21 0", "14 21 2"]
    first.replace(second)
    assert toy() == "14 21 0"


def test_a_read_only_cache_is_used_and_what_it_lacks_goes_to_the_next():
    toy()
    files_in("cache")[0].unlink()
    make_read_only("cache")
    assert [toy(), toy()] == ["14 21 1", "14 21 2"]
    assert len(files_in("cache")) == len(files_in("home")) == 1


def test_a_run_deletes_only_the_caches_long_unused_folders():
    toy()
    (used,) = Path("cache").iterdir()
    old, recent = (Path("cache", f"{digit * 16}-{digit * 16}") for digit in "ab")
    foreign = Path("cache/my-notes")
    for folder, days in {used: 99, old: 31, recent: 29, foreign: 99}.items():
        folder.mkdir(exist_ok=True)
        (folder / "file").touch()
        os.utime(folder, (time.time() - days * 86400,) * 2)
    assert toy() == "14 21 2"
    assert set(Path("cache").iterdir()) == {used, recent, foreign}


def test_a_full_cache_stops_no_run_and_keeps_no_scraps():
    assert toy(preexec_fn=fill_disk) == "14 21 0"
    assert not files_in("cache")


def test_a_temporary_cache_that_others_can_write_is_no_cache():
    shared = Path(f"tmp/popvar-cache-{os.getuid()}")
    shared.mkdir(parents=True)
    shared.chmod(0o777)
    environment = only(HOME=Path(write("file", ""), "home"), TMPDIR="tmp")
    assert "no writable cache" in cli("warm", env=environment, expect=1).stderr
    printed = subprocess.check_output([sys.executable, write("toy.py", TOY)], env=environment)
    assert printed == b"14 21 0\n" and not files_in("tmp")


def test_warm_says_where_the_cache_is_and_checks_its_arguments():
    done = cli("warm", "karev-map", "karev-fig2")
    assert done.stderr.count("Compiling") == 1
    assert list(Path(done.stdout.removeprefix("Compiled code is in ").strip()).glob("*/*"))
    assert "karev-map" in cli("warm", "karev-mop", expect=2).stderr


def test_warm_reaches_every_module_that_compiles():
    reached = set().union(*map(compile_model, [*MODELS.values(), model_of(TYPED)]))
    assert "popvar.models.typed.iteration" in reached, "it is imported only inside a function"
    compilers = {"kernel", "callback", "right_hand_side"}
    for path in (ROOT / "popvar").rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_bytes()))
        if any(isinstance(node, ast.Name) and node.id in compilers for node in nodes):
            assert ".".join(path.relative_to(ROOT).with_suffix("").parts) in reached
