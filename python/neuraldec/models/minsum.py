"""Min-sum with learned scales (NNMS) or offsets (NOMS), its hypernetwork forms, and plain BP."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from neuraldec.codes.tanner import TannerGraph
from neuraldec.models.hypernetwork import Hypernetwork
from neuraldec.models.minsum_step import NativeMinSumStep
from neuraldec.models.tanner import LLR_LIMIT, TannerDecoder

LARGEST_SCALE = 1.999


class _Layer(nn.Module):
    """Checks that are updated together, padded to the same degree."""

    variables: Tensor
    edges: Tensor

    def __init__(self, graph: TannerGraph, first: int, end: int) -> None:
        super().__init__()
        degrees = graph.check_degrees[first:end, None]
        slots = np.arange(max(degrees.max(), 2))
        edges = graph.check_starts[first:end, None] + np.minimum(slots, degrees - 1)
        # Padding points at an extra variable that is certainly zero.
        variables = np.where(slots < degrees, graph.edge_variables[edges], graph.variables)
        self.shape = edges.shape
        for name, values in (("edges", edges), ("variables", variables)):
            self.register_buffer(name, torch.tensor(values.ravel(), dtype=torch.long), False)


def least_of_others(incoming: Tensor) -> tuple[Tensor, Tensor]:
    """For (checks, degree, frames): the other edges' least magnitude, and their sign."""
    magnitude = incoming.abs()
    with torch.no_grad():
        signs = torch.copysign(incoming.new_ones(()), incoming)
        signs *= signs.prod(1, keepdim=True)
        # Ties are broken by place, so that exactly one edge of a check is its least.
        degree = incoming.shape[1]
        keys = magnitude.view(torch.int32).long() * degree
        keys += torch.arange(degree, device=keys.device)[:, None]
        first = keys.amin(1, keepdim=True) % degree
        second = keys.scatter_(1, first, 1 << 62).amin(1, keepdim=True) % degree
    least = magnitude.gather(1, first).clamp(max=LLR_LIMIT)
    runner_up = magnitude.gather(1, second).clamp(max=LLR_LIMIT)
    return least.expand_as(magnitude).scatter(1, first, runner_up), signs


def _belief_rule(incoming: Tensor) -> Tensor:
    factors = torch.tanh(incoming / 2)
    ones = torch.ones_like(factors[:, :1])
    before = torch.cat([ones, factors[:, :-1]], 1).cumprod(1)
    after = torch.cat([ones, factors.flip(1)[:, :-1]], 1).cumprod(1).flip(1)
    return 2 * torch.atanh((before * after).clamp(-0.999999, 0.999999))


class MinSum(TannerDecoder):
    """config: rule (scale, offset or belief), schedule, iterations, shared, hyper."""

    def __init__(self, config: dict[str, Any], graph: TannerGraph) -> None:
        super().__init__(config, graph)
        self.rule, self.hyper = config["rule"], config.get("hyper")
        self.layered, self.native = config["schedule"] == "layered", False
        starts = graph.layer_starts if self.layered else [0, graph.checks]
        self.groups = nn.ModuleList(
            _Layer(graph, *starts[i : i + 2]) for i in range(len(starts) - 1)
        )
        shape = (self.rows, 1 if config["shared"] else graph.edges)
        self.weights = nn.Parameter(torch.full(shape, 0.5 if self.rule == "offset" else 0.75))
        if self.hyper:
            outputs = graph.edges * (self.rows if self.hyper == "static" else 1)
            self.f = Hypernetwork(graph.variables, config["width"], config["depth"], outputs)

    def iterate(self, channel: Tensor, iterations: int) -> list[Tensor]:
        edges, posteriors = self.graph.edges, [channel]
        on_kernel = self.native and channel.device.type == "cpu" and self.rule != "belief"
        messages: Any = (
            channel.new_zeros(edges, channel.shape[1]) if on_kernel else [0] * len(self.groups)
        )
        static = self.f(channel).split(edges) if self.hyper == "static" else ()
        for iteration in range(iterations):
            row = min(iteration, self.rows - 1)
            weights = self.weights[row].expand(edges)[:, None]
            if self.hyper:
                weights = weights + (static[row] if static else self.f(posteriors[-1]))
            if self.rule == "scale":
                weights = weights.clamp(0, LARGEST_SCALE)
            step = self._native_step if on_kernel else self._step
            posterior, messages = step(posteriors[-1], messages, weights)
            posteriors.append(posterior)
        return posteriors[1:]

    def _native_step(self, *state: Any) -> Any:
        return NativeMinSumStep.apply(
            self.graph.record, self.layered, self.rule == "offset", *state
        )

    def _step(self, posterior: Tensor, messages: list[Any], weights: Tensor) -> Any:
        frames, sent = posterior.shape[1], []
        posterior = torch.cat([posterior, posterior.new_full((1, frames), 1e9)])
        groups: Any = self.groups
        for group, before in zip(groups, messages, strict=True):
            incoming = posterior.index_select(0, group.variables) - before
            weight = weights.index_select(0, group.edges)
            sent.append(self._check_rule(incoming.view(*group.shape, frames), weight))
            posterior = posterior.index_add(0, group.variables, sent[-1] - before)
        return posterior[:-1], sent

    def _check_rule(self, incoming: Tensor, weight: Tensor) -> Tensor:
        if self.rule == "belief":
            return _belief_rule(incoming).flatten(0, 1)
        least, signs = (part.flatten(0, 1) for part in least_of_others(incoming))
        return signs * (least * weight if self.rule == "scale" else torch.relu(least - weight))
