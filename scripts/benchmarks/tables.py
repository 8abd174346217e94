"""Loading a logger's export, which is synthetic: 15-minute steps in 30 columns."""

import logging
import tempfile
from datetime import datetime, timedelta
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from benchmarks.timing import best_times, report

import popvar

ROWS_A_YEAR = 35_040
HEADINGS = ("DateTimeStamp", "Temp", "food", *(f"sensor{number}" for number in range(27)))


def write_export(path: Path, rows: int) -> None:
    values = np.random.default_rng(0).uniform(5, 25, (rows, len(HEADINGS) - 1)).round(2)
    with path.open("w") as file:
        print(*HEADINGS, sep=",", file=file)
        for step, row in enumerate(values.tolist()):
            moment = datetime(2010, 1, 1) + timedelta(minutes=15 * step)
            print(f"{moment:%m/%d/%Y %H:%M}", *row, sep=",", file=file)


def main() -> None:
    print("A logger's export")
    logging.getLogger("popvar").disabled = True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "export.csv")
        rivals = {"popvar": partial(popvar.load, "acartia-series", {"environment_series": path})}
        if find_spec("pandas"):
            import pandas

            rivals["pandas"] = partial(pandas.read_csv, path, parse_dates=[0])
        for years in (1, 10):
            write_export(path, years * ROWS_A_YEAR)
            for name, seconds in best_times(rivals, rounds=3).items():
                report(f"{years * ROWS_A_YEAR:,} rows, {name}", f"{seconds:.2f} s")
