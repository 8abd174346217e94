"""Decorators that compile with numba, and a disk cache for what they compile.

Numba's own cache misses edits to a function's callees, crashes on a damaged file or a full disk,
and lets processes race between its index and its data. Here a function has one checksummed file,
in a folder named after the sources of `numerics` and of the function's own folder.
"""

import hashlib
import inspect
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numba.extending
import numpy as np
from numba.core.caching import NullCache
from numba.core.ccallback import CFunc
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature

from popvar.numerics.fingerprint import fingerprint
from popvar.numerics.simd.cache_folders import cache_root, mark_used, readable_roots

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives inf, so loops have no error branch and can be vectorised. Multiply-add is
# the only liberty taken: reordering sums would make a run depend on its neighbours.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}


def kernel(signature: Any, *, allocates: bool = True) -> Callable[[Function], Function]:
    """Compile, at import, a function that Python calls. It is cached and releases the GIL.

    One that makes no arrays can say so, and is spared counting references in its loops.
    """

    def compile_now(function: Function) -> Function:
        compiled: Any = numba.njit(nogil=True, _nrt=allocates, **OPTIONS)(function)
        # Under NUMBA_DISABLE_JIT it is still the plain function.
        if compiled is not function:
            compiled._cache = _DiskCache(function, allocates)
            compiled.compile(signature)
            compiled.disable_compile()
        return cast(Function, compiled)

    return compile_now


_CALLBACKS: list[object] = []


def callback(signature: Any, function: Callable[..., Any]) -> int:
    """Compile and cache a function that kernels call by its address, and return that."""
    compiled: Any = CFunc(
        function, normalize_signature(signature), {}, {"forceinline": True, **OPTIONS}
    )
    compiled._cache = _DiskCache(function, "callback")
    compiled.compile()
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


CACHE_FAILURES: list[OSError] = []
"""Why compiled code could not be saved. A run goes on without saving it."""


class _DiskCache(NullCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], variant: object) -> None:
        self._function, self._variant = function, variant
        self._sources = (Path(__file__).parents[1], Path(inspect.getfile(function)).parent)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        self._name = self._file_name(signature, context.codegen())
        for root in readable_roots():
            mark_used((root / self._name).parent)
            with suppress(OSError):
                content = (root / self._name).read_bytes()
                checksum, payload = content[:32], content[32:]
                if checksum == self._checksum(payload):
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        root = cache_root()
        # Code that holds an address of this process is no good to another.
        if root is None or compiled.library.has_dynamic_globals:
            return
        payload, path = dumps(compiled._reduce()), root / self._name
        draft = path.with_name(f".{uuid.uuid4().hex}")
        try:
            # After an edit in mid-run, there is no telling which version was compiled.
            if fingerprint.__wrapped__(*self._sources) == fingerprint(*self._sources):
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._checksum(payload) + payload)
                draft.replace(path)
        except OSError as error:
            CACHE_FAILURES.append(error)
        finally:
            with suppress(OSError):
                draft.unlink()

    def _checksum(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._name.encode() + payload).digest()

    def _file_name(self, signature: Any, codegen: Any) -> str:
        # Nodes that share a home need not share a processor, a Python or a numba.
        versions = [sys.version, *(package.__version__ for package in (numba, llvmlite, np))]
        settings = [getattr(numba.config, name) for name in ("BOUNDSCHECK", "OPT")]
        toolchain = _digest(versions, settings, codegen.magic_tuple())
        function = self._function
        place = (function.__module__, function.__qualname__, function.__code__.co_firstlineno)
        captured = dumps([cell.cell_contents for cell in function.__closure__ or ()])
        own = _digest(place, captured, str(signature), self._variant)
        name = function.__name__.strip("<>")
        return f"{fingerprint(*self._sources)}-{toolchain}/{name}-{own}"


def _digest(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
