"""Trellis decoders with learned parts: the symbol metric, and TinyTurbo's weights."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from neuraldec.codes import ConvolutionalCode, TurboCode
from neuraldec.codes.trellis import TrellisPass

IMPOSSIBLE = -1e9
CORRECTED_LEVELS = 2  # of the output's tree: see lib/trellis/pass.h


def corrected_max(pairs: Tensor, correction: Tensor | float) -> Tensor:
    """max*(a, b) over the last axis, as max(a, b) + relu(correction - abs(a - b) / 2)."""
    return torch.maximum(pairs.max(-1).values, pairs.mean(-1) + correction)


def best_path(paths: Tensor, correction: Tensor) -> Tensor:
    """Over the states, by a tree: within each butterfly, and then between neighbours."""
    best = torch.maximum(*paths.chunk(2, -1))
    while (count := best.shape[-1]) > 1:
        own = correction if count <= 1 << CORRECTED_LEVELS else 0.0
        best = corrected_max(best.unflatten(-1, (-1, 2)), own)
    return best[..., 0]


def bcjr(
    walk: TrellisPass,
    z: Tensor,
    precision: Tensor,
    prior: Tensor,
    exact: bool,
    corrections: Tensor | None = None,
) -> Tensor:
    """Posterior LLRs (frames, k) from z = 2y / variance (frames, n) and precision (frames).

    `corrections` are those of max* in the recursions, and in the output.
    """

    def either(metrics: Tensor, axis: int) -> Tensor:
        return metrics.logsumexp(axis) if exact else metrics.max(axis).values

    def tensor(values: np.ndarray) -> Tensor:
        return torch.as_tensor(values, device=z.device)

    trellis = walk.trellis
    symbols, to = tensor(trellis.symbols), tensor(trellis.next).long()
    into, branches = to.argsort(stable=True), torch.arange(len(to), device=z.device)
    energy = (symbols.square() - 1).sum(1) * precision[:, None, None]
    gamma = (z[:, tensor(walk.position)] @ symbols.T - energy) / 2
    gamma = gamma + nn.functional.pad(prior, (0, 1))[:, tensor(walk.bit), None] * (branches % 2)

    def sweep(at_zero: bool, steps: Any, source: Tensor) -> Tensor:
        metrics = [z.new_zeros(len(z), trellis.states)]
        metrics[0][:, 1:] = IMPOSSIBLE if at_zero else 0
        for step in steps:
            paths = (metrics[-1].index_select(1, source) + step).view(len(z), -1, 2)
            best = either(paths, 2) if corrections is None else corrected_max(paths, corrections[0])
            metrics.append(best - best[:, :1].detach())
        return torch.stack(metrics[:-1], 1)

    alpha = sweep(walk.starts_at_zero, gamma[..., into].unbind(1), into // 2)
    beta = sweep(walk.ends_at_zero, gamma.unbind(1)[::-1], to).flip(1)
    paths = alpha[..., branches // 2] + gamma + beta[..., to]
    zeros, ones = (
        either(own, 2) if corrections is None else best_path(own, corrections[1])
        for own in (paths[..., ::2], paths[..., 1::2])
    )
    llrs = ones - zeros
    own_steps = np.arange(walk.margin, walk.margin + prior.shape[1])
    return llrs[:, tensor(own_steps[np.argsort(walk.bit[own_steps])])]


def turbo(
    code: Any,
    z: Tensor,
    precision: Tensor,
    weights: Tensor,
    exact: bool,
    corrections: Tensor | None = None,
) -> list[Tensor]:
    """The posterior after each half-iteration; each has a row of weights and of corrections."""
    prior, posteriors = z.new_zeros(len(z), code.k), []
    positions = getattr(code, "systematic", None)
    own = 0 if positions is None else z[:, torch.as_tensor(positions).long()]
    for half, weight in enumerate(weights):
        correction = None if corrections is None else corrections[half]
        posteriors.append(bcjr(code.passes[half % 2], z, precision, prior, exact, correction))
        prior = weight[0] * posteriors[-1] - weight[1] * own - weight[2] * prior
    return posteriors


class SymbolMetric(nn.Module):
    """The LLR of one symbol of unit gain, given the SNR. `offset` lets it learn a DC level."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = nn.Linear(3, width)
        self.second = nn.Linear(width, width)
        self.last = nn.Linear(width, 1)
        self.offset = nn.Parameter(torch.zeros(1))

    def forward(self, y: Tensor, snr_db: Tensor) -> Tensor:
        y, snr_db = torch.broadcast_tensors(y.clamp(-8, 8) + self.offset, snr_db.clamp(-4, 12))
        x = torch.stack([y.abs() / 2, torch.tanh(y.abs()), snr_db / 8], -1)
        share = self.last(torch.tanh(self.second(torch.tanh(self.first(x)))))[..., 0]
        # The network says how much of the Gaussian LLR to believe.
        return 2 * y * 10 ** (snr_db / 10) * 1.25 * torch.sigmoid(share)


class LearnedTrellis(nn.Module):
    """config: width of the metric, and for a turbo code its iterations, and if it is corrected."""

    def __init__(self, config: dict[str, Any], code: ConvolutionalCode | TurboCode) -> None:
        super().__init__()
        self.metric = SymbolMetric(config["width"])
        if isinstance(code, TurboCode):
            self.weights = nn.Parameter(torch.full((2 * config["iterations"], 3), 0.75))
            if config.get("corrected"):
                self.weights.data.fill_(0.9)
                self.corrections = nn.Parameter(torch.full((2 * config["iterations"], 2), 0.7))
