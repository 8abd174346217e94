"""Flipped bits, and files that other programs have written."""

import random
from pathlib import Path

import h5py
import netCDF4
import pytest
import xarray

import popvar
from popvar.cli.export import export
from popvar.cli.show import show
from popvar.engine.api import execute
from popvar.engine.job import Job
from popvar.engine.merge import merge_shards
from popvar.engine.production import Observer
from popvar.experiment.shard import Shard
from popvar.results import checksums
from tests.support import ROOT, SMALL, assert_same_data, cli, write


@pytest.fixture
def small():
    return popvar.load(write("small.yaml", SMALL + "record: [eggs, survival, alive]"))


def run_shard(experiment, index):
    job = Job(experiment, Shard(index, 3))
    return execute(job, Path(f"s{index}.h5"), False, Observer(), 1, None)


def flip(path, offset, bit=0):
    content = bytearray(Path(path).read_bytes())
    content[offset] ^= 1 << bit
    Path(path).write_bytes(content)


def flip_in(path, name, fraction=0.0):
    with h5py.File(path) as root:
        offset = root[name].id.get_offset() + int(fraction * root[name].nbytes)
    flip(path, offset)


def contents(path):
    with popvar.open(path) as result:
        return result.to_xarray()


def test_any_flipped_bit_of_a_shard_is_reported_with_the_shard_to_rerun(small, caplog):
    paths = [run_shard(small, index) for index in range(3)]
    sound, rng = paths[1].read_bytes(), random.Random(0)
    # The superblock, the checksums and the footer are small, and would seldom be drawn.
    offsets = [*range(0, 96, 8), *range(-170, 0, 7), *rng.sample(range(len(sound)), 40)]
    for count, offset in enumerate(offsets):
        flip(paths[1], offset, rng.randrange(8))
        with pytest.raises(popvar.InputError, match=r"s1.h5: is .*damaged; rerun --shard 1/3"):
            contents(paths[1])
        if count % 8 == 0:
            with pytest.raises(popvar.InputError, match=r"s1.h5: is .*damaged.*\n.*for I in 1$"):
                merge_shards(paths, Path("out.h5"), False, Observer())
            caplog.clear()
            run_shard(small, 1)
            assert "s1.h5: is damaged, so shard 1/3 is made again" in caplog.text
            contents(paths[1])
        paths[1].write_bytes(sound)
    assert not list(Path().glob("out*"))


def test_merge_names_every_shard_whose_data_are_damaged():
    config = {"model": "karev-map", "params": {"steps": 9000}, "replicates": 3, "record": "N"}
    paths = [run_shard(experiment := popvar.load(config), index) for index in range(3)]
    for path in paths[::2]:
        flip_in(path, "N", 0.5)
    said = cli("merge", *paths, "-o", "out.h5", expect=2).stderr
    assert "s0.h5: is damaged" in said and "s2.h5: is damaged" in said and "for I in 0,2" in said
    for index in (0, 2):
        run_shard(experiment, index)
    merge_shards(paths, Path("out.h5"), False, Observer())
    assert_same_data("out.h5", popvar.run(experiment).path)


def test_only_what_is_read_is_checked_but_reuse_checks_all(monkeypatch, capsys):
    config = write("long.yaml", "model: karev-map\nparams: {steps: 1e5}\nreplicates: 4")
    sound = popvar.run(popvar.load(config), "out.h5").to_xarray()
    flip_in("out.h5", "N", 0.6)
    checked, real = [], checksums._checksums
    monkeypatch.setattr(checksums, "_checksums", lambda b: checked.append(len(b)) or real(b))
    show(Path("out.h5"))
    assert "4 ok" in capsys.readouterr().out
    assert 0 < sum(checked) < Path("out.h5").stat().st_size / 4
    with pytest.raises(popvar.InputError, match=r"out\.h5: is damaged"):
        export(Path("out.h5"), ["N"])
    assert "out.h5: is damaged" in cli("plot", "out.h5", "--y", "N", expect=2).stderr
    said = cli("run", config, "-o", "out.h5", "--quiet").stderr
    assert said == "warning: out.h5: is damaged, so it is made again\n"
    xarray.testing.assert_equal(contents("out.h5"), sound)


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
@pytest.mark.parametrize("name", ["format-1.h5", "format-2.h5", "format-2-continuation.h5"])
def test_a_result_that_xarray_saved_again_prints_the_same(name, engine, capsys):
    xarray.load_dataset(ROOT / "tests/data" / name, engine=engine).to_netcdf("a.nc", engine=engine)
    export(ROOT / "tests/data" / name)
    rows = capsys.readouterr().out
    export(Path("a.nc"))
    assert capsys.readouterr().out == rows
    show(Path("a.nc"))
    assert "another program has written it" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data.mean("replicate", keep_attrs=True), "replicate is no longer a dim"),
        (lambda data: data.transpose(), "do not start with cv"),
        (lambda data: data.drop_vars("status"), "lacks the variable status"),
        (lambda data: data.drop_vars("cv"), "cv has no values"),
        (lambda data: data.assign(status=data.status.copy(data=data.status + 99)), "no category"),
        (lambda data: data.drop_attrs(), "lost its root attributes"),
    ],
)
def test_a_result_that_xarray_reshaped_is_refused_with_the_change(change, words):
    change(xarray.load_dataset(ROOT / "tests/data/format-2.h5")).to_netcdf("a.nc")
    with pytest.raises(popvar.InputError, match=words):
        show(Path("a.nc"))


@pytest.mark.parametrize("editor", [h5py.File, netCDF4.Dataset])
def test_an_edited_file_opens_but_is_neither_reused_merged_nor_overwritten(small, editor):
    paths = [run_shard(small, index) for index in range(3)]
    with editor(paths[0], "r+") as root:
        root["eggs"][0] = 7
    assert contents(paths[0]).eggs[0] == 7
    with pytest.raises(popvar.InputError, match="another program has changed"):
        run_shard(small, 0)
    with pytest.raises(popvar.InputError, match=r"s0\.h5: was changed by another program"):
        merge_shards(paths, Path("out.h5"), False, Observer())
