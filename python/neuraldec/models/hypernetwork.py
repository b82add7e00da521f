"""The network that generates a decoder's weights from the magnitudes of its LLRs."""

import torch
from torch import Tensor, nn


class Hypernetwork(nn.Module):
    """Signs are dropped, so that a decoder's errors cannot depend on the codeword sent."""

    def __init__(self, inputs: int, width: int, depth: int, outputs: int) -> None:
        super().__init__()
        sizes = [inputs, *[width] * depth]
        self.layers = nn.ModuleList(nn.Linear(size, width) for size in sizes[:-1])
        self.projection = nn.Linear(width, outputs)
        nn.init.zeros_(self.projection.weight)
        nn.init.zeros_(self.projection.bias)

    def forward(self, llrs: Tensor) -> Tensor:
        """(inputs, frames) to (outputs, frames)."""
        x = torch.tanh(llrs.abs().T / 4) - 0.5
        for layer in self.layers:
            x = torch.tanh(layer(x))
        return torch.addmm(self.projection.bias[:, None], self.projection.weight, x.T)
