"""Decides, on held-out pilots, whether adapted weights are kept.

Few pilots are weak evidence, and on a channel that needs no adapting, updates that pass by luck
would add up to a random walk. So the loaded weights stay the yardstick: an update must clearly beat
them, and weights that no longer do better than them give way to them.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from neuraldec.runtime.adapting.adaptive import AdaptiveModel, Update
from neuraldec.runtime.adapting.pilot_frames import Pilots
from neuraldec.runtime.adapting.steps import pilot_margins, take_steps
from neuraldec.runtime.core.model import Tensors
from neuraldec.runtime.core.torch_backend import place, tensors_of, train_on_kernels

CLEARLY_BY = 2.0  # deviations of a sum whose terms are as likely to be gains as losses
PLAIN_SHARE = 0.3  # of the errors, which is clear enough if several frames gain and none loses


class _Score(NamedTuple):
    """For each frame. Errors, unlike the loss, do not fall when a decoder merely grows bolder."""

    loss: np.ndarray
    errors: np.ndarray


@torch.no_grad()
def _score(network: nn.Module, pilots: Pilots) -> _Score:
    margins = pilot_margins(network, pilots)
    loss = functional.softplus(-margins).mean(1).cpu().numpy()
    # A symbol metric's shape leaves the symbols' signs as they are, so only its loss can judge it.
    return _Score(loss, loss if hasattr(network, "metric") else (margins < 0).sum(1).cpu().numpy())


def _clearly_better(new: _Score, old: _Score) -> bool:
    gains = old.errors - new.errors
    plain = (
        gains.min() >= 0
        and np.count_nonzero(gains) > 1
        and gains.sum() > PLAIN_SHARE * old.errors.sum()
    )
    return bool(plain or gains.sum() > CLEARLY_BY * np.linalg.norm(gains))


def guarded_steps(
    model: AdaptiveModel, training: Pilots, held_out: Pilots, steps: int
) -> tuple[Update, Tensors]:
    """The verdict, and the weights to go on with."""
    current, original = model.tensors, model.spec.tensors
    network = model.network(original)
    train_on_kernels(network)
    loaded = before = _score(network, held_out)
    if current is not original:
        before = _score(place(network, current, model.options.device), held_out)
    take_steps(network, training, steps)
    after = _score(network, held_out)
    no_worse = after.loss.mean() < before.loss.mean() and after.errors.sum() <= before.errors.sum()
    accepted = bool(no_worse) and _clearly_better(after, loaded)
    reverted = (
        not accepted and current is not original and before.errors.sum() >= loaded.errors.sum()
    )
    losses = float(before.loss.mean()), float(after.loss.mean())
    update = Update(accepted, training.frames + held_out.frames, *losses, bool(reverted))
    return update, tensors_of(network) if accepted else original if reverted else current
