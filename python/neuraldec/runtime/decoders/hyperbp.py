"""Weighted BP, and hyper-BP built on it."""

from typing import Any

from neuraldec import kernels
from neuraldec.families.hyperbp import generated_weights
from neuraldec.runtime.core.model import Tensors, flat_parameters
from neuraldec.runtime.decoders.tanner import BlockModel

_weighted_belief = kernels.function("nd_weighted_belief")


class BeliefModel(BlockModel):
    def _prepare(self, tensors: Tensors) -> Any:
        graph = self.code.graph
        weights = flat_parameters(tensors, ["weights"], 3 * self.rows * graph.edges)
        if not self.config["hyper"]:
            return weights, None
        return weights, self._hypernetwork(tensors, graph.edges, generated_weights(graph))

    def _run_kernel(self, job: kernels.Record) -> None:
        weights, network = self._weights
        _weighted_belief(self._graph, job, weights, self.rows, network)
