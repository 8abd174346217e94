import csv
import io
import re
import shlex
from base64 import b64decode
from html import unescape
from pathlib import Path

import numpy as np
import pytest

import popvar
from popvar.engine.production import Observer
from popvar.experiment.model_sources import shipped_configs
from popvar.reproduce.expressions import evaluate
from popvar.reproduce.page import page
from popvar.reproduce.paper import Claim, Paper, read_papers
from popvar.reproduce.report import report_on
from popvar.reproduce.verdicts import judge
from tests.support import SMALL, cli, copy_of_package, write


@pytest.fixture
def results():
    return {"small": popvar.run(popvar.load(write("small.yaml", SMALL)))}


def test_expressions_measure_what_numpy_does(results):
    eggs, alive = results["small"]["eggs"], results["small"]["alive"]
    for expression, expected in {
        'small("eggs", cv=0.5, mortality_curve="dome")': eggs[2, 1].mean(),
        'small("eggs", cv="0,0.5", replicate="all")': eggs[[0, 2]],
        'max(diff(small("alive", replicate=1, day="2:5"), axis=-1))': np.diff(
            alive[:, :, 1, 2:6]
        ).max(),
        '-small("cv")[1:] ** 2 / [1, 2]': [-0.0625, -0.125],
    }.items():
        np.testing.assert_allclose(evaluate(expression, results), expected)
    assert evaluate('all(small("status") == "ok") and not 0 < 2 < 1', results)
    for expression in ('open("small.yaml")', 'small("eggs").sum()', "small"):
        with pytest.raises(ValueError, match="is not a known"):
            evaluate(expression, results)


@pytest.mark.parametrize(
    ("published", "ours", "more", "verdict"),
    [
        (1.0, "1.09", {}, "agrees"),
        (1.0, "0.89", {}, "differs"),
        ([1, 2], "2.05", {"assumed": "x"}, "agrees, on an assumption"),
        (1.0, "log(-1)", {}, "differs"),
        (True, "1 > 2", {"assumed": "x"}, "differs, on an assumption"),
    ],
)
def test_verdicts_are_computed(published, ours, more, verdict):
    fixed = {"place": "", "claim": "", "tolerance": 0.1, "basis": "x", "recorded": "agrees"}
    finding = judge(Claim(published=published, ours=ours, **fixed, **more), {})
    assert (finding.verdict, finding.changed) == (verdict, verdict.startswith("differs"))


def test_the_papers_have_their_figures_and_fifty_claims_on_sound_experiments():
    papers = read_papers(None)
    wanted = {
        "karev": "1234",
        "morozov-2013": "345",
        "morozov-chapter": "3478",
        "richmond": "12345678",
    }
    for name, numbers in wanted.items():
        places = " ".join(figure.place for figure in papers[name].figures)
        assert set(numbers) <= set(re.findall(r"Figs?\. (\d)", places)), name
    assert sum(len(paper.claims) for paper in papers.values()) >= 50
    runs = [item for paper in papers.values() for item in paper.experiments.items()]
    assert len(dict(runs)) == len(runs)
    for _, run in runs:
        popvar.load(shipped_configs()[run.config], run.set)


def test_a_paper_is_reproduced_on_a_page_whose_commands_make_its_figures():
    printed = cli("reproduce", "karev", "-o", "out", "--format", "csv").stdout
    rows = list(csv.DictReader(io.StringIO(printed)))
    assert all(row["verdict"].startswith(row["recorded"]) for row in rows)
    page = Path("out/index.html").read_text()
    assert page.index("holds in part (3 of 4)") < page.index("<img")
    assert page.count("measured as") == len(rows) == len(read_papers("karev")["karev"].claims)
    assert all(
        link.startswith(("#", "data:")) for link in re.findall(r'(?:src|href)="(.{9})', page)
    )
    image, commands = re.search(r'base64,([^"]*)">.*?<pre>(.*?)</pre>', page, re.DOTALL).groups()
    for command in unescape(commands).splitlines():
        words = shlex.split(command)
        cli(*words[1:])
    assert Path(words[-1]).read_bytes() == b64decode(image)


def test_only_a_changed_verdict_fails_the_command():
    environment = copy_of_package()
    claim = "{place: Eq. 8, claim: '<b>N at step 1', ours: 'run(\"N\", step=1, variance=0.054)'"
    claim += ", tolerance: 1e-3, basis: rounding, reason: A test"
    paper = (
        "citation: A test\nexperiments: {run: {config: karev-fig3, set: {steps: 2}}}\nfigures: []\n"
    )
    for published, recorded, status in (
        (0.103, "agrees", 0),
        (0.2, "differs", 0),
        (0.2, "agrees", 1),
    ):
        claims = f"claims: [{claim}, published: {published}, recorded: {recorded}}}]"
        write("site/popvar/reproduce/papers/test.yaml", paper + claims)
        done = cli("reproduce", "test", expect=status, env=environment)
        assert ("changed: test, Eq. 8" in done.stderr) == bool(status)
        assert ("differs" in done.stdout) == (published == 0.2)
    assert "&lt;b&gt;N at step 1" in Path("reproduction/index.html").read_text()


def test_two_readings_are_judged_side_by_side_and_scored_apart_from_what_was_chosen_on():
    def claim(ours, published, text, inferred, **more):
        outcome = {"recorded": inferred, "reason": "second reason"}
        fixed = {"place": "p", "claim": "c", "tolerance": 0.01, "basis": "x", "reason": "r"}
        return (
            fixed
            | more
            | {"ours": ours, "published": published, "recorded": text, "inferred": outcome}
        )

    level = 'run("mortality_multiplier")'
    entries = {
        "citation": "A test",
        "conclusions": {"one": {"place": "Abstract", "conclusion": "It is low."}},
        "inferred": {"set": {"mortality_level": 0.2}, "about": "Fitted."},
        "experiments": {
            "run": {
                "config": "expt1",
                "set": {
                    "individuals": 5,
                    "replicates": 1,
                    "cv": 0,
                    "mortality_curve": "dome",
                    "mortality_level": 0.1,
                },
            }
        },
        "figures": [],
        "claims": [
            claim(level, 0.2, "differs", "agrees", chosen_on=True),
            claim(level, 0.1, "agrees", "differs", tests="one"),
            claim(f"{level} < 1", True, "agrees", "differs", tests="one"),
        ],
    }
    report = report_on("test", Paper(**entries), Path("out"), 1, False, Observer())
    assert report.standings("one") == ["holds (2 of 2)", "holds in part (1 of 2)"]
    assert list(report.scores().values()) == [
        ["0 of 1 (median error 50.0%)", "1 of 1 (median error 0.0%)"],
        ["1 of 1 (median error 0.0%)", "0 of 1 (median error 100.0%)"],
        ["1 of 1", "1 of 1"],
    ]
    assert [found.changed for found in report.findings["inferred"]] == [False, False, True]
    html = page({"test": report})
    assert re.search(r"<td>0.1</td>.*>differs</td><td>0.2</td>.*>agrees, chosen on it<", html)
    for broken, cause in (({"inferred": None}, "each reading"), ({"conclusions": {}}, "one must")):
        with pytest.raises(ValueError, match=cause):
            Paper(**entries | broken)


def test_the_inferred_reading_is_marked_as_chosen_on_table_a2_and_the_numbers_at_cv_0():
    for claim in read_papers("richmond")["richmond"].claims:
        at_zero = set(re.findall(r"\bcv=([\d.]+)", claim.ours)) == {"0"}
        expected = not claim.is_in_words and (at_zero or "expt1_a2" in claim.ours)
        assert claim.chosen_on == expected, claim.claim


def test_an_unknown_paper_is_refused():
    assert "did you mean richmond?" in cli("reproduce", "richmnod", expect=2).stderr
