"""Tunes a trained decoder of any feed-forward family on recorded pilots."""

from typing import Any, ClassVar

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.codes import BlockCode, FeedbackCode
from neuraldec.common.faults import log
from neuraldec.pilots.recordings import read_pilots
from neuraldec.runtime import Model, load
from neuraldec.runtime.adapting.adaptive import HOLD_OUT_EVERY
from neuraldec.runtime.adapting.pilot_frames import Pilots, screen_pilots
from neuraldec.runtime.adapting.steps import pilot_losses
from neuraldec.runtime.decoders.tanner import LLR_LIMIT
from neuraldec.training.recipe import Phase, Recipe, Rng

LEAST_PILOTS = 8
JUDGE_EVERY = 10
MOST_JUDGES = 256


def recorded_pilots(model: Model, paths: list[str]) -> Pilots:
    y, bits = zip(*(read_pilots(path, model.k, model.n) for path in paths), strict=True)
    pilots = screen_pilots(model, np.concatenate(y), np.concatenate(bits))
    if pilots.frames < LEAST_PILOTS:
        raise ValueError(
            f"{', '.join(paths)}: only {pilots.frames} of {sum(map(len, y))} pilots match "
            f"{model.name}'s code, and {LEAST_PILOTS} are needed"
        )
    return pilots


class RecordingRecipe(Recipe):
    """A recording is small, so the weights that do best on a held-out quarter are the ones kept."""

    DEFAULTS: ClassVar[dict[str, Any]] = dict(batch=32, rate=1e-3)

    def set_up(self) -> None:
        if not self.init or self.init.family != self.family or self.request.code:
            raise ValueError("--recording tunes a trained model: name it in place of the family")
        model = load(self.init)
        if isinstance(model.code, FeedbackCode):
            raise ValueError("a feedback code's symbols depend on the noise, so it has no pilots")
        self.code, self.is_block = model.code, isinstance(model.code, BlockCode)
        self.build([], model.structure if self.is_block else None, **model.config)
        pilots = recorded_pilots(model, self.request.recordings)
        held_out = np.arange(pilots.frames) % HOLD_OUT_EVERY == 1
        held_out[HOLD_OUT_EVERY * MOST_JUDGES :] = False
        self.training, self.held_out = pilots.rows(~held_out), pilots.rows(held_out)
        self.best: tuple[float, dict[str, Tensor]] = (np.inf, {})
        self._judge()
        self.first_loss, self._steps = self.best[0], 0

    def phases(self) -> list[Phase]:
        # The transmitter is not being tuned, so TurboAE's encoder must stay as it is.
        decoder = [p for n, p in self.network.named_parameters() if not n.startswith("encoder.")]
        rate = self.settings["rate"] * (
            5 if self.is_block or hasattr(self.network, "metric") else 1
        )
        return [Phase("tune on the recording", 200, rate, self.loss, decoder)]

    def _loss_on(self, pilots: Pilots) -> Tensor:
        if not self.is_block:
            return pilot_losses(self.network, pilots).mean()
        llrs = self.code.spread(2 * pilots.y * 10 ** (pilots.snr_db[:, None] / 10), LLR_LIMIT)
        posteriors = self.network(self.tensor(llrs))[-1][:, self.code.sent.tolist()]
        return functional.softplus(-posteriors * self.tensor(pilots.sent)).mean()

    @torch.no_grad()
    def _judge(self) -> None:
        loss = self._loss_on(self.held_out).item()
        if loss < self.best[0]:
            self.best = loss, {name: t.clone() for name, t in self.network.state_dict().items()}

    def loss(self, rng: Rng, progress: float) -> Tensor:
        self._steps += 1
        if self._steps % JUDGE_EVERY == 0:
            self._judge()
        chosen = rng.permutation(self.training.frames)[: self.settings["batch"]]
        return 10 * self._loss_on(self.training.rows(chosen))

    def finish(self) -> None:
        self._judge()
        self.network.load_state_dict(self.best[1])
        log.warning(
            "Loss on held-out pilots: %.4g before, %.4g after", self.first_loss, self.best[0]
        )
