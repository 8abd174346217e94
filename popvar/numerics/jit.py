"""Decorators that compile with numba and keep its disk cache honest.

Numba only notices edits to the file that holds a cached function, not to its callees. So the
cache folder is named after the sources of `numerics` and of the function's own folder.
"""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numba.extending
from numba.core.compiler_lock import global_compiler_lock

from popvar.numerics.fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives inf, so loops have no error branch and can be vectorised. Multiply-add is
# the only liberty taken: reordering sums would make a run depend on its neighbours.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}


def kernel(signature: Any, *, allocates: bool = True) -> Callable[[Function], Function]:
    """Compile, at import, a function that Python calls. It is cached and releases the GIL.

    One that makes no arrays can say so, and is spared counting references in its loops.
    """

    def compile_now(function: Function) -> Function:
        with _cache_for(function) as cached:
            compiler = numba.njit(signature, cache=cached, nogil=True, _nrt=allocates, **OPTIONS)
            return cast(Function, compiler(function))

    return compile_now


_CALLBACKS: list[object] = []


def callback(signature: Any, function: Callable[..., Any]) -> int:
    """Compile and cache a function that kernels call by its address, and return that."""
    with _cache_for(function) as cached:
        compiled = numba.cfunc(signature, cache=cached, forceinline=True, **OPTIONS)(function)
    # The address is good only while the compiled function lives.
    _CALLBACKS.append(compiled)
    return compiled.address


def helper(function: Function) -> Function:
    """Compile a function that kernels call. It is cached as a part of them."""
    return cast(Function, numba.njit(**OPTIONS)(function))


def inline(function: Function) -> Function:
    """Like `helper`, but always inlined, so that a loop which calls it can be vectorised."""
    return cast(Function, numba.njit(forceinline=True, **OPTIONS)(function))


def intrinsic(define: Callable[..., Any]) -> Callable[..., Any]:
    """Numba's, for a function that `define` types and writes in LLVM's own language."""
    return numba.extending.intrinsic(define)


@cache
def cache_root() -> Path | None:
    """The first usable place for compiled code, or None if nothing can be written."""
    for root in _candidate_roots():
        try:
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        return root
    return None


def _candidate_roots() -> Iterator[Path]:
    if chosen := os.environ.get("POPVAR_CACHE_DIR"):
        yield Path(chosen)
    for variable, below in (
        ("NUMBA_CACHE_DIR", "popvar"),
        ("XDG_CACHE_HOME", "popvar"),
        ("HOME", ".cache/popvar"),
        ("LOCALAPPDATA", "popvar"),
    ):
        if base := os.environ.get(variable):
            yield Path(base, below)
    try:
        private = Path(tempfile.gettempdir(), f"popvar-cache-{os.getuid()}")
        private.mkdir(mode=0o700, exist_ok=True)
        found = private.lstat()
    except (OSError, AttributeError):
        return
    # Cached code gets executed, so a folder that another user could have filled is no cache.
    if found.st_uid == os.getuid() and not found.st_mode & 0o022:
        yield private


@cache
def _toolchain() -> str:
    """Nodes that share a home but not a processor or a numba must not share cache files."""
    features = llvmlite.binding.get_host_cpu_features().flatten()
    described = f"{numba.__version__} {llvmlite.binding.get_host_cpu_name()} {features}"
    return hashlib.sha256(described.encode()).hexdigest()[:8]


@contextmanager
def _cache_for(function: Callable[..., Any]) -> Iterator[bool]:
    root = cache_root()
    if root is None:
        yield False
        return
    sources = fingerprint(Path(__file__).parent, Path(inspect.getfile(function)).parent)
    # The setting is global, and other threads may be compiling.
    with global_compiler_lock:
        before = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(root / f"{sources}-{_toolchain()}")
        try:
            yield True
        finally:
            numba.config.CACHE_DIR = before
