"""The reports as one web page that needs no other file."""

from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path

from popvar.reproduce.report import Exhibit, Report
from popvar.reproduce.verdicts import Finding
from popvar.results.provenance import code_version

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff;
       max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 3rem; border-bottom: 1px solid #ccc; font-size: 1.25rem; }
figure { margin: 2.5rem 0; }
img { display: block; max-width: 100%; height: auto; margin: .5rem 0; }
pre { background: #f4f4f4; padding: .6rem; font-size: .8rem; white-space: pre-wrap;
      overflow-wrap: anywhere; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-size: .875rem; }
th, td { padding: .3rem .6rem; border-bottom: 1px solid #ddd; text-align: left;
         vertical-align: top; }
.claims td:nth-child(2) { min-width: 18rem; }
summary { cursor: pointer; color: #555; }
code { overflow-wrap: anywhere; }
.agrees { background: #dcedf8; }
.differs { background: #fbe3d0; }
.changed { outline: 3px solid #d55e00; font-weight: bold; }
"""
INTRODUCTION = (
    "Each figure is drawn from popvar's models, with the commands that make it from this page's "
    "folder. We had the papers' texts but not their figures, so only numbers and statements in "
    "the texts are compared. A claim agrees if our value is within a tolerance set by the paper's "
    "precision and by sampling error. A verdict “on an assumption” rests on a value that we had to "
    "assume or fit, and is weaker evidence either way. The claims and tolerances are "
    "model-labelled: a language model read them from the papers."
)


def tally(findings: Iterable[Finding]) -> str:
    counts = Counter(finding.verdict for finding in findings)
    parts = "; ".join(f"{verdict}: {count}" for verdict, count in sorted(counts.items()))
    return f"{counts.total()} claims ({parts})"


def page(reports: Mapping[str, Report]) -> str:
    everything = [finding for report in reports.values() for finding in report.findings]
    contents = "".join(
        f'<li><a href="#{name}">{escape(report.citation)}</a>; '
        f'<a href="#{name}-claims">its {len(report.findings)} claims</a></li>'
        for name, report in reports.items()
    )
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        f"<title>The papers, reproduced by popvar</title><style>{STYLE}</style></head><body>",
        f"<h1>The papers, reproduced by popvar</h1><p>{escape(INTRODUCTION)}</p>",
        f"<p>{escape(tally(everything))}, by popvar {escape(code_version())}.</p>",
        f"<ul>{contents}</ul>",
    ]
    for name, report in reports.items():
        parts += [
            f'<h2 id="{name}">{escape(report.citation)}</h2>',
            *map(_exhibit, report.exhibits),
        ]
    for name, report in reports.items():
        parts += [
            f'<h2 id="{name}-claims">Claims of {escape(report.citation)}</h2>',
            f"<p>{escape(tally(report.findings))}.</p>",
            '<div class="claims">',
            _table(
                ("Place", "Claim", "Published", "Ours", "Verdict", "Reason"),
                map(_claim_cells, report.findings),
            ),
            "</div>",
        ]
    return "\n".join([*parts, "</body></html>\n"])


def _exhibit(exhibit: Exhibit) -> str:
    if isinstance(exhibit.content, Path):
        png = exhibit.content.read_bytes()
        # A PNG gives its size after 16 bytes. At half of that it is sharp on dense screens.
        width, height = (int.from_bytes(png[at : at + 4]) // 2 for at in (16, 20))
        content = (
            f'<img alt="{escape(exhibit.place)}: {escape(exhibit.caption)}" width="{width}" '
            f'height="{height}" src="data:image/png;base64,{b64encode(png).decode()}">'
        )
    else:
        header, *rows = exhibit.content
        content = _table(header, (_cells(*row) for row in rows))
    commands = escape("\n".join(exhibit.commands))
    caption = f"<figcaption><b>{escape(exhibit.place)}.</b> {escape(exhibit.caption)}</figcaption>"
    return f"<figure>{caption}{content}<pre>{commands}</pre></figure>"


def _claim_cells(finding: Finding) -> str:
    claim, verdict, look = finding.claim, finding.verdict, finding.agreement
    if finding.changed:
        verdict, look = f"{verdict} (recorded as: {claim.recorded})", f"{look} changed"
    how = f"<details><summary>measured as</summary><code>{escape(claim.ours)}</code></details>"
    return (
        f"{_cells(claim.place)}<td>{escape(claim.claim)}{how}</td>"
        f"{_cells(finding.published_text, finding.ours_text)}"
        f'<td class="{look}">{escape(verdict)}</td>{_cells(finding.reason)}'
    )


def _cells(*texts: str) -> str:
    return "".join(f"<td>{escape(text)}</td>" for text in texts)


def _table(header: Sequence[str], rows: Iterable[str]) -> str:
    head = "".join(f'<th scope="col">{escape(text)}</th>' for text in header)
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return f'<div class="wide">{table}</div>'
