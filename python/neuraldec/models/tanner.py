"""What the Tanner-graph decoders share. Inside them frames are the last axis, and + means 0."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from neuraldec.codes.tanner import TannerGraph

LLR_LIMIT = 30.0


class TannerDecoder(nn.Module):
    """`forward` takes LLRs (frames, n) and returns the posterior after each iteration."""

    edge_variables: Tensor
    edge_checks: Tensor

    def __init__(self, config: dict[str, Any], graph: TannerGraph, ranks: bool = True) -> None:
        super().__init__()
        self.graph, self.rows = graph, config["iterations"]
        self.index("edge_variables", graph.edge_variables)
        self.index("edge_checks", np.repeat(np.arange(graph.checks), graph.check_degrees))
        if ranks:  # how much the channel and each posterior count when OSD ranks the bits
            self.ranking = nn.Parameter(torch.full((self.rows + 1,), 1 / (self.rows + 1)))

    def index(self, name: str, values: np.ndarray) -> None:
        self.register_buffer(name, torch.tensor(values, dtype=torch.long), persistent=False)

    def forward(self, llrs: Tensor, iterations: int | None = None) -> Tensor:
        """(iterations, frames, n)."""
        channel = -llrs.clamp(-LLR_LIMIT, LLR_LIMIT).T.contiguous()
        return -torch.stack(self.iterate(channel, iterations or self.rows)).transpose(1, 2)

    def iterate(self, channel: Tensor, iterations: int) -> list[Tensor]:
        raise NotImplementedError

    def satisfied(self, posterior: Tensor) -> Tensor:
        """Whether each frame of (frames, n) is a codeword."""
        ones = (posterior.T > 0).float()[self.edge_variables]
        sums = ones.new_zeros(self.graph.checks, len(posterior)).index_add(
            0, self.edge_checks, ones
        )
        return (sums % 2 == 0).all(0)

    def decode(
        self, llrs: Tensor, iterations: int, early_stop: bool, ranking: Any = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        """Each frame's last posterior (or its mix by `ranking`), if it is a codeword, and when."""
        posteriors = self(llrs, iterations)
        result = llrs if ranking is None else llrs * float(ranking[0])
        running = llrs.new_ones(len(llrs), dtype=torch.bool)
        used = llrs.new_zeros(len(llrs), dtype=torch.int32)
        for iteration, posterior in enumerate(posteriors, start=1):
            mixed = posterior if ranking is None else result + posterior * float(ranking[iteration])
            result = torch.where(running[:, None], mixed, result)
            used += running
            if early_stop or iteration == iterations:
                running = running & ~self.satisfied(posterior)
        return result, ~running, used
