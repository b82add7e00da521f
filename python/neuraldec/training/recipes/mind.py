"""MIND: multi-task training over a set of channels, then MAML on those with faults added.

The inner step is differentiated exactly for the equaliser, and to first order for the network.
"""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor

from neuraldec.channels import Channel
from neuraldec.runtime.adapting.equaliser_step import stepped
from neuraldec.runtime.adapting.pilot_frames import Pilots
from neuraldec.runtime.adapting.steps import on_device, pilot_losses, step_network
from neuraldec.runtime.core.model import Tensors
from neuraldec.runtime.core.torch_backend import tensors_of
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
# The gain takes pulses out from the start. Were that left to the network, which would know a pulse
# by its size, then shrinking pulses would first make things worse.
FIRST_KNOTS = 0.0, -0.3, -1.8, -3.5

# meta=false spends the same steps without the inner one: the multi-task baseline, or with a
# single channel, a decoder fully tuned on it.
_DEFAULTS = dict(channel="paper", meta=True, tasks=2, pilots=48, faults=0.6, size_steps=300)
INNER_STEPS = 1, 1, 2, 4  # so that the step sizes also suit more steps than one
FEWEST_PILOTS = 6
NETWORK_STEP_SHARE = 0.25  # of the tasks; a receiver seldom keeps that step


class _MetaLearning(Recipe):
    """`channel` is a set's name, or channels joined by +. A share of the tasks has `faults`."""

    def build(self, names: Any, structure: Any = None, **config: Any) -> None:
        listed = CHANNEL_SETS.get(self.settings["channel"], self.settings["channel"])
        self.channels = [Channel.parse(text) for text in listed.split("+")]
        self.task = self.channels[0]
        super().build(names, structure, taps=TAPS, knots=True, **config)
        if not (self.init and self.init.config.get("knots")):
            self.network.equaliser.knots.data.copy_(self.tensor(np.array(FIRST_KNOTS)))

    @property
    def channel(self) -> Channel:
        return self.task

    def carried_on(self, tensors: Tensors, phase: int) -> tuple[Tensors, int]:
        """A run from before there were knots goes on with ones that do nothing."""
        if "equaliser.knots" in tensors:
            return tensors, phase
        own = tensors_of(self.network)
        added = {"equaliser.knots": 0 * own["equaliser.knots"]}
        return own | added | tensors, phase + (phase > 0 and self.settings["meta"])

    def over_tasks(self, phase: Phase) -> Phase:
        def loss(rng: Rng, progress: float) -> Tensor:
            self.task = self.channels[rng.integers(len(self.channels))]
            return phase.loss(rng, progress)

        trained = [*(phase.parameters or ()), self.network.equaliser.knots]
        return replace(phase, name="multi-task", loss=loss, parameters=trained)

    def outer_loss(self, rng: Rng, snr_db: float) -> Tensor:
        raise NotImplementedError

    def pilots(self, rng: Rng, snr_db: float, frames: int) -> Pilots:
        bits, y = draw_frames(self.code, self.task, [snr_db], frames, rng)
        return Pilots(y, bits, self.code.encode(bits), y[:, :0])

    def _draw_task(self, rng: Rng) -> None:
        self.task = self.channels[rng.integers(len(self.channels))]
        if rng.random() < self.settings["faults"]:
            echo, dc, gain_db = rng.uniform(-1, 1, 3) * (0.45, 0.7, 2) * (rng.random(3) < 0.75)
            delay = int(rng.choice([1, 1, 1, 2]))
            self.task = replace(self.task, echo=echo, delay=delay, dc=dc, gain=10 ** (gain_db / 20))

    def _adapt(self, rng: Rng, snr_db: float) -> None:
        equaliser, most = self.network.equaliser, self.settings["pilots"]
        count = round(np.exp(rng.uniform(np.log(min(FEWEST_PILOTS, most)), np.log(most))))
        pilots = self.pilots(rng, snr_db, count)
        y, _, sent, _ = on_device(self.network, pilots)
        for _ in range(rng.choice(INNER_STEPS)):
            equaliser.adapted = stepped(equaliser.weights(), equaliser.step_sizes(), y, sent)
        if rng.random() < NETWORK_STEP_SHARE:
            adapted = equaliser.adapted
            equaliser.adapted = [weight.detach() for weight in adapted]
            step_network(self.network, pilots)
            equaliser.adapted = adapted

    def _large_parts(self) -> list[Any]:
        return [p for name, p in self.network.named_parameters() if name.startswith("stage")]

    def meta_loss(self, rng: Rng, progress: float) -> Tensor:
        settings, equaliser, network = self.settings, self.network.equaliser, self._large_parts()
        parameters = [*network, equaliser.log_steps]
        self.network.requires_grad_()  # the inner step needs that, whatever the phase trains
        start = [p.detach().clone() for p in network]
        value, totals = 0.0, [torch.zeros_like(p) for p in parameters]
        for _ in range(settings["tasks"]):
            self._draw_task(rng)
            snr_db = rng.uniform(settings["meta_snr_db"][0], settings["meta_snr_db"][-1])
            # A plain channel's update is often refused, so the loaded weights must do well too.
            if settings["meta"] and (self.task not in self.channels or rng.random() < 0.5):
                self._adapt(rng, snr_db)
            loss = self.outer_loss(rng, snr_db) / settings["tasks"]  # on other frames
            value += loss.item()
            gradients = torch.autograd.grad(loss, parameters, materialize_grads=True)
            with torch.no_grad():
                for total, gradient in zip(totals, gradients, strict=True):
                    total += gradient
                for p, first, gradient in zip(network, start, gradients, strict=False):
                    totals[-1][-1] += (gradient * (p - first)).sum()  # for its step's logarithm
                    p.copy_(first)
            equaliser.adapted = None
        return with_gradient(value, parameters, totals)

    def meta_phases(self) -> list[Phase]:
        settings, sizes = self.settings, [self.network.equaliser.log_steps]
        name = "meta-train" if settings["meta"] else "train end to end"
        how = settings["meta_steps"], settings["meta_rate"], self.meta_loss, self._large_parts()
        if not settings["meta"]:
            return [Phase(name, *how)]
        learn = Phase("learn the step sizes", settings["size_steps"], 3e-2, self.meta_loss, sizes)
        return [learn, Phase(name, *how), replace(learn, name="learn them again", rate=1e-2)]


class MindRecipe(_MetaLearning, NrscRecipe):
    DEFAULTS: ClassVar[dict[str, Any]] = (
        NrscRecipe.DEFAULTS
        | _DEFAULTS
        | dict(
            imitate_steps=6000, rate=3e-3, meta_steps=400, meta_rate=3e-4, meta_snr_db=[0.0, 4.0]
        )
    )

    def phases(self) -> list[Phase]:
        settings, stage = self.settings, self.network.stage.parameters()
        imitate = Phase("", settings["imitate_steps"], settings["rate"], self.loss, stage)
        return [self.over_tasks(imitate), *self.meta_phases()]

    def outer_loss(self, rng: Rng, snr_db: float) -> Tensor:
        return (
            10 * pilot_losses(self.network, self.pilots(rng, snr_db, self.settings["batch"])).mean()
        )


class MindTurboRecipe(_MetaLearning, NeuralTurboRecipe):
    DEFAULTS: ClassVar[dict[str, Any]] = (
        NeuralTurboRecipe.DEFAULTS
        | _DEFAULTS
        | dict(
            imitate_steps=6000,
            imitate_rate=3e-3,
            batch=48,
            pilots=32,
            size_steps=150,
            meta_steps=100,
            meta_rate=1e-4,
            meta_snr_db=[-1.0, 1.5],
        )
    )

    def phases(self) -> list[Phase]:
        imitate = replace(super().phases()[0], steps=self.settings["imitate_steps"])
        return [self.over_tasks(imitate), *self.meta_phases()]

    def outer_loss(self, rng: Rng, snr_db: float) -> Tensor:
        # Hard frames are found by a decoder that knows nothing of a fault.
        is_plain = self.task in self.channels
        how = [snr_db], self.settings["batch"]
        bits, y = (
            self.hard_frames(rng, *how)
            if is_plain
            else draw_frames(self.code, self.task, *how, rng)
        )
        return self.posterior_loss(self.tensor(y), self.tensor(bits))
