"""What makes a figure fit to print: its labels, legend, limits and size."""

import re
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from PIL import Image

import popvar
from popvar.experiment.plot_choices import choices_in
from popvar.models.registry import MODELS
from popvar.plots import text
from popvar.plots.labels import Labels
from popvar.plots.maps import category_colours
from tests.plots.support import drawn, one_line, result_of
from tests.support import SMALL, cli, refusal, write

LOGISTIC = {
    "parameters": {
        "K": {"default": 4, "unit": "mg CO2/m^3", "meaning": "carrying capacity; in $"},
        "alpha_2": 1,
        "death_rate": 0.1,
    },
    "start": {"N": 1, "grazers": 2},
    "equations": {"dN/dt": "alpha_2*N*(1 - N/K)", "dgrazers/dt": "-death_rate*grazers"},
}


@pytest.fixture
def design():
    return result_of(write("small.yaml", SMALL))


def regime_map():
    """Neutral in one corner."""
    sweep = {"a_1": {"from": 0.6, "to": 2, "num": 60}, "b": {"from": 0, "to": 0.1, "num": 50}}
    return result_of({"model": "morozov-cohorts", "analysis": "regime", "sweep": sweep})


def test_a_typed_model_is_labelled_with_what_it_declares():
    sweep = {"K": [2, 4], "alpha_2": [1, 2], "death_rate": [0.1, 0.2]}
    labels = Labels(result_of({"model": LOGISTIC, "sweep": sweep}), {})
    assert [text.wrapped(labels.axis(name), 99) for name in (*sweep, "final_N", "grazers")] == [
        "carrying capacity, $K$ (mg CO2/m³)",
        "$α_{2}$",
        "death rate",
        "$N$ at the end",
        "grazers",
    ]
    assert text.wrapped(labels.setting("K", 1), 99) == "$K$ = 4 mg CO2/m³"


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_no_built_in_label_shows_a_code_name_and_every_symbol_can_be_typeset(model):
    for parameter in (parameter for parameter in model.parameters if parameter.symbol):
        assert text.math(parameter.symbol).startswith("$")
        MathTextParser("path").parse(text.math(parameter.symbol))
    for analysis in (analysis for analysis in model.analyses if not analysis.traces):
        result = result_of({"model": model.name, "analysis": analysis.name})
        for label in map(Labels(result, {}).axis, (*result.outputs, *result.axes)):
            assert "_" not in re.sub(r"\$.*?\$", "", label)
            MathTextParser("path").parse(label)


def test_categories_have_their_declared_labels_and_an_axis_lists_those_that_occur():
    result = result_of({"model": "karev-map", "analysis": "regime", "sweep": {"mean": [6, 3]}})
    (panel,), _, _ = drawn(result, y="regime")
    ticks = [one_line(tick.get_text()) for tick in panel.get_yticklabels()]
    assert [ticks[at] for at in panel.lines[0].get_ydata()] == [
        "III, cycles or chaos",
        "I, extinction",
    ]
    assert len(ticks) == 2


def test_a_lone_cell_is_marked_and_what_is_out_of_view_is_not_listed():
    result = regime_map()
    (panel,), legend, _ = drawn(result)
    assert "neutral" in legend and panel.lines[0].get_xydata().tolist() == [[0.6, 0]]
    (panel,), legend, _ = drawn(result, xlim="1.8:", ylim=[None, 0.01])
    assert legend == ["stable"] and (panel.get_xlim(), panel.get_ylim()) == ((1.8, 2), (0, 0.01))


def test_limits_set_a_colour_bar_that_shows_what_lies_beyond():
    result = regime_map()
    middle = np.quantile(result["eq_prey"], [0.25, 0.75])
    (panel, _), _, _ = drawn(result, hue="eq_prey", limits={"eq_prey": middle})
    (cells,) = panel.findobj(QuadMesh)
    assert (cells.get_clim(), cells.colorbar.extend) == (tuple(middle), "both")


def test_any_dozen_of_many_categories_get_distinct_colours():
    rng, usual = np.random.default_rng(0), category_colours(np.ones(12, int))
    for present in rng.integers(1, 16, 50):
        counts = np.zeros(40, int)
        counts[rng.choice(40, present, replace=False)] = rng.permutation(present) + 1
        colours = category_colours(counts)
        assert set(colours) == set(np.flatnonzero(counts > max(present - 12, 0)))
        assert len(set(colours.values())) == len(colours)
        assert all(colours[code] == usual[code] for code in colours.keys() & usual.keys())


def test_a_tall_grid_fits_a_page_and_says_nothing_twice(design):
    figure = popvar.plot(
        design, y="survival,eggs,lambda_paper,lambda_matrix", col="mortality_curve"
    )
    panels = figure.axes
    assert (figure.get_size_inches() <= (7.2, 9.2)).all()
    assert all((panel.bbox.size / figure.dpi > (2.3, 1.4)).all() for panel in panels)
    assert [panel.get_title("left") for panel in panels] == [f"({c})" for c in "abcdefgh"]
    assert [bool(panel.get_title()) for panel in panels] == [True] * 2 + [False] * 6
    assert [bool(panel.get_xlabel()) for panel in panels] == [False] * 6 + [True] * 2
    assert [bool(panel.get_ylabel()) for panel in panels] == [True, False] * 4


def test_outputs_share_a_panel(design):
    names = ["lambda_matrix", "lambda_euler_lotka"]
    (panel,), legend, notes = drawn(design, y=names, overlay=True, labels={names[0]: "matrix"})
    assert legend == ["constant", "dome", "matrix", "daily growth factor, $λ$", "mean ± SD"]
    assert not notes
    expected = [design[name][:, curve].mean(axis=1) for name in names for curve in (0, 1)]
    np.testing.assert_allclose([line.get_ydata() for line in panel.lines], expected)
    assert len({(line.get_color(), line.get_linestyle()) for line in panel.lines}) == 4
    notes = drawn(design, y="eggs,age_at_maturity", overlay=True)[2]
    assert notes == ["outputs with different units share an axis"]


def test_axis_choices_spare_the_added_phase_plane_and_keep_depth_downwards():
    result = result_of({"model": LOGISTIC})
    (series, plane), _, _ = drawn(result, overlay=True, xlim="50:60", ylabel="density")
    assert (series.get_xlim(), series.get_ylabel()) == ((50, 60), "density")
    assert plane.get_xlim()[1] < 5 and plane.get_ylabel() == "grazers"
    column = result_of({"model": "morozov-column", "analysis": "equilibrium"}, "column.h5")
    assert drawn(column, ylim=":20")[0][0].get_ylim() == (20, 0)


def test_the_phase_plane_of_a_map_has_dots_and_names_in_any_script_stay_as_typed():
    equations = {"N₁(t+1)": "0.9*N₁ + 1", "藻(t+1)": "0.5*藻 + N₁"}
    model = {"start": {"N₁": 1, "藻": 1}, "equations": equations}
    result = result_of({"model": model, "params": {"steps": 20}})
    series, second, plane = drawn(result)[0]
    assert (series.lines[0].get_linestyle(), plane.lines[0].get_linestyle()) == ("-", "None")
    assert [plane.get_xlabel(), second.get_ylabel()] == ["N₁", "藻"]


def test_labels_and_limits_do_not_outlive_the_output_that_they_were_for():
    stored = choices_in({"y": "eggs", "ylabel": "Eggs", "ylim": "0:", "xlim": "0:1"}, "test")
    assert stored.overridden_by(choices_in({"y": "eggs"}, "test")) == stored
    other = stored.overridden_by(choices_in({"y": "survival"}, "test"))
    assert other.plain() == {"y": ("survival",), "xlim": "0:1"}
    assert stored.within(["survival"]).plain() == {"xlim": "0:1"}


def test_a_block_its_flags_and_python_give_the_same_figure():
    block = {
        "y": ["lambda_matrix", "lambda_paper"],
        "col": "mortality_curve",
        "overlay": True,
        "xlim": [-0.1, None],
        "limits": {"lambda_matrix": [0, 3]},
        "xlabel": "$ spread",
        "labels": {"mortality_curve.dome": "a hump = high", "lambda_paper": "theirs"},
        "letters": "upper",
        "size": "127x76.2mm",
        "dpi": 100,
        "font_size": 7.5,
    }
    plain = result_of(write("small.yaml", SMALL), "plain.h5")
    styled = popvar.load(write("styled.yaml", SMALL + f"plot: {block}".replace("None", "null")))
    figure = popvar.plot(popvar.run(styled, "styled.h5"), "block.png")
    cli("plot", "plain.h5", *styled.plot.flags(), "-o", "flags.png")
    popvar.plot(plain, "python.png", **block)
    assert len({Path(f"{way}.png").read_bytes() for way in ("block", "flags", "python")}) == 1
    with Image.open("block.png") as image:
        assert image.size == (500, 300)
    _, dome = figure.axes
    assert (dome.get_title("left"), dome.get_xlim()[0], dome.get_ylim()) == ("B", -0.1, (0, 3))
    assert one_line(dome.get_title()) == "mortality curve: a hump = high"
    assert dome.xaxis.label.get_fontsize() == 7.5
    message = refusal(write("bad.yaml", SMALL + "plot: {size: big, labels: {egs.a: E}}"))
    assert "size must be" in message and "did you mean eggs?" in message


def test_python_gets_a_figure_to_finish_and_keeps_its_own_settings(design):
    before = dict(matplotlib.rcParams)
    with pytest.warns(UserWarning, match="mortality_curve has no level 'dom'; did you mean dome"):
        figure = popvar.plot(design, y="eggs", labels={"mortality_curve.dom": "D"}, dpi=50)
    assert isinstance(figure, Figure) and dict(matplotlib.rcParams) == before
    assert design["eggs"].size, "the result is still open"
    figure.axes[0].set_title("by hand")
    figure.savefig("mine.svg")
    assert ">by hand</text>" in Path("mine.svg").read_text()
    with pytest.raises(popvar.InputError, match="must end in"):
        popvar.plot(design, "mine.jpg")
