"""From LLVM's text form to machine code, in milliseconds: numba's passes are skipped."""

from functools import cache
from itertools import count
from typing import Any

import llvmlite.binding as llvm
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

ENTRY = "@entry"
_numbers = count()


def assemble(text: str) -> int:
    """The address of the module's function ENTRY. It is good until the process ends."""
    with global_compiler_lock:
        name = f"popvar_{next(_numbers)}"
        module = llvm.parse_assembly(text.replace(ENTRY, f"@{name}"))
        module.verify()
        engine = _engine()
        engine.add_module(module)
        engine.finalize_object()
        return engine.get_function_address(name)


@cache
def _engine() -> Any:
    """For the processor that numba compiles for."""
    triple, processor, features = cpu_target.target_context.codegen().magic_tuple()
    machine = llvm.Target.from_triple(triple).create_target_machine(
        cpu=processor, features=features, opt=1, codemodel="jitdefault", jit=True
    )
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
