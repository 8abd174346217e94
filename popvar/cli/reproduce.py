"""popvar reproduce"""

import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from popvar.cli import options
from popvar.cli.streams import emit, say

if TYPE_CHECKING:
    from popvar.reproduce.report import Report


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
    """Check the papers' conclusions and claims and redraw their figures, in DIR/index.html."""
    from popvar.reproduce.paper import read_papers

    papers = read_papers(paper)

    from popvar.cli.progress import ProgressDisplay
    from popvar.reproduce.page import page, tally
    from popvar.reproduce.report import TEXT, report_on
    from popvar.results.files import replacing, write_fully

    observer = ProgressDisplay(quiet)
    reports = {n: report_on(n, p, output, workers, force, observer) for n, p in papers.items()}
    with replacing(output / "index.html") as file:
        write_fully(file, page(reports).encode())
    emit(_as_tables(reports) if form is options.Form.TABLE else _as_rows(reports, form))
    as_written = (found for report in reports.values() for found in report.findings[TEXT])
    observer.note(f"Wrote {output / 'index.html'}: {tally(as_written)}")
    changed = [
        f"{name}, {found.claim.place}: {found.claim.claim}: now {found.agreement}"
        + (" under the inferred reading" if found.is_inferred else "")
        for name, report in reports.items()
        for findings in report.by_claim()
        for found in findings
        if found.changed
    ]
    for change in changed:
        say(f"changed: {change}")
    if changed:
        raise Exit(1)


def _as_tables(reports: Mapping[str, "Report"]) -> Iterable[str]:
    """The conclusions, and then the claims."""
    from popvar.results.tables.summary import aligned

    tables = []
    for name, report in reports.items():
        rows = [[f"{name}: conclusion", *report.headings("verdict")]]
        for key, conclusion in report.paper.conclusions.items():
            rows += _wrapped([conclusion.conclusion], report.standings(key))
        tables.append(rows)
        if report.paper.inferred:
            scores = ([kind, *cells] for kind, cells in report.scores().items())
            tables.append([[f"{name}: claims", *report.headings("agree")], *scores])
    for name, report in reports.items():
        rows = [[f"{name}: claim", "published", *report.headings("ours", "verdict")]]
        for findings in report.by_claim():
            claim = findings[0].claim
            why = [
                f"Why{' (inferred)' * found.is_inferred}: {found.claim.reason or 'not known'}"
                for found in findings
                if found.agreement == "differs"
            ]
            cells = [text for found in findings for text in (found.ours_text, found.verdict)]
            stated = f"{claim.claim} ({claim.place})"
            rows += _wrapped([stated, *why], [findings[0].published_text, *cells])
        tables.append(rows)
    return ["\n\n".join("\n".join(aligned(rows)) for rows in tables if rows[1:]) + "\n"]


def _wrapped(paragraphs: list[str], cells: list[str]) -> list[list[str]]:
    first, *rest = (line for text in paragraphs for line in textwrap.wrap(text, 64))
    return [[first, *cells], *([f"  {line}", *[""] * len(cells)] for line in rest)]


def _as_rows(reports: Mapping[str, "Report"], form: options.Form) -> Iterable[str]:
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
            "ours_inferred": float(inferred[0].ours) if inferred else np.nan,
            "verdict_inferred": inferred[0].verdict if inferred else "",
            "recorded_inferred": inferred[0].claim.recorded if inferred else "",
            "reason_inferred": (inferred[0].claim.reason or "") if inferred else "",
            "conclusion": found.claim.tests or "",
        }
        for name, report in reports.items()
        for found, *inferred in report.by_claim()
    ]
    return render([{key: np.array([row[key] for row in rows]) for key in rows[0]}], form)
