"""Adam, run in the eigenbasis of each weight matrix's gradients (SOAP, Vyas et al. 2024).

These networks are so small that the rotations cost little, and they need several times fewer steps
than with plain Adam. Vectors, and tables of per-edge weights, get plain Adam.
"""

import torch
from torch import Tensor, nn

MOMENTUM, MEMORY = 0.95, 0.99
REFRESH_EVERY = 20
LARGEST_ROTATED = 256
PLAIN_TABLES = ("weights", "scales", "offsets", "rows")


class Soap:
    """`state` is a flat dict of tensors, so that a checkpoint needs no pickle."""

    def __init__(self, parameters: dict[str, nn.Parameter]) -> None:
        self.parameters = parameters
        self.state: dict[str, Tensor] = {}
        for name, p in parameters.items():
            self.state[f"{name}/mean"] = torch.zeros_like(p)
            self.state[f"{name}/square"] = torch.zeros_like(p)
            is_matrix = p.ndim > 1 and not name.endswith(PLAIN_TABLES)
            for side, size in enumerate((len(p), p[0].numel()) if is_matrix else ()):
                if 1 < size <= LARGEST_ROTATED:
                    self.state[f"{name}/covariance{side}"] = p.new_zeros(size, size)
                    self.state[f"{name}/basis{side}"] = torch.eye(size, device=p.device)

    @torch.no_grad()
    def step(self, step: int, rate: float) -> None:
        for name, p in self.parameters.items():
            if p.grad is not None:
                p.sub_(self._direction(name, p.grad, step).view_as(p), alpha=rate)

    def _direction(self, name: str, gradient: Tensor, step: int) -> Tensor:
        mean, square = (
            self.state[f"{name}/{part}"].view(len(gradient), -1) for part in ("mean", "square")
        )
        gradient = gradient.reshape(mean.shape)
        left, right = (self.state.get(f"{name}/basis{side}") for side in (0, 1))

        def rotate(x: Tensor, back: bool = False) -> Tensor:
            x = x if left is None else (left if back else left.T) @ x
            return x if right is None else x @ (right.T if back else right)

        for side, (basis, g) in enumerate(((left, gradient), (right, gradient.T))):
            if basis is not None:
                covariance = self.state[f"{name}/covariance{side}"]
                covariance.addmm_(g, g.T, beta=MEMORY, alpha=1 - MEMORY)
                if step % REFRESH_EVERY == 0:
                    _refresh(covariance, basis, square, side, first=step == 0)
        mean.lerp_(gradient, 1 - MOMENTUM)
        square.lerp_(rotate(gradient).square(), 1 - MEMORY)
        correction = (1 - MEMORY ** (step + 1)) ** 0.5 / (1 - MOMENTUM ** (step + 1))
        return rotate((rotate(mean) / (square.sqrt() + 1e-12) * correction).clamp_(-3, 3), True)


def _refresh(covariance: Tensor, basis: Tensor, square: Tensor, side: int, first: bool) -> None:
    """One power iteration, which keeps each direction's second moment with it."""
    covariance = covariance / (covariance.trace() + 1e-30) + 1e-8 * torch.eye(len(basis)).to(basis)
    if first:
        basis.copy_(torch.linalg.eigh(covariance.double()).eigenvectors.flip(1))
        return
    image = covariance @ basis
    order = (basis * image).sum(0).argsort(descending=True)
    square.copy_(square.index_select(side, order))
    basis.copy_(torch.linalg.qr(image[:, order]).Q)
