import h5py
import numpy as np
import pytest
import xarray as xr

import popvar
from popvar.results.layout import layout_of
from popvar.results.provenance import FORMAT_VERSION
from popvar.results.result import Runs
from tests.support import ROOT, SMALL, assert_same_data, cli, compute_experiment, write


@pytest.fixture
def experiment():
    return popvar.load(write("small.yaml", SMALL))


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
@pytest.mark.parametrize("overrides", [{}, {"cv": 0, "mortality_curve": "dome", "replicates": 1}])
def test_xarray_reads_what_was_computed(engine, overrides):
    experiment = popvar.load(write("small.yaml", SMALL), overrides)
    popvar.run(experiment, "out.h5").close()
    run_dims = () if overrides else ("cv", "mortality_curve", "replicate")
    with xr.open_dataset("out.h5", engine=engine) as dataset:
        for name, values in compute_experiment(experiment).items():
            np.testing.assert_array_equal(dataset[name].values, values)
            assert dataset[name].attrs["units"]
            assert dataset[name].attrs["long_name"]
        assert dataset["alive"].dims == (*run_dims, "day")
        assert dataset["status"].attrs["flag_meanings"].split()[0] == "ok"
        assert dataset.attrs["format_version"] == 2
        assert dataset.attrs["seed"] == 3
        with popvar.open("out.h5") as result:
            xr.testing.assert_equal(result.to_xarray(), dataset)


def test_the_stored_config_reruns_to_the_same_data(experiment):
    with popvar.run(experiment, "first.h5") as result:
        popvar.run(popvar.load(write("again.yaml", result.config)), "second.h5").close()
    assert_same_data("first.h5", "second.h5")


def test_the_size_estimate_is_close(experiment):
    with popvar.run(experiment) as result:
        assert result.path.stat().st_size == pytest.approx(layout_of(experiment).file_size, rel=0.2)


def test_any_stretch_of_runs_can_be_read(experiment):
    with popvar.run(experiment) as result:
        whole = result["alive"].reshape(24, -1)
        for start in range(24):
            for stop in range(start + 1, 25):
                found = Runs(result).read("alive", range(start, stop))
                np.testing.assert_array_equal(found, whole[start:stop])


def test_a_swept_length_pads_series_with_nan():
    config = {"model": "richmond-acartia", "params": {"individuals": 9}, "sweep": {"days": [3, 6]}}
    with popvar.run(popvar.load(config)) as result:
        assert (np.isnan(result["alive"][0]) == (result["day"] > 3)).all()
        assert not np.isnan(result["alive"][1]).any()


def test_files_that_cannot_be_read_are_refused_by_cause(experiment, tmp_path):
    popvar.run(experiment, "new.h5").close()
    (tmp_path / "cut.h5").write_bytes((tmp_path / "new.h5").read_bytes()[:-100])
    with h5py.File("new.h5", "r+") as root:
        root.attrs["format_version"] = 99
    h5py.File("other.h5", "w").close()
    for name, cause in {
        "new.h5": "upgrade popvar",
        "cut.h5": "is truncated",
        "other.h5": "not a popvar result",
        "small.yaml": "not a popvar result",
        "absent.h5": "No such file",
    }.items():
        with pytest.raises(popvar.InputError, match=cause):
            popvar.open(name)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_file_of_every_format_opens_whole(version):
    path = ROOT / f"tests/data/format-{version}.h5"
    with popvar.open(path) as result, h5py.File(path) as raw:
        assert result.attrs["format_version"] == version
        assert result.outputs == ["survival", "alive", "status"]
        assert result.dims("alive") == ("cv", "mortality_curve", "replicate", "day")
        assert result["mortality_curve"].tolist() == ["constant", "dome"]
        np.testing.assert_array_equal(result["alive"], raw["alive"])
        assert popvar.load(write("old.yaml", result.config)).runs == 24
    assert "24 ok" in cli("show", path).stdout
    assert len(cli("export", path).stdout.splitlines()) == 25
