"""MIND's equaliser: the few weights that undo a gain error, an echo, a DC offset or pulses."""

import math

import torch
from torch import Tensor, nn

from neuraldec.families.shapes import KNOTS

# Where meta-training starts, and what a model without `log_steps` keeps.
FIRST_STEPS = {"taps": 0.2, "offset": 0.3, "knots": 3.0}


class Equaliser(nn.Module):
    """Adds a short filter of the clipped symbols, and an offset. It starts as the identity.

    With `knots`, a gain that depends on each symbol's size follows, and step sizes are stored:
    one for each weight here, and last a factor on those of the network.
    """

    def __init__(self, taps: int, knots: bool = False) -> None:
        super().__init__()
        self.taps = nn.Parameter(torch.zeros(taps))
        self.offset = nn.Parameter(torch.zeros(1))
        self.knots = nn.Parameter(torch.zeros(len(KNOTS) - 1)) if knots else None
        sizes = {name: len(p) for name, p in self.named_parameters()}
        first = [math.log(FIRST_STEPS[name]) for name, size in sizes.items() for _ in range(size)]
        self._sizes, self._first = list(sizes.values()), [*first, 0.0]
        self.log_steps = nn.Parameter(torch.tensor(self._first)) if knots else None
        self.adapted: list[Tensor] | None = None  # in the weights' place, to differentiate a step

    def weights(self) -> list[Tensor]:
        return self.adapted or [p for p in (self.taps, self.offset, self.knots) if p is not None]

    def step_sizes(self) -> list[Tensor]:
        """For each of `weights`, and then the network's factor."""
        logs = self.taps.new_tensor(self._first) if self.log_steps is None else self.log_steps
        return list(logs.exp().split([*self._sizes, 1]))

    @staticmethod
    def filtered(y: Tensor, taps: Tensor, offset: Tensor) -> Tensor:
        half = len(taps) // 2
        # Clipping keeps one impulse from spreading to its neighbours.
        windows = nn.functional.pad(y.clamp(-3, 3), (half, half)).unfold(1, len(taps), 1)
        return y + windows @ taps + offset

    @staticmethod
    def shaped(z: Tensor, knots: Tensor) -> Tensor:
        """The gain's logarithm is zero up to the first of KNOTS, and linear between them."""
        z, places = z.clamp(-KNOTS[-1], KNOTS[-1]), z.new_tensor(KNOTS)
        ramps = ((z.abs()[..., None] - places[:-1]) / places.diff()).clamp(0, 1)
        return z * (ramps @ knots.diff(prepend=knots.new_zeros(1))).clamp(max=1).exp()

    def forward(self, y: Tensor) -> Tensor:
        taps, offset, *knots = self.weights()
        z = self.filtered(y, taps, offset)
        return self.shaped(z, *knots) if knots else z


def make_equaliser(taps: int, knots: bool | None = False) -> nn.Module:
    return Equaliser(taps, bool(knots)) if taps else nn.Identity()
