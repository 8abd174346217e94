"""A hash of source code, to tell one version of it from another."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def fingerprint(*folders: Path) -> str:
    """Hash the modules under the folders. Their place and line endings do not count."""
    digest = hashlib.sha256()
    for folder in folders:
        for name in _modules(folder):
            digest.update(name.encode() + b"\0")
            digest.update((folder / name).read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:16]


def _modules(folder: Path) -> list[str]:
    """Editors, macOS and Jupyter leave copies and locks, under names that Python cannot import."""
    files = (path.relative_to(folder) for path in folder.rglob("*.py") if path.is_file())
    return sorted(
        file.as_posix()
        for file in files
        if all(part.isidentifier() for part in (*file.parent.parts, file.stem))
    )
