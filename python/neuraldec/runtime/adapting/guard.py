"""Decides, on held-out pilots, whether adapted weights are kept.

Few pilots are weak evidence, and on a channel that needs no adapting, updates that pass by luck
would add up to a random walk. So the loaded weights stay the yardstick: an update must clearly beat
them, and weights that no longer do better than them give way to them.

MIND's equaliser is judged on the pilots' symbols, of which even one pilot has enough. The network's
own step is judged apart, on their bits, so that its noise never rides in on the equaliser's gain.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from neuraldec.runtime.adapting.adaptive import AdaptiveModel, Update
from neuraldec.runtime.adapting.equaliser_step import symbol_losses
from neuraldec.runtime.adapting.pilot_frames import Pilots
from neuraldec.runtime.adapting.steps import (
    equaliser_of,
    on_device,
    pilot_margins,
    step_equaliser,
    step_network,
    take_steps,
)
from neuraldec.runtime.core.model import Tensors
from neuraldec.runtime.core.torch_backend import place, tensors_of, train_on_kernels

CLEARLY_BY, SURELY_BY = 2.0, 3.0  # deviations
PLAIN_SHARE = 0.3  # of the errors, which is clear enough if several frames gain and none loses


class _Score(NamedTuple):
    """For each frame. Errors, unlike the loss, do not fall when a decoder merely grows bolder."""

    loss: np.ndarray
    errors: np.ndarray
    symbols: np.ndarray  # the loss of each, where there is an equaliser


@torch.no_grad()
def _score(network: nn.Module, pilots: Pilots) -> _Score:
    margins = pilot_margins(network, pilots)
    loss = functional.softplus(-margins).mean(1).cpu().numpy()
    # A symbol metric's shape leaves the symbols' signs as they are, so only its loss can judge it.
    errors = loss if hasattr(network, "metric") else (margins < 0).sum(1).cpu().numpy()
    if not (equaliser := equaliser_of(network)):
        return _Score(loss, errors, np.zeros(1))
    y, _, sent, _ = on_device(network, pilots)
    return _Score(loss, errors, symbol_losses(equaliser, y, sent).cpu().numpy())


def _deviations(gains: np.ndarray) -> float:
    """Of a sum whose terms are as likely to be gains as losses."""
    return float(gains.sum() / (np.linalg.norm(gains) + 1e-30))


def _clearly_better(new: _Score, old: _Score) -> bool:
    gains = old.errors - new.errors
    plain = (
        gains.min() >= 0
        and np.count_nonzero(gains) > 1
        and gains.sum() > PLAIN_SHARE * old.errors.sum()
    )
    return bool(plain or _deviations(gains) > CLEARLY_BY)


class _Trial:
    """`kept` are the best weights so far, with their `score`. `tried` is the last attempt's."""

    def __init__(
        self, model: AdaptiveModel, training: Pilots, held_out: Pilots, steps: int
    ) -> None:
        self._lesson, self._held_out = (training, steps), held_out
        self._device = model.options.device
        self.network = model.network(model.spec.tensors)
        train_on_kernels(self.network)
        self.loaded = self.score = self.tried = _score(self.network, held_out)
        self.kept, self.before = model.tensors, self.loaded
        if self.kept is not model.spec.tensors:
            self.before = self.score = _score(
                place(self.network, self.kept, self._device), held_out
            )
            if self._has_lost_its_lead():  # steps from there would only seem to gain
                self.kept, self.score = model.spec.tensors, self.loaded
                place(self.network, self.kept, self._device)

    def attempt(self, step: Callable[..., object], is_good: Callable[[_Score], bool]) -> None:
        take_steps(self.network, *self._lesson, step)
        self.tried = _score(self.network, self._held_out)
        if is_good(self.tried):
            self.kept, self.score = tensors_of(self.network), self.tried
        else:
            place(self.network, self.kept, self._device)

    def equalises_better(self, new: _Score) -> bool:
        return (
            new.symbols.sum() < self.score.symbols.sum()
            and _deviations(self.loaded.symbols - new.symbols) > SURELY_BY
            and _deviations(new.errors - self.score.errors) < CLEARLY_BY
            and _deviations(new.loss - self.score.loss) < CLEARLY_BY
        )

    def decodes_better(self, new: _Score) -> bool:
        old = self.score
        if new.loss.mean() >= old.loss.mean() or new.errors.sum() > old.errors.sum():
            return False
        if not equaliser_of(self.network):
            return _clearly_better(new, self.loaded)
        gains = old.errors - new.errors, old.loss - new.loss
        return _deviations(gains[0]) > CLEARLY_BY and _deviations(gains[1]) > SURELY_BY

    def _has_lost_its_lead(self) -> bool:
        own, loaded = self.score, self.loaded
        if own.symbols.sum() < loaded.symbols.sum():
            return _deviations(own.errors - loaded.errors) > CLEARLY_BY
        equalises_worse = _deviations(own.symbols - loaded.symbols) > SURELY_BY
        return equalises_worse or bool(own.errors.sum() >= loaded.errors.sum())


def guarded_steps(
    model: AdaptiveModel, training: Pilots, held_out: Pilots, steps: int
) -> tuple[Update, Tensors]:
    """The verdict, and the weights to go on with."""
    current, trial = model.tensors, _Trial(model, training, held_out, steps)
    start, tried = trial.kept, []
    if equaliser_of(trial.network):
        trial.attempt(step_equaliser, trial.equalises_better)
        tried.append(trial.tried)
    trial.attempt(step_network, trial.decodes_better)
    accepted = trial.kept is not start
    after = trial.score if accepted else [*tried, trial.tried][0]
    losses = float(trial.before.loss.mean()), float(after.loss.mean())
    reverted = not accepted and start is not current
    return Update(accepted, training.frames + held_out.frames, *losses, reverted), trial.kept
