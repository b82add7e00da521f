"""Bayescode's one learned part: from a group's posterior to its next round's constellation."""

from typing import Any

import torch
from torch import Tensor, nn

from neuraldec.families.bayescode import (
    CALIBRATED_SHAPES,
    CALIBRATED_SNRS,
    KNEES,
    KNOTS,
    knot_shares,
)


class _PeakLimit(torch.autograd.Function):
    """A clamp that lets a gradient pull a value back in, so that none sticks at the limit."""

    @staticmethod
    def forward(context: Any, x: Tensor, peak: float) -> Tensor:
        limited = x.clamp(-peak, peak)
        context.save_for_backward(x - limited)
        return limited

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:
        (excess,) = context.saved_tensors
        return gradient * (gradient * excess >= 0), None


def peak_limited(x: Tensor, peak: float) -> Tensor:
    return _PeakLimit.apply(x, peak)


class Constellations(nn.Module):
    """A message's cost is how far its log-posterior lies below the best. The costs come sorted.

    Each layer's bias depends on the round and on the drive, which is the SNR that the power is
    spent for. `prices` and `calibration` hold that power at one: see the recipe.
    """

    prices: Tensor
    calibration: Tensor

    def __init__(self, config: dict[str, Any], code: Any) -> None:
        super().__init__()
        messages, rounds, width = code.messages, code.rounds, config["width"]
        self.peak, self._range = config["peak"], config["snr_range"]
        self._sizes = [width, width, messages]
        self.first = nn.Linear(len(KNEES) * messages, width, bias=False)
        self.second = nn.Linear(width, width, bias=False)
        self.heads = nn.ModuleList(nn.Linear(width, messages, bias=False) for _ in range(rounds))
        # What all drives share, its slope, and what each knot adds; for the layers end to end.
        self.offsets = nn.Parameter(torch.zeros(2 + KNOTS, rounds, sum(self._sizes)))
        self.register_buffer("prices", torch.linspace(20, 6, KNOTS))
        self.register_buffer(
            "calibration", torch.ones(CALIBRATED_SHAPES, CALIBRATED_SNRS, 2 + rounds)
        )
        with torch.no_grad():
            for head in self.heads.parameters():
                head.mul_(0.1)
            self.offsets[0, :, -messages:] = 1 - 2 * (torch.arange(messages) % 2)
            self.offsets[0, 0, -messages:] = torch.linspace(-1.6, 1.6, messages)

    def forward(self, costs: Tensor, ranked: Tensor, round: int, drives_db: Tensor) -> Tensor:
        """Amplitudes (drives, groups, messages), in the order of the costs."""
        shares = torch.as_tensor(knot_shares(self._range, drives_db.cpu().numpy())).to(costs)
        first, second, last = (shares @ self.offsets[:, round])[:, None].split(self._sizes, -1)
        features = torch.cat([(knee - costs) / (knee + costs) for knee in KNEES], -1)
        hidden = torch.relu(self.first(features) + first)
        hidden = hidden + torch.relu(self.second(hidden) + second)
        return peak_limited(self.heads[round](hidden) + last, self.peak)
