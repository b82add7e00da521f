"""Holds a model file against its family's schema, before any of it reaches a kernel."""

from dataclasses import replace
from typing import Any

import numpy as np

from neuraldec.codes import code_from_config
from neuraldec.codes.stored import check_description
from neuraldec.common.kinds import Real, Text, Whole, checked_fields
from neuraldec.families import FAMILIES
from neuraldec.runtime.core.model_file import Spec

LARGEST_WEIGHT = 1e9  # far above any trained one, and its square is still a float32
_RUN = {"command": Text(), "seed": Whole(-(2**63), 2**63), "cpu_seconds": Real(0, 1e15)}


def validated(spec: Spec, source: str) -> tuple[Spec, Any]:
    """The spec with its config's numbers in their proper types, and its code."""
    try:
        return _validated(spec)
    except ValueError as error:
        raise ValueError(f"{source} is not a usable model: it is damaged: {error}") from None


def _validated(spec: Spec) -> tuple[Spec, Any]:
    family = FAMILIES[spec.family]
    if not (schema := family.schema):
        raise ValueError(f"{spec.family} is a classical decoder, which has no file")
    config = checked_fields("its config", spec.config, schema.fields)
    if not isinstance(spec.training, list):
        raise ValueError("its training record is not a list")
    for run in spec.training:
        checked_fields("its training record", run, _RUN)
    code = code_from_config(check_description(spec.code))
    if not isinstance(code, family.codes):
        raise ValueError(f"{spec.family} cannot decode a {type(code).__name__}")
    _check_tensors(spec.tensors, schema.shapes(config, code))
    if schema.check:
        schema.check(config, code, spec.tensors)
    return replace(spec, config=config), code


def _check_tensors(tensors: dict[str, np.ndarray], shapes: dict[str, tuple[int, ...]]) -> None:
    for name, shape in shapes.items():
        if name not in tensors:
            raise ValueError(f"the tensor {name} is missing")
        if tensors[name].shape != shape:
            raise ValueError(f"the tensor {name} is {tensors[name].shape}, but should be {shape}")
        if not abs(tensors[name]).max() <= LARGEST_WEIGHT:
            raise ValueError(f"the tensor {name} holds NaN, or a value beyond {LARGEST_WEIGHT:g}")
    for name in tensors.keys() - shapes.keys():
        if "/" not in name:  # which marks a checkpoint's optimiser state
            raise ValueError(f"the tensor {name} has no place in a network of its sizes")
