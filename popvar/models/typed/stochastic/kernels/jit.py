"""Decorators for the parts of an event loop, which Python never calls.

Unlike those of `numerics`, they make no entry for Python and no copy for each constant argument.
That halves the time of compiling.
"""

from typing import cast

from numba.extending import register_jitable

from popvar.numerics.simd.jit import OPTIONS, Function

_OPTIONS = OPTIONS | {"no_cfunc_wrapper": True, "_nrt": False}


def helper(function: Function) -> Function:
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inline(function: Function) -> Function:
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))
