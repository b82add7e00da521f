"""The step of MIND's equaliser, which learns from the pilots' symbols rather than their bits.

Ten pilots hold a few bit errors, whose gradient is mostly noise, but thousands of known symbols.
Their loss is nearly quadratic, and simple enough to differentiate twice.
"""

from collections.abc import Callable
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from neuraldec.models.equaliser import Equaliser

PULSE_BEYOND = 3.0  # deviations
LONGEST_MOVE = {"filter": 1.0, "knots": 3.0}
HALVINGS = 5


class _Noise(NamedTuple):
    trust: Tensor  # near zero for a symbol under a pulse; it sums to one
    gain: Tensor
    variance: Tensor


@torch.no_grad()
def _noise(z: Tensor, sent: Tensor) -> _Noise:
    errors = z - sent
    deviation = 1.48 * errors[sent != 0].abs().median() + 1e-3
    trust = (sent != 0) / (1 + (errors / (PULSE_BEYOND * deviation)) ** 4)
    trust /= trust.sum()
    gain = (trust * z * sent).sum().clamp(min=0.05)
    return _Noise(trust, gain, (trust * (z - gain * sent) ** 2).sum() + 0.02)


def _misfit(z: Tensor, sent: Tensor, noise: _Noise) -> Tensor:
    """The noise at unit gain, and the gain's error: plain least squares would shrink the signal."""
    gain = (noise.trust * z * sent).sum().clamp(min=0.05)
    return (noise.trust * (z / gain - sent) ** 2).sum() + (gain - 1) ** 2


def _surprises(shaped: Tensor, sent: Tensor, noise: _Noise) -> Tensor:
    """Each symbol's cross-entropy, if it is read as the LLR of Gaussian noise."""
    return functional.softplus(-2 * noise.gain / noise.variance * shaped * sent) * (sent != 0)


def _stepped(
    loss_of: Callable[..., Tensor], weights: list[Tensor], step_sizes: list[Tensor], longest: float
) -> list[Tensor]:
    """A step that would raise the loss is halved, so that more steps never swing further."""
    # A node of its own for each, since one may have been made from another.
    weights = [w.clone() if w.requires_grad else w.detach().requires_grad_() for w in weights]
    loss, learns = loss_of(*weights), step_sizes[0].requires_grad
    gradients = torch.autograd.grad(loss, weights, create_graph=learns)
    moves = [
        longest * torch.tanh(s * g / longest) for s, g in zip(step_sizes, gradients, strict=True)
    ]
    for halving in range(HALVINGS):
        moved = [w - move / 2**halving for w, move in zip(weights, moves, strict=True)]
        with torch.no_grad():
            if loss_of(*moved) <= loss:
                return moved
    return weights


def stepped(
    weights: list[Tensor], step_sizes: list[Tensor], y: Tensor, sent: Tensor
) -> list[Tensor]:
    """`Equaliser.weights` after one step. It can be differentiated by the step sizes."""
    noise = _noise(Equaliser.filtered(y, *weights[:2]), sent)

    # DC would reach the output through every tap, so the step is taken as if it did not.
    mean = (noise.trust * y.clamp(-3, 3)).sum()

    def misfit(taps: Tensor, level: Tensor) -> Tensor:
        return _misfit(Equaliser.filtered(y, taps, level - mean * taps.sum()), sent, noise)

    centred = [weights[0], weights[1] + mean * weights[0].sum()]
    taps, level = _stepped(misfit, centred, step_sizes[:2], LONGEST_MOVE["filter"])
    linear = [taps, level - mean * taps.sum()]
    if len(weights) == 2:
        return linear
    z = Equaliser.filtered(y, *linear).detach()
    left = _noise(z, sent)

    def surprise(knots: Tensor) -> Tensor:
        return _surprises(Equaliser.shaped(z, knots), sent, left).mean()

    return linear + _stepped(surprise, weights[2:], step_sizes[2:3], LONGEST_MOVE["knots"])


@torch.no_grad()
def symbol_losses(equaliser: Equaliser, y: Tensor, sent: Tensor) -> Tensor:
    """For each symbol, to judge by. The same pilots give the same scale, whatever the weights."""
    noise, z = _noise(y, sent), equaliser.filtered(y, *equaliser.weights()[:2])
    gain = _noise(z, sent).gain
    errors = torch.log1p((z / gain - sent) ** 2 / (4 * noise.variance)) * 2 + (gain - 1) ** 2
    at_first_gain = equaliser(y) * noise.gain / gain
    return (errors + _surprises(at_first_gain, sent, noise).clamp(max=6))[sent != 0]
