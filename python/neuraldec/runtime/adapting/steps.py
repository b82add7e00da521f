"""The adaptation step, which MIND is meta-trained for."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from neuraldec.models.equaliser import Equaliser
from neuraldec.runtime.adapting.equaliser_step import stepped
from neuraldec.runtime.adapting.pilot_frames import Pilots

# By the start of a parameter's name. They apply to the gradient of the loss's logarithm, whose
# size hardly depends on the SNR.
STEP_SIZES = {
    "stages": 0.0005,
    "stage": 0.003,
    "metric.offset": 0.3,
    "metric": 0.5,
}
LONGEST_STEP = 0.3
LOSS_FLOOR = 1e-3  # a link that is already clean is left alone
MOST_SYMBOLS_A_STEP = 80_000


def on_device(network: nn.Module, pilots: Pilots) -> list[Tensor]:
    device = next(network.parameters()).device
    return [torch.tensor(part, dtype=torch.float32, device=device) for part in pilots]


def equaliser_of(network: nn.Module) -> Equaliser | None:
    equaliser = getattr(network, "equaliser", None)
    return equaliser if isinstance(equaliser, Equaliser) else None


def pilot_margins(network: nn.Module, pilots: Pilots) -> Tensor:
    """LLRs, positive where right: of the bits, or for a symbol metric, of the known symbols."""
    y, bits, sent, snr_db = on_device(network, pilots)
    if metric := getattr(network, "metric", None):
        return torch.where(sent == 0, 30, sent * metric(y, snr_db[:, None]))
    return network(y) * (2 * bits - 1)


def pilot_losses(network: nn.Module, pilots: Pilots) -> Tensor:
    """Each frame's cross-entropy."""
    return functional.softplus(-pilot_margins(network, pilots)).mean(1)


def _step_size(name: str) -> float:
    return next((size for start, size in STEP_SIZES.items() if name.startswith(start)), 0)


def step_equaliser(network: nn.Module, pilots: Pilots, pace: float = 1.0) -> None:
    """One step of it, in place, if the network has one."""
    if (equaliser := equaliser_of(network)) and pilots.sent.any():
        y, _, sent, _ = on_device(network, pilots)
        weights, step_sizes = (
            equaliser.weights(),
            [pace * s.detach() for s in equaliser.step_sizes()],
        )
        for weight, new in zip(weights, stepped(weights, step_sizes, y, sent), strict=True):
            weight.data.copy_(new.detach())


def step_network(network: nn.Module, pilots: Pilots, pace: float = 1.0) -> float:
    """One step of everything else, on the loss of the bits, in place. Returns that loss before."""
    if equaliser := equaliser_of(network):
        pace *= equaliser.step_sizes()[-1].item()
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


def descend(network: nn.Module, pilots: Pilots, pace: float = 1.0) -> float:
    """One step of each part, in place. Returns the loss before the network's."""
    step_equaliser(network, pilots, pace)
    return step_network(network, pilots, pace)


def take_steps(
    network: nn.Module,
    pilots: Pilots,
    steps: int,
    step: Callable[[nn.Module, Pilots, float], object] = descend,
) -> None:
    """Steps shorten towards the end, so that the last ones settle."""
    batches = -(-pilots.y.size // MOST_SYMBOLS_A_STEP)
    for number in range(steps):
        pace = min(1, 2 * (steps - number) / steps)
        step(network, pilots.rows(slice(number % batches, None, batches)), pace)
