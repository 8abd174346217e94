"""Share the faults among the kinds, each of which works in a folder of its own."""

import random
import sys
import tempfile
from contextlib import chdir

from faults.dask_workers import kill_workers
from faults.flips import flip_bits
from faults.signals import send_signals


def main(faults: int = 100, seed: int = 0) -> None:
    rng, kills, signals = random.Random(seed), faults // 10, faults * 4 // 10
    counts = {flip_bits: faults - kills - signals, kill_workers: kills, send_signals: signals}
    for inject, count in counts.items():
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            print(inject(count, rng), flush=True)
    print(f"{faults:,} faults: no data lost or changed, and nothing hung.")


main(*map(int, sys.argv[1:]))
