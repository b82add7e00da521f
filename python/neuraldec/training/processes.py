"""Data-parallel training under torchrun: each process draws its own data, and all average."""

import os

import torch
from torch import distributed, nn


def own_device(name: str) -> str:
    """Under torchrun, a GPU that is named without its number is this rank's own."""
    rank = os.environ.get("LOCAL_RANK")
    return f"cuda:{rank}" if name == "cuda" and rank else name


class Processes:
    def __init__(self) -> None:
        self.rank, self.count = int(os.environ.get("RANK", 0)), int(os.environ.get("WORLD_SIZE", 1))
        self.leads = self.rank == 0

    def __enter__(self) -> None:
        if self.count > 1:
            distributed.init_process_group("gloo")

    def __exit__(self, *_: object) -> None:
        if self.count > 1:
            distributed.destroy_process_group()

    def average(self, parameters: list[nn.Parameter], stop: bool) -> bool:
        """Averages the gradients, and says whether any process was asked to stop."""
        if self.count == 1:
            return stop
        gradients = [p.grad for p in parameters if p.grad is not None]
        flat = torch.cat([*(g.flatten().cpu() for g in gradients), torch.tensor([float(stop)])])
        distributed.all_reduce(flat)
        for gradient, part in zip(
            gradients, flat[:-1].split([g.numel() for g in gradients]), strict=True
        ):
            gradient.copy_(part.view_as(gradient) / self.count)
        return bool(flat[-1])
