"""popvar show"""

from typing import Annotated

from typer import Option

from popvar.cli.options import Form, ResultFile
from popvar.cli.streams import emit

FACTS = ("description", "model", "analysis", "shard", "seed", "created", "command", "platform")


def show(
    file: ResultFile,
    config: Annotated[bool, Option("--config", help="Print only the resolved config.")] = False,
) -> None:
    """Print a result file's provenance, contents and summary."""
    from popvar.cli.printing import print_runs, report_statuses
    from popvar.results.result import Result, Runs
    from popvar.results.tables.branches import window_text
    from popvar.results.tables.summary import aligned

    with Result(file) as result:
        if config:
            emit([result.config])
            return
        runs, attrs = Runs(result), result.attrs
        versions = [
            f"{name.removesuffix('_version')} {value}"
            for name, value in attrs.items()
            if name.endswith("_version")
        ]
        axes = " × ".join(f"{n} ({runs.store.shape(n)[0]:,})" for n in runs.grid_axes)
        statuses = ", ".join(f"{count:,} {name}" for name, count in runs.tally("status").items())
        facts = [[name, " ".join(str(attrs[name]).split())] for name in FACTS if name in attrs]
        facts.append(["versions", ", ".join(versions)])
        if not runs.store.is_checked:
            why = "another program has written it" if runs.store.is_edited else "format 1 has none"
            facts.append(["checksums", f"none, so damage can go unseen: {why}"])
        if runs.window_axes:
            facts += [["window", window_text(runs)], ["points", f"{runs.count:,}"]]
        else:
            facts += [["axes", axes or "none"], ["runs", statuses or "none"]]
        if result.sampled:
            facts.append(["sampled", f"{', '.join(result.sampled)} ({attrs.get('design')})"])
        contents = [["output", "by", "unit", "meaning"]]
        for name in result.outputs:
            about = result.attrs_of(name)
            by = ", ".join(runs.own_dims(name))
            contents.append([name, by, about["units"], about["long_name"]])
        emit(["\n".join([*aligned(facts), "", *aligned(contents), "", ""])])
        print_runs(runs, Form.TABLE)
        report_statuses(runs, quiet=False)
