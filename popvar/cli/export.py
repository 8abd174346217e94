"""popvar export"""

from popvar.cli.options import Form, Format, ResultFile


def export(file: ResultFile, form: Format = Form.CSV) -> None:
    """Print a result file as tidy rows, one for each run."""
    from popvar.cli.printing import print_runs
    from popvar.results.result import Result, Runs

    with Result(file) as result:
        print_runs(Runs(result), form)
