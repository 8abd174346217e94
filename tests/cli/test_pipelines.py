import csv
import io
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import popvar
from tests.support import POPVAR, cli

LABELS = ["=1+1", "+a", "-b", "@c"]
CONFIG = """
model: richmond-acartia
params: {individuals: 30, days: 14}
sweep:
  case: {"=1+1": {cv: 0}, "+a": {cv: 0.1}, "-b": {cv: 0.2}, "@c": {food: 0}}
replicates: 3
"""
LONG = ("sweep", "karev-map", "--axis=mean=1:8:30000", "--set=transient=0", "--set=iterations=1")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("pipelines") / "cases.h5"
    cli("run", "-", "-o", path, input=CONFIG)
    return path


def rows_of(text, form="csv"):
    if form == "jsonl":
        return [json.loads(line, parse_constant=pytest.fail) for line in text.splitlines()]
    return list(csv.DictReader(io.StringIO(text), delimiter="," if form == "csv" else "\t"))


def shell(line, *arguments):
    command = ["bash", "-o", "pipefail", "-c", line, "bash", POPVAR, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=240)


@pytest.mark.parametrize("form", ["csv", "tsv", "jsonl"])
def test_a_config_on_stdin_gives_only_data_on_stdout(file, form):
    rows = rows_of(cli("run", "-", "-o", file, "--format", form, input=CONFIG).stdout, form)
    with popvar.open(file) as result:
        ages = result["age_at_maturity"].ravel()
    assert np.isnan(ages[-1])
    assert rows[-1]["age_at_maturity"] == (None if form == "jsonl" else "NaN")
    np.testing.assert_array_equal(np.array([row["age_at_maturity"] for row in rows], float), ages)
    mark = "" if form == "jsonl" else "'"
    assert [row["case"] for row in rows[::3]] == [mark + label for label in LABELS]


@pytest.mark.parametrize(("form", "option"), [("csv", "--summary"), ("tsv", "--var=alive")])
def test_labels_stay_text_in_summaries_and_long_form(file, form, option):
    rows = rows_of(cli("export", file, option, "--format", form).stdout, form)
    assert {row["case"] for row in rows} == {"'" + label for label in LABELS}


def test_an_axis_cannot_be_named_like_a_formula():
    done = cli("run", "-", input=CONFIG.replace("case:", '"=case":'), expect=2)
    assert "a name starts with a letter" in done.stderr


def test_variables_come_in_the_order_asked_for(file):
    rows = rows_of(cli("export", file, "--var", "status, alive", "--variables=eggs,day").stdout)
    assert list(rows[0]) == ["case", "replicate", "day", "status", "alive", "eggs"]
    with popvar.open(file) as result:
        assert [float(row["alive"]) for row in rows] == result["alive"].ravel().tolist()


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ("egs", "did you mean eggs?"),
        ("alive,stage_P", "alive is by day but stage_P is by stage"),
        ("case", "case is an axis"),
        ("/", "has no variable '/'"),
    ],
)
def test_bad_variables_are_refused(file, names, cause):
    done = cli("export", file, "--var", names, expect=2)
    assert cause in done.stderr
    assert not done.stdout


def test_a_summary_without_replicates_gives_shares_and_no_spread():
    cli("sweep", "karev-map", "--axis=mean=1,3,9", "-o", "r.h5")
    rows = rows_of(cli("export", "r.h5", "--summarise", "--format=jsonl").stdout, "jsonl")
    with popvar.open("r.h5") as result:
        names = result.categories("regime")
        shares = [[row[f"regime_share_{name}"] for name in names] for row in rows]
        assert shares == np.eye(len(names))[result["regime"]].tolist()
    assert {(row["regime_n"], row["period_sd"], row["period_ci_low"]) for row in rows} == {
        (1, None, None)
    }


def test_a_table_of_chosen_variables_is_cut_to_a_screenful(file):
    header, *rows, note = cli("export", file, "--var=alive", "--format=table").stdout.splitlines()
    assert header.split() == ["case", "replicate", "day", "alive"]
    assert len(rows) == 50
    assert "--format csv gives all" in note


def test_an_empty_shard_gives_a_header_and_no_summary():
    cli("run", "-", "--shard=99/100", "-o", "s.h5", input=CONFIG)
    assert cli("export", "s.h5", "--var=alive").stdout == "case,replicate,day,alive\n"
    assert "popvar merge" in cli("export", "s.h5", "--summary", expect=2).stderr


def test_head_is_quiet_and_the_file_is_written():
    for command in [(*LONG, "-q", "-o", "r.h5", "--format=csv"), ("export", "r.h5", "--var=orbit")]:
        done = shell('"$@" | head -n 2', *command)
        assert (done.returncode, done.stderr, done.stdout.count("\n")) == (0, "", 2)


@pytest.mark.parametrize(
    ("redirection", "cause"), [("> /dev/full", "No space left"), (">&-", "it is closed")]
)
def test_stdout_that_cannot_be_written_is_an_error_but_loses_no_run(redirection, cause):
    if "/dev/full" in redirection and not Path("/dev/full").exists():
        pytest.skip("no /dev/full")
    done = shell(f'"$@" {redirection}', "sweep", "karev-map", "--axis=mean=1,3", "-qo", "r.h5")
    assert done.returncode == 1
    assert done.stderr.startswith(f"error: cannot write to stdout: {cause}")
    assert done.stderr.count("\n") == 1
    with popvar.open("r.h5") as result:
        assert result["regime"].shape == (2,)


def test_logs_have_no_colour_codes_or_carriage_returns():
    environment = os.environ | {"TERM": "xterm-256color", "FORCE_COLOR": "1"}
    for arguments in (LONG, ("run", "--no-such-option"), ("--help",)):
        done = subprocess.run([POPVAR, *arguments], capture_output=True, env=environment)
        log = done.stdout + done.stderr
        assert log
        assert not set(log) & set(b"\x1b\r")
