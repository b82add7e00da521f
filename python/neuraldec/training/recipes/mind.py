"""MIND: multi-task training over a set of channels, then first-order MAML over the same set."""

from dataclasses import replace
from typing import Any, ClassVar

import torch
from torch import Tensor

from neuraldec.channels import Channel
from neuraldec.runtime.adapting.pilot_frames import Pilots
from neuraldec.runtime.adapting.steps import descend, pilot_losses
from neuraldec.training.data import draw_frames
from neuraldec.training.recipe import Phase, Recipe, Rng, with_gradient
from neuraldec.training.recipes.deepturbo import NeuralTurboRecipe
from neuraldec.training.recipes.nrsc import NrscRecipe

CHANNEL_SETS = {
    "paper": "awgn+t:nu=5+t:nu=3+radar:sigma2=2+radar:sigma2=3.5+radar:sigma2=5",
    "diverse": "awgn+t:nu=2.5+t:nu=3+"
    + "+".join(f"radar:p={p},sigma2={s}" for p in (0.05, 0.2) for s in (2, 10, 100)),
}
TAPS = 5

# meta=false spends the same steps without the inner one: the multi-task baseline, or with a
# single channel, a decoder fully tuned on it.
_DEFAULTS = dict(channel="paper", meta=True, tasks=2, pilots=48)


class _MetaLearning(Recipe):
    """`channel` is a set's name, or channels joined by +."""

    def build(self, names: Any, structure: Any = None, **config: Any) -> None:
        listed = CHANNEL_SETS.get(self.settings["channel"], self.settings["channel"])
        self.channels = [Channel.parse(text) for text in listed.split("+")]
        self.task = self.channels[0]
        super().build(names, structure, taps=TAPS, **config)

    @property
    def channel(self) -> Channel:
        return self.task

    def over_tasks(self, phase: Phase) -> Phase:
        def loss(rng: Rng, progress: float) -> Tensor:
            self.task = self.channels[rng.integers(len(self.channels))]
            return phase.loss(rng, progress)

        return replace(phase, name="multi-task", loss=loss)

    def outer_loss(self, rng: Rng, snr_db: float) -> Tensor:
        raise NotImplementedError

    def pilots(self, rng: Rng, snr_db: float, frames: int) -> Pilots:
        bits, y = draw_frames(self.code, self.task, [snr_db], frames, rng)
        return Pilots(y, bits, y[:, :0], y[:, :0])

    def meta_loss(self, rng: Rng, progress: float) -> Tensor:
        """Its gradient is the outer loss's at the adapted weights, which is first-order MAML."""
        parameters, settings = list(self.network.parameters()), self.settings
        start = [p.detach().clone() for p in parameters]
        value, totals = 0.0, [torch.zeros_like(p) for p in parameters]
        for _ in range(settings["tasks"]):
            self.task = self.channels[rng.integers(len(self.channels))]
            snr_db = rng.uniform(settings["meta_snr_db"][0], settings["meta_snr_db"][-1])
            if settings["meta"]:
                descend(self.network, self.pilots(rng, snr_db, settings["pilots"]))
            loss = self.outer_loss(rng, snr_db) / settings["tasks"]  # on other frames
            value += loss.item()
            with torch.no_grad():
                gradients = torch.autograd.grad(loss, parameters)
                for p, first, total, gradient in zip(
                    parameters, start, totals, gradients, strict=True
                ):
                    total += gradient
                    p.copy_(first)
        return with_gradient(value, parameters, totals)

    def meta_phase(self) -> Phase:
        name = "meta-train" if self.settings["meta"] else "train end to end"
        return Phase(name, self.settings["meta_steps"], self.settings["meta_rate"], self.meta_loss)


class MindRecipe(_MetaLearning, NrscRecipe):
    DEFAULTS: ClassVar[dict[str, Any]] = (
        NrscRecipe.DEFAULTS
        | _DEFAULTS
        | dict(
            imitate_steps=2500, rate=3e-3, meta_steps=400, meta_rate=3e-4, meta_snr_db=[0.0, 4.0]
        )
    )

    def phases(self) -> list[Phase]:
        settings, stage = self.settings, self.network.stage.parameters()
        imitate = Phase("", settings["imitate_steps"], settings["rate"], self.loss, stage)
        return [self.over_tasks(imitate), self.meta_phase()]

    def outer_loss(self, rng: Rng, snr_db: float) -> Tensor:
        return (
            10 * pilot_losses(self.network, self.pilots(rng, snr_db, self.settings["batch"])).mean()
        )


class MindTurboRecipe(_MetaLearning, NeuralTurboRecipe):
    DEFAULTS: ClassVar[dict[str, Any]] = (
        NeuralTurboRecipe.DEFAULTS
        | _DEFAULTS
        | dict(
            imitate_steps=4000,
            imitate_rate=3e-3,
            batch=48,
            pilots=32,
            meta_steps=100,
            meta_rate=1e-4,
            meta_snr_db=[-1.0, 1.5],
        )
    )

    def phases(self) -> list[Phase]:
        imitate = replace(super().phases()[0], steps=self.settings["imitate_steps"])
        return [self.over_tasks(imitate), self.meta_phase()]

    def outer_loss(self, rng: Rng, snr_db: float) -> Tensor:
        bits, y = self.hard_frames(rng, [snr_db], self.settings["batch"])
        return self.posterior_loss(self.tensor(y), self.tensor(bits))
