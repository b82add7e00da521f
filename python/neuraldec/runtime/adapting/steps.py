"""The adaptation step, which MIND is meta-trained for."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from neuraldec.runtime.adapting.pilot_frames import Pilots

# By the start of a parameter's name. They apply to the gradient of the loss's logarithm, whose
# size hardly depends on the SNR.
STEP_SIZES = {
    "equaliser": 0.05,
    "stages": 0.0005,
    "stage": 0.003,
    "metric.offset": 0.3,
    "metric": 0.5,
}
LONGEST_STEP = 0.3
LOSS_FLOOR = 1e-3  # a link that is already clean is left alone
MOST_SYMBOLS_A_STEP = 80_000


def pilot_margins(network: nn.Module, pilots: Pilots) -> Tensor:
    """LLRs, positive where right: of the bits, or for a symbol metric, of the known symbols."""
    device = next(network.parameters()).device
    y, bits, sent, snr_db = (torch.tensor(a, dtype=torch.float32, device=device) for a in pilots)
    if metric := getattr(network, "metric", None):
        return torch.where(sent == 0, 30, sent * metric(y, snr_db[:, None]))
    return network(y) * (2 * bits - 1)


def pilot_losses(network: nn.Module, pilots: Pilots) -> Tensor:
    """Each frame's cross-entropy."""
    return functional.softplus(-pilot_margins(network, pilots)).mean(1)


def _step_size(name: str) -> float:
    return next((size for start, size in STEP_SIZES.items() if name.startswith(start)), 0)


def descend(network: nn.Module, pilots: Pilots, pace: float = 1.0) -> float:
    """One gradient step, in place. Returns the loss before it."""
    named = [(p, size) for name, p in network.named_parameters() if (size := _step_size(name))]
    loss = pilot_losses(network, pilots).mean()
    gradients = torch.autograd.grad(torch.log(loss + LOSS_FLOOR), [p for p, _ in named])
    moves = [gradient * size * pace for gradient, (_, size) in zip(gradients, named, strict=True)]
    length = float(torch.stack([move.norm() for move in moves]).norm())
    if np.isfinite(length):
        with torch.no_grad():
            for move, (p, _) in zip(moves, named, strict=True):
                p.sub_(move, alpha=min(1, LONGEST_STEP / max(length, 1e-12)))
    return loss.item()


def take_steps(network: nn.Module, pilots: Pilots, steps: int) -> None:
    """Steps shorten towards the end, so that the last ones settle."""
    batches = -(-pilots.y.size // MOST_SYMBOLS_A_STEP)
    for step in range(steps):
        pace = min(1, 2 * (steps - step) / steps)
        descend(network, pilots.rows(slice(step % batches, None, batches)), pace)
