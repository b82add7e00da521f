"""The front end's file: its network, and its channel estimate. A model's file may carry both."""

import os
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from neuraldec.families import FAMILIES, FRONT_END
from neuraldec.families.front_end import SHAPES
from neuraldec.runtime.core.loading import PRETRAINED
from neuraldec.runtime.core.model import Model, Tensors
from neuraldec.runtime.core.model_file import Spec, read_spec, write_spec
from neuraldec.runtime.front_end.channel_estimation import FILTER_REACH
from neuraldec.runtime.front_end.equaliser import ChannelEstimate

SHIPPED = PRETRAINED / "front_end" / "front-end.safetensors"
PREFIX = "front_end/"  # in a model's file, whose readers pass over names with a slash
LARGEST = 1e6


class Stored(NamedTuple):
    network: Tensors
    estimate: ChannelEstimate | None = None
    level: float = 0.0

    def tensors(self) -> Tensors:
        if not (estimate := self.estimate):
            return self.network
        return self.network | {
            "link.response": estimate.response.taps,
            "link.offset": estimate.offset,
            "link.noise": estimate.noise,
            "link.has_pulses": np.array([estimate.has_pulses]),
            "link.level": np.array([self.level]),
        }


def _estimate(tensors: Tensors) -> ChannelEstimate:
    response, noise = tensors["link.response"], tensors["link.noise"].astype(float)
    planes = len(response)
    if not (planes in (1, 2) and response.shape[:-1] == (planes, planes) and noise.ndim == 2):
        raise ValueError("its channel is neither real nor complex")
    length, spread = len(noise) // planes, response.shape[2]
    if (
        noise.shape != (planes * length,) * 2
        or not (length % 2 and spread % 2 and spread <= length <= 2 * FILTER_REACH + 1)
        or tensors["link.offset"].shape != (planes, 1)
    ):
        raise ValueError("the sizes of its channel do not fit each other")
    if not abs(response).max() > 1e-6 or np.linalg.eigvalsh(noise)[0] < -1e-5 * abs(noise).max():
        raise ValueError("its channel has no signal, or a noise of negative power")
    return ChannelEstimate(
        response, tensors["link.offset"], noise, bool(tensors["link.has_pulses"].item())
    )


def _checked(tensors: Tensors, source: Any) -> Stored:
    try:
        for name, shape in SHAPES.items():
            if tensors[name].shape != shape:
                raise ValueError(f"the tensor {name} is {tensors[name].shape}, not {shape}")
        for name, value in tensors.items():
            if name != "link.level" and "/" not in name and abs(value).max() > LARGEST:
                raise ValueError(f"the tensor {name} holds a value beyond {LARGEST:g}")
        network = {name: tensors[name] for name in SHAPES}
        if "link.response" not in tensors:
            return Stored(network)
        return Stored(network, _estimate(tensors), abs(tensors["link.level"].item()))
    except KeyError as error:
        raise ValueError(f"{source} is not a usable front end: it lacks {error}") from None
    except (ValueError, TypeError) as error:
        raise ValueError(f"{source} is not a usable front end: {error}") from None


def carried_by(tensors: Tensors, source: Any) -> Stored | None:
    own = {name[len(PREFIX) :]: value for name, value in tensors.items() if name.startswith(PREFIX)}
    return _checked(own, source) if own else None


def read_stored(path: str | os.PathLike[str]) -> Stored:
    if not os.path.exists(path := os.path.expanduser(path)):
        raise FileNotFoundError(f"front_end is True, False or a file, and there is no {path!r}")
    spec = read_spec(path)
    if spec.family == FRONT_END:
        return _checked(spec.tensors, path)
    if not (stored := carried_by(spec.tensors, path)):
        raise ValueError(f"{path} is a model without a front end")
    return stored


@cache
def shipped() -> Stored:
    return read_stored(SHIPPED)


def write_stored(path: str | os.PathLike[str], stored: Stored, model: Model | None) -> None:
    """With the model, unless that is a classical decoder, which has no file."""
    if not model or not FAMILIES[model.family].recipe:
        return write_spec(path, Spec(FRONT_END, {}, {}, stored.tensors()))
    tensors = {name: value for name, value in model.tensors.items() if not name.startswith(PREFIX)}
    tensors |= {PREFIX + name: value for name, value in stored.tensors().items()}
    write_spec(path, replace(model.spec, code=model.code.config(), tensors=tensors))
