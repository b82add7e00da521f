"""Deepcode's encoder and decoder are trained together, and their statistics stored at the end."""

from typing import Any, ClassVar, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.codes import FeedbackCode
from neuraldec.codes.feedback import GROUPS
from neuraldec.training.recipe import Phase, Recipe, Rng

CALIBRATION_BATCHES, CALIBRATION_FRAMES = 50, 4000


class _Draw(NamedTuple):
    bits: Tensor
    noise: Tensor  # of the forward channel, (frames, steps, 3)
    heard: Tensor  # that noise through passive feedback
    report_noise: Tensor | None  # on active feedback, (frames, steps, 2)


class DeepcodeRecipe(Recipe):
    DEFAULTS: ClassVar[dict[str, Any]] = dict(
        encoder_hidden=24,
        hidden=24,
        layers=2,
        snr_db=0.0,
        feedback_snr_db=None,
        delay=1,
        peak=0.0,
        active=0,
        batch=256,
        rate=6e-3,
        pool=1,
    )

    def set_up(self) -> None:
        if self.request.code:
            raise ValueError("deepcode learns its own code, and takes no --code")
        self.code, self.active = FeedbackCode(delay=self.settings["delay"]), self.settings["active"]
        if self.active and self.settings["feedback_snr_db"] is None:
            raise ValueError("active feedback is for noisy feedback: set feedback_snr_db")
        names = "encoder_hidden", "hidden", "layers", "snr_db", "feedback_snr_db", "delay", "peak"
        self.build([*names, "active"] if self.active else names)

    def phases(self) -> list[Phase]:
        both = Phase("train both ends", 5000, self.settings["rate"], self.loss)
        if not self.active or (self.init and self.init.config.get("active")):
            return [both]
        link = [*self.network.reporter.parameters(), *self.network.reader.parameters()]
        return [Phase("learn to report", 2000, 1e-2, self.report_loss, link), both]

    def _draw(self, rng: Rng, frames: int) -> _Draw:
        def noise(snr_db: float, symbols: int = 3) -> Tensor:
            drawn = rng.standard_normal((frames, self.code.steps, symbols), np.float32)
            return self.tensor(drawn) * 10 ** (-snr_db / 20)

        forward, feedback_db = noise(self.settings["snr_db"]), self.settings["feedback_snr_db"]
        heard = forward if feedback_db is None else forward + noise(feedback_db)
        bits = self.tensor(rng.integers(0, 2, (frames, self.code.k)))
        return _Draw(bits, forward, heard, noise(feedback_db, 2) if self.active else None)

    def _uncoded(self, bits: Tensor) -> Tensor:
        """As they would be sent, with the powers that the weights give each stream."""
        network = self.network
        sizes = (network.stream_weights * network.position_weights)[network.groups]
        signs = 2 * functional.pad(bits, (0, 1)) - 1
        return signs * sizes[:, 0] / sizes.square().mean().sqrt()

    def _report_statistics(self, uncoded: Tensor, raw: Tensor) -> tuple[Tensor, Tensor]:
        """Passive feedback has a power of 1 + σ². Neither reports nor the whole have more."""
        parities = (3 - uncoded.square().mean()) / 2
        power = 1 + 10 ** (-self.settings["snr_db"] / 10) - (parities - 1).relu()
        offset = raw.mean((0, 1))
        return offset, (power / ((raw - offset).square().mean() + 1e-12)).sqrt()[None]

    def _heard(self, draw: _Draw, stored: bool = False) -> Tensor:
        """The noise as the encoder knows it. `stored` goes by the stored statistics."""
        if draw.report_noise is None:
            return draw.heard
        network, uncoded = self.network, self._uncoded(draw.bits)
        if stored:
            sizes = network.amplitude[network.groups, 0]
            report = network.report(uncoded.sign() * sizes.abs() + draw.noise[..., 0])
        else:
            raw = network.raw_report(uncoded + draw.noise[..., 0])
            offset, amplitude = self._report_statistics(uncoded, raw)
            report = (raw - offset) * amplitude
        first = network.read(draw.bits, report + draw.report_noise)
        return torch.cat([first[..., None], draw.heard[..., 1:]], -1)

    def report_loss(self, rng: Rng, progress: float) -> Tensor:
        draw = self._draw(rng, 64)
        return functional.mse_loss(self._heard(draw)[..., 0], draw.noise[..., 0]).log()

    def loss(self, rng: Rng, progress: float) -> Tensor:
        network, batch = self.network, self.settings["batch"]
        draw = self._draw(rng, batch * self.settings["pool"])
        bits, raw = draw.bits, network.raw(draw.bits, self._heard(draw))
        received = network.scaled(raw, *network.statistics(raw)) + draw.noise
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

    def _store_statistics(self, draws: list[_Draw], stored: bool) -> None:
        network = self.network
        raw = torch.cat([network.raw(draw.bits, self._heard(draw, stored)) for draw in draws])
        network.offset, network.amplitude = network.statistics(raw)
        power = network.scaled(raw, network.offset, network.amplitude).square().mean((0, 2))
        network.power = (
            power.new_zeros(GROUPS).index_add(0, network.groups, power) / network.groups.bincount()
        )

    @torch.no_grad()
    def finish(self) -> None:
        network, rng = self.network, np.random.default_rng([self.request.seed, 1 << 30])
        count = max(2, round(CALIBRATION_BATCHES * min(self.request.effort * 10, 1)))
        draws = [self._draw(rng, CALIBRATION_FRAMES) for _ in range(count)]
        self._store_statistics(draws, stored=False)
        if self.active:
            signs = torch.cat([self._uncoded(draw.bits).sign() for draw in draws])
            uncoded = signs * network.amplitude[network.groups, 0].abs()
            noise = torch.cat([draw.noise[..., 0] for draw in draws])
            raw = torch.cat([network.raw_report(y) for y in (uncoded + noise).split(4000)])
            network.report_offset, network.report_amplitude = self._report_statistics(uncoded, raw)
            self._store_statistics(draws, stored=True)
