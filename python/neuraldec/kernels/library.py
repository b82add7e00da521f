"""Finds and loads the kernels' shared library."""

import ctypes
import os
from functools import cache
from pathlib import Path

TARGETS = ("baseline", "avx2", "avx512", "avx512bf16")


def _path(name: str) -> Path:
    folder = Path(os.environ.get("NEURALDEC_KERNELS") or Path(__file__).parent)
    return folder / f"libneuraldec_{name}.so"


def _open(name: str) -> ctypes.CDLL:
    if not (path := _path(name)).exists():
        raise ImportError(f"{path} is missing: build the kernels with `pip install .` or cmake")
    return ctypes.CDLL(str(path))


@cache
def available_targets() -> tuple[str, ...]:
    """The SIMD targets that were built and that this processor runs, narrowest first."""
    runnable = TARGETS[: _open("cpu").nd_cpu_level() + 1]
    if not (built := tuple(name for name in runnable if _path(name).exists())):
        raise ImportError("the kernels were built for another processor: install the package here")
    return built


@cache
def target() -> str:
    """The target in use: the widest, unless NEURALDEC_SIMD names another."""
    name = os.environ.get("NEURALDEC_SIMD") or available_targets()[-1]
    if name not in available_targets():
        known = ", ".join(available_targets())
        raise ValueError(
            f"NEURALDEC_SIMD is {name!r}, but this processor and build run only {known}"
        )
    return name


@cache
def library() -> ctypes.CDLL:
    return _open(target())
