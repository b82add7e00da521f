"""Moves weights and arrays between NumPy and torch. Importing this imports torch."""

from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch import nn


def checked_device(name: str) -> torch.device:
    try:
        return torch.zeros(1, device=name).device
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).splitlines()[0][:200]
        raise ValueError(f"torch cannot use the device {name!r}: {cause}") from None


def place(network: nn.Module, tensors: dict[str, np.ndarray], device: str) -> nn.Module:
    """A name with a slash is a checkpoint's optimiser state, and no weight."""
    try:
        network.load_state_dict({n: torch.tensor(t) for n, t in tensors.items() if "/" not in n})
    except RuntimeError as error:
        raise ValueError(f"the weights do not fit the network: {error}") from None
    return network.to(checked_device(device))


def tensors_of(network: nn.Module) -> dict[str, np.ndarray]:
    return {name: t.detach().cpu().numpy().copy() for name, t in network.state_dict().items()}


def run(function: Callable[..., Any], device: str, *arrays: np.ndarray) -> Any:
    """Calls a torch function on arrays; it returns a tensor or a sequence of them."""
    with torch.inference_mode():
        result = function(*(torch.tensor(array, device=device) for array in arrays))
    if isinstance(result, torch.Tensor):
        return result.cpu().numpy()
    return [part.cpu().numpy() for part in result]


def train_on_kernels(network: nn.Module) -> None:
    """Moves the parts that have native gradients to them, wherever they run on a CPU."""
    for module in network.modules():
        if hasattr(module, "native"):
            setattr(module, "native", True)  # noqa: B010
