"""Turbo decoding on the trellis: exact, max-log, or TinyTurbo."""

from functools import partial
from typing import Any

import numpy as np

from neuraldec.codes import TurboCode
from neuraldec.kernels.trellis import turbo
from neuraldec.runtime.levels import Levels, scaled
from neuraldec.runtime.metric import LearnedMetricModel
from neuraldec.runtime.model import Decoded, Model, Tensors, decide

STOP_ABOVE = 12.0  # a frame stops when two halves agree and no |LLR| is below this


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
        from neuraldec.runtime.torch_backend import run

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
    CODES = (TurboCode,)
    OPTIONS = ("iterations",)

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
