"""popvar merge"""

import glob
import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from popvar.cli import options


def merge(
    shards: Annotated[
        list[Path],
        Argument(metavar="SHARD...", help="Every shard of an experiment.", readable=False),
    ],
    output: options.Output = None,
    form: options.Format = options.Form.TABLE,
    force: Annotated[bool, Option("--force", help="Replace what is at the output.")] = False,
    quiet: options.Quiet = False,
) -> None:
    """Join shards into the file that one run would have written."""
    from popvar.cli.printing import print_runs, report_statuses
    from popvar.cli.progress import ProgressDisplay
    from popvar.engine.merge import merge_shards
    from popvar.results.result import Result, Runs

    path = merge_shards(_expanded(shards), output, force, ProgressDisplay(quiet))
    with Result(path) as result:
        runs = Runs(result)
        print_runs(runs, form)
        if report_statuses(runs, quiet):
            raise Exit(1)


def _expanded(paths: list[Path]) -> list[Path]:
    """Windows' shells leave wildcards to the program."""
    found: list[Path] = []
    for path in paths:
        matches = [] if os.path.lexists(path) else glob.glob(str(path))  # noqa: PTH207
        found += map(Path, sorted(matches)) if matches else [path]
    return found
