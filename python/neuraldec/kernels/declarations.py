"""Reads the C declarations that lib/core/kernel.h's macros put into the library."""

import ctypes
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from neuraldec.kernels.library import library

Converter = Callable[[Any], Any]

_NO_BYTES = ctypes.c_char * 0
_NUMBERS: dict[str, Any] = {"int": ctypes.c_int, "float": ctypes.c_float}
_ELEMENTS: dict[str, Any] = {
    "float": np.float32,
    "double": np.float64,
    "int16_t": np.int16,
    "int32_t": np.int32,
    "uint8_t": np.uint8,
    "uint64_t": np.uint64,
}


class Declared(NamedTuple):
    """A kernel's parameter, or a struct's field."""

    name: str
    base: str
    pointer: bool
    constant: bool

    @property
    def c_type(self) -> Any:
        return ctypes.c_void_p if self.pointer else _NUMBERS[self.base]

    def converter(self) -> Converter:
        """It runs for every argument of every call, so what can be is settled here."""
        if not self.pointer:
            return int if self.base == "int" else float
        name, base, constant = self.name, self.base, self.constant
        dtype, addressof, view = (
            np.dtype(_ELEMENTS.get(base)),
            ctypes.addressof,
            _NO_BYTES.from_buffer,
        )

        # Floats may come as complex64. A caller's own `.view` would let complex128 through too.
        pairs = np.dtype(np.complex64) if base == "float" else dtype

        def of_struct(value: Any) -> int | None:
            if type(value).__name__ != base:
                if value is None:
                    return None
                if not _is_record_like(base, value):
                    raise TypeError(f"{name} must be a {base}, not {type(value).__name__}")
            return addressof(value)

        def of_array(value: Any) -> int | None:
            if value is None:
                return None
            if value.dtype is dtype or value.dtype is pairs:
                try:  # several times quicker than value.ctypes
                    return addressof(view(value))
                except (TypeError, ValueError):
                    pass
            if value.dtype not in (dtype, pairs) or not value.flags.c_contiguous:
                raise TypeError(
                    f"{name} must be a contiguous array of {base}, not this {value.dtype} one"
                )
            if not (constant or value.flags.writeable):
                raise TypeError(f"a kernel writes to {name}, but the array is read-only")
            return value.ctypes.data

        return of_array if base in _ELEMENTS else of_struct


def _is_record_like(struct: str, value: Any) -> bool:
    """A struct from `record` has no name, so only its size can be checked."""
    return type(value).__name__ == "Record" and ctypes.sizeof(value) == size_of(struct)


def _text(symbol: str) -> str:
    return ctypes.string_at(ctypes.addressof(ctypes.c_char.in_dll(library(), symbol))).decode()


def _parse(declarations: list[str]) -> list[Declared]:
    declared = []
    for text in filter(None, map(str.strip, declarations)):
        if not (parts := re.fullmatch(r"(const )?(\w+)(\*?) (\w+(?:, \w+)*)", text)):
            raise TypeError(f"the binding cannot pass {text!r}")
        constant, base, star, names = parts.groups()
        declared += [Declared(name, base, bool(star), bool(constant)) for name in names.split(", ")]
    return declared


def parameters_of(kernel: str) -> list[Declared]:
    return _parse(_text(f"{kernel}_parameters").split(","))


def fields_of(struct: str) -> list[Declared]:
    return _parse(_text(f"nd_{struct}_fields").split(";"))


def size_of(struct: str) -> int:
    return ctypes.c_int.in_dll(library(), f"nd_{struct}_size").value
