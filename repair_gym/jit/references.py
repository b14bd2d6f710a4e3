"""Passing a named tuple of many arrays through compiled code as one address.

Otherwise numba hands each function every word of every array, which makes calls slow.
"""

import zlib
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from .blocks import behind_barrier

Fields = TypeVar("Fields", bound=tuple[Any, ...])


def by_reference(fields: Fields) -> Fields:
    """Return a stand-in with the same attributes, which is valid until the caller returns."""
    return fields


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        spelling = zlib.crc32(repr((target, target.fields)).encode())
        super().__init__(f"{target.instance_class.__name__}Reference{spelling}")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Any) -> None:
        super().__init__(manager, reference, cgutils.voidptr_t)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: Any, name: str) -> Any:  # type: ignore[override]
        target = reference.target
        member = target[target.fields.index(name)] if name in target.fields else None
        return _Reference(member) if isinstance(member, types.BaseNamedTuple) else member


@lower_getattr_generic(_Reference)
def _build_attribute(context: Any, builder: Any, reference: Any, address: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    whole = builder.bitcast(address, context.get_value_type(reference.target).as_pointer())
    member, kind = cgutils.gep_inbounds(builder, whole, 0, index), reference.target[index]
    if isinstance(kind, types.BaseNamedTuple):
        return builder.bitcast(member, cgutils.voidptr_t)
    value = builder.load(member)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return impl_ret_borrowed(context, builder, kind, value)


@numba.extending.type_callable(by_reference)
def _type_by_reference(context: Any) -> Callable[..., Any]:
    return lambda fields: _Reference(fields)


@numba.extending.lower_builtin(by_reference, types.BaseNamedTuple)
def _build_by_reference(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = builder.bitcast(cgutils.alloca_once_value(builder, values[0]), cgutils.voidptr_t)
    return behind_barrier(builder, address)
