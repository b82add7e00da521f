"""MIND's front end: the few weights that undo a gain error, an echo or a DC offset."""

import torch
from torch import Tensor, nn


class Equaliser(nn.Module):
    """Adds a short filter of the clipped symbols, and an offset. It starts as the identity."""

    def __init__(self, taps: int) -> None:
        super().__init__()
        self.taps = nn.Parameter(torch.zeros(taps))
        self.offset = nn.Parameter(torch.zeros(1))

    def forward(self, y: Tensor) -> Tensor:
        half = len(self.taps) // 2
        # Clipping keeps one impulse from spreading to its neighbours.
        windows = nn.functional.pad(y.clamp(-3, 3), (half, half)).unfold(1, len(self.taps), 1)
        return y + windows @ self.taps + self.offset


def make_equaliser(taps: int) -> nn.Module:
    return Equaliser(taps) if taps else nn.Identity()
