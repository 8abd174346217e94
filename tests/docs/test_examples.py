import re
import shutil
import sys
from pathlib import Path

import pytest

import popvar
from tests.docs.pages import code, follow, images_on, output_of
from tests.support import ROOT


def assert_drawn(*names):
    for name in names:
        assert Path(name).read_bytes().startswith(b"\x89PNG")


def test_the_readme_prints_and_draws_what_it_shows():
    Path("configs").symlink_to(ROOT / "configs")
    follow("README.md")
    assert images_on("README.md") == ["map.png"]
    assert_drawn("map.png")


def test_the_tutorial_prints_what_it_shows():
    follow("docs/tutorial.md")
    assert_drawn("results/prey.png", "map.png", "results/chance.png")
    assert len(Path("runs.csv").read_text().splitlines()) == 1 + 3 * 100
    assert len(Path("mean.csv").read_text().splitlines()) == 1 + 3 * 1001


def test_the_typed_model_prints_what_its_page_shows():
    follow("docs/guides/typed-models.md")
    assert_drawn("results/mine.png")


def test_the_page_on_variability_prints_and_draws_what_it_shows():
    follow("docs/guides/variability.md")
    assert_drawn("inheritance.png")


def test_the_page_on_individuals_prints_and_draws_what_it_shows():
    follow("docs/guides/individuals.md")
    assert_drawn("results/chance.png")


def test_the_worked_model_runs_in_a_copy_of_the_package(tmp_path):
    shutil.copytree(ROOT / "popvar", "popvar")
    registry = Path("popvar/models/registry.py")
    registry.write_text(registry.read_text().replace("FOLDERS = [", 'FOLDERS = ["ricker",'))
    follow("docs/code/adding-a-model.md", PYTHONPATH=str(tmp_path))
    assert_drawn("results/ricker.png")
    with popvar.open("results/ricker.h5") as result:
        assert result["N"].shape == (2, 2, 3, 101)
        assert len(set(result["final_N"][0, 1])) == 3


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reading")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        follow("docs/guides/reading.md")
    return folder


@pytest.mark.parametrize("language", ["python", "r"])
def test_the_reading_examples_give_the_files_numbers(language, examples, monkeypatch):
    if language == "r" and not has_ncdf4():
        pytest.skip("needs R with ncdf4")
    monkeypatch.chdir(examples)
    Path("example").write_text(code("docs/guides/reading.md", language), encoding="utf-8")
    printed = output_of("Rscript" if language == "r" else sys.executable, "example")
    numbers = [float(number) for number in re.findall(r"\d{5,}\.?\d*", printed)]
    with popvar.open("results/expt1.h5") as result:
        assert numbers == pytest.approx(result["eggs"][:, 2, 1].mean(axis=-1), rel=1e-6)
    with popvar.open("map.h5") as result:
        stable = (result["regime"] == result.categories("regime").index("stable")).sum()
    assert 0 < stable < 200
    assert f"{stable} stable cells" in printed.splitlines()


def has_ncdf4():
    question = 'cat(requireNamespace("ncdf4", quietly = TRUE))'
    return shutil.which("Rscript") and output_of("Rscript", "-e", question).endswith("TRUE")
