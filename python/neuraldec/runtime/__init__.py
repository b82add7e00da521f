"""Loads models and runs them, on the native kernels or on torch."""

from functools import partial

from neuraldec.common.moved import old_attribute
from neuraldec.runtime.core.loading import load, shipped_models
from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.core.model_file import Spec

__all__ = ["Decoded", "Model", "Spec", "load", "shipped_models"]
__getattr__ = partial(old_attribute, __name__)
