"""Encoding a stream in pieces."""

import numpy as np

from neuraldec.codes.trellis import MOST_MEMORY
from neuraldec.runtime.core.model import Model


class StreamEncoder:
    """Carries a streaming code's register from one call to the next."""

    def __init__(self, invert: bool = False) -> None:
        self.invert = invert
        self._before = np.zeros(MOST_MEMORY, np.uint8)

    def __call__(self, model: Model, bits: np.ndarray) -> np.ndarray:
        if not model.context:
            return model.encode(bits, self.invert)
        symbols = model.encode(bits, self.invert, before=self._before)
        self._before = np.concatenate([self._before, bits.ravel()])[-MOST_MEMORY:]
        return symbols
