from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.collections import QuadMesh

import popvar
from popvar.experiment.plot_choices import PlotChoices
from popvar.models.registry import MODELS
from popvar.plots.figure import plot_result
from tests.plots.support import drawn, result_of
from tests.support import ROOT, SMALL, cli, refusal, write

GRID = {"a_1": {"from": 0.05, "to": 2, "num": 30}, "b": {"from": 0, "to": 0.15, "num": 25}}
FIG_7B = {"model": "morozov-cohorts", "params": {"a_2": 0.5, "w": 0.8}}


@pytest.fixture
def design():
    return result_of(write("small.yaml", SMALL))


def test_a_design_has_the_means_and_sds_of_its_replicates(design):
    panels, legend, _ = drawn(design)
    assert legend == ["constant", "dome", "mean ± SD"] and len(panels) == 3
    eggs = design["eggs"][:, 1]
    np.testing.assert_allclose(panels[1].lines[1].get_xydata().T, [design["cv"], eggs.mean(axis=1)])
    band = panels[1].collections[1].get_paths()[0].vertices
    assert band[:, 1].max() == pytest.approx((eggs.mean(axis=1) + eggs.std(axis=1, ddof=1)).max())


def test_choices_steer_it(design):
    choices = {
        "y": ("alive",),
        "col": "cv",
        "select": {"cv": "0.5,0", "replicate": "2", "day": "1:4"},
    }
    panels, _, _ = drawn(design, **choices)
    assert [panel.get_title() for panel in panels] == [r"$\mathrm{CV}$ = 0.5", r"$\mathrm{CV}$ = 0"]
    assert panels[0].get_xlabel() == "time (d)"
    np.testing.assert_array_equal(panels[0].lines[1].get_ydata(), design["alive"][2, 1, 2, 1:5])


def test_a_run_has_its_series_and_phase_plane():
    result = result_of({"model": "morozov-cohorts", "params": {"t_end": 50}})
    prey, predator, plane = drawn(result)[0]
    assert (prey.get_ylabel(), predator.get_xlabel()) == ("total prey (µg L⁻¹)", "time (d)")
    np.testing.assert_array_equal(
        plane.lines[0].get_xydata().T, [result["prey"], result["predator"]]
    )


def test_a_regime_map_has_each_cell_a_legend_and_curves_either_way_round():
    grid = result_of({**FIG_7B, "analysis": "regime", "sweep": GRID})
    curves = result_of({**FIG_7B, "analysis": "continuation", "sweep": GRID}, "curves.h5")
    (panel,), legend, _ = drawn(grid, curves.path)
    assert legend == ["stable", "cycle", "unbounded", "Hopf", "fold of cycles", "generalized Hopf"]
    np.testing.assert_array_equal(panel.findobj(QuadMesh)[0].get_array(), grid["regime"].T)
    (turned,), _, _ = drawn(grid, curves.path, x="b")
    np.testing.assert_array_equal(turned.lines[0].get_xdata(), panel.lines[0].get_ydata())
    assert turned.get_xlabel() == "saturation of predation, $b$ (L µg⁻¹)"
    assert turned.get_xlim() == (0, 0.15)


def test_a_diagram_tells_stable_from_unstable():
    sweep = {"b": {"from": 0.08, "to": 0.11}}
    params = {"a": [2, 0.5], "w": 0.8}
    result = result_of({**FIG_7B, "params": params, "analysis": "continuation", "sweep": sweep})
    states = [
        f"{state} {kind}" for kind in ("equilibrium", "cycle") for state in ("stable", "unstable")
    ]
    assert set(drawn(result)[1]) == {*states, "Hopf", "fold of cycles"}


def test_an_orbit_diagram_has_a_dot_for_each_sample():
    sweep = {"mean": {"from": 2, "to": 5, "num": 50}}
    result = result_of({"model": "karev-map", "analysis": "regime", "sweep": sweep})
    (dots,) = drawn(result)[0][0].lines
    assert dots.get_linestyle() == "None"
    np.testing.assert_array_equal(dots.get_ydata(), result["orbit"].ravel())


def test_depth_runs_downwards():
    result = result_of({"model": "morozov-column", "analysis": "equilibrium"})
    panel = drawn(result)[0][0]
    assert panel.get_ylim() == (100, 0)
    np.testing.assert_array_equal(panel.lines[0].get_xdata(), result["P"])


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_every_output_of_every_model_can_be_drawn(model):
    for analysis in (analysis for analysis in model.analyses if not analysis.traces):
        result = result_of({"model": model.name, "analysis": analysis.name})
        for y in ((), *((name,) for name in result.outputs)):
            panel = drawn(result, y=y)[0][0]
            assert panel.lines or panel.collections, (analysis.name, y)


def test_a_dimension_with_no_place_is_said_to_be_left_out():
    long = {"from": 0.01, "to": 0.05, "num": 13}
    sweep = {"mean": {"from": 2, "to": 5, "num": 13}, "gamma": long, "N0": long}
    _, _, notes = drawn(result_of({"model": "karev-map", "params": {"steps": 5}, "sweep": sweep}))
    assert notes == ["only N0 = 0.01 is drawn; choose with --select N0=VALUE"]


def test_users_text_stays_text():
    labels = ["$\\frac{$", "_hidden", "a_b^c $5 and $6", "<b>&"]
    cases = {label: {"mean": 5 + index / 10} for index, label in enumerate(labels)}
    config = {"model": "karev-map", "description": "$x_1$", "sweep": {"my_case": cases}}
    assert plot_result(result_of(config).path, Path("out.svg"), PlotChoices()) == []
    assert {*labels, "$x_1$", "my case"} <= set(ElementTree.parse("out.svg").getroot().itertext())


def test_a_million_cells_make_a_small_pdf():
    sweep = {
        "mean": {"from": 0.1, "to": 8, "num": 1000},
        "gamma": {"from": 0.001, "to": 0.1, "num": 1000},
    }
    config = {"model": "karev-map", "analysis": "regime", "sweep": sweep, "record": ["regime"]}
    plot_result(result_of(config).path, Path("map.pdf"), PlotChoices())
    assert 5_000 < Path("map.pdf").stat().st_size < 200_000


def test_a_plot_block_is_stored_and_leaves_the_experiment_the_same():
    plain = popvar.load(write("small.yaml", SMALL)).identity
    write("small.yaml", SMALL + "plot: {y: eggs, col: mortality_curve, select: {cv: [0, 0.5]}}")
    assert popvar.load("small.yaml").identity == plain
    assert "Drew results/small.png" in cli("run", "small.yaml", "--plot").stderr
    assert Path("results/small.png").read_bytes().startswith(b"\x89PNG")
    cli("plot", "results/small.h5", "-o", "stored.svg")
    assert "mortality curve: dome" in Path("stored.svg").read_text()
    write("small.yaml", SMALL + "plot: {title: Second thoughts}")
    assert "Reusing" in cli("run", "--plot", "again.svg", "small.yaml").stderr
    assert "Second thoughts" in Path("again.svg").read_text()


def test_a_plot_block_survives_set_and_its_mistakes_are_named():
    write("small.yaml", SMALL + "plot: {y: eggs, col: mortality_curve}")
    fixed = popvar.load("small.yaml", {"mortality_curve": "dome"})
    assert popvar.load(write("again.yaml", fixed.config)).plot == PlotChoices(y=("eggs",))
    message = refusal(write("bad.yaml", SMALL + "plot: {y: egs, colour: cv}"))
    assert "'egs' is no output or axis; did you mean eggs?" in message and "'colour'" in message


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"y": ("egs",)}, "did you mean eggs?"),
        ({"col": "eggs"}, "col: the file has no dimension 'eggs'"),
        ({"x": "cv", "hue": "cv"}, "two parts"),
        ({"y": ("eggs",), "x": "day"}, "day is not a dimension of eggs"),
        ({"y": ("eggs", "stage_P")}, "eggs does not vary with stage"),
        ({"y": ("alive", "stage_P")}, "different dimensions"),
        ({"y": "animal_weight", "x": "eggs"}, "eggs does not vary with day"),
        ({"y": "eggs,status", "overlay": True}, "only lines of numbers"),
        ({"ylim": "2:1"}, "ylim must be two rising numbers"),
        ({"xlim": "nan:1"}, "xlim must be two rising numbers"),
        ({"y": "survival", "ylim": "5:"}, "leaves nothing of survival"),
        ({"log": "y", "ylim": [0, 1]}, "needs limits above 0"),
        ({"x": "mortality_curve", "xlim": "0:1"}, "no numbers to limit"),
        ({"labels": {"egs": "E"}}, "did you mean eggs?"),
        ({"size": "85x60"}, "lower --dpi or --size"),
        ({"size": "170"}, "add mm or cm"),
        ({"dpi": "high"}, "dpi must be a number from 30"),
        ({"letter": "upper"}, "did you mean letters?"),
        ({"select": {"cv": "3"}}, "within 0 to 0.5"),
        ({"select": {"mortality_curve": "dom"}}, "did you mean dome?"),
    ],
)
def test_a_choice_that_cannot_be_met_names_its_cause(design, choices, words):
    with pytest.raises(popvar.InputError) as caught:
        drawn(design, **choices)
    assert words in str(caught.value)


def test_the_command_refuses_what_it_cannot_draw_and_draws_old_files():
    old = ROOT / "tests/data/format-1.h5"
    assert ".png, .pdf, .svg" in cli("run", "expt1", "--plot", "a.jpg", expect=2).stderr
    assert (
        "is a shard"
        in cli("plot", old.with_stem("format-1-shard-0"), "-o", "a.png", expect=2).stderr
    )
    assert "holds no curves" in cli("plot", old, "--curves", old, "-o", "a.png", expect=2).stderr
    assert not list(Path().iterdir())
    cli("plot", old, "-o", "old.pdf", "--y", "survival,status")
    assert Path("old.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("command", "words"), [("variability", "Spearman 0."), ("response", "R² 0.")]
)
def test_feeding_trials_have_figures(command, words):
    cli("feeding", command, "example", "--plot", "fig.svg")
    assert words in Path("fig.svg").read_text() and "Synthetic" in Path("fig.svg").read_text()


def test_a_crash_gets_a_log_scale_and_its_calm_neighbour_does_not():
    result = result_of({"model": "morozov-cohorts", "sweep": {"b": [0, 0.06]}})
    calm, crash = drawn(result, y=("prey",), col="b")[0]
    assert (calm.get_yscale(), crash.get_yscale()) == ("linear", "log")
