"""TurboAE's decoder."""

import numpy as np

from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, scaled
from neuraldec.runtime.core.model import Decoded
from neuraldec.runtime.decoders.deepturbo import IterativeModel
from neuraldec.runtime.decoders.stages import SYMBOL_LIMIT
from neuraldec.runtime.decoders.turbo import decode_turbo

TRELLIS_DAMPING = 0.9


class TurboAEModel(IterativeModel):
    """With decoder="trellis", exact BCJR stages on the learned code replace the neural ones."""

    def _decode(self, y: np.ndarray, gain_noise: GainAndNoise, output: str) -> Decoded:
        if self.options.decoder != "trellis":
            return super()._decode(y, gain_noise, output)
        weights = np.full((2 * self.iterations, 3), TRELLIS_DAMPING, np.float32)
        llrs = scaled(y, gain_noise.llr_scale, SYMBOL_LIMIT)
        return decode_turbo(self, llrs, gain_noise.precision, weights, True, output)
