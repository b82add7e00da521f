"""Passes NumPy arrays and numbers to the kernels."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from neuraldec.kernels.library import library

Record = ctypes.Structure

_SCALARS: dict[str, Any] = {"int": ctypes.c_int, "float": ctypes.c_float}
_ARRAYS: dict[str, Any] = {"f32*": np.float32, "i32*": np.int32, "u8*": np.uint8, "u64*": np.uint64}


def _argument(kind: str, value: Any) -> Any:
    if kind == "int":
        return int(value)
    if kind == "float" or value is None:
        return value
    if kind == "record":
        return ctypes.addressof(value)
    if value.dtype != _ARRAYS[kind] or not value.flags.c_contiguous:
        raise TypeError(f"a kernel wants a contiguous {kind} array, not this {value.dtype} one")
    return value.ctypes.data


@cache
def _record_type(signature: str) -> type[Record]:
    kinds = signature.split()
    fields = [(f"f{i}", _SCALARS.get(kind, ctypes.c_void_p)) for i, kind in enumerate(kinds)]
    return type("Record", (Record,), {"_fields_": fields})


def record(signature: str, *values: Any) -> Record:
    """A C struct of these values, which keeps its arrays alive."""
    pairs = zip(signature.split(), values, strict=True)
    made = _record_type(signature)(*(_argument(*pair) for pair in pairs))
    made.arrays = values
    return made


def function(name: str, signature: str) -> Callable[..., None]:
    """The kernel of this name. The library is not loaded until it is called."""
    kinds = signature.split()

    @cache
    def resolve() -> Any:
        kernel = library()[name]
        kernel.argtypes = [_SCALARS.get(kind, ctypes.c_void_p) for kind in kinds]
        return kernel

    def call(*values: Any) -> None:
        if resolve()(*(_argument(*pair) for pair in zip(kinds, values, strict=True))):
            raise MemoryError(f"{name} ran out of memory")

    return call
