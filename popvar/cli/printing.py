"""What commands print about a result."""

from popvar.cli.options import Form
from popvar.cli.streams import emit, say, wants_colour
from popvar.results.result import Runs
from popvar.results.tables.branches import branch_table, branch_warnings, calm_note
from popvar.results.tables.category_map import category_map, mapped_output
from popvar.results.tables.formats import render
from popvar.results.tables.rows import run_rows
from popvar.results.tables.summary import MOST_ROWS, summary_table, treatment_count
from popvar.sensitivity.cautions import cautions
from popvar.sensitivity.study import Study, gives_indices
from popvar.sensitivity.tables import index_columns, index_table


def print_runs(runs: Runs, form: Form) -> None:
    if gives_indices(runs):
        _print_indices(Study(runs), form)
        return
    emit([overview(runs)] if form is Form.TABLE else render(run_rows(runs), form))
    if form is not Form.TABLE and runs.window_axes and (note := calm_note(runs)):
        say(note)


def _print_indices(study: Study, form: Form) -> None:
    findings = study.findings()
    if form is Form.TABLE:
        emit([index_table(study, findings)])
    else:
        emit(render([index_columns(study, findings)], form))
    for caution in cautions(study, findings):
        say(f"warning: {caution}")


def overview(runs: Runs) -> str:
    """The table, the map, or for a small grid both."""
    if runs.window_axes:
        return branch_table(runs)
    name = mapped_output(runs)
    if name is None:
        return summary_table(runs)
    table = summary_table(runs) + "\n" if treatment_count(runs) <= MOST_ROWS else ""
    return table + category_map(runs, name, wants_colour())


def report_statuses(runs: Runs, quiet: bool) -> bool:
    """Say how the runs that are not `ok` ended. Return whether any failed."""
    for warning in branch_warnings(runs) if runs.window_axes else ():
        say(f"warning: {warning}")
    attributes = runs.result.attrs_of("status")
    meanings = dict(line.partition(": ")[::2] for line in attributes.get("comment", "").split("\n"))
    counts = runs.tally("status")
    failures = counts.keys() & attributes.get("failures", "").split()
    for name, count in counts.items():
        if name in failures or (name != "ok" and not quiet):
            ended = "failed with" if name in failures else "have"
            meaning = meanings.get(name, "the file does not explain it")
            say(f"{count:,} of {runs.count:,} runs {ended} status {name}: {meaning}")
    return bool(failures)
