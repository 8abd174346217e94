"""What a `vary` line is taken to mean, and the lines that are refused."""

import pytest
import yaml

import popvar
from popvar.cli.reference import model_reference
from tests.language.support import ROSENZWEIG
from tests.language.test_vary import EPIDEMIC, PREDATION, varied
from tests.support import refusal, write

EQUATIONS = yaml.safe_load(ROSENZWEIG)
ORPHANS = {"parameters": {"a": 1}, "start": {"P": 1}, "processes": {"birth": "0 -> P at a*P"}}


@pytest.mark.parametrize(
    ("model", "line", "words"),
    [
        ("karev-map", {"cv": 0.5}, "vary needs a typed model"),
        (PREDATION, {"in": "Q", "cv": 0.5}, "not a state"),
        (PREDATION, {}, "say how much it varies"),
        (PREDATION, {"cv": 0.5, "sd": 1}, "not both"),
        (PREDATION, {"cv": 0.5, "distribution": "beta"}, "needs a `range`"),
        (PREDATION, {"sd": 2, "distribution": "beta", "range": [0, 2]}, "a variance below"),
        (PREDATION, {"cv": 0.5, "range": [2, 1]}, "from low to high"),
        (PREDATION, {"sd": 0.01, "range": [5, 6]}, "leaves nothing"),
        (PREDATION, {"cv": 0.5, "inheritance": "quantitative"}, "needs a `heritability`"),
        (PREDATION, {"distribution": [[1, 1]], "inheritance": "clonal", "mutation": 1}, "not rows"),
        (EQUATIONS, {"cv": 0.5, "inheritance": "none"}, "`none` needs processes"),
        (EQUATIONS, {"in": ["N", "P"], "cv": 0.5}, "several carriers need processes"),
        (ORPHANS, {"cv": 0.5, "inheritance": "clonal"}, "`P -> 2 P`"),
        ("rosenzweig-macarthur", {"sd": 0.5}, "cut it with `range`"),
    ],
)
def test_a_line_that_cannot_be_meant_is_refused(model, line, words):
    assert words in refusal({"model": model, "vary": {"a": {"in": "P"} | line}})


def test_rows_replace_the_parameter():
    config = {"model": PREDATION, "vary": {"a": {"in": "P", "distribution": [[1, 1], [2, 1]]}}}
    assert "may then not be set" in refusal(config, {"a": 2})


def test_measured_animals_may_share_a_value():
    path = write("rates.csv", "animal,rate\nx,1\ny,1\nz,4\n")
    rows = {"file": path, "columns": {"value": "rate"}, "constant": {"weight": 1}}
    found = varied(PREDATION, {"in": "P", "distribution": rows}, t_end=1, samples=2)
    assert (found["final_mean_a"], found["final_var_a"]) == pytest.approx((2, 2))


def test_likely_slips_get_a_warning():
    with pytest.warns(UserWarning, match=r"write mean\(a\)"):
        popvar.load({"model": PREDATION, "vary": {"a": {"in": "N", "cv": 0.5}}})
    waning = EPIDEMIC | {"processes": EPIDEMIC["processes"] | {"waning": "R -> S at R"}}
    with pytest.warns(UserWarning, match="from R to S draw a afresh"):
        popvar.load({"model": waning, "vary": {"a": {"in": "S", "cv": 0.5}}})


def test_the_line_is_explained_and_its_stored_config_reruns():
    line = {"in": ["S", "I", "R"], "cv": 0.5, "range": [0, 9], "inheritance": "none"}
    experiment = popvar.load({"model": EPIDEMIC}, {"vary": {"a": line}, "a_cv": 0.2})
    words = "infection: the a of one S sets the rate; that S moves to I, with its a"
    assert words in model_reference(experiment.model)
    assert popvar.load(write("again.yaml", experiment.config)).identity == experiment.identity
