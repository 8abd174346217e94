"""Time series from files, as Acartia's environment. All the files are synthetic."""

import json
from datetime import date

import jsonschema
import numpy as np
import pytest

import popvar
from popvar.experiment.schema import config_schema
from popvar.experiment.values import checked
from popvar.inputs.mistakes import Place
from popvar.inputs.nodes import Node
from popvar.inputs.table import Quantity
from popvar.models import kinds
from popvar.models.registry import MODELS
from tests.support import cli, refusal, write

KIND = MODELS["richmond-acartia"].parameter["environment_series"].kind
CLEAN = [[0, 10, 350], [20, 15, 900], [45, 20, 450]]
HEAD = "day,temperature,food"
APRIL = ("2023-04-01", "2023-04-21", "2023-05-16")


def text_of(head=HEAD, days=(0, 20, 45), temperatures=(10, 15, 20), foods=(350, 900, 450), by=","):
    rows = zip(days, temperatures, foods, strict=True)
    return "\n".join([head, *(by.join(map(str, row)) for row in rows)]) + "\n"


def read(text, kind=KIND, **keys):
    return checked("series", kind, Node.wrap({"file": write("t.csv", text), **keys}, Place("c")))


def refused(text, **keys):
    with pytest.raises(popvar.InputError) as caught:
        read(text, **keys)
    return str(caught.value)


def config(**params):
    return {"model": "richmond-acartia", "params": {"days": 5, **params}}


FAHRENHEIT, MILLIGRAMS = {"temperatures": (50, 59, 68)}, {"foods": (0.35, 0.9, 0.45)}


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (text_of(days=APRIL), "day 0 is 2023-04-01"),
        (text_of("Date,temperature,food", ("4/1/23", "4/21/23", "5/16/23")), "month first"),
        (text_of(days=("1 Apr 2023 12:00 AM", "21 Apr 2023", "16 May 2023")), "2023-04-01"),
        (text_of(f"Year,Month,{HEAD}", ("2023,4,1", "2023,4,21", "2023,5,16")), "'Year', 'Month'"),
        (text_of("Date,temperature,food", (45017, 45037, 45062)), "day 0 is 2023-04-01"),
        (text_of("datetime,temperature,food\n20d,14n,14n", APRIL), "left out: line 2"),
        (text_of("time (h),temperature,food", (0, 480, 1080)), "from h to d"),
        (text_of("Day,Temperature (°F),Food (ug C/L)", **FAHRENHEIT), "from °F to °C"),
        (text_of("day,temp_F,food", **FAHRENHEIT), "to °C"),
        (text_of("day,Temp [K],food", temperatures=(283.15, 288.15, 293.15)), "from K"),
        (text_of(f"{HEAD}\nd,degC,mg C/L", **MILLIGRAMS), "from mg C/L"),
        (text_of("day,temperature,food_mg_per_l", **MILLIGRAMS), "converted"),
        (text_of("day,temperature,POC (g m-3)", **MILLIGRAMS), "converted"),
        (
            text_of('"Plot Title: Pier"\n"#","Day","Temp, °F (LGR S/N: 1)","Food"',
                    ("1,0", "2,20", "3,45"), **FAHRENHEIT),
            "from °F",
        ),
        (
            text_of("day,Temp,Temperature_QC,food", temperatures=("10,1", "15,1", "20,1")),
            "is the column 'Temp', not 'Temperature_QC'",
        ),
        (
            text_of("day,AirTemperature,WaterTemp,food", temperatures=("4,10", "9,15", "7,20")),
            "is the column 'WaterTemp'",
        ),
        (
            text_of("day,temperature,food SD,mean food", foods=("1,350", "2,900", "3,450")),
            "is the column 'mean food'",
        ),
        (text_of("# day temperature food", by=" "), ""),
        (text_of("# food,temperature,day", (350, 900, 450), foods=(0, 20, 45)), ""),
        (text_of('"day" "temperature" "food"', ('"1" 0', '"2" 20', '"3" 45'), by=" "), "row names"),
        (text_of().replace("\n", ",\n"), ""),
        (
            text_of(
                '"TOA5","Pier","CR1000","1","2"\n"TIMESTAMP","RECORD","temperature","food"\n'
                '"TS","RN","Deg C","ug/L"\n"","","Avg","Avg"',
                [f'"{day} 00:00:00",{row}' for row, day in enumerate(APRIL)],
            ),
            "left out: lines 1, 4",
        ),
        (text_of() + "# 50,1,1\n", "comments are left out: line 5"),
        (text_of() + "50,,\n", "no measurement are left out: line 5"),
    ],
)  # fmt: skip
def test_every_export_gives_the_clean_series_and_says_what_it_did(text, note):
    table = read(text)
    assert table.array.tolist() == CLEAN
    assert note in " ".join(table.notes)
    assert not table.warnings


@pytest.mark.parametrize(
    ("text", "words", "keys"),
    [
        (
            text_of("day,temperature,Chl a (ug/L)", foods=(7, 18, 9)),
            "is of chlorophyll, not carbon",
            {"scale": {"food": 50}},
        ),
        (
            text_of("day,temperature,food (cells/mL)", foods=(700, 1800, 900)),
            "cannot be converted",
            {"scale": {"food": 0.5}},
        ),
        (
            text_of("day,air temperature,food"),
            "'air temperature' may be something else",
            {"columns": {"temperature": "air temperature"}},
        ),
        (
            text_of("a,b,c"),
            "no column is named day",
            {"columns": {"day": 1, "temperature": "b", "food": "c"}},
        ),
        (text_of(days=(230401, 230421, 230516)), "without separators", {"date_format": "ymd"}),
        (text_of() + "30,-9999,-9999\n", "missing: {food: [-9999]}", {"missing": -9999}),
        (text_of() + "30,,-0.2\n", '["<0"]', {"missing": {"food": "<0"}}),
        (text_of(temperatures=(283.15, 288.15, 293.15)), "must", {"units": {"temperature": "K"}}),
        (
            text_of(f"site,{HEAD}", ("A,0", "A,20", "A,45")) + "B,0,1,1\nB,20,2,2\n",
            "where: {site: A}",
            {"where": {"site": "A"}},
        ),
    ],
)  # fmt: skip
def test_a_refusal_names_the_key_that_mends_it(text, words, keys):
    assert words in refused(text)
    assert read(text, **keys).array.tolist() == CLEAN


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (text_of(days=("01/02/2024", "01/03/2024", "01/04/2024")), {}, "could be day first"),
        (text_of(days=("13/02/2024", "02/14/2024", "15/02/2024")), {}, "the other way round"),
        (text_of(days=(350, 365, 15)) + "30,1,1", {}, "t.csv:4: day runs backwards"),
        (text_of("day;temperature;food", foods=(350, "1.100", 450), by=";"), {}, "could be 1100"),
        (text_of("day,temp 1,temp 2"), {}, "could each be temperature"),
        (text_of("day,temperature,food (mg/L)"), {"scale": {"food": 1000}}, "twice"),
        (text_of("day,temperature (°F),food\nd,degC,ug/L"), {}, "is said to be in both"),
        (text_of("day,temperature,food (10^3 ug/L)"), {}, "is in '10^3 ug/L'"),
        (text_of("day,temperature,food x1000"), {}, "is in 'food x1000'"),
        (text_of("day,temperature (0.1 °C),food"), {}, "is in '0.1 °C'"),
        (f"{HEAD}\n0,10,3", {}, "two or more"),
        (text_of(), {"colums": {}}, "did you mean columns"),
        (text_of(), {"scale": {"fod": 2}}, "did you mean food"),
        (text_of(), {"scale": {"food": "x"}}, "needs a number"),
        (text_of(), {"constant": {"food": -1}}, "expected a number from 0"),
        (text_of(), {"where": {"day": 7}}, "no row's 'day' is '7'"),
        (text_of(), {"date_format": "soon"}, "date_format: expected dmy"),
    ],
)
def test_what_could_be_misread_is_refused(text, keys, words):
    assert words in refused(text, **keys)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (text_of(temperatures=(10, 99.9, 20)), "temperature is 99.9 on line 3"),
        (text_of(foods=(350, 9999, 450)), "food is 9999 on line 3"),
        (text_of(**FAHRENHEIT), "outside the usual"),
        (text_of(days=(0, 45, 20)), "runs backwards on line 4"),
        (text_of(days=(0, 1, 45)), "a gap of 44 days"),
    ],
)
def test_odd_series_get_a_warning(text, words):
    with pytest.warns(UserWarning, match=words):
        popvar.load(config(environment_series=write("t.csv", text)))


def test_each_column_is_interpolated_over_its_own_gaps():
    random = np.random.default_rng(1)
    for _ in range(20):
        rows = np.column_stack([np.arange(30) * 0.25, random.uniform(1, 30, (30, 2))])
        rows[:, 1:][random.random((30, 2)) < 0.3] = np.nan
        table = read(text_of(HEAD, *rows.T)).array
        known = [rows[~np.isnan(rows[:, column])][:, [0, column]] for column in (1, 2)]
        assert table[0, 0] == max(own[0, 0] for own in known)
        assert table[-1, 0] == min(own[-1, 0] for own in known)
        times = np.linspace(table[0, 0], table[-1, 0], 200)
        for column, own in enumerate(known, 1):
            found = np.interp(times, table[:, 0], table[:, column])
            np.testing.assert_allclose(found, np.interp(times, *own.T))


def test_a_date_and_a_time_are_joined_and_a_constant_fills_a_column():
    text = "Date,Time,time running,Temp\n21.03.2022,6:0:0,0:00,5\n21.03.2022,6 pm,12:00,7\n"
    assert read(text, constant={"food": 500}) == ((0.25, 5, 500), (0.75, 7, 500))


def test_a_series_of_one_value_takes_the_only_other_column():
    value = kinds.measured(kinds.number(), Quantity(any_heading=True))
    kind = kinds.number() | kinds.table(time=kinds.number(), value=value)
    assert read("Date,Rain\n2024-01-31,3\n2024-02-02,4", kind) == ((0, 3), (2, 4))
    assert "no column is named value" in refused("time,a,b\n0,1,2\n1,3,4", kind=kind)


def test_the_start_may_be_a_date_of_the_series_that_is_used():
    write("april.csv", text_of(days=APRIL))
    write("march.csv", text_of(days=("2023-03-30", *APRIL[1:])))
    dated = config(environment_series="april.csv", series_start="2023-04-10")
    counted = config(environment_series=CLEAN, series_start=9)
    assert popvar.load(dated).identity == popvar.load(counted).identity
    other = popvar.load(dated, {"environment_series": "march.csv"})
    assert other.grid.params["series_start"] == 11
    jsonschema.validate(
        config(environment_series={"file": "a.csv", "scale": {}}, series_start="2023-04-10"),
        json.loads(json.dumps(config_schema())),
    )
    for levels in (
        [date(2023, 4, 2), "4 April 2023"],
        {"from": "2023-04-02", "to": "2023-04-04", "num": 2},
    ):
        swept = config(environment_series="april.csv") | {"sweep": {"series_start": levels}}
        assert popvar.load(swept).grid.axes[0].coordinates.tolist() == [1, 3]
    cases = {
        name: {"environment_series": f"{name}.csv", "series_start": "2023-04-10"}
        for name in ("april", "march")
    }
    (axis,) = popvar.load(config() | {"sweep": {"year": cases}}).grid.axes
    assert axis.columns["series_start"].tolist() == [9, 11]
    assert "is swept" in refusal(dated | {"sweep": {"environment_series": ["march.csv"]}})
    assert "not from a file with dates" in refusal(dated, {"environment_series": CLEAN})
    assert "is unclear" in refusal(dated, {"series_start": "04/05/2023"})


def test_a_loggers_year_loads_and_reruns_from_its_resolved_config():
    steps = np.arange(1, 35_041)
    stamps = np.datetime64("2023-01-01T00:00") + 15 * steps
    text = text_of(HEAD, stamps, steps % 2000 / 100, steps % 7 * 1e-5)
    experiment = popvar.load(config(environment_series=write("t.csv", text), days=365))
    table = experiment.grid.params["environment_series"].array
    np.testing.assert_allclose(table[:, 0], steps / 96)
    assert popvar.load(write("again.yaml", experiment.config)).identity == experiment.identity


def test_the_command_line_prints_the_notes():
    write("t.csv", text_of("day,Temp (°F),Chl", **FAHRENHEIT))
    series = "environment_series={file: t.csv, scale: {food: 50}}"
    said = cli("run", "acartia-series", "--dry-run", "--set", series).stderr
    assert "note: t.csv: 'Temp (°F)' is converted from °F to °C" in said
    assert "note: t.csv: 'Chl' is multiplied by 50" in said
