"""Try what Windows does in another way, through real processes: python scripts/windows_check.py

It needs only an installed popvar, takes a few minutes, and passes on other systems too.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path

import popvar
from popvar.engine.memory import usable_memory
from popvar.models.registry import MODELS

POPVAR = [sys.executable, "-c", "from popvar.cli.main import main; main()"]
SMALL = ["run", "expt1", "--set", "replicates=2", "--set", "individuals=200"]
LONG = ["run", "expt1", "--set", "individuals=30000", "--workers", "1"]


def cli(*arguments: str, expect: int = 0, **variables: str) -> tuple[bytes, str]:
    environment = os.environ | variables
    done = subprocess.run([*POPVAR, *arguments], capture_output=True, input=b"", env=environment)
    said = done.stderr.decode()
    assert done.returncode == expect and "Traceback" not in said, said
    return done.stdout, said


def data(path: str) -> dict[str, bytes]:
    with popvar.open(path) as result:
        return {name: result[name].tobytes() for name in result.outputs}


def run_reuse_and_force() -> None:
    name = "données 桡足.h5"
    cli(*SMALL, "-o", name)
    before = data(name)
    assert "Reusing" in cli(*SMALL, "-o", name)[1]
    assert "Wrote" in cli(*SMALL, "-o", name, "--force")[1]
    assert data(name) == before and list(Path().iterdir()) == [Path(name)]


def force_while_python_has_the_old_result_open() -> None:
    small = {"replicates": 2, "individuals": 200}
    with popvar.run(popvar.load("expt1", small), "a.h5") as old:
        other = popvar.load("expt1", small | {"seed": 9})
        with popvar.run(other, "a.h5", force=True) as new:
            assert new.attrs["seed"] == 9 and (old["eggs"] != new["eggs"]).any()
    assert list(Path().iterdir()) == [Path("a.h5")]


def force_while_another_program_has_it_open() -> None:
    cli(*SMALL, "-o", "a.h5")
    command = [*SMALL, "-o", "a.h5", "--force"]
    if sys.platform == "win32":
        with Path("a.h5").open("rb"):
            assert "Close the program" in cli(*command, expect=1)[1]
        assert "Resuming: 48 of 48" in cli(*command)[1]


def a_second_writer_a_kill_and_a_resume() -> None:
    journal = Path("a.h5.journal")
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with subprocess.Popen([*POPVAR, *LONG, "-o", "a.h5", "--set", "replicates=60"], **quiet) as run:
        try:
            while not journal.exists() or journal.stat().st_size < 20_000:
                assert run.poll() is None
                time.sleep(0.01)
            assert "being written by process" in cli(*run.args[len(POPVAR) :], expect=2)[1]
        finally:
            run.kill()
    assert "Resuming" in cli(*run.args[len(POPVAR) :])[1]
    cli(*LONG, "-o", "b.h5", "--set", "replicates=60")
    assert data("a.h5") == data("b.h5") and len(list(Path().iterdir())) == 2


def shards_a_flipped_bit_and_a_merge_by_wildcard() -> None:
    for index in range(2):
        cli(*SMALL, "--shard", f"{index}/2")
    shard, pattern = Path("results/expt1-shard-1-of-2.h5"), str(Path("results/*shard*.h5"))
    content = bytearray(shard.read_bytes())
    content[len(content) // 2] ^= 1
    shard.write_bytes(content)
    assert "rerun --shard 1/2" in cli("merge", pattern, expect=2)[1]
    cli(*SMALL, "--shard", "1/2")
    cli("merge", pattern)
    cli(*SMALL, "-o", "whole.h5")
    assert data("results/expt1.h5") == data("whole.h5")


def figures() -> None:
    cli(*SMALL, "-o", "a.h5", "--plot")
    for name, start in {"a.png": b"\x89PNG", "a.pdf": b"%PDF", "a.svg": b"<?xml"}.items():
        cli("plot", "a.h5", "-o", name)
        assert Path(name).read_bytes().startswith(start)


def output_in_a_legacy_code_page_and_into_a_closed_pipe() -> None:
    for page in ("cp1252", "cp437"):
        table = cli(*SMALL, PYTHONIOENCODING=page)[0].decode()
        assert "±" in table and "\r" not in table
        assert "κ" in cli("models", "richmond-acartia", PYTHONIOENCODING=page)[0].decode()
    command = [*POPVAR, "export", "results/expt1.h5", "--var", "mortality_rate"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as export:
        export.stdout.close()
        said = export.stderr.read()
        assert not said and export.wait() == 0, said


def the_memory_of_the_machine() -> None:
    assert 10**8 < usable_memory() < 10**14


def every_analysis_of_every_model() -> None:
    for model in MODELS.values():
        for analysis in model.analyses:
            if not analysis.traces:
                cli("sweep", model.name, "--analysis", analysis.name)
    assert b"flip" in cli("continue", "karev-map", "--axis", "mean=2:2.5")[0]


CHECKS = (
    run_reuse_and_force,
    force_while_python_has_the_old_result_open,
    force_while_another_program_has_it_open,
    a_second_writer_a_kill_and_a_resume,
    shards_a_flipped_bit_and_a_merge_by_wildcard,
    figures,
    output_in_a_legacy_code_page_and_into_a_closed_pipe,
    the_memory_of_the_machine,
    every_analysis_of_every_model,
)

if __name__ == "__main__":
    for check in CHECKS:
        if all(word in check.__name__ for word in sys.argv[1:]):
            with tempfile.TemporaryDirectory() as folder, chdir(folder):
                check()
            print("ok:", check.__name__.replace("_", " "), flush=True)
