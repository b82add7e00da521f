"""The neural turbo decoder behind NeuralBCJR, DeepTurbo and TurboAE."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from neuraldec.codes import TurboCode, WindowedCode
from neuraldec.models.equaliser import make_equaliser
from neuraldec.models.stages import SOFT_LIMIT, CnnStage, GruStage, soft_features


class _Order(nn.Module):
    """Where one half of an iteration finds its symbols and priors, and leaves its results."""

    position: Tensor
    bit: Tensor
    step_of_bit: Tensor

    def __init__(self, position: np.ndarray, bit: np.ndarray, margin: int) -> None:
        super().__init__()
        step_of_bit = np.argsort(bit[margin : len(bit) - margin]) + margin
        for name, values in (("position", position), ("bit", bit), ("step_of_bit", step_of_bit)):
            self.register_buffer(name, torch.tensor(values, dtype=torch.long), persistent=False)


class IterativeDecoder(nn.Module):
    """config: stage (gru or cnn), hidden for each half, layers, mixing, features, stages,
    iterations.

    A prior is (frames, k, features); feature 0 is an LLR and the rest are the network's own.
    One stage serves every half-iteration, or there is one for each.
    """

    def __init__(self, config: dict[str, Any], code: TurboCode | WindowedCode) -> None:
        super().__init__()
        self.k, self.features, self.iterations = code.k, config["features"], config["iterations"]
        self.equaliser = make_equaliser(config.get("taps", 0), config.get("knots"))
        self.orders = nn.ModuleList(_Order(w.position, w.bit, w.margin) for w in code.stage_passes)
        self.stages = nn.ModuleList()
        for half in range(config["stages"]):
            sizes = (
                self.features + 5,
                config["hidden"][half % 2],
                config["layers"],
                self.features + 1,
            )
            if config["stage"] == "gru":
                self.stages.append(GruStage(*sizes, config.get("mixing")))
            else:
                self.stages.append(CnnStage(*sizes, config["kernel"]))

    def observe(self, y: Tensor) -> list[Tensor]:
        """What each half of an iteration sees of the symbols (frames, n)."""
        y = 2 * self.equaliser(y)
        return [soft_features(y[:, order.position]) for order in self.orders]

    def half_iteration(
        self, half: int, observed: Tensor, prior: Tensor, use: int | None = None
    ) -> tuple[Tensor, Tensor]:
        """The next prior, and the posterior LLRs (frames, k). `use` picks another stage."""
        order: Any = self.orders[half % 2]
        count = len(self.stages)
        usual = half if half < count else max(count - 2 + half % 2, 0)
        stage = self.stages[usual if use is None else use]
        known = torch.cat([soft_features(prior[..., :1]), prior[..., 1:]], -1)
        out = stage(torch.cat([observed, known.index_select(1, order.bit)], -1))
        out = 4 * out.index_select(1, order.step_of_bit)
        # Output 0 is the evidence that the other half sees for itself, and so is not passed on.
        posterior = out[..., 0] + out[..., 1] + prior[..., 0].clamp(-SOFT_LIMIT, SOFT_LIMIT)
        return out[..., 1:], posterior

    def posteriors(self, y: Tensor, iterations: int | None = None) -> list[Tensor]:
        """Symbols of unit gain (frames, n) to the LLRs after each half-iteration."""
        observed = self.observe(y)
        prior, results = y.new_zeros(len(y), self.k, self.features), []
        for half in range(2 * (iterations or self.iterations)):
            prior, posterior = self.half_iteration(half, observed[half % 2], prior)
            results.append(posterior)
        return results

    def forward(self, y: Tensor) -> Tensor:
        return self.posteriors(y)[-1]
