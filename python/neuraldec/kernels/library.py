"""Finds and loads the kernels' shared library."""

import ctypes
import os
from functools import cache
from pathlib import Path

TARGETS = ("baseline", "avx2", "avx512", "avx512bf16")


def _open(name: str) -> ctypes.CDLL:
    folder = Path(os.environ.get("NEURALDEC_KERNELS") or Path(__file__).parent)
    path = folder / f"libneuraldec_{name}.so"
    if not path.exists():
        raise ImportError(f"{path} is missing: build the kernels with `pip install .` or cmake")
    return ctypes.CDLL(str(path))


@cache
def available_targets() -> tuple[str, ...]:
    """The SIMD targets that this processor runs, narrowest first."""
    return TARGETS[: _open("baseline").nd_cpu_level() + 1]


@cache
def target() -> str:
    """The target in use: the widest, unless NEURALDEC_SIMD names another."""
    name = os.environ.get("NEURALDEC_SIMD") or available_targets()[-1]
    if name not in available_targets():
        known = ", ".join(available_targets())
        raise ValueError(f"NEURALDEC_SIMD is {name!r}, but this processor runs only {known}")
    return name


@cache
def library() -> ctypes.CDLL:
    return _open(target())
