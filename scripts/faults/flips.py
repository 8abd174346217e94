"""Flip one bit of a result, a shard or a journal, and give the file to a command that reads it."""

import random
from collections import Counter
from contextlib import closing
from pathlib import Path

from faults.support import POPVAR, data, finished, require, run_command, tally_text

import popvar
from popvar.engine.job import Job
from popvar.results.journal import Journal

NAME, OVERRIDES = "expt1", {"replicates": 3, "individuals": 300}
WHOLE, MADE, JOURNAL = Path("whole.h5"), Path("made.h5"), Path("made.h5.journal")
SHARDS = [Path(f"{index}.h5") for index in range(3)]
FIGURE = Path("figure.png")


def flip_bits(count: int, rng: random.Random) -> str:
    run = run_command(NAME, OVERRIDES)
    makers = {WHOLE: [*run, "-o", WHOLE]}
    makers |= {path: [*run, "-o", path, f"--shard={i}/3"] for i, path in enumerate(SHARDS)}
    for command in makers.values():
        finished(*command)
    expected, journal = {path: data(path) for path in makers}, _full_journal()
    outcomes, printed = Counter[str](), dict[tuple[object, ...], object]()
    for _ in range(count):
        if rng.random() < 0.1:
            outcomes[_resume(_flipped(journal, rng), run, expected[WHOLE])] += 1
            continue
        path = rng.choice([WHOLE, rng.choice(SHARDS)])
        joined = ("plot", path, "-o", FIGURE) if path == WHOLE else ("merge", *SHARDS, "-o", MADE)
        series = ("export", path, "--var", "alive")
        reader = rng.choice([("show", path), ("export", path), series, joined, joined, None])
        if reader and reader not in printed:
            printed[reader] = _read(reader, path)
        sound = path.read_bytes()
        path.write_bytes(_flipped(sound, rng))
        try:
            require(data(path) == expected[path], f"{path}: popvar.open gave other data")
        except popvar.InputError as error:
            _require_report(str(error), path)
        if reader is None:
            said = finished(*makers[path]).stderr
            require(f"{path}: is damaged" in said, f"{path} was reused")
            require(data(path) == expected[path], f"{path} was made again with other data")
            outcomes["made again"] += 1
        elif (found := _read(reader, path)) is None:
            outcomes["reported"] += 1
        else:
            require(found == printed[reader], f"{reader} gave another answer")
            outcomes["harmless to the command"] += 1
        path.write_bytes(sound)
    return f"{outcomes.total()} flipped bits: {tally_text(outcomes)}."


def _flipped(content: bytes, rng: random.Random) -> bytes:
    """The ends get more than their share, since they hold most of the structure."""
    size, changed = len(content), bytearray(content)
    stretch = rng.choice([range(size), range(size), range(8000), range(size - 300, size)])
    changed[rng.choice(stretch)] ^= 1 << rng.randrange(8)
    return bytes(changed)


def _read(reader: tuple[str | Path, ...], path: Path) -> object:
    """All that a command gives, or None if it reports the damage."""
    for product in (MADE, FIGURE):
        product.unlink(missing_ok=True)
    done = finished(POPVAR, *reader, check=False)
    if done.returncode:
        require(done.returncode == 2 and not MADE.exists(), done.stderr)
        _require_report(done.stderr, path)
        return None
    return done.stdout, MADE.exists() and data(MADE), FIGURE.exists() and FIGURE.read_bytes()


def _require_report(said: str, path: Path) -> None:
    names_shard = path == WHOLE or f"rerun --shard {path.stem}/3" in said
    require(f"{path}: is " in said and "damaged" in said and names_shard, said)


def _full_journal() -> bytes:
    job = Job(popvar.load(NAME, OVERRIDES))
    with closing(Journal(JOURNAL, job.key, job.layout)) as journal:
        for start in range(0, job.layout.runs, 4):
            journal.append(span := range(start, start + 4), job.compute(span))
    content = JOURNAL.read_bytes()
    JOURNAL.unlink()
    return content


def _resume(journal: bytes, run: list[str], expected: object) -> str:
    MADE.unlink(missing_ok=True)
    JOURNAL.write_bytes(journal)
    done = finished(*run, "-o", MADE, check=False)
    if done.returncode:
        # With a bit of its header flipped, it can pass for another experiment's.
        require(f"{JOURNAL}: holds" in done.stderr, done.stderr)
        finished(*run, "-o", MADE, "--force")
    require(data(MADE) == expected, "a damaged journal changed the data")
    return "in a journal and refused" if done.returncode else "in a journal and computed again"
