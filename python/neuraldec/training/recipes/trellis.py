"""The symbol metric learns the LLR of a mix of channels; TinyTurbo then learns its weights."""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.channels import Channel, ChannelStream
from neuraldec.codes import ConvolutionalCode, TurboCode
from neuraldec.models.trellis import turbo
from neuraldec.training.data import draw_frames
from neuraldec.training.recipe import Phase, Recipe, Rng

SYMBOLS_A_STEP = 16384


class TrellisRecipe(Recipe):
    """`channel` lists channels joined by +. The first is drawn `usual` times as often.

    A metric that expects more impulses costs more where there are none.
    """

    DEFAULTS: ClassVar[dict[str, Any]] = dict(
        width=16, iterations=6, channel="awgn+radar+t", usual=10, snr_db=[-1.0, 1.0], batch=256
    )

    def set_up(self) -> None:
        self.is_turbo = self.family == "tinyturbo"
        if not self.request.code and not self.init:
            self.request = replace(self.request, code="lte" if self.is_turbo else "ccsds-k7")
        self.code = self.find_code(TurboCode if self.is_turbo else ConvolutionalCode)
        listed = [Channel.parse(text) for text in self.settings["channel"].split("+")]
        self.channels = listed[:1] * self.settings["usual"] + listed[1:]
        self.build(["width", "iterations"] if self.is_turbo else ["width"])

    def phases(self) -> list[Phase]:
        metric = [p for name, p in self.network.metric.named_parameters() if name != "offset"]
        phases = [Phase("learn the symbol metric", 1000, 1e-2, self.metric_loss, metric)]
        if self.is_turbo:
            phases.append(
                Phase("learn the weights", 200, 5e-3, self.weight_loss, [self.network.weights])
            )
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
        snr_db = rng.uniform(self.settings["snr_db"][0], self.settings["snr_db"][-1])
        bits, y = draw_frames(self.code, self.channels[0], [snr_db], self.settings["batch"], rng)
        llrs = self.network.metric(self.tensor(y), self.tensor(np.array(snr_db)))
        every = turbo(self.code, llrs, llrs.new_ones(len(y)), self.network.weights, exact=False)
        # Each whole iteration counts, so that the iteration count can be lowered at run time.
        # Cross-entropy would rather tame max-log's overconfidence than lower its error count.
        return 10 * torch.sigmoid(torch.stack(every[1::2]) * self.tensor(1 - 2.0 * bits)).mean()
