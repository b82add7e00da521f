"""The model file: safetensors, with everything but the weights as JSON in its metadata."""

import json
import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from neuraldec.files import replacing

FORMAT_VERSION = 1
MOST_BYTES = 1 << 30

_DTYPES = {"F32": "<f4", "F16": "<f2"}
_JSON_FIELDS = ("code", "config", "training")


@dataclass(frozen=True, eq=False)
class Spec:
    """`training` has the command, seed and CPU time of each run that led to these weights."""

    family: str
    code: dict[str, Any]
    config: dict[str, Any]
    tensors: dict[str, np.ndarray] = field(default_factory=dict)
    training: list[dict[str, Any]] = field(default_factory=list)


def write_spec(path: str | os.PathLike[str], spec: Spec, half: bool = False) -> None:
    """`half` stores the large tensors as float16."""
    from safetensors.numpy import save

    metadata = {
        name: json.dumps(getattr(spec, name), separators=(",", ":")) for name in _JSON_FIELDS
    }
    metadata |= {"format_version": str(FORMAT_VERSION), "family": spec.family}
    tensors = {
        name: np.ascontiguousarray(value, np.float16 if half and value.size > 1024 else np.float32)
        for name, value in spec.tensors.items()
    }
    with replacing(path) as stream:
        stream.write(save(tensors, metadata))


def _parse(data: bytes) -> tuple[dict[str, str], dict[str, np.ndarray]]:
    # Read here rather than by the library, which Debian does not package: a cmake install can
    # then decode with nothing but GNU Radio's own NumPy.
    start = 8 + int.from_bytes(data[:8], "little")
    if data[8:9] != b"{":
        raise ValueError("it is not a safetensors file (pickled checkpoints are never loaded)")
    if start > len(data):
        raise ValueError("it is cut short")
    header = json.loads(data[8:start])
    metadata = header.pop("__metadata__", None) or {}
    if "format_version" not in metadata:
        raise ValueError("it is a safetensors file of some other program")
    if int(metadata["format_version"]) > FORMAT_VERSION:
        raise ValueError(f"format {metadata['format_version']} needs a newer gr-neuraldec")
    tensors = {}
    for name, entry in header.items():
        first, end = (start + offset for offset in entry["data_offsets"])
        dtype = np.dtype(_DTYPES[entry["dtype"]])
        if end > len(data) or end - first != math.prod(entry["shape"]) * dtype.itemsize:
            raise ValueError(f"it is cut short in {name}")
        tensors[name] = np.frombuffer(data[first:end], dtype).reshape(entry["shape"]).astype("f4")
        if not np.isfinite(tensors[name]).all():
            raise ValueError(f"{name} holds NaN or infinity")
    return metadata, tensors


def read_spec(path: str | os.PathLike[str]) -> Spec:
    try:
        if not Path(path).is_file() or Path(path).stat().st_size > MOST_BYTES:
            raise ValueError(f"it is not a regular file of at most {MOST_BYTES >> 20} MB")
        metadata, tensors = _parse(Path(path).read_bytes())
        code, config, training = (json.loads(metadata[name]) for name in _JSON_FIELDS)
        return Spec(metadata["family"], code, config, tensors, training)
    except (KeyError, TypeError, AttributeError, RecursionError, json.JSONDecodeError) as error:
        raise ValueError(
            f"{path} is not a usable model: its header is damaged ({error!r})"
        ) from None
    except ValueError as error:
        raise ValueError(f"{path} is not a usable model: {error}") from None
