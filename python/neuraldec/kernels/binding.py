"""Passes NumPy arrays and numbers to the kernels."""

import ctypes
import operator
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from neuraldec.kernels.declarations import Converter, Declared, fields_of, parameters_of, size_of
from neuraldec.kernels.library import library

Record = ctypes.Structure

_SHORT_TYPES = {"f32*": "float", "i32*": "int32_t", "u8*": "uint8_t", "u64*": "uint64_t"}


def _struct_type(name: str, fields: list[Declared]) -> type[Record]:
    return type(name, (Record,), {"_fields_": [(field.name, field.c_type) for field in fields]})


def _filled(
    struct_type: type[Record], converters: Iterable[Converter], values: list[Any]
) -> Record:
    made = struct_type(*[convert(value) for convert, value in zip(converters, values, strict=True)])
    made.arrays = values  # keeps them alive
    return made


@cache
def _layout(name: str) -> tuple[type[Record], dict[str, Converter]]:
    fields = fields_of(name)
    struct_type = _struct_type(name, fields)
    if ctypes.sizeof(struct_type) != size_of(name):
        raise TypeError(f"ctypes and the compiler lay {name} out differently")
    return struct_type, {field.name: field.converter() for field in fields}


def struct(name: str, /, **values: Any) -> Record:
    """The C struct of this name, with a value for each of its fields."""
    struct_type, fields = _layout(name)
    if values.keys() != (names := fields.keys()):
        missing, unknown = sorted(names - values.keys()), sorted(values.keys() - names)
        raise TypeError(f"{name} lacks a value for {missing}, and has no field {unknown}")
    return _filled(struct_type, fields.values(), [values[field] for field in fields])


def record(signature: str, *values: Any) -> Record:
    """A struct from types such as "int f32*". `struct` is checked more closely."""
    fields = [
        Declared(f"f{i}", _SHORT_TYPES.get(kind, kind), kind in _SHORT_TYPES, True)
        for i, kind in enumerate(signature.split())
    ]
    return _filled(_struct_type("Record", fields), [f.converter() for f in fields], list(values))


def function(name: str, signature: str | None = None) -> Callable[..., None]:
    """The kernel of this name. The library is not loaded until it is called.

    Its types come from the library, so a `signature` is not needed, and not read.
    """

    @cache
    def resolve() -> tuple[Any, list[Converter]]:
        kernel, parameters = library()[name], parameters_of(name)
        kernel.argtypes = [parameter.c_type for parameter in parameters]
        return kernel, [parameter.converter() for parameter in parameters]

    def call(*values: Any) -> None:
        kernel, converters = resolve()
        if len(values) != len(converters):
            raise TypeError(f"{name} takes {', '.join(p.name for p in parameters_of(name))}")
        if kernel(*map(operator.call, converters, values)):
            raise MemoryError(f"{name} ran out of memory")

    return call
