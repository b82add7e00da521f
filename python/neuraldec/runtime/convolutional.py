"""Viterbi and BCJR decoding of convolutional codes, with a Gaussian or a learned metric."""

from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuraldec.codes import ConvolutionalCode
from neuraldec.codes.convolutional import SETTLING_STEPS
from neuraldec.codes.trellis import Walk
from neuraldec.kernels.trellis import bcjr, viterbi
from neuraldec.runtime.levels import Levels, scaled
from neuraldec.runtime.metric import LearnedMetricModel
from neuraldec.runtime.model import Decoded, Model, Tensors, decide
from neuraldec.runtime.windows import windows_for

WINDOW = 1100


class ConvolutionalModel(Model):
    """Soft output from a Viterbi model is max-log BCJR's, whose signs are Viterbi's bits."""

    CODES = (ConvolutionalCode,)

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
            from neuraldec.runtime.torch_backend import run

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
