"""popvar export"""

from typing import Annotated

from typer import Option

from popvar.cli.options import Form, Format, ResultFile

Variables = Annotated[
    list[str] | None,
    Option(
        "--var",
        "--variables",
        metavar="NAME[,NAME...]",
        help="Outputs to print; a series gets a row for each point. Repeatable. Default: scalars.",
    ),
]
Summary = Annotated[
    bool,
    Option("--summary", "--summarise", help="Mean, SD, n and 95% interval over replicates."),
]
EveryRun = Annotated[
    bool, Option("--runs", help="The runs of a sensitivity analysis, in place of its indices.")
]


def export(
    file: ResultFile,
    variables: Variables = None,
    summary: Summary = False,
    form: Format = Form.CSV,
    every_run: EveryRun = False,
) -> None:
    """Print a result file as tidy rows, one for each run or treatment."""
    from popvar.cli.printing import print_runs
    from popvar.cli.streams import emit
    from popvar.results.result import Result, Runs
    from popvar.results.tables.formats import render
    from popvar.results.tables.preview import preview
    from popvar.results.tables.replicates import treatment_rows
    from popvar.results.tables.rows import long_rows
    from popvar.results.tables.selection import Selection

    names = [name.strip() for listed in variables or () for name in listed.split(",")]
    with Result(file) as result:
        runs = Runs(result)
        if not (names or summary or every_run):
            print_runs(runs, form)
            return
        rows = (treatment_rows if summary else long_rows)(Selection(runs, names))
        emit([preview(rows)] if form is Form.TABLE else render(rows, form))
