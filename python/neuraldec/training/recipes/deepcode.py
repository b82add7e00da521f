"""Deepcode's encoder and decoder are trained together, and their statistics stored at the end."""

from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.codes import FeedbackCode
from neuraldec.codes.feedback import GROUPS
from neuraldec.training.recipe import Phase, Recipe, Rng

CALIBRATION_BATCHES, CALIBRATION_FRAMES = 50, 4000


class DeepcodeRecipe(Recipe):
    DEFAULTS: ClassVar[dict[str, Any]] = dict(
        encoder_hidden=24,
        hidden=24,
        layers=2,
        snr_db=0.0,
        feedback_snr_db=None,
        delay=1,
        peak=0.0,
        batch=256,
        rate=6e-3,
        pool=1,
    )

    def set_up(self) -> None:
        if self.request.code:
            raise ValueError("deepcode learns its own code, and takes no --code")
        self.code = FeedbackCode(delay=self.settings["delay"])
        names = "encoder_hidden", "hidden", "layers", "snr_db", "feedback_snr_db", "delay", "peak"
        self.build(names)

    def phases(self) -> list[Phase]:
        return [Phase("train both ends", 5000, self.settings["rate"], self.loss)]

    def _draw(self, rng: Rng, frames: int) -> tuple[Tensor, Tensor, Tensor]:
        """Bits, the channel's noise, and that noise as the encoder hears it."""

        def noise(snr_db: float) -> Tensor:
            drawn = rng.standard_normal((frames, self.code.steps, 3), np.float32)
            return self.tensor(drawn) * 10 ** (-snr_db / 20)

        forward, feedback_db = noise(self.settings["snr_db"]), self.settings["feedback_snr_db"]
        heard = forward if feedback_db is None else forward + noise(feedback_db)
        return self.tensor(rng.integers(0, 2, (frames, self.code.k))), forward, heard

    def loss(self, rng: Rng, progress: float) -> Tensor:
        network, batch = self.network, self.settings["batch"]
        bits, noise, heard = self._draw(rng, batch * self.settings["pool"])
        raw = network.raw(bits, heard)
        received = network.scaled(raw, *network.statistics(raw)) + noise
        weights = self.tensor(np.ones(batch))
        if self.settings["pool"] > 1:
            # Errors are rare, so frames are drawn by their loss and weighted back to the mean.
            with torch.no_grad():
                losses = self._frame_losses(received, bits).cpu().numpy().astype(float) + 1e-30
            chance = np.minimum(batch * (0.8 * losses / losses.sum() + 0.2 / len(losses)), 1)
            chosen = np.flatnonzero(rng.random(len(chance)) < chance)
            bits, received = bits[chosen], received[chosen]
            weights = self.tensor(1 / chance[chosen] / self.settings["pool"])
        return 100 * (weights * self._frame_losses(received, bits)).sum() / batch

    def _frame_losses(self, received: Tensor, bits: Tensor) -> Tensor:
        llrs = self.network(received)
        return functional.binary_cross_entropy_with_logits(llrs, bits, reduction="none").mean(1)

    @torch.no_grad()
    def finish(self) -> None:
        network, rng = self.network, np.random.default_rng([self.request.seed, 1 << 30])
        count = max(2, round(CALIBRATION_BATCHES * min(self.request.effort * 10, 1)))
        draws = (self._draw(rng, CALIBRATION_FRAMES) for _ in range(count))
        raw = torch.cat([network.raw(bits, heard) for bits, _, heard in draws])
        network.offset, network.amplitude = network.statistics(raw)
        power = network.scaled(raw, network.offset, network.amplitude).square().mean((0, 2))
        network.power = (
            power.new_zeros(GROUPS).index_add(0, network.groups, power) / network.groups.bincount()
        )
