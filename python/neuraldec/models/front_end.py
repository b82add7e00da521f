"""The LLR scaling network: the logarithm of a gain on each symbol's LLRs."""

import torch
from torch import Tensor, nn

from neuraldec.families.front_end import ADJUSTMENTS, CONTEXT, FEATURES, NARROW, SUMMARY, WIDE


class ScalingNetwork(nn.Module):
    """A block's context adjusts the weights once, so it costs a symbol nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.summary = nn.Linear(CONTEXT, SUMMARY)
        self.adjustment = nn.Linear(SUMMARY, ADJUSTMENTS, bias=False)
        self.first, self.second = nn.Linear(FEATURES, WIDE), nn.Linear(WIDE, NARROW)
        self.last = nn.Linear(NARROW, 1)
        nn.init.constant_(self.second.bias, 0.5)  # or a narrow layer starts half dead
        for weights in (self.adjustment.weight, self.last.weight, self.last.bias):
            nn.init.zeros_(weights)

    def forward(self, features: Tensor, context: Tensor) -> Tensor:
        """(blocks, symbols, FEATURES) and (blocks, CONTEXT) to scales, (blocks, symbols)."""
        added = self.adjustment(torch.tanh(self.summary(context)))[:, None] / 4
        weights, wide, narrow = added.split([WIDE * FEATURES, WIDE, NARROW], -1)
        first = self.first.weight + weights.reshape(-1, WIDE, FEATURES)
        hidden = torch.relu(torch.baddbmm(self.first.bias + wide, features, first.transpose(1, 2)))
        hidden = torch.relu(self.second(hidden) + narrow)
        return self.last(hidden)[..., 0].clamp(max=2).exp()
