"""N-RSC learns BCJR's posteriors, computed with the channel's true noise density."""

from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.codes import ConvolutionalCode
from neuraldec.kernels.trellis import bcjr
from neuraldec.training.data import draw_frames
from neuraldec.training.recipe import Phase, Recipe, Rng


class NrscRecipe(Recipe):
    DEFAULT_CODE = "rsc-757"
    DEFAULTS: ClassVar[dict[str, Any]] = dict(
        hidden=24,
        layers=2,
        mixing=0,
        batch=64,
        rate=1e-2,
        channel="awgn",
        snr_db=[-0.5, 5.0],
        teacher_snr_db=2.0,
        polys=None,
        feedback=None,
    )

    def set_up(self) -> None:
        polys, feedback = self.settings["polys"], self.settings["feedback"]
        self.code = self.find_code(ConvolutionalCode, polys=polys, feedback=feedback, k=100)
        self.build(["hidden", "layers", "mixing"])

    def phases(self) -> list[Phase]:
        return [Phase("imitate BCJR", 8000, self.settings["rate"], self.loss)]

    def loss(self, rng: Rng, progress: float) -> Tensor:
        _, y = draw_frames(
            self.code, self.channel, self.settings["snr_db"], self.settings["batch"], rng
        )
        # The network is not told the SNR, so one fixed SNR gives it a target free of noise.
        llrs = self.channel.at(self.settings["teacher_snr_db"]).llr(y)
        target = self.tensor(
            bcjr(self.code.passes[0].record, self.code.k, llrs, np.ones_like(y[:, 0]))
        )
        return 10 * functional.mse_loss(
            torch.tanh(self.network(self.tensor(y)) / 4), torch.tanh(target / 4)
        )
