"""What commands print about a result."""

from popvar.cli.options import Form
from popvar.cli.streams import emit, say
from popvar.results.formats import render
from popvar.results.result import Runs
from popvar.results.summary import summary_table
from popvar.results.tables import run_rows


def print_runs(runs: Runs, form: Form) -> None:
    emit([summary_table(runs)] if form is Form.TABLE else render(run_rows(runs), form))


def report_statuses(runs: Runs, quiet: bool) -> bool:
    """Say how the runs that are not `ok` ended. Return whether any failed."""
    attributes = runs.result.attrs_of("status")
    meanings = dict(line.split(": ", 1) for line in attributes.get("comment", "").splitlines())
    counts = runs.tally("status")
    failures = counts.keys() & attributes.get("failures", "").split()
    for name, count in counts.items():
        if name in failures or (name != "ok" and not quiet):
            ended = "failed with" if name in failures else "have"
            say(f"{count:,} of {runs.count:,} runs {ended} status {name}: {meanings[name]}")
    return bool(failures)
