"""A typed model does all that a built-in one does."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml

import popvar
from popvar.engine import dask_worker
from popvar.engine.job import Job
from popvar.experiment.loading import model_of
from popvar.experiment.model_sources import as_config, shipped_examples
from popvar.experiment.schema import config_schema
from popvar.experiment.starters import STARTERS
from popvar.inputs.mistakes import Place
from popvar.inputs.nodes import Node
from tests.language.support import ROSENZWEIG, run
from tests.support import assert_same_data, cli, write


def test_a_result_reruns_without_its_files():
    Path("lab").mkdir()
    write("lab/light.csv", "day,light\n0,1\n50,2\n100,1\n")
    write("lab/model.yaml", ROSENZWEIG.replace("r: 1", "r: light.csv"))
    write("lab/config.yaml", "model: model.yaml\nparams: {samples: 11}\nsweep: {N_start: [1, 2]}")
    first = popvar.load("lab/config.yaml")
    with popvar.run(first, "first.h5") as result:
        config = result.config
        assert result.attrs["model"] == "rosenzweig" and "a*N / (1 + h*a*N)" in config
    Path("lab").rename("gone")
    again = popvar.load(write("again.yaml", config))
    assert again.identity == first.identity
    popvar.run(again, "again.h5").close()
    assert_same_data("first.h5", "again.h5")
    job = Job(first)
    assert dask_worker._rebuilt(job.key, dask_worker.recipe_of(job)).key == job.key


def test_identity_follows_the_meaning_and_not_the_spelling():
    def identity(old="", new=""):
        assert old in ROSENZWEIG
        return popvar.load(write("m.yaml", ROSENZWEIG.replace(old, new))).identity

    assert identity() == identity("r*N*(1 - N/K)", "r × N*( 1.0−(N/K) )")
    assert identity() == identity("outputs:", "# Also recorded\n\noutputs:   # these")
    assert identity() == popvar.load({"model": yaml.safe_load(ROSENZWEIG)}).identity
    changed = [identity("- m*P", "- m*P^2"), identity("P: 0.5", "P: 0.6"), identity("a: 1", "a: 2")]
    assert len({identity(), *changed}) == 4


def test_random_runs_are_the_same_in_shards_and_alone():
    sweep = ["sweep", "noisy-ricker", "--axis", "r=1,2,3", "--set", "replicates=7", "-q"]
    with popvar.run(
        popvar.load({"model": "noisy-ricker", "sweep": {"r": [1, 2, 3]}, "replicates": 7}),
        "whole.h5",
    ) as whole:
        assert len(set(whole["final_N"][0])) > 3
        assert (whole["N"][1] == run("noisy-ricker", r=2, replicates=7)["N"]).all()
    for shard in range(2):
        cli(*sweep, "--shard", f"{shard}/2", "-o", f"part-{shard}.h5")
    cli("merge", "part-0.h5", "part-1.h5", "-o", "merged.h5")
    assert_same_data("whole.h5", "merged.h5")


def test_a_starter_is_described_and_run():
    write("mine.yaml", cli("init", "processes").stdout)
    described = cli("models", "mine.yaml").stdout
    assert "dN/dt = r*N - r*N^2/K - intake*P" in described and "eq_total" in described
    assert "dP/dt = e*intake*P - m*P" in described and "carrying capacity [mg/L]" in described
    assert run("mine.yaml", t_end=50)["final_N"] == pytest.approx(1.3258909)
    assert popvar.load(write("config.yaml", cli("init", "mine.yaml").stdout)).model.name == "mine"


def test_the_schema_takes_the_starters_and_examples_and_refuses_a_slip():
    schema = json.loads(json.dumps(config_schema()))
    check = jsonschema.Draft202012Validator(schema).validate
    for text in [
        *STARTERS.values(),
        *(path.read_text("utf-8") for path in shipped_examples().values()),
    ]:
        check(as_config(Node.wrap(yaml.safe_load(text), Place("m.yaml"))).plain())
        assert not model_of(write("m.yaml", text)).warnings
    check({"model": "mine.yaml", "params": {"K": [[0, 1], [1, 2]], "t_end": 5}})
    for slip in ({"equation": {}}, {"equations": {"N'": 1}}, {"pulses": {"p": {"every": 1}}}):
        with pytest.raises(jsonschema.ValidationError):
            check({"model": yaml.safe_load(ROSENZWEIG) | slip})
