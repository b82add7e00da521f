"""Sequence networks: (frames, steps, inputs) to (frames, steps, outputs)."""

from typing import Any

import torch
from torch import Tensor, nn

from neuraldec.kernels.networks import Gru

SOFT_LIMIT = 16.0


def soft_features(llrs: Tensor) -> Tensor:
    """Each LLR twice, both bounded: its soft sign, then its size. Doubles the last axis."""
    return torch.cat([torch.tanh(llrs / 2), llrs.clamp(-SOFT_LIMIT, SOFT_LIMIT) / 8], -1)


class _NativeGru(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, parameters: Tensor, x: Tensor, shape: Gru, reduced: bool) -> Tensor:
        ctx.save_for_backward(parameters, x)
        ctx.shape, ctx.reduced = shape, reduced
        return torch.from_numpy(shape.forward(parameters.numpy(), x.numpy(), reduced))

    @staticmethod
    def backward(ctx: Any, *d_y: Tensor) -> Any:
        arrays = [t.detach().contiguous().numpy() for t in (*ctx.saved_tensors, *d_y)]
        return *map(torch.from_numpy, ctx.shape.backward(*arrays, ctx.reduced)), None, None


class GruStage(nn.Module):
    """`mixing` ReLU units before the head join the two directions, as BCJR's last step does.

    `native` moves both passes to the C++ kernel, which is several times faster on a CPU.
    """

    def __init__(
        self, inputs: int, hidden: int, layers: int, outputs: int, mixing: int | None = 0
    ) -> None:
        super().__init__()
        self.shape = Gru(inputs, hidden, layers, mixing or outputs)
        self.gru = nn.GRU(inputs, hidden, layers, batch_first=True, bidirectional=True)
        self.mix = nn.Linear(2 * hidden, mixing) if mixing else None
        self.head = nn.Linear(mixing or 2 * hidden, outputs)
        self.native, self.reduced = False, True

    def forward(self, x: Tensor) -> Tensor:
        first = self.mix or self.head
        if self.native and x.device.type == "cpu":
            flat = torch.cat([p.flatten() for p in (*self.gru.parameters(), *first.parameters())])
            y = _NativeGru.apply(flat, x.contiguous(), self.shape, self.reduced)
        else:
            y = first(self.gru(x)[0])
        return self.head(y.relu()) if self.mix else y


class CnnStage(nn.Module):
    def __init__(self, inputs: int, filters: int, layers: int, outputs: int, kernel: int) -> None:
        super().__init__()
        sizes = [inputs, *[filters] * (layers - 1)]
        self.convolutions = nn.ModuleList(
            nn.Conv1d(size, filters, kernel, padding=kernel // 2) for size in sizes
        )
        self.head = nn.Linear(filters, outputs)

    def forward(self, x: Tensor) -> Tensor:
        x = x.transpose(1, 2)
        for convolution in self.convolutions:
            x = nn.functional.elu(convolution(x))
        return self.head(x.transpose(1, 2))
