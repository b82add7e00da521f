"""The model file: safetensors, with everything but the weights as JSON in its metadata."""

import json
import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from neuraldec.common.files import replacing

FORMAT_VERSION = 1
MOST_BYTES = 1 << 30

_DTYPES = {"F64": "<f8", "F32": "<f4", "F16": "<f2", "BF16": "<u2"}
_JSON_FIELDS = ("code", "config", "training")


@dataclass(frozen=True, eq=False)
class Spec:
    """The contents of a model file: its family, its code, its network's sizes and its weights.

    `training` has the command, seed and CPU time of each run that led to these weights.
    """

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
    if not all(isinstance(value, str) for value in metadata.values()):
        raise ValueError("its metadata is not all text")
    if (version := metadata["format_version"]) != str(FORMAT_VERSION):
        newer = version.isdecimal() and int(version) > FORMAT_VERSION
        raise ValueError(
            f"format {version} {'needs a newer gr-neuraldec' if newer else 'is unknown'}"
        )
    tensors, body, end = {}, memoryview(data)[start:], 0
    for name, entry in sorted(header.items(), key=lambda item: item[1]["data_offsets"]):
        if entry["data_offsets"][0] != end:
            raise ValueError(f"{name} does not start where the tensor before it ends")
        first, end = entry["data_offsets"]
        if not all(type(number) is int and number >= 0 for number in (first, end, *entry["shape"])):
            raise ValueError(f"{name} has an impossible shape or offset")
        if end > len(body):
            raise ValueError(f"it is cut short in {name}")
        tensors[name] = _tensor(name, body[first:end], entry["dtype"], entry["shape"])
    if end != len(body):
        raise ValueError(f"{len(body) - end} bytes follow its last tensor")
    return metadata, tensors


def _tensor(name: str, data: memoryview, dtype: str, shape: list[int]) -> np.ndarray:
    if dtype not in _DTYPES:
        raise ValueError(f"{name} is of type {dtype}, not one of {', '.join(_DTYPES)}")
    if len(data) != math.prod(shape) * np.dtype(_DTYPES[dtype]).itemsize:
        raise ValueError(f"the bytes of {name} do not fill its shape")
    values: np.ndarray = np.frombuffer(data, _DTYPES[dtype]).reshape(shape)
    if dtype == "BF16":  # the upper half of a float32
        values = (values.astype(np.uint32) << np.uint32(16)).view(np.float32)
    with np.errstate(over="ignore", invalid="ignore"):
        values = values.astype(np.float32)
    if not np.isfinite(values).all():
        raise ValueError(f"{name} holds NaN or infinity")
    return values


def read_spec(path: str | os.PathLike[str]) -> Spec:
    try:
        if not Path(path).is_file() or Path(path).stat().st_size > MOST_BYTES:
            raise ValueError(f"it is not a regular file of at most {MOST_BYTES >> 20} MB")
        metadata, tensors = _parse(Path(path).read_bytes())
        code, config, training = (json.loads(metadata[name]) for name in _JSON_FIELDS)
        return Spec(metadata["family"], code, config, tensors, training)
    except (LookupError, TypeError, AttributeError, RecursionError, json.JSONDecodeError) as error:
        raise ValueError(
            f"{path} is not a usable model: its header is damaged ({error!r})"
        ) from None
    except ValueError as error:
        raise ValueError(f"{path} is not a usable model: {error}") from None
