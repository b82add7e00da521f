"""N-RSC: a bidirectional GRU that decodes a convolutional code."""

from typing import Any

import numpy as np

from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, scaled
from neuraldec.runtime.core.model import Decoded, Model, Tensors, decide
from neuraldec.runtime.decoders.stages import SYMBOL_LIMIT, NativeStage, equalise, soft_features


class NrscModel(Model):
    BATCH_SYMBOLS = 1 << 16

    def _prepare(self, tensors: Tensors) -> Any:
        return tensors, NativeStage(tensors, "stage", self.config, self.reduced)

    def _decode(self, y: np.ndarray, gain_noise: GainAndNoise, output: str) -> Decoded:
        y = scaled(y, gain_noise.unit, SYMBOL_LIMIT)
        if self.options.backend == "torch":
            from neuraldec.runtime.core.torch_backend import run

            return Decoded(decide(run(self._weights, self.options.device, y), output))
        tensors, stage = self._weights
        steps = 2 * equalise(tensors, y).reshape(len(y), -1, self.code.trellis.streams)
        return Decoded(decide(4 * stage(soft_features(steps))[:, : self.k, 0], output))
