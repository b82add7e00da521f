"""Loads models and runs them, on the native kernels or on torch."""

from neuraldec.runtime.loading import load, shipped_models
from neuraldec.runtime.model import Decoded, Model
from neuraldec.runtime.model_file import Spec

__all__ = ["Decoded", "Model", "Spec", "load", "shipped_models"]
