"""A hash of source code, to tell one version of it from another."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def fingerprint(*folders: Path) -> str:
    """Hash the Python files under the folders. Their place and line endings do not count."""
    digest = hashlib.sha256()
    for folder in folders:
        for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
            digest.update(name.encode() + b"\0")
            digest.update((folder / name).read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:16]
