"""The symbol metric learns the LLR of a mix of channels; TinyTurbo then learns its weights."""

from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.channels import Channel, ChannelStream
from neuraldec.codes import ConvolutionalCode, TurboCode
from neuraldec.runtime.core.model import Tensors
from neuraldec.runtime.core.torch_backend import tensors_of
from neuraldec.training.recipe import Phase, Recipe, Rng, with_gradient
from neuraldec.training.turbo_evolution import TurboEvolution

SYMBOLS_A_STEP = 16384


class TrellisRecipe(Recipe):
    """`channel` lists channels joined by +. The first is drawn `usual` times as often.

    A metric that expects more impulses costs more where there are none. Without `snr_db`, a turbo
    code's weights are trained where its frames begin to fail.
    """

    DEFAULTS: ClassVar[dict[str, Any]] = dict(
        width=16,
        iterations=6,
        corrected=True,
        channel="awgn+radar+t",
        usual=10,
        snr_db=[],
        batch=256,
    )

    def set_up(self) -> None:
        self.is_turbo = self.family == "tinyturbo"
        if not self.request.code and not self.init:
            self.request = replace(self.request, code="lte" if self.is_turbo else "ccsds-k7")
        self.code = self.find_code(TurboCode if self.is_turbo else ConvolutionalCode)
        listed = [Channel.parse(text) for text in self.settings["channel"].split("+")]
        self.channels = listed[:1] * self.settings["usual"] + listed[1:]
        if self.is_turbo and not self.init and "iterations" not in self.request.settings:
            self.settings["iterations"] = self.code.usual_iterations
        self.build(["width", "iterations", "corrected"] if self.is_turbo else ["width"])

    @cached_property
    def _evolution(self) -> TurboEvolution:
        how = self.channels[0], self.settings["snr_db"], self.settings["batch"]
        return TurboEvolution(self.network, self.code, self.config["iterations"], *how)

    def carried_on(self, tensors: Tensors, phase: int) -> tuple[Tensors, int]:
        """The first releases had no correction."""
        return tensors_of(self.network) | tensors, phase

    def finish(self) -> None:
        if self.is_turbo:
            self._evolution.keep_within_limits()

    def phases(self) -> list[Phase]:
        metric = [p for name, p in self.network.metric.named_parameters() if name != "offset"]
        phases = [Phase("learn the symbol metric", 1000, 1e-2, self.metric_loss, metric)]
        if self.is_turbo:
            own = list(self._evolution.learned.values())
            phases.append(Phase("learn the weights", 600, 4e-3, self.weight_loss, own))
        return phases

    def metric_loss(self, rng: Rng, progress: float) -> Tensor:
        """Cross-entropy for single symbols; its root gives the rare errors of high SNRs a say."""
        losses = []
        for snr_db in rng.uniform(0, 4, 4) + np.arange(-4, 12, 4):
            ones = np.ones(SYMBOLS_A_STEP // 4 // len(self.channels), np.float32)
            y = np.concatenate([ChannelStream(c.at(snr_db), rng)(ones) for c in self.channels])
            llrs = self.network.metric(self.tensor(y), self.tensor(np.array(snr_db)))
            losses.append(functional.softplus(-llrs).mean().sqrt())
        return torch.stack(losses).mean()

    def weight_loss(self, rng: Rng, progress: float) -> Tensor:
        loss, gradients = self._evolution.loss_and_gradients(rng)
        parameters = list(self._evolution.learned.values())
        return with_gradient(loss, parameters, list(map(self.tensor, gradients)))
