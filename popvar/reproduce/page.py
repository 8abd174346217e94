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
       max-width: 84rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 3rem; border-bottom: 1px solid #ccc; font-size: 1.25rem; }
figure { margin: 2.5rem 0; }
img { display: block; max-width: 100%; height: auto; margin: .5rem 0; }
pre { background: #f4f4f4; padding: .6rem; font-size: .8rem; white-space: pre-wrap;
      overflow-wrap: anywhere; }
.readings { display: flex; flex-wrap: wrap; gap: 1rem; }
.readings > div { flex: 1 1 28rem; color: #555; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-size: .875rem; }
th, td { padding: .3rem .6rem; border-bottom: 1px solid #ddd; text-align: left;
         vertical-align: top; }
.claims td:nth-child(3) { min-width: 18rem; }
summary { cursor: pointer; color: #555; }
code { overflow-wrap: anywhere; }
.agrees { background: #dcedf8; }
.partly { background: #fbf6cf; }
.chosen { background: #e8e8e8; font-style: italic; }
.differs { background: #fbe3d0; }
.changed { outline: 3px solid #d55e00; font-weight: bold; }
"""
INTRODUCTION = (
    "Each paper's main conclusions come first. One holds if popvar's models agree with all the "
    "claims that test it, and holds in part if with some. The figures and all the claims follow."
)
METHOD = (
    "Each figure is drawn from popvar's models, with the commands that make it from this page's "
    "folder. We had the papers' texts but not their figures, so only numbers and statements in "
    "the texts are compared. A claim agrees if our value is within a tolerance set by the paper's "
    "precision and by sampling error. A verdict “on an assumption” rests on a value that we had to "
    "assume or fit, and is weaker evidence either way. The conclusions, claims and tolerances are "
    "model-labelled: a language model read them from the papers."
)
LOOKS = {"holds": "agrees", "holds in part": "partly", "does not hold": "differs"}


def tally(findings: Iterable[Finding]) -> str:
    counts = Counter(finding.verdict for finding in findings)
    parts = "; ".join(f"{verdict}: {count}" for verdict, count in sorted(counts.items()))
    return f"{counts.total()} claims ({parts})"


def page(reports: Mapping[str, Report]) -> str:
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        f"<title>The papers, reproduced by popvar</title><style>{STYLE}</style></head><body>",
        f"<h1>The papers, reproduced by popvar</h1><p>{escape(INTRODUCTION)}</p>",
    ]
    for name, report in reports.items():
        parts += _conclusions(name, report)
    parts += [f"<h2>Method</h2><p>{escape(METHOD)} Made by popvar {escape(code_version())}.</p>"]
    for name, report in reports.items():
        heading = f'<h2 id="{name}">Figures of {escape(report.paper.citation)}</h2>'
        parts += [heading, *map(_exhibit, report.exhibits)]
    for name, report in reports.items():
        parts += _claims(name, report)
    return "\n".join([*parts, "</body></html>\n"])


def _conclusions(name: str, report: Report) -> list[str]:
    paper, rows = report.paper, []
    for key, conclusion in paper.conclusions.items():
        links = " ".join(
            f'<a href="#{name}-{number}" title="{escape(claim.claim)}">{number}</a>'
            for number, claim in enumerate(paper.claims, 1)
            if claim.tests == key
        )
        standings = "".join(
            f'<td class="{LOOKS[text.partition(" (")[0]]}">{text}</td>'
            for text in report.standings(key)
        )
        stated = _cells(f"{conclusion.conclusion} ({conclusion.place})")
        rows.append(f"{stated}{standings}{_cells(conclusion.note)}<td>{links}</td>")
    parts = [
        f"<h2>{escape(paper.citation)}</h2>",
        _table(("Conclusion", *report.headings("Verdict"), "Note", "Claims"), rows),
    ]
    if paper.inferred:
        scores = (_cells(kind, *cells) for kind, cells in report.scores().items())
        header = ("Claims", *report.headings("Agree"))
        parts += [f"<p>{escape(paper.inferred.about)}</p>", _table(header, scores)]
    claims = f'<a href="#{name}-claims">all its {len(paper.claims)} claims</a>'
    return [*parts, f'<p>See <a href="#{name}">its figures</a> and {claims}.</p>']


def _exhibit(exhibit: Exhibit) -> str:
    if isinstance(exhibit.content, dict):
        has_two = len(exhibit.content) > 1
        images = "".join(
            f"<div>{f'The {reading} reading' if has_two else ''}{_image(exhibit, path)}</div>"
            for reading, path in exhibit.content.items()
        )
        content = f'<div class="readings">{images}</div>'
    else:
        header, *rows = exhibit.content
        content = _table(header, (_cells(*row) for row in rows))
    commands = escape("\n".join(exhibit.commands))
    caption = f"<figcaption><b>{escape(exhibit.place)}.</b> {escape(exhibit.caption)}</figcaption>"
    return f"<figure>{caption}{content}<pre>{commands}</pre></figure>"


def _image(exhibit: Exhibit, path: Path) -> str:
    png = path.read_bytes()
    # A PNG gives its size after 16 bytes. At half of that it is sharp on dense screens.
    width, height = (int.from_bytes(png[at : at + 4]) // 2 for at in (16, 20))
    return (
        f'<img alt="{escape(exhibit.place)}: {escape(exhibit.caption)}" width="{width}" '
        f'height="{height}" src="data:image/png;base64,{b64encode(png).decode()}">'
    )


def _claims(name: str, report: Report) -> list[str]:
    tallies = zip(report.headings("Verdicts"), map(tally, report.findings.values()), strict=True)
    header = ("No.", "Place", "Claim", "Published", *report.headings("Ours", "Verdict"), "Reason")
    rows = (
        f'<td id="{name}-{number}">{number}</td>{_claim_cells(findings)}'
        for number, findings in enumerate(report.by_claim(), 1)
    )
    return [
        f'<h2 id="{name}-claims">Claims of {escape(report.paper.citation)}</h2>',
        *(f"<p>{escape(heading)}: {escape(counts)}.</p>" for heading, counts in tallies),
        f'<div class="claims">{_table(header, rows)}</div>',
    ]


def _claim_cells(findings: Sequence[Finding]) -> str:
    """A claim's finding under each reading."""
    first, *others = findings
    expressions = dict.fromkeys(escape(finding.claim.ours) for finding in findings)
    code = "<br>Inferred: ".join(f"<code>{expression}</code>" for expression in expressions)
    how = f"<details><summary>measured as</summary>{code}</details>"
    reasons = [first.reason, *(f"Inferred: {f.claim.reason}" for f in others if f.claim.reason)]
    return (
        f"{_cells(first.claim.place)}<td>{escape(first.claim.claim)}{how}</td>"
        f"{_cells(first.published_text)}{''.join(map(_verdict_cells, findings))}"
        f"<td>{'<br>'.join(map(escape, filter(None, reasons)))}</td>"
    )


def _verdict_cells(finding: Finding) -> str:
    verdict, look = finding.verdict, finding.agreement
    if finding.is_inferred and finding.claim.chosen_on:
        look = "chosen"
    if finding.changed:
        verdict, look = f"{verdict} (recorded as: {finding.claim.recorded})", f"{look} changed"
    return f'{_cells(finding.ours_text)}<td class="{look}">{escape(verdict)}</td>'


def _cells(*texts: str) -> str:
    return "".join(f"<td>{escape(text)}</td>" for text in texts)


def _table(header: Sequence[str], rows: Iterable[str]) -> str:
    head = "".join(f'<th scope="col">{escape(text)}</th>' for text in header)
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return f'<div class="wide">{table}</div>'
