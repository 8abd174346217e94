"""Time and peak memory of 10 million very cheap runs, and of their merge."""

import tempfile
from pathlib import Path

from benchmarks.timing import report, run_popvar

# One step of the rotifer map, so that the whole time is a close bound on the engine's.
CHEAP = ("sweep", "karev-map", "--analysis=simulate", "--set=steps=1", "--set=record=[final_N]")
MILLION = 10**6
SHARDS = 4


def main() -> None:
    print("The engine: one step of karev-map in each run, one worker")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        options = ("--force", "-q", "-o", folder / "out.h5")

        def sweep(*arguments: object, rounds: int = 1) -> tuple[float, float]:
            command = (*CHEAP, "--workers=1", *options, *arguments)
            return min(run_popvar(*command) for _ in range(rounds))

        def merge(runs: int) -> tuple[float, float]:
            paths = [folder / f"{index}.h5" for index in range(SHARDS)]
            for index, path in enumerate(paths):
                sweep(*_grid(runs), f"--shard={index}/{SHARDS}", "-o", path)
            return min(run_popvar("merge", *paths, *options) for _ in range(2))

        start_up, _ = sweep("--axis=mean=1,8", rounds=2)
        report("start-up", f"{start_up:.2f} s")
        small, _ = sweep(*_grid(MILLION), rounds=2)
        many = 10 * MILLION
        for label, arguments in {
            "10,000 × 1,000 grid": _grid(many),
            "one axis of 10 million points": (f"--axis=mean=1:8:{many}",),
            "10 million replicates": (f"--set=replicates={many}",),
        }.items():
            seconds, memory = sweep(*arguments)
            each = (seconds - start_up) / many * 1e6
            report(label, f"{seconds:.1f} s, {memory:.0f} MB, {each:.2f} µs a run with the model")
            if arguments == _grid(many):
                report("  against 1,000 × 1,000", f"{seconds / small:.1f}x")
        (small, _), (seconds, memory) = merge(MILLION), merge(many)
        report(
            f"merge of 10 million runs from {SHARDS} shards", f"{seconds:.1f} s, {memory:.0f} MB"
        )
        report("  against 1 million", f"{seconds / small:.1f}x")


def _grid(runs: int) -> tuple[str, ...]:
    return f"--axis=mean=1:8:{runs // 1000}", "--axis=gamma=0.01:0.1:1000"
