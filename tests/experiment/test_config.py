import jsonschema
import numpy as np
import pytest
import yaml

import popvar
from popvar.experiment.model_sources import shipped_configs
from popvar.experiment.schema import config_schema
from popvar.experiment.template import config_template
from popvar.models.registry import MODELS
from tests.support import refusal, write

MODEL = "model: richmond-acartia\n"
CASES = """\
model: richmond-acartia
params: {food: 800}
sweep:
  cv: {from: 0, to: 0.5, num: 3}
  environment:
    favorable: {temperature: 24, food: 1000}
    cold: {temperature: 12}
    odd: {mortality_curve: dome, mortality_level: 0.2}
replicates: 2
"""


def values(experiment, name):
    """The parameter's value in each run."""
    found = [None] * experiment.runs
    for rows, block in experiment.grid.blocks(np.arange(experiment.runs)):
        for index, row in enumerate(rows):
            found[row] = block.take(np.array([index])).setting(name)
    return found


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("replicate: 3", ":2: unknown key 'replicate'; did you mean replicates?"),
        ("cv: 0.1", ":2: cv is a parameter: indent it under `params`"),
        ("params:\n  temprature: 3", ":3: richmond-acartia has no parameter 'temprature'; did"),
        ("params:\n  cv: 0\n  cv: 0.1", ":4: duplicate key 'cv', first given on line 3"),
        ("params:\n  cv: 25", "it is a fraction, not a percentage: write 0.25"),
        ("params:\n  cv: 25%", "write 0.25"),
        ("params:\n  cv: 0,25", "use a decimal point, not a comma: 0.25"),
        ("params: {cv: 0,25, days: 3}", ":2: 0,25 looks like one number with a decimal comma"),
        ("sweep:\n  temperature: [12,5, 24]", ":3: 12,5 looks like one number"),
        ("params:\n  individuals: 10,000", "without thousands separators"),
        ("params:\n  individuals: 1.5", "individuals: expected a whole number"),
        ("params:\n  food: .nan", ":3: food: expected a number"),
        ("params:\n  food: " + "9" * 400, ":3: food: expected a number"),
        ("params:\n  food: true", "got true"),
        ("params:\n  food:", "got nothing"),
        ("params:\n  food: '5'", "quotes make it text"),
        ("params:\n  food: [1, 2]", "list them under `sweep`"),
        ("params:\n  makeup: Random", "did you mean random?"),
        ("params:\n  mortality_curve: [[1, 1], [1, 2]]", "is listed twice"),
        ("params:\n\tcv: 0", ":3: a tab indents this line"),
        ("params: [cv]", ":2: params: expected `name: value` lines"),
        ("sweep:\n  cv: []", ":3: axis 'cv' is empty"),
        ("sweep:\n  cv: 0.5", ":3: axis cv: expected a list"),
        ("sweep:\n  cv:\n  - 0\n  - -1", ":5: cv: expected a number"),
        ("sweep:\n  cv: [0, 0.0]", "lists 0.0 twice"),
        ("sweep:\n  cv: {from: 0, to: 0.5}", "the range lacks `num`"),
        ("sweep:\n  cv: {from: 0, to: 0.5, num: 3, step: 1}", "unknown key 'step'"),
        ("sweep:\n  cv: {from: 0, to: 0.5, num: 3, log: true}", "needs ends above 0"),
        ("sweep:\n  cv: {from: 0, to: 0.5, num: 1}", "must be at least 2"),
        ("sweep:\n  cv: {from: 0, to: 0, num: 2}", "repeats values"),
        ("sweep:\n  days: {from: 1, to: 2, num: 3}", "needs whole numbers, but has 1.5"),
        ("sweep:\n  makeup: {from: 0, to: 1, num: 2}", "a range needs a parameter that is a"),
        ("sweep:\n  mortality_level: {from: low, to: high, num: 2}", "must be numbers"),
        ("sweep:\n  cv: [0]\n  case: {x: {cv: 0.1}}", ":4: axes cv and case both set cv"),
        ("sweep:\n  eggs: {x: {cv: 0.1}}", "the result file needs that name"),
        ("sweep:\n  a/b: {x: {cv: 0.1}}", "a name starts with a letter"),
        ("sweep:\n  seed: [1, 2]", "seed cannot be swept"),
        ("record: [egs]", "did you mean eggs?"),
        ("record: [[eggs]]", "has no output"),
        ("analysis: regime", "analysis: expected simulate"),
        ("replicates: 0", ":2: replicates: expected a whole number from 1"),
        ("seed: -1", ":2: seed: expected a whole number from 0"),
        (
            "sweep:\n  cv: {from: 0, to: 0.5, num: 1e6}\n  food: {from: 1, to: 2, num: 1e6}",
            ":2: the sweep has 1,000,000,000,000 runs or more; the limit is 1,000,000,000",
        ),
    ],
)
def test_a_mistake_is_named_with_its_line(text, expected):
    assert expected in refusal(write("c.yaml", MODEL + text))


def test_all_mistakes_are_reported_together():
    text = MODEL + "sed: 1\nparams:\n  cv: 25\n  fod: 1\nsweep:\n  days: []\nrecord: [x]\n"
    lines = refusal(write("c.yaml", text)).splitlines()
    assert sorted(line.split(":")[1] for line in lines) == ["2", "4", "5", "7", "8"]


def test_a_flood_of_mistakes_is_cut_short():
    message = refusal({"model": "richmond-acartia", "sweep": {"cv": [-i for i in range(1, 9999)]}})
    assert message.splitlines()[50:] == ["stopped at 50 mistakes"]


def test_unknown_models_and_files_get_the_nearest_name():
    assert "did you mean richmond-acartia?" in refusal({"model": "richmond_acartia"})
    assert "no such file or shipped config; did you mean expt1?" in refusal("conf/expt1.yml")


def test_runs_follow_the_axes_in_order_and_cases_fall_back_on_params():
    experiment = popvar.load(write("c.yaml", CASES))
    assert values(experiment, "cv") == [0] * 6 + [0.25] * 6 + [0.5] * 6
    assert values(experiment, "food") == [1000, 1000, 800, 800, 800, 800] * 3
    assert values(experiment, "mortality_curve")[3:5] == ["constant", "dome"]
    assert values(experiment, "mortality_level")[4] == 0.2


def test_ranges_give_the_numbers_that_a_person_would_type():
    sweep = {
        "cv": {"from": 0, "to": 0.5, "num": 11},
        "food": {"from": 1e-3, "to": 1e3, "num": 7, "log": True},
        "individuals": {"from": 10, "to": 1e3, "num": 5, "log": True},
        "temperature": {"from": 0.3, "to": -0.1, "num": 5},
    }
    axes = popvar.load({"model": "richmond-acartia", "sweep": sweep}).grid.axes
    assert [axis.coordinates.tolist() for axis in axes] == [
        [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5],
        [0.001, 0.01, 0.1, 1, 10, 100, 1000],
        [10, 32, 100, 316, 1000],
        [0.3, 0.2, 0.1, 0, -0.1],
    ]


def test_setting_a_swept_parameter_fixes_it():
    path = write("c.yaml", CASES)
    assert values(popvar.load(path, {"cv": 0.1, "replicates": 1}), "cv") == [0.1] * 3
    assert set(values(popvar.load(path, {"food": 7}), "food")) == {7}
    assert values(popvar.load(path, {"environment": "cold"}), "temperature") == [12] * 6
    assert popvar.load("expt3", {"food": 1, "temperature": 2}).runs == popvar.load("expt3").runs / 2
    assert "has no case 'col'; did you mean cold?" in refusal(path, {"environment": "col"})


def test_identity_ignores_wording_but_not_meaning():
    def identity(text):
        return popvar.load(write("c.yaml", MODEL + text)).identity

    assert identity("") == identity("description: x\nparams: {individuals: 1e4, cv: -0.0}\nseed: 0")
    assert identity("record: [eggs, survival]") == identity("record: [survival, eggs]")
    others = ["", "seed: 1", "params: {cv: 0.1}", "record: eggs", "streams: common"]
    assert len({identity(text) for text in others}) == len(others)


@pytest.mark.parametrize("name", [*shipped_configs(), "cases"])
def test_a_resolved_config_is_the_same_experiment_and_fits_the_schema(name):
    path = write("cases", CASES) if name == "cases" else shipped_configs()[name]
    experiment = popvar.load(path)
    assert popvar.load(write("again.yaml", experiment.config)).identity == experiment.identity
    jsonschema.Draft202012Validator(config_schema()).validate(yaml.safe_load(experiment.config))


@pytest.mark.parametrize("wrong", [{"params": {"cv": 25}}, {"sweep": {"cv": []}}, {"sed": 1}])
def test_the_schema_is_valid_and_refuses_mistakes(wrong):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"model": "richmond-acartia", **wrong}, config_schema())


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_a_template_holds_the_defaults_and_its_examples_work(model):
    template = config_template(model, model.name)
    plain = popvar.load({"model": model.name})
    assert popvar.load(write("c.yaml", template)).identity == plain.identity
    assert popvar.load(write("c.yaml", template.replace("# scenario", "scenario"))).runs == 2


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_declarations_are_consistent(model):
    for parameter in model.parameters:
        assert repr(parameter.kind.parse(parameter.default)) == repr(parameter.default)
    for analysis in model.analyses:
        dimensions = {d for output in analysis.outputs for d in output.dimensions}
        names = [item.name for item in (*model.parameters, *analysis.outputs, *dimensions)]
        assert len(set(names)) == len(names)
        assert set(analysis.headline) <= {o.name for o in analysis.outputs if not o.dimensions}
