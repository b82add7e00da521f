"""Layered min-sum with weights on a quasi-cyclic code's base graph.

With T(x) = log(1 + exp(-x)), held beyond 2 KNEE, BP's box-plus of two magnitudes x <= y is
x - T(y - x) + T(y + x). A block row has a gain g and an offset o for each of two such steps:

    box_plus(x, y) = x - g (T(y - x) - T(y + x)) - o
    rest = box_plus(b, c), of the check's three least magnitudes a <= b <= c
    soft = max(rest + a - own magnitude, box_plus(a, rest))
    size = soft - (1 - scale) min(soft, KNEE) - offset

Each stops at zero, and each circulant has a scale and an offset. With g = o = 0, `soft` is min-sum.
No offset is negative, so an erased bit gives nothing, and training cannot learn the zero word.
"""

from itertools import pairwise
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import softplus

from neuraldec.codes import BlockCode
from neuraldec.families.qcnnms import KNEE, KNOTS, LIMITS, ROW_WEIGHTS, between_knots
from neuraldec.models.tanner import LLR_LIMIT, TannerDecoder

CERTAIN = 1e4


class GraphWeights(nn.Module):
    def __init__(self, edges: int, rows: int) -> None:
        super().__init__()
        self.scales = nn.Parameter(torch.full((KNOTS, edges), 1.0))
        self.offsets = nn.Parameter(torch.full((KNOTS, edges), 0.01))
        self.rows = nn.Parameter(torch.tensor([1.3, 0.02, 1.1, 0.02]).repeat(KNOTS, rows))

    def forward(self, iterations: int) -> list[Tensor]:
        """The scales, offsets and rows' weights of each iteration; later ones reuse the last."""
        shares = self.scales.new_tensor(between_knots(iterations))
        return [shares @ getattr(self, part).clamp(*limits) for part, limits in LIMITS.items()]

    @torch.no_grad()
    def hold_to_limits(self) -> None:
        for part, limits in LIMITS.items():
            getattr(self, part).clamp_(*limits)


def _box_plus(low: Tensor, high: Tensor, gain: Tensor, offset: Tensor) -> Tensor:
    near, far = (softplus(-x.clamp(max=2 * KNEE)) for x in (high - low, high + low))
    return torch.relu(low - gain * (near - far) - offset)


def check_rule(incoming: Tensor, scale: Tensor, offset: Tensor, row: Tensor) -> Tensor:
    """The messages of (degree, checks, frames)."""
    magnitudes, signs = incoming.abs(), torch.copysign(incoming.new_ones(()), incoming.detach())
    padded = torch.cat([magnitudes, magnitudes.new_full((3, *magnitudes.shape[1:]), LLR_LIMIT)])
    first, second, third = padded.topk(3, dim=0, largest=False).values
    rest = _box_plus(second, third, row[0], row[1])
    floor = _box_plus(first.minimum(rest.detach()), first.maximum(rest.detach()), row[2], row[3])
    soft = (first + rest - magnitudes).where(first + rest - magnitudes > floor, floor)
    size = torch.relu(soft - (1 - scale) * soft.clamp(max=KNEE) - offset)
    return size * signs * signs.prod(0)


class BaseGraphMinSum(TannerDecoder):
    """config: iterations, and the graphs that have weights. It decodes with those of its code's."""

    variables: Tensor

    def __init__(self, config: dict[str, Any], code: BlockCode) -> None:
        super().__init__(config, code.graph, ranks=False)
        self.tying, circulants = code.tying, code.circulants
        assert circulants
        self.graphs = nn.ModuleDict(
            {name: GraphWeights(*classes) for name, classes in config["graphs"].items()}
        )
        self._rows = list(pairwise(circulants.row_starts.tolist()))
        # A missing edge leads to an extra variable that is certainly zero.
        self.index(
            "variables", np.where(circulants.variables < 0, code.columns, circulants.variables)
        )

    def iterate(self, channel: Tensor, iterations: int) -> list[Tensor]:
        scales, offsets, rows = self.graphs[self.tying.graph](iterations)
        scales, offsets = (
            w[:, self.tying.edge_class.tolist(), None, None] for w in (scales, offsets)
        )
        posterior = torch.cat([channel, channel.new_full((1, channel.shape[1]), CERTAIN)])
        messages: list[Any] = [0] * len(self._rows)
        posteriors = []
        for i in (min(iteration, len(rows) - 1) for iteration in range(iterations)):
            for row, (first, end) in enumerate(self._rows):
                variables, own = self.variables[first:end], self.tying.row_class[row]
                weights = (
                    scales[i, first:end],
                    offsets[i, first:end],
                    rows[i].view(-1, ROW_WEIGHTS)[own],
                )
                sent = check_rule(posterior[variables] - messages[row], *weights)
                change, messages[row] = sent - messages[row], sent
                posterior = posterior.index_add(0, variables.flatten(), change.flatten(0, 1))
            posteriors.append(posterior[:-1])
        return posteriors
