import json
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

from popvar import InputError
from popvar.feeding.order import Ordering
from popvar.feeding.stations import open_responses, read_samples
from popvar.feeding.trials import read_trials
from tests.support import ROOT, cli, write

LONG = "individual,session,rate\n"
RATES = [[1, np.nan, 3], [4, 5, 6]]


def long_form(first, second, third):
    return f"{LONG}a,{first},1\na,{third},3\nb,{first},4\nb,{second},5\nb,{third},6\n"


@pytest.mark.parametrize(
    "text",
    [
        long_form("Mon", "Tue", "Wed"),
        long_form("30/01/2024", "31/01/2024", "01/02/2024"),
        *(
            f"{LONG}a,{third},3\na,{first},1\nb,{second},5\nb,{third},6\nb,{first},4\n"
            for first, second, third in [
                ("1.5", "2", "10"),
                ("S1", "S2", "S10"),
                ("2023-12-31", "2024-1-9", "2024-01-10"),
            ]
        ),
        long_form(1, 2, 3).replace(LONG, LONG + ",,ug/d\n"),
        "Rate by individual, session 1 to 3\nindividual,S1,S2,S3\na,1,,3\nb,4,5,6",
        "individual,1,2,3\na,1,,3\nb,4,5,6",
        "individual,Session 1,Session 10,Session 2\na,1,3,NA\nb,4,6,5",
        ",individual,length,S1,S2,S3,mean 1-3\n0,a,9,1,,3,2\n1,b,9,4,5,6,5",
        "Unnamed: 0;Individual;Jan 30;Jan 31;Feb 1;SD\n0;a;1;;3;1\n1;b;4;5;6;1",
    ],
)
def test_every_layout_gives_the_same_trials(text):
    (trials,), _ = read_trials(write("t.csv", text))
    assert trials.individuals == ("a", "b")
    np.testing.assert_array_equal(trials.rates, RATES)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LONG + "a,1,2\na,1,3", ":3: individual 'a' in session '1' is on line 2 too"),
        (LONG + "C-01,1,2\nc1,2,3", ":3: individual 'c1' may be 'C-01' of line 2"),
        (LONG + "1,1,2\n1.0,2,3", ":3: individual '1.0' may be '1'"),
        (LONG + "a,1,2\na.,2,3", ":3: individual 'a.' may be 'a'"),
        ("individual,S1,S2\na,1,2\nSD,1,1", ":3: 'SD' looks like a summary row"),
        (LONG + "a,1,2\nNA,2,3", ":3: individual is 'NA', which means missing"),
        (LONG + "a,1,2\n,2,3", ":3: individual is empty"),
        (LONG + "a,1,2\na,mean,2", ":3: 'mean' looks like a summary row"),
        (LONG + "a,1,2\na,2,-999", ":3: rate: -999 looks like a code"),
        (LONG + "a,1,NA\nb,1,NA", ":1: every rate below this header is missing"),
        (LONG + "a,x,1\na,y,2\nb,y,1\nb,x,2", "come in no one order"),
        ("individual,day,pellets\na,1,2", "cannot tell the sessions"),
        ("individual,S1,S2,length0\na,1,2,3", "cannot tell the sessions"),
        ("individual,S1,S1\na,1,2", "'S1' is there twice"),
    ],
)
def test_what_could_be_misread_is_refused(text, words):
    with pytest.raises(InputError) as caught:
        read_trials(write("t.csv", text))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    "layers", [("5-20", "20–50", "100-200"), ("0", "-20", "-100"), ("5 m", "20 m", "100 m")]
)
def test_layers_go_downward_and_their_animals_are_averaged(layers):
    top, middle, deep = layers
    rows = f"A,{deep},1,2\nA,{top},4,8\nA,{middle},2,5\nA,{top},4,10\nB,{top},NA,3"
    sheet = open_responses(write("t.csv", "station,layer,food,rate\n" + rows), {})
    samples = read_samples(sheet, {}, Ordering(), {})
    assert (samples.layers, samples.rate.tolist()) == (layers, [9, 5, 2])
    assert "left out: 1" in sheet.notes[-1]


def test_a_lone_label_and_an_unused_column_are_noted():
    text = ",individual,session,rate\n0,ann,1,2\n1,ann,2,3\n2,bob,1,4\n3,bob,2,4\n4,bbo,3,5"
    assert read_trials(write("t.csv", text))[1] == [
        "columns not used: 'column 1'",
        "individuals on only one row, so check the spelling: 'bbo'",
        "sessions on only one row, so check the spelling: '3'",
    ]


def test_flags_name_columns_and_labels_stay_text():
    text = "kind;id;Fed;Starved\n=A1;1;1,5;2,5\n=A1;2;3;5\nnone;1;7;9\n"
    flags = ["--group", "kind", "--individual", "id", "--format", "csv"]
    done = cli("feeding", "variability", "-", *flags, "--sessions", "Fed,Starved", input=text)
    rows = [line.split(",")[:4] for line in done.stdout.splitlines()[1:]]
    assert rows == [["'=A1", "2", "2", "3.0"], ["none", "1", "2", "8.0"]]
    assert "<stdin>:1" in cli("feeding", "variability", "-", *flags, input=text, expect=2).stderr


def test_the_examples_run_and_say_that_they_are_synthetic():
    done = cli("feeding", "variability", "example")
    assert "synthetic" in done.stderr and "steady: try cv: 0.37" in done.stderr
    assert "vary: {a: {in: P, cv: 0.32}}" in done.stderr
    done = cli("feeding", "response", "example", "--format", "jsonl")
    assert "synthetic" in done.stderr and "within 0.2 of 1" in done.stderr
    euler, lagrange, _ = map(json.loads, done.stdout.splitlines())
    assert lagrange["r_squared"] > euler["r_squared"]
    assert lagrange["half_saturation_low"] < 2 < lagrange["half_saturation_high"]
    cli("feeding", "response", "example", "--near-unity", "nan", expect=2)


def test_the_examples_are_what_their_script_makes(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["", "."])
    runpy.run_path(str(ROOT / "scripts/feeding_examples.py"), run_name="__main__")
    for name in ("synthetic-feeding-trials.csv", "synthetic-feeding-stations.csv"):
        assert Path(name).read_text() == (ROOT / "configs" / name).read_text()
