"""Weighted BP, and the hyper-graph-network decoder of Nachmani and Wolf built on it."""

from typing import Any

import torch
from torch import Tensor, nn

from neuraldec.codes.tanner import TannerGraph
from neuraldec.families.hyperbp import G_UNITS, generated_weights
from neuraldec.models.hypernetwork import Hypernetwork
from neuraldec.models.tanner import TannerDecoder


def twice_taylor_arctanh(size: Tensor) -> Tensor:
    """The series 2 (x + x^3/3 + ...) to order 1005 on [0, 1], in a closed form within 0.01."""
    gap = (1 - size).clamp(min=0)
    return torch.log((1 + size) / (gap + 2.79e-4 * torch.exp((-1670 * gap).clamp(min=-30))))


class HyperBP(TannerDecoder):
    """config: iterations, hyper, and the width and depth of f.

    `weights` holds, for each iteration and edge: the weight of the message into a variable, the
    damping of the message out of it, and the weight in the posterior. With `hyper`, f reads the
    check messages' magnitudes and gives the weights of g, whose output is added at each variable.
    """

    edge_slots: Tensor

    def __init__(self, config: dict[str, Any], graph: TannerGraph) -> None:
        super().__init__(config, graph)
        self.hyper = config["hyper"]
        start = torch.tensor([1.0, 0.0, 1.0])[:, None, None]
        self.weights = nn.Parameter(start.repeat(1, self.rows, graph.edges))
        self.index("edge_slots", graph.edge_slots + 1)
        if self.hyper:
            outputs = generated_weights(graph)
            self.f = Hypernetwork(graph.edges, config["width"], config["depth"], outputs)
            first_layer = self.f.projection.bias.data.view(-1, G_UNITS)[:-3]
            first_layer[0], first_layer[1:] = 0.2 * torch.randn(2, G_UNITS)

    def iterate(self, channel: Tensor, iterations: int) -> list[Tensor]:
        variables = self.edge_variables
        to_check = channel.index_select(0, variables)
        to_variable = self._check_nodes(to_check)
        posteriors = []
        for iteration in range(iterations):
            inward, damping, output = self.weights[:, min(iteration, self.rows - 1), :, None]
            if iteration:
                weighted = to_variable * inward
                total = channel.index_add(0, variables, weighted)
                outgoing = total.index_select(0, variables) - weighted
                if self.hyper:
                    outgoing = outgoing + self._g(channel, to_variable, to_check)
                to_check = torch.lerp(outgoing, to_check, damping)
                to_variable = self._check_nodes(to_check)
            posteriors.append(channel.index_add(0, variables, to_variable * output))
        return posteriors

    def _g(self, channel: Tensor, to_variable: Tensor, to_check: Tensor) -> Tensor:
        weights = self.f(to_variable).reshape(-1, G_UNITS, channel.shape[1])
        own = weights.index_select(0, self.edge_slots) * to_variable[:, None]
        totals = (weights[0] * channel[:, None]).index_add(0, self.edge_variables, own)
        hidden = totals.index_select(0, self.edge_variables) - own
        hidden = hidden.addcmul(weights[-3], to_variable[:, None])
        hidden = torch.tanh(hidden.addcmul(weights[-2], to_check[:, None]))
        return (hidden * weights[-1]).sum(1)

    def _check_nodes(self, to_check: Tensor) -> Tensor:
        def others(terms: Tensor) -> Tensor:
            totals = terms.new_zeros(self.graph.checks, terms.shape[1])
            totals = totals.index_add(0, self.edge_checks, terms)
            return totals.index_select(0, self.edge_checks) - terms

        size = others(torch.log(torch.tanh(to_check.abs() / 2) + 1e-12)).exp()
        negatives = others((to_check < 0).float()).int() & 1
        return twice_taylor_arctanh(size) * (1 - 2 * negatives)
