"""popvar reproduce"""

import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from popvar.cli import options
from popvar.cli.streams import emit, say

if TYPE_CHECKING:
    from popvar.reproduce.verdicts import Finding


def reproduce(
    paper: Annotated[
        str | None,
        Argument(help="karev, morozov-2013, morozov-chapter or richmond. Default: all four."),
    ] = None,
    output: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="The folder to write.")
    ] = Path("reproduction"),
    workers: options.Workers = None,
    form: options.Format = options.Form.TABLE,
    force: options.Force = False,
    quiet: options.Quiet = False,
) -> None:
    """Redraw the papers' figures and check their claims, in DIR/index.html."""
    from popvar.reproduce.paper import read_papers

    papers = read_papers(paper)

    from popvar.cli.progress import ProgressDisplay
    from popvar.reproduce.page import page, tally
    from popvar.reproduce.report import report_on
    from popvar.results.files import replacing, write_fully

    observer = ProgressDisplay(quiet)
    reports = {n: report_on(n, p, output, workers, force, observer) for n, p in papers.items()}
    with replacing(output / "index.html") as file:
        write_fully(file, page(reports).encode())
    findings = [(name, found) for name, report in reports.items() for found in report.findings]
    emit(_as_table(findings) if form is options.Form.TABLE else _as_rows(findings, form))
    observer.note(f"Wrote {output / 'index.html'}: {tally(found for _, found in findings)}")
    changed = [(name, found) for name, found in findings if found.changed]
    for name, found in changed:
        claim = found.claim
        say(f"changed: {name}, {claim.place}: {claim.claim}: now {found.agreement}")
    if changed:
        raise Exit(1)


def _as_table(findings: list[tuple[str, "Finding"]]) -> Iterable[str]:
    from popvar.results.tables.summary import aligned

    rows = [["paper", "claim", "published", "ours", "verdict"]]
    for name, found in findings:
        first, *rest = textwrap.wrap(f"{found.claim.claim} ({found.claim.place})", 64)
        rows.append([name, first, found.published_text, found.ours_text, found.verdict])
        if found.agreement == "differs":
            rest += textwrap.wrap(f"Why: {found.claim.reason or 'not known'}", 64)
        rows += [["", line, "", "", ""] for line in rest]
    return ["\n".join(aligned(rows)) + "\n"]


def _as_rows(findings: list[tuple[str, "Finding"]], form: options.Form) -> Iterable[str]:
    import numpy as np

    from popvar.results.tables.formats import render

    rows = [
        {
            "paper": name,
            "place": found.claim.place,
            "claim": found.claim.claim,
            "published": found.published_text,
            "ours": float(found.ours),
            "verdict": found.verdict,
            "recorded": found.claim.recorded,
            "reason": found.reason,
        }
        for name, found in findings
    ]
    return render([{key: np.array([row[key] for row in rows]) for key in rows[0]}], form)
