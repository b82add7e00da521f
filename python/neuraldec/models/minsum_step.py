"""One min-sum iteration on the C++ kernel, with gradients: some thirty times faster to train."""

from typing import Any

import torch
from torch import Tensor

from neuraldec import kernels

_forward = kernels.function("nd_minsum_step")
_backward = kernels.function("nd_minsum_step_backward")


def _step(layered: bool, offsets: bool, inputs: list[Tensor]) -> kernels.Record:
    posterior, messages, weights = (x.numpy() for x in inputs)
    return kernels.struct(
        "MinSumStep",
        frames=posterior.shape[1],
        layered=layered,
        offsets=offsets,
        weight_columns=weights.shape[1],
        posterior=posterior,
        messages=messages,
        weights=weights,
    )


class NativeMinSumStep(torch.autograd.Function):
    """Posterior (n, frames), messages (edges, frames) and weights to the next two of them."""

    @staticmethod
    def forward(
        ctx: Any, graph: kernels.Record, layered: bool, offsets: bool, *state: Tensor
    ) -> Any:
        ctx.inputs = [x.detach().contiguous() for x in state]
        ctx.graph, ctx.step = graph, _step(layered, offsets, ctx.inputs)
        outputs = [torch.empty_like(x) for x in ctx.inputs[:2]]
        _forward(graph, ctx.step, *(x.numpy() for x in outputs))
        return tuple(outputs)

    @staticmethod
    def backward(ctx: Any, *d_outputs: Tensor) -> Any:
        d_inputs = [torch.empty_like(x) for x in ctx.inputs]
        _backward(ctx.graph, ctx.step, *(x.contiguous().numpy() for x in (*d_outputs, *d_inputs)))
        return None, None, None, *d_inputs
