"""Viterbi, BCJR and turbo decoding, with a Gaussian or a learned metric."""

from functools import partial
from typing import Any

import numpy as np

from neuraldec.codes.convolutional import SETTLING_STEPS
from neuraldec.codes.trellis import TrellisPass
from neuraldec.kernels.trellis import bcjr, turbo, viterbi, viterbi_frames
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, scaled
from neuraldec.runtime.core.model import Decoded, Model, Tensors, decide
from neuraldec.runtime.decoders.metric import LearnedMetricModel
from neuraldec.runtime.decoders.windows import windows_for

WINDOW = 1100
STOP_ABOVE = 12.0  # a frame stops when two halves agree and no |LLR| is below this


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


def decode_turbo(
    model: Model,
    z: np.ndarray,
    precision: np.ndarray,
    weights: np.ndarray,
    exact: bool,
    output: str,
) -> Decoded:
    code, stop_above = model.code, STOP_ABOVE if model.options.early_stop else np.inf
    if model.options.backend == "torch":
        from neuraldec.models import trellis
        from neuraldec.runtime.core.torch_backend import run

        device, arrays = model.options.device, (z, precision, weights)
        every = np.array(run(partial(trellis.turbo, code, exact=exact), device, *arrays))
        sure = (every[1:] * np.sign(every[:-1])).min(axis=2) >= stop_above
        sure[-1] = True
        halves = sure.argmax(axis=0).astype(np.int32) + 2
        llrs = every[halves - 1, np.arange(len(z))]
    else:
        passes = code.passes[0].record, code.passes[1].record
        llrs, halves = turbo(
            passes, code.k, z, precision, weights, exact, code.systematic, stop_above
        )
    return Decoded(decide(llrs, output), None, (halves + 1) // 2)


class TurboModel(Model):
    def _set_up(self) -> None:
        self.iterations = self.options.iterations or self.config.get("iterations", 6)

    def _prepare(self, tensors: Tensors) -> Any:
        return None

    def symbol_llrs(self, y: np.ndarray, gain_noise: GainAndNoise) -> np.ndarray:
        return scaled(y, gain_noise.llr_scale, 1000)

    def _decode(self, y: np.ndarray, gain_noise: GainAndNoise, output: str) -> Decoded:
        learned = self.tensors.get("weights", np.ones((2, 3), np.float32)).reshape(-1, 2, 3)
        weights = learned[np.minimum(np.arange(self.iterations), len(learned) - 1)].reshape(-1, 3)
        llrs = self.symbol_llrs(y, gain_noise)
        return decode_turbo(
            self, llrs, gain_noise.precision, weights, self.family == "turbo", output
        )


class TinyTurboModel(LearnedMetricModel, TurboModel):
    pass
