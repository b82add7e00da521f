"""Viterbi and BCJR decoding, with a Gaussian or a learned metric."""

from functools import partial
from typing import Any

import numpy as np

from neuraldec.codes.convolutional import SETTLING_STEPS
from neuraldec.codes.trellis import TrellisPass
from neuraldec.common.moved import old_attribute
from neuraldec.kernels.trellis import bcjr, viterbi, viterbi_frames
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, scaled
from neuraldec.runtime.core.model import Decoded, Model, Tensors, decide
from neuraldec.runtime.decoders import turbo
from neuraldec.runtime.decoders.metric import LearnedMetricModel
from neuraldec.runtime.decoders.windows import windows_for

WINDOW = 1100
_OF_TURBO = "STOP_ABOVE", "decode_turbo", "TurboModel", "TinyTurboModel"


class ConvolutionalModel(Model):
    """Soft output from a Viterbi model is max-log BCJR's, whose signs are Viterbi's bits."""

    def _set_up(self) -> None:
        self.exact = self.family == "bcjr"
        if self.code.termination == "streaming":
            self.context = -(-SETTLING_STEPS // self.k)

    def _prepare(self, tensors: Tensors) -> Any:
        return None

    @property
    def metric_tables(self) -> np.ndarray | None:
        return None

    def symbol_llrs(self, y: np.ndarray, gain_noise: GainAndNoise, calm: Any = False) -> np.ndarray:
        return scaled(y, gain_noise.llr_scale, 1000)

    def posteriors(
        self, trellis_pass: TrellisPass, k: int, llrs: np.ndarray, precision: np.ndarray
    ) -> np.ndarray:
        if self.options.backend != "torch":
            return bcjr(trellis_pass.record, k, llrs, precision, self.exact)
        from neuraldec.models import trellis
        from neuraldec.runtime.core.torch_backend import run

        arrays = llrs, precision, np.zeros((len(llrs), k), np.float32)
        return run(
            partial(trellis.bcjr, trellis_pass, exact=self.exact), self.options.device, *arrays
        )

    def _decode(self, y: np.ndarray, gain_noise: GainAndNoise, output: str) -> Decoded:
        llrs, trellis_pass = self.symbol_llrs(y, gain_noise), self.code.passes[0]
        if self.exact or output == "llr" or self.options.backend == "torch":
            return Decoded(
                decide(self.posteriors(trellis_pass, self.k, llrs, gain_noise.precision), output)
            )
        code = self.code
        if (code.trellis.states, code.trellis.streams, code.feedback) == (
            64,
            2,
            None,
        ) and trellis_pass.starts_at_zero:
            return Decoded(viterbi_frames(tuple(code.polys), llrs, len(trellis_pass.bit), self.k))
        if self.code.termination == "tailbiting" or self.code.padding:
            llrs = llrs.take(trellis_pass.position, axis=1)
        windows = windows_for(len(trellis_pass.bit), WINDOW, SETTLING_STEPS)
        pinned = np.zeros((len(y), windows.count, 2), np.uint8)
        pinned[:, 0, 0], pinned[:, -1, 1] = trellis_pass.starts_at_zero, trellis_pass.ends_at_zero
        bits = viterbi(
            trellis_pass.record,
            windows.cut(llrs.reshape(len(y), len(trellis_pass.bit), -1)),
            pinned,
        )
        return Decoded(
            np.ascontiguousarray(windows.join(bits)[:, trellis_pass.margin :][:, : self.k])
        )


class LearnedViterbiModel(LearnedMetricModel, ConvolutionalModel):
    pass


def __getattr__(name: str) -> Any:
    """The turbo decoders were once here."""
    return getattr(turbo, name) if name in _OF_TURBO else old_attribute(__name__, name)
