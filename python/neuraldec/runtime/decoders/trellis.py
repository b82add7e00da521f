"""Viterbi, BCJR and turbo decoding, with a Gaussian or a learned metric."""

from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuraldec.codes.convolutional import SETTLING_STEPS
from neuraldec.codes.trellis import Walk
from neuraldec.kernels.trellis import bcjr, turbo, viterbi
from neuraldec.runtime.core.levels import Levels, scaled
from neuraldec.runtime.core.model import Decoded, Model, Tensors, decide
from neuraldec.runtime.decoders.metric import LearnedMetricModel
from neuraldec.runtime.decoders.windows import windows_for

WINDOW = 1100
STOP_ABOVE = 12.0  # a frame stops when two halves agree and no |LLR| is below this


class ConvolutionalModel(Model):
    """Soft output from a Viterbi model is max-log BCJR's, whose signs are Viterbi's bits."""

    def _set_up(self) -> None:
        self.exact, self.walk = self.family == "bcjr", self.code.walks[0]
        if self.code.termination == "streaming":
            self.context = -(-SETTLING_STEPS // self.k)
            bit = np.pad(np.arange(self.k), SETTLING_STEPS, constant_values=-1)
            position = np.arange(len(bit) * self.code.trellis.streams).reshape(len(bit), -1)
            self.walk = Walk(self.code.trellis, bit, position, False, False, SETTLING_STEPS)

    def _prepare(self, tensors: Tensors) -> Any:
        return None

    def _symbol_llrs(self, y: np.ndarray, levels: Levels) -> np.ndarray:
        return scaled(y, levels.llr_scale, 1000)

    def _decode(self, y: np.ndarray, levels: Levels, output: str) -> Decoded:
        llrs, walk, precision = self._symbol_llrs(y, levels), self.walk, levels.precision
        if self.context:  # each frame with the end of the one before and the start of the next
            reach = SETTLING_STEPS * walk.trellis.streams
            stream = np.pad(llrs.ravel(), reach)
            llrs = sliding_window_view(stream, self.code.n + 2 * reach)[:: self.code.n].copy()
        if self.options.backend == "torch":
            from neuraldec.models import trellis
            from neuraldec.runtime.core.torch_backend import run

            arrays = llrs, precision, np.zeros((len(y), self.k), np.float32)
            soft = run(partial(trellis.bcjr, walk, exact=self.exact), self.options.device, *arrays)
            return Decoded(decide(soft, output))
        if self.exact or output == "llr":
            return Decoded(decide(bcjr(walk.record, self.k, llrs, precision, self.exact), output))
        if self.code.termination == "tailbiting":
            llrs = llrs.take(walk.position, axis=1)
        windows = windows_for(len(walk.bit), WINDOW, SETTLING_STEPS)
        pinned = np.zeros((len(y), windows.count, 2), np.uint8)
        pinned[:, 0, 0], pinned[:, -1, 1] = walk.starts_at_zero, walk.ends_at_zero
        bits = viterbi(walk.record, windows.cut(llrs.reshape(len(y), len(walk.bit), -1)), pinned)
        return Decoded(np.ascontiguousarray(windows.join(bits)[:, walk.margin :][:, : self.k]))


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
        walks = code.walks[0].record, code.walks[1].record
        llrs, halves = turbo(
            walks, code.k, z, precision, weights, exact, code.systematic, stop_above
        )
    return Decoded(decide(llrs, output), None, (halves + 1) // 2)


class TurboModel(Model):
    def _set_up(self) -> None:
        self.iterations = self.options.iterations or self.config.get("iterations", 6)

    def _prepare(self, tensors: Tensors) -> Any:
        return None

    def _symbol_llrs(self, y: np.ndarray, levels: Levels) -> np.ndarray:
        return scaled(y, levels.llr_scale, 1000)

    def _decode(self, y: np.ndarray, levels: Levels, output: str) -> Decoded:
        learned = self.tensors.get("weights", np.ones((2, 3), np.float32)).reshape(-1, 2, 3)
        weights = learned[np.minimum(np.arange(self.iterations), len(learned) - 1)].reshape(-1, 3)
        llrs = self._symbol_llrs(y, levels)
        return decode_turbo(self, llrs, levels.precision, weights, self.family == "turbo", output)


class TinyTurboModel(LearnedMetricModel, TurboModel):
    pass
