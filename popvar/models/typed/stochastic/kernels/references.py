"""Named tuples that compiled code passes by address, and not as hundreds of numbers."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from popvar.numerics.simd.jit import intrinsic


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference to {target}")

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return "reference", (self._code,)


@register_model(_Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: Any, name: str) -> Any:
        return kind.target[kind.target.fields.index(name)]


def _load(context: Any, builder: Any, kind: Any, pointer: Any, name: str) -> Any:
    # Code that reads one is full of short loops, which unrolling would only make slow to compile.
    builder.function.attributes.add("optsize")
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


lower_getattr_generic(_Reference)(_load)


@intrinsic
def reference(context: Any, named: Any) -> Any:
    """It has the tuple's fields, and is good until the function that made it returns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(named)(named), generate
