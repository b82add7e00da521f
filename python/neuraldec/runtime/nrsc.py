"""N-RSC, and MIND built on it."""

from typing import Any

import numpy as np

from neuraldec.codes import ConvolutionalCode
from neuraldec.runtime.adaptive import AdaptiveModel
from neuraldec.runtime.levels import Levels, scaled
from neuraldec.runtime.model import Decoded, Model, Tensors, decide
from neuraldec.runtime.stages import SYMBOL_LIMIT, NativeStage, equalise, soft_features


class NrscModel(Model):
    CODES = (ConvolutionalCode,)
    FIXED_BY_TRAINING = ("polys", "feedback", "termination")
    BATCH_SYMBOLS = 1 << 16

    def _prepare(self, tensors: Tensors) -> Any:
        return tensors, NativeStage(tensors, "stage", self.config, self.reduced)

    def _decode(self, y: np.ndarray, levels: Levels, output: str) -> Decoded:
        y = scaled(y, levels.unit, SYMBOL_LIMIT)
        if self.options.backend == "torch":
            from neuraldec.runtime.torch_backend import run

            return Decoded(decide(run(self._weights, self.options.device, y), output))
        tensors, stage = self._weights
        steps = 2 * equalise(tensors, y).reshape(len(y), -1, self.code.trellis.streams)
        return Decoded(decide(4 * stage(soft_features(steps))[:, : self.k, 0], output))


class MindModel(AdaptiveModel, NrscModel):
    pass
