import numpy as np
from scipy import stats

import popvar


def seeds(**config):
    grid = popvar.load({"model": "richmond-acartia", **config}).grid
    found = np.zeros(grid.runs, dtype=np.uint64)
    for rows, block in grid.blocks(np.arange(grid.runs)):
        found[rows] = block.seeds()
    return found.reshape(*map(len, grid.axes), grid.replicates)


def test_a_treatment_has_the_same_seed_however_it_is_reached():
    alone = seeds(params={"cv": 0.3, "mortality_curve": "dome"}, replicates=2).tolist()
    swept = {"mortality_curve": ["constant", "dome"], "cv": {"from": 0, "to": 0.5, "num": 6}}
    assert seeds(sweep=swept, replicates=5)[1, 3, :2].tolist() == alone
    cases = {"x": {"food": 1}, "y": {"cv": 0.3, "mortality_curve": "dome", "temperature": 24}}
    assert seeds(sweep={"case": cases}, replicates=2, record="eggs")[1].tolist() == alone


def test_an_axis_at_its_default_changes_nothing():
    swept = seeds(sweep={"food": [500, 1000], "makeup": ["correlated", "random"]})
    assert swept[1, 1] == seeds()
    assert len(np.unique(swept)) == 4


def test_common_streams_depend_on_the_replicate_alone():
    found = seeds(sweep={"cv": [0, 0.1]}, replicates=3, streams="common")
    assert (found[0] == found[1]).all()
    assert len(np.unique(found)) == 3


def test_seeds_are_distinct_and_uniform():
    levels = {"from": 1, "to": 30, "num": 30}
    sweep = {"food": levels, "temperature": levels}
    found = np.array([seeds(sweep=sweep, replicates=10, seed=seed) for seed in range(10)]).ravel()
    assert len(np.unique(found)) == found.size
    assert stats.kstest(found / 2.0**64, "uniform").pvalue > 0.001
