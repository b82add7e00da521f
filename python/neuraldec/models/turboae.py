"""TurboAE: a CNN encoder of two or three branches, and the neural turbo decoder."""

from typing import Any

import torch
from torch import Tensor, nn

from neuraldec.codes import WindowedCode
from neuraldec.models.deepturbo import IterativeDecoder


class TurboAEEncoder(nn.Module):
    """config: branches, filters, kernels (one a layer), binary.

    Every window of message bits is equally likely, so the mean and deviation over all windows are
    the code's exact statistics: normalising never depends on a batch.
    """

    windows: Tensor
    permutation: Tensor

    def __init__(self, config: dict[str, Any], permutation: Any) -> None:
        super().__init__()
        self.binary, filters = config["binary"], config["filters"]
        self.window = sum(config["kernels"]) - len(config["kernels"]) + 1
        self.branches = nn.ModuleList()
        for _ in range(config["branches"]):
            layers: list[nn.Module] = []
            for i, kernel in enumerate(config["kernels"]):
                layers += [nn.Conv1d(filters if i else 1, filters, kernel), nn.ELU()]
            self.branches.append(nn.Sequential(*layers, nn.Conv1d(filters, 1, 1)))
        bits = torch.arange(1 << self.window)[:, None] >> torch.arange(self.window).flip(0) & 1
        self.register_buffer("windows", 2.0 * bits[:, None] - 1, persistent=False)
        self.register_buffer("permutation", torch.tensor(permutation), persistent=False)

    def raw_table(self) -> Tensor:
        return torch.cat([branch(self.windows)[:, 0] for branch in self.branches], 1)

    def _normalised(self, raw: Tensor, table: Tensor) -> Tensor:
        x = (raw - table.mean()) / table.std(unbiased=False)
        if not self.binary:
            return x
        soft = x.clamp(-1, 1)  # the straight-through gradient is zero beyond 1
        return torch.where(x > 0, 1.0, -1.0) + (soft - soft.detach())

    def table(self) -> Tensor:
        """(2**window, branches): the symbols for each window of bits, newest bit lowest."""
        raw = self.raw_table()
        return self._normalised(raw, raw)

    def _inputs(self, bits: Tensor) -> list[Tensor]:
        """Each branch's bits, led by the end of the frame to close the circle."""
        orders = [bits] * (len(self.branches) - 1) + [bits[:, self.permutation]]
        return [torch.cat([u[:, u.shape[1] - self.window + 1 :], u], 1) for u in orders]

    def forward(self, bits: Tensor) -> Tensor:
        """(frames, k) of 0 and 1 to (frames, n), by running the convolutions."""
        pairs = zip(self.branches, self._inputs(bits), strict=True)
        raw = torch.stack([branch(2.0 * u[:, None] - 1)[:, 0] for branch, u in pairs], -1)
        return self._normalised(raw, self.raw_table()).flatten(1)

    def by_table(self, bits: Tensor) -> Tensor:
        """The same symbols and gradients as `forward`, at a fraction of the cost."""
        table, places = self.table(), 1 << torch.arange(self.window, device=bits.device).flip(0)
        rows = [(u.long().unfold(1, self.window, 1) * places).sum(-1) for u in self._inputs(bits)]
        return torch.stack([table[row, i] for i, row in enumerate(rows)], -1).flatten(1)


class TurboAE(IterativeDecoder):
    def __init__(self, config: dict[str, Any], code: WindowedCode) -> None:
        super().__init__(config, code)
        self.encoder = TurboAEEncoder(config, code.permutation)
