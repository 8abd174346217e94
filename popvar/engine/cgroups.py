"""The limits that Linux's control groups set, through which Slurm and containers set theirs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path


def cgroup_limits(
    system: Path, controller: str, version_1: Sequence[str], version_2: Sequence[str]
) -> Iterator[list[int]]:
    """The numbers in the named files, for this process's cgroup and for each above it."""
    try:
        memberships = (system / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, group = membership.split(":", 2)
        if controllers and controller not in controllers.split(","):
            continue
        names = version_1 if controllers else version_2
        below = Path(group.lstrip("/"))
        for level in (below, *below.parents):
            folder = system / "sys/fs/cgroup" / controllers / level
            # No file, or the word "max", means no limit at this level.
            with suppress(OSError, ValueError):
                yield [int(word) for name in names for word in (folder / name).read_text().split()]
