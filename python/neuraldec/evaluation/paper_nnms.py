"""NNMS as the hypernetwork paper has it, which is that paper's baseline and is not shipped.

It floods, has a weight on each message in either direction, and learns from the cross-entropy of
its output.
"""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from neuraldec.codes import BlockCode
from neuraldec.models.minsum import MinSum, least_of_others

ITERATIONS, BATCH, RATE = 5, 120, 1e-2


class PaperNnms(nn.Module):
    def __init__(self, code: BlockCode) -> None:
        super().__init__()
        config = dict(rule="scale", schedule="flooding", iterations=ITERATIONS, shared=True)
        checks: Any = MinSum(config, code.graph).groups[0]
        self.checks, slots = checks, len(checks.edges)
        self.alpha = nn.Parameter(torch.full((ITERATIONS, slots, 1), 0.75))
        self.beta = nn.Parameter(torch.ones(ITERATIONS, slots, 1))

    def forward(self, llrs: Tensor) -> Tensor:
        """(frames, n) to the same, positive for bit 1."""
        checks = self.checks
        channel = torch.cat([-llrs.T, llrs.new_full((1, len(llrs)), 1e9)])
        incoming = channel[checks.variables]
        for alpha, beta in zip(self.alpha, self.beta, strict=True):
            least, signs = least_of_others((alpha.abs() * incoming).view(*checks.shape, -1))
            sent = (least * signs).flatten(0, 1)
            weighted = channel.index_add(0, checks.variables, beta * sent)
            incoming = weighted[checks.variables] - beta * sent
        return -channel.index_add(0, checks.variables, sent)[:-1].T

    def decode(self, llrs: np.ndarray) -> np.ndarray:
        with torch.no_grad():
            parts = torch.tensor(llrs).split(256)
            return np.concatenate([self(part).numpy() > 0 for part in parts])


def trained(code: BlockCode, snr_db: float, steps: int, seed: int) -> PaperNnms:
    """On the zero word, within 1 dB of this SNR."""
    torch.manual_seed(seed)
    network = PaperNnms(code)
    optimiser = torch.optim.Adam(network.parameters(), RATE)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, steps)
    for _ in range(steps):
        variance = 10 ** (-(snr_db - 1 + 2 * torch.rand(BATCH, 1)) / 10)
        y = variance.sqrt() * torch.randn(BATCH, code.n) - 1
        optimiser.zero_grad()
        nn.functional.softplus(network(2 * y / variance)).mean().backward()
        optimiser.step()
        schedule.step()
    return network
