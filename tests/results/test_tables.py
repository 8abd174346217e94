import csv
import io
import json
import math

import numpy as np
import pytest
from scipy import stats

import popvar
from popvar.results.result import Runs
from popvar.results.tables.formats import render
from popvar.results.tables.replicates import treatment_rows
from popvar.results.tables.rows import long_rows, mean_and_sd
from popvar.results.tables.selection import Selection, span_of, tiles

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


def test_text_that_starts_with_a_tab_or_return_stays_text():
    labels = ["\tx", "\rx", " =1", "+x", "x\t=1"]
    text = "".join(render([{"@name": np.array(labels, dtype=object)}], "csv"))
    cells = [row[0] for row in csv.reader(io.StringIO(text, newline=""))]
    assert cells == ["'@name", "'\tx", "'\rx", "' =1", "'+x", "x\t=1"]
    assert '"x\t=1"' in text


def test_zero_keeps_its_sign():
    assert "".join(render([{"x": np.array([0.0, -0.0, 0.0])}], "csv")) == "x\n0.0\n-0.0\n0.0\n"


def test_tiles_cover_any_shape_in_order():
    rng = np.random.default_rng(0)
    for _ in range(200):
        shape, most = tuple(rng.integers(1, 6, rng.integers(0, 5)).tolist()), rng.integers(1, 40)
        places = np.arange(math.prod(shape)).reshape(shape)
        pieces = [places[box].ravel().tolist() for box in tiles(shape, most)]
        assert pieces == [list(span_of(box, shape)) for box in tiles(shape, most)]
        assert np.concatenate(pieces).tolist() == places.ravel().tolist()
        assert max(map(len, pieces)) <= most


@pytest.fixture(scope="module")
def cohorts(tmp_path_factory):
    """So few animals that some replicates have no adults, and so no age at maturity."""
    config = {
        "model": "richmond-acartia",
        "params": {"individuals": 4, "days": 12},
        "sweep": {"cv": [0, 0.5], "mortality_level": [0.05, 0.3, 50]},
        "replicates": 9,
    }
    with popvar.run(popvar.load(config), tmp_path_factory.mktemp("tables") / "r.h5") as result:
        yield result


def joined(stretches):
    stretches = list(stretches)
    return {name: np.concatenate([part[name] for part in stretches]) for name in stretches[0]}


@pytest.mark.parametrize("cells", [60, 700, 1 << 18])
def test_long_form_agrees_with_xarray(cohorts, cells):
    names = ["eggs", "alive", "animal_weight"]
    stretches = list(long_rows(Selection(Runs(cohorts), names), cells))
    assert max(sum(map(len, part.values())) for part in stretches) <= cells
    frame = cohorts.to_xarray()[names].to_dataframe(cohorts.dims("animal_weight")).reset_index()
    columns = joined(stretches)
    assert list(columns) == list(frame)
    for name, column in columns.items():
        np.testing.assert_array_equal(column, frame[name])


@pytest.mark.parametrize("cells", [2, 30, 1 << 18])
@pytest.mark.parametrize("names", [["age_at_maturity"], ["age_at_maturity", "alive"]])
def test_summary_agrees_with_scipy(cohorts, names, cells):
    columns = joined(treatment_rows(Selection(Runs(cohorts), names), cells))
    assert {0, 9} < set(columns["age_at_maturity_n"])
    data = cohorts.to_xarray()
    for row in range(len(columns["cv"])):
        place = {name: columns[name][row] for name in columns if name in data.coords}
        for name in names:
            values = data.sel(place)[name].dropna("replicate").values
            mean, sd, n, *interval = (
                columns[f"{name}_{suffix}"][row]
                for suffix in ("mean", "sd", "n", "ci_low", "ci_high")
            )
            assert n == len(values)
            assert mean == pytest.approx(values.mean() if n else np.nan, rel=1e-13, nan_ok=True)
            if n < 2:
                assert np.isnan([sd, *interval]).all()
            elif np.ptp(values) == 0:
                assert (sd, *interval) == (0, values[0], values[0])
            else:
                assert sd == pytest.approx(values.std(ddof=1), rel=1e-10)
                expected = stats.t.interval(0.95, n - 1, values.mean(), stats.sem(values))
                assert interval == pytest.approx(expected, rel=1e-10)
