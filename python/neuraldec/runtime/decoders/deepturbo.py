"""The neural turbo decoder: NeuralBCJR, DeepTurbo, TurboAE, and MIND built on the first."""

from collections.abc import Callable
from typing import Any

import numpy as np

from neuraldec import kernels
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, scaled
from neuraldec.runtime.core.model import Decoded, Model, Tensors, decide
from neuraldec.runtime.decoders.stages import (
    SOFT_LIMIT,
    SYMBOL_LIMIT,
    NativeStage,
    equalise,
    soft_features,
)

STOP_ABOVE = 7.0  # a frame stops when two halves agree and no |LLR| is below this

_inputs, _outputs = kernels.function("nd_stage_inputs"), kernels.function("nd_stage_outputs")

HalfIteration = Callable[[int, np.ndarray, np.ndarray], Any]


class IterativeModel(Model):
    BATCH_SYMBOLS = 1 << 16

    def _set_up(self) -> None:
        self.iterations = self.options.iterations or self.config["iterations"]
        self._orders = [self._order_of(trellis_pass) for trellis_pass in self.code.stage_passes]

    def _order_of(self, trellis_pass: Any) -> kernels.Record:
        step_of_bit = (
            np.argsort(trellis_pass.bit[trellis_pass.margin :][: self.k]) + trellis_pass.margin
        )
        return kernels.struct(
            "StageOrder",
            k=self.k,
            steps=len(trellis_pass.bit),
            features=self.config["features"],
            limit=SOFT_LIMIT,
            bit_of_step=(trellis_pass.bit % self.k).astype(np.int32),
            step_of_bit=step_of_bit.astype(np.int32),
        )

    def _prepare(self, tensors: Tensors) -> Any:
        names = [f"stages.{i}" for i in range(self.config["stages"])]
        return tensors, [NativeStage(tensors, name, self.config, self.reduced) for name in names]

    def _on_kernels(self, y: np.ndarray) -> tuple[list[np.ndarray], HalfIteration]:
        tensors, stages = self._weights
        passes, count = self.code.stage_passes, len(stages)

        def half_iteration(half: int, observed: np.ndarray, prior: np.ndarray) -> Any:
            stage = stages[half if half < count else max(count - 2 + half % 2, 0)]
            order, (frames, steps, width) = self._orders[half % 2], observed.shape
            x = np.empty((frames, steps, width + 1 + prior.shape[2]), np.float32)
            posterior = np.empty(prior.shape[:2], np.float32)
            _inputs(order, observed, width, prior, frames, x)
            _outputs(order, stage(x), frames, prior, posterior)
            return prior, posterior

        y = 2 * equalise(tensors, y)
        return [
            soft_features(y.take(trellis_pass.position, axis=1)) for trellis_pass in passes
        ], half_iteration

    def _on_torch(self, y: np.ndarray) -> tuple[list[np.ndarray], HalfIteration]:
        from neuraldec.runtime.core.torch_backend import run

        network, device = self._weights, self.options.device

        def half_iteration(half: int, *arrays: np.ndarray) -> Any:
            return run(lambda *both: network.half_iteration(half, *both), device, *arrays)

        return run(network.observe, device, y), half_iteration

    def _decode(self, y: np.ndarray, gain_noise: GainAndNoise, output: str) -> Decoded:
        start = self._on_torch if self.options.backend == "torch" else self._on_kernels
        observed, half_iteration = start(scaled(y, gain_noise.unit, SYMBOL_LIMIT))
        prior = np.zeros((len(y), self.k, self.config["features"]), np.float32)
        llrs, used = np.zeros((len(y), self.k), np.float32), np.zeros(len(y), np.int32)
        running = np.arange(len(y))
        for half in range(2 * self.iterations):
            prior, posterior = half_iteration(half, observed[half % 2], prior)
            unsure = (posterior * np.sign(llrs[running])).min(axis=1) < STOP_ABOVE
            llrs[running], used[running] = posterior, half // 2 + 1
            if self.options.early_stop and not unsure.all():
                running, prior = running[unsure], prior[unsure]
                observed = [part[unsure] for part in observed]
                if not len(running):
                    break
        return Decoded(decide(llrs, output), None, used)
