"""Choosing where a result goes, and making sure that nothing there is lost."""

import hashlib
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from popvar.inputs.mistakes import InputError
from popvar.results.files import beside
from popvar.results.journal import journal_key
from popvar.results.lock import OutputBusy, locked
from popvar.results.portable import remove
from popvar.results.store import Damaged, Store
from popvar.results.tables.summary import size_text

_EDITED = " edited"


class Occupied(InputError):
    """The output holds other work."""


def result_key(path: Path) -> str | None:
    """The key of the job that wrote a file: None if there is no file, empty if it is not ours.

    A file that another program has changed may hold anything, so its key matches no job's.
    """
    if not os.path.lexists(path):
        return None
    try:
        with ExitStack() as stack:
            store = Store(path, stack)
            return store.key + _EDITED * store.is_edited
    except Damaged as damage:
        return damage.key
    except InputError:
        return ""


def is_sound(path: Path) -> bool:
    """It reads the whole file."""
    try:
        with ExitStack() as stack:
            Store(path, stack).check_all()
    except Damaged:
        return False
    return True


def occupants(path: Path) -> dict[Path, str]:
    """The result and the journal at an output, where they exist, with their jobs' keys."""
    journal = beside(path, "journal")
    keys = {path: result_key(path), journal: journal_key(journal)}
    return {file: key for file, key in keys.items() if key is not None}


def default_paths(stem: str, key: str) -> tuple[Path, Path]:
    """The plain default name, and the one for when another job has that."""
    digest = hashlib.sha256(key.encode()).hexdigest()[:6]
    return Path("results", f"{stem}.h5"), Path("results", f"{stem}-{digest}.h5")


def default_path(stem: str, key: str, force: bool) -> Path:
    plain, hashed = default_paths(stem, key)
    found = set(occupants(checked_path(plain)).values())
    if found == {key}:
        return plain
    if key in occupants(hashed).values():
        return hashed
    return plain if force or not found else hashed


def output_path(stem: str, key: str, output: Path | None, force: bool) -> Path:
    return checked_path(output or default_path(stem, key, force))


def checked_path(path: Path) -> Path:
    """The path to write. A link is followed, since a rename would replace the link itself."""
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        mode = stat.S_IFREG
    except OSError as error:
        raise _unwritable(path, error) from None
    if not stat.S_ISREG(mode) or str(path) == "-":
        what = "a folder" if stat.S_ISDIR(mode) else "not a regular file"
        raise InputError(f"{path}: is {what}; name an HDF5 file to write, such as out.h5")
    return path.resolve() if path.is_symlink() else path


def refuse_overwrite(path: Path, key: str) -> None:
    for file, found in occupants(path).items():
        if found == key:
            continue
        what = "a result of" if file == path else "unfinished work of"
        if not found:
            what = "something that is not a popvar result, or a truncated or damaged one"
        elif found == key + _EDITED:
            what += " this experiment that another program has changed or saved again"
        elif found.split()[:2] == key.split()[:2]:
            what += " this experiment with another --shard"
        elif found.split()[0] == key.split()[0]:
            what += " this experiment from another version of popvar"
        else:
            what += " another experiment"
        raise Occupied(f"{file}: holds {what}; choose another output, or replace it with --force")


def refuse_if_too_big(path: Path, size: int) -> None:
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    free = shutil.disk_usage(folder).free
    if size > free:
        raise InputError(
            f"{path}: needs {size_text(size)} while it is written, but {size_text(free)} is free; "
            "list fewer outputs under `record`, or write to another disk"
        )


@contextmanager
def claimed(path: Path, key: str, force: bool) -> Iterator[None]:
    """Be the only writer of `path`, having shown that it can and may be written."""
    with ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            # The longest name that writing will need.
            beside(path, "journal").exists()
            stack.enter_context(locked(path))
            if not force:
                refuse_overwrite(path, key)
            # A leftover lock can be taken in a folder where nothing new can be made.
            remove(beside(path, "tmp"))
            beside(path, "tmp").touch()
            remove(beside(path, "tmp"))
        except OSError as error:
            raise _unwritable(path, error) from None
        yield


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written: {error.strerror}")


def clear_leftovers(path: Path, key: str) -> None:
    """Remove what a process left that was killed just after it finished `path`."""
    journal = beside(path, "journal")
    if journal_key(journal) == key or beside(path, "lock").exists():
        with suppress(OSError, OutputBusy), locked(path):
            beside(path, "tmp").unlink(missing_ok=True)
            if journal_key(journal) == key:
                journal.unlink()
