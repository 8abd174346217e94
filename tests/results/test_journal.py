from contextlib import closing
from pathlib import Path

import pytest

import popvar
from popvar.engine.job import Job
from popvar.results.journal import Journal
from tests.support import SMALL, assert_same_data, cli, write

SPANS = [range(10, 14), range(3), range(3, 5)]


@pytest.fixture
def job():
    return Job(popvar.load(write("small.yaml", SMALL + "record: [eggs]")))


def start_journal(job, key=None):
    path, ends = Path("out.h5.journal"), []
    with closing(Journal(path, key or job.key, job.layout)) as journal:
        for span in SPANS:
            journal.append(span, job.compute(span))
            ends.append(path.stat().st_size)
    return path, ends


def test_a_journal_knows_what_is_missing(job):
    path, _ = start_journal(job)
    with closing(Journal(path, job.key, job.layout)) as journal:
        assert journal.missing() == [range(5, 10), range(14, 24)]


def test_damage_at_any_byte_drops_that_record_and_those_after(job):
    path, ends = start_journal(job)
    whole = path.read_bytes()
    for position in range(len(whole)):
        sound = sum(len(span) for span, end in zip(SPANS, ends, strict=True) if end <= position)
        flipped = bytes([whole[position] ^ 0x10])
        for damaged in (whole[:position], whole[:position] + flipped + whole[position + 1 :]):
            path.write_bytes(damaged)
            with closing(Journal(path, job.key, job.layout)) as journal:
                assert journal.finished == sound


def test_a_run_goes_on_from_a_torn_journal(job):
    path, _ = start_journal(job)
    path.write_bytes(path.read_bytes()[:-3])
    assert "Resuming: 7 of 24" in cli("run", "small.yaml", "-o", "out.h5").stderr
    assert not path.exists()
    popvar.run(job.experiment, "unbroken.h5").close()
    assert_same_data("out.h5", "unbroken.h5")


def test_a_journal_of_other_code_is_neither_used_nor_lost(job):
    path, _ = start_journal(job, f"{job.experiment.identity} 0.0.0+old")
    before = path.read_bytes()
    assert "another version" in cli("run", "small.yaml", "-o", "out.h5", expect=2).stderr
    assert path.read_bytes() == before
    assert "Resuming" not in cli("run", "small.yaml", "-o", "out.h5", "--force").stderr
