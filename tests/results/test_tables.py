import csv
import io
import json

import numpy as np
import pytest

from popvar.results.formats import render
from popvar.results.tables import mean_and_sd

LABELS = ['a,"b"', "tab\there", "=1+1", "-2+3", "@x", "-0.5", "µ %s"]
NUMBERS = [0.1 + 0.2, np.nan, np.inf, 1e-300, -0.0, 5.0, 1e22]
COLUMNS = {"case": np.array(LABELS, dtype=object), "x": np.array(NUMBERS)}


@pytest.mark.parametrize(("form", "separator"), [("csv", ","), ("tsv", "\t")])
def test_delimited_text_keeps_every_digit_and_defuses_formulas(form, separator):
    text = "".join(render([COLUMNS, COLUMNS], form))
    header, *rows = csv.reader(io.StringIO(text), delimiter=separator)
    assert header == ["case", "x"]
    expected = ['a,"b"', "tab\there", "'=1+1", "'-2+3", "'@x", "-0.5", "µ %s"]
    assert [row[0] for row in rows] == expected * 2
    np.testing.assert_array_equal([float(row[1]) for row in rows], NUMBERS * 2)


def test_json_lines_are_strict():
    lines = "".join(render([COLUMNS], "jsonl")).splitlines()
    rows = [json.loads(line, parse_constant=pytest.fail) for line in lines]
    assert [row["case"] for row in rows] == LABELS
    assert [row["x"] for row in rows] == [0.1 + 0.2, None, None, 1e-300, 0, 5, 1e22]


def test_replicate_statistics_skip_missing_values():
    values = np.random.default_rng(0).normal(1e6, 1, (5, 7))
    values[0, :2] = values[3, 1:] = values[4] = np.nan
    values[2] = 0.1
    mean, sd, count = mean_and_sd(values)
    assert count.tolist() == [5, 7, 7, 1, 0]
    np.testing.assert_allclose(mean[:4], np.nanmean(values[:4], axis=1), rtol=1e-14)
    np.testing.assert_allclose(sd[:2], np.nanstd(values[:2], axis=1, ddof=1))
    assert sd[2] == 0
    assert np.isnan([sd[3], sd[4], mean[4]]).all()
