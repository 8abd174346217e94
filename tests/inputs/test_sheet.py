from pathlib import Path

import numpy as np
import pytest

import popvar
from popvar.experiment.table_files import table_from_file
from popvar.inputs.headings import Wanted
from popvar.inputs.mistakes import Place
from popvar.inputs.nodes import Node
from popvar.inputs.sheet_reading import read_sheet
from popvar.models.kinds import number
from tests.support import refusal, write

CURVE = [[0.25, 1.5], [1, 1234.5], [2, 0]]
CLEAN = "length,rate\n0.25,1.5\n1,1234.5\n2,0\n"


def with_curve(curve):
    return {"model": "richmond-acartia", "params": {"mortality_curve": curve}}


def saved(text, encoding="utf-8"):
    Path("t.csv").write_bytes(text.encode(encoding))
    return with_curve("t.csv")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("rate\n", "rate\nmm,(per day)\n"),
        CLEAN.replace("rate\n", "rate\n,µg d-1\n"),
        "0,25;1,5\n1;1234,5\n2;0",
        'length,rate\n"0,25","1,5"\n1,"1.234,5"\n2,0',
        'length,rate\n0.25,1.5\n1,"1,234.5"\n2,0',
        "sep=;\nLength (mm);RATES\n0,25;1,5\n1;1\u202f234,5\n2;0\n",
        "Rate by length, µm\n\n,,\n,Mortality rate,Length [mm],note\n"
        ",1.5,.25,a\n\n,1234.5,1\n,0,2\nEnd",
        "# measured, 2020\nlength,rate\n25%,15e-1\nlength,rate\n'1,+1234.5\n2,−0\n",
        "| length | rate |\n|---|---|\n| 0.25 | 1.5 |\n| 1 | 1234.5 |\n| 2 | 0 |\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_messy_file_gives_the_clean_table(text, encoding):
    saved(text, encoding)
    columns = {"length": number(), "rate": number()}
    assert table_from_file("t", columns, Node("t.csv", Place("--set"))).array.tolist() == CURVE


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "t.csv: is empty"),
        ("length,rate\n", "t.csv:1: has no rows"),
        ("size,rate\n1,2\n2,3", "t.csv:1: no column is named length, only 'size', 'rate'"),
        ("length,min rate,max rate\n1,2,3", "'min rate' and 'max rate' could each be rate"),
        ("length,rate\n1,2\n2,NA", "t.csv:3: rate is missing"),
        ("length,rate\n1,2\n\n2,-3", "t.csv:4: rate is -3; it must be a number from 0"),
        ("length,rate\n1,2\n2,high", "t.csv:3: rate: 'high' is not a number"),
        ("length,rate\n1,2\n2,1.2.3", "'1.2.3' is not a number"),
        ("length,rate\n1,2\n1,3", "t.csv:3: length 1 is on line 2 too"),
        ("length,rate\n1,2\n2,0,5", "t.csv:3: has 3 fields but the table starts with 2; a number"),
        ("length;rate\n1;2\n2;1,234", "t.csv:3: rate: '1,234' could be 1234 or 1.234"),
        ("length;rate\n0,5;2\n2;1.234", "could be 1234 or 1.234"),
        ("length,rate\n1,2\nTotal,2\n", "t.csv:3: 'Total' looks like a summary row"),
        ('length,rate\n1,"2\n2,3\n3,4\n', "t.csv:2: a quote opens here"),
        ("PK\x03\x04", "is a workbook"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_line(text, words):
    assert words in refusal(saved(text))


@pytest.mark.parametrize(
    ("other", "cell", "value"),
    [
        ("0,5", "1,234", 1.234),
        ("0.5", "1.234", 1.234),
        ("2.000,5", "1.234", 1234),
        ("3", "1.234", 1.234),
    ],
)
def test_the_other_cells_settle_what_a_mark_means(other, cell, value):
    sheet = read_sheet(write("t.csv", f"x;y\n{other};{cell}\nn/a;1"), [Wanted("x"), Wanted("y")])
    assert sheet.numbers(1, "y")[0] == value
    assert np.isnan(sheet.numbers(0, "x")[1])


def test_a_configs_file_is_beside_it_and_the_result_does_not_need_it():
    Path("study").mkdir()
    write("study/curve.csv", "length,rate\n0,1\n2,0.5\n")
    config = write("study/c.yaml", "model: richmond-acartia\nparams: {mortality_curve: curve.csv}")
    first = popvar.load(config)
    assert first.identity == popvar.load(with_curve([[0, 1], [2, 0.5]])).identity
    Path("study/curve.csv").unlink()
    assert popvar.load(write("again.yaml", first.config)).identity == first.identity
    assert "study/c.yaml:2: there is no file 'study/curve.csv'" in refusal(config)
