import os
import pty
import re
import subprocess
from collections import Counter

import numpy as np
import pytest
import yaml

import popvar
from popvar.cli.sweep import sweep
from popvar.results.tables.category_map import SYMBOLS
from tests.support import POPVAR, SMALL, assert_same_data, cli, write

COHORTS = "morozov-cohorts"
FIGURE_7B = (COHORTS, "--set=a_2=0.5", "--set=w=0.8")


def resolved(source, *axes, sets=(), analysis=None):
    """The config that the command would run, without the cost of a process."""
    return yaml.safe_load(sweep(source, list(axes), analysis, list(sets)).config)


def refused(*arguments, **options):
    with pytest.raises(popvar.InputError) as caught:
        resolved(*arguments, **options)
    return str(caught.value)


def drawn_rows(text):
    """The map's rows, from the bottom up."""
    return [line.split("|")[1] for line in text.splitlines() if "|" in line][::-1]


@pytest.mark.parametrize(
    ("axis", "levels"),
    [
        ("a_1=0.05:2:200", {"from": 0.05, "to": 2, "num": 200}),
        ("b = 1e-4 : 0.1 : 4 : log", {"from": 1e-4, "to": 0.1, "num": 4, "log": True}),
        ("w=0.5,0.8", [0.5, 0.8]),
        ("w=[0.5,0.8]", [0.5, 0.8]),
        ("w=0.5", [0.5]),
        ("b=0,1,2,3", [0, 1, 2, 3]),
        ("saturation=plain,weighted", ["plain", "weighted"]),
        ("B0=null,200", [None, 200]),
        ("a=[1,.6],[1,.3]", [[1, 0.6], [1, 0.3]]),
        ("a=[1,.6]", [[1, 0.6]]),
        ("w=[[1,0.5],[0,0.5]]", [[[1, 0.5], [0, 0.5]]]),
    ],
)
def test_axis_forms(axis, levels):
    assert list(resolved(COHORTS, axis)["sweep"].values()) == [levels]


@pytest.mark.parametrize(
    ("axis", "cause"),
    [
        ("", "it is empty"),
        ("a_1", "there is no ="),
        ("a_1=", "a_1 has no values"),
        ("=1,2", "name is missing"),
        ("0.05:2:200=a_1", "name comes first"),
        ("a_1=0.05:2", "lacks NUM"),
        ("a_1=0.05:2:log", "lacks NUM"),
        ("a_1=0.05::200", "a part of the range is empty"),
        ("a_1=0.05:200:1.5", "NUM comes third"),
        ("a_1=1:2:0", "NUM comes third"),
        ("a_1=log:1:2:3", "log comes last"),
        ("a_1=1:2:3:lin", "only log may follow"),
        ("a_1=one:2:3", "'one' is not a number"),
        ("a_1=0,05:2:200", "not a comma: 0.05"),
        ("a_1=1:2:3,4.5", "a range or a list, not both"),
        ("b=0,05", "decimal points"),
        ("w=0,5,0,8", "decimal points"),
        ("w=0,5;0,8", "decimal points"),
        ("w=0,5, 0,8", "decimal comma"),
        ("w=0.5 0.8", "commas between"),
        ("w=0.5,,0.8", "a value in the list is empty"),
        ("a=[1,2", "not valid YAML"),
    ],
)
def test_a_malformed_axis_gets_its_cause_and_the_right_form(axis, cause):
    message = refused(COHORTS, axis)
    assert message.startswith("--axis")
    assert cause in message
    assert "NAME=FROM:TO:NUM" in message


def test_two_whole_numbers_are_a_decimal_only_where_they_cannot_be_two_values():
    assert resolved(COHORTS, "b=0,5")["sweep"] == {"b": [0, 5]}
    assert "not a comma: 0.5" in refused(COHORTS, "w=0,5")


def test_set_drops_an_axis_and_axis_replaces_in_place_or_adds():
    write("small.yaml", SMALL)
    axes = resolved("small.yaml", "food=500,600", "cv=0.1,0.2")["sweep"]
    assert list(axes) == ["cv", "mortality_curve", "food"]
    assert axes["cv"] == [0.1, 0.2]
    axes = resolved("small.yaml", "food=500,600", sets=["cv=0"])["sweep"]
    assert list(axes) == ["mortality_curve", "food"]


def test_options_that_contradict_each_other_are_refused():
    assert "b is also fixed by --set" in refused(COHORTS, "b=0,1", sets=["b=0"])
    assert "given to --axis twice" in refused(COHORTS, "b=0,1", "b=2,3")
    assert "swept as a whole" in refused(COHORTS, "a=[1,2],[2,1]", sets=["a_1=3"])
    assert "both set a_1" in refused(COHORTS, "a=[1,2],[2,1]", "a_1=3,4")
    assert "keep one" in refused(COHORTS, sets=["analysis=simulate"], analysis="regime")


def test_an_element_must_exist_once_set_has_acted():
    assert "a_3 does not exist: a has 2 elements" in refused(COHORTS, "a_3=0.1:0.5:3")
    config = resolved(COHORTS, "a_3=0.1,0.2", sets=["a=[1,.6,.3]", "R=[1,1,1]"])
    assert config["sweep"] == {"a_3": [0.1, 0.2]}
    assert "R has 2 elements but a has 3" in refused(COHORTS, "a_3=1,2", sets=["a=[1,.6,.3]"])


def test_the_analysis_is_regime_unless_something_names_another():
    plain = write("plain.yaml", f"model: {COHORTS}")
    named = write("named.yaml", f"model: {COHORTS}\nanalysis: simulate")
    assert resolved(COHORTS)["analysis"] == resolved(plain)["analysis"] == "regime"
    assert resolved(named)["analysis"] == "simulate"
    assert resolved(named, analysis="equilibrium")["analysis"] == "equilibrium"
    assert resolved(COHORTS, sets=["analysis=equilibrium"])["analysis"] == "equilibrium"
    assert resolved("richmond-acartia")["analysis"] == "simulate"


def test_bad_input_is_exit_2_and_writes_nothing():
    assert "lacks NUM" in cli("sweep", COHORTS, "--axis", "b=0:1", expect=2).stderr
    assert f"did you mean {COHORTS}?" in cli("sweep", "morozov-cohort", expect=2).stderr
    assert not os.listdir()


def test_a_sweep_is_the_run_of_its_config():
    first = cli("sweep", *FIGURE_7B, "--axis=a_1=0.1,1,2", "--axis=b=0.01,0.09,0.15")
    path = f"results/{COHORTS}.h5"
    with popvar.open(path) as result:
        config, regime = result.config, result["regime"]
    assert cli("run", "-", "-o", "again.h5", input=config).stdout == first.stdout
    assert_same_data(path, "again.h5")
    assert first.stdout in cli("show", path).stdout
    assert first.stdout.split()[:3] == ["a_1", "b", "regime"]
    assert len(np.unique(regime)) > 1
    assert drawn_rows(first.stdout) == ["".join(SYMBOLS[c] * 12 for c in row) for row in regime.T]


def test_a_big_map_shows_majorities_of_the_first_slice_and_shares_of_all():
    axes = ("a_1=0.05:2:120", "omega=0.25", "b=0:0.15:40", "delta=0.1,0.2")
    text = cli("sweep", *FIGURE_7B, *(f"--axis={axis}" for axis in axes), "-o", "map.h5").stdout
    with popvar.open("map.h5") as result:
        regime, names = result["regime"], result.categories("regime")
    tiles = regime[:, 0, :, 0].reshape(60, 2, 20, 2).transpose(2, 0, 1, 3).reshape(20, 60, 4)
    rows = ["".join(SYMBOLS[np.bincount(tile).argmax()] for tile in row) for row in tiles]
    assert drawn_rows(text) == rows
    assert re.search(r"0\.15 \|.*\n {1,3}0 \|.*\n +0\.05 +a_1 +2\n", text, re.DOTALL)
    assert "first slice, at delta = 0.1" in text
    assert "eig_real" not in text
    assert "\x1b" not in text
    for code, count in Counter(regime.ravel().tolist()).items():
        legend = [SYMBOLS[code] * 3, names[code], f"{count:,}", f"{count / regime.size:.2%}"]
        assert legend in [line.split() for line in text.splitlines()]


def test_colour_needs_a_terminal_and_yields_to_no_color():
    def on_terminal(no_color):
        reader, writer = pty.openpty()
        environment = os.environ | {"TERM": "xterm", "NO_COLOR": no_color}
        command = [POPVAR, "sweep", *FIGURE_7B, "--axis=b=0,0.15", "-q"]
        subprocess.run(command, stdout=writer, env=environment, check=True, timeout=240)
        text = os.read(reader, 1 << 16).decode()
        os.close(reader), os.close(writer)
        return text

    coloured, plain = on_terminal(""), on_terminal("1")
    assert "\x1b[" in coloured
    assert len(drawn_rows(plain)) == 1
    assert re.sub(r"\x1b\[[\d;]*m", "", coloured) == plain
