"""N-RSC: a bidirectional GRU that decodes a convolutional code."""

from typing import Any

from torch import Tensor, nn

from neuraldec.codes import ConvolutionalCode
from neuraldec.models.equaliser import make_equaliser
from neuraldec.models.stages import GruStage, soft_features


class Nrsc(nn.Module):
    """config: hidden, layers, mixing, and MIND's taps."""

    def __init__(self, config: dict[str, Any], code: ConvolutionalCode) -> None:
        super().__init__()
        self.k, self.streams = code.k, code.trellis.streams
        self.equaliser = make_equaliser(config.get("taps", 0), config.get("knots"))
        self.stage = GruStage(
            2 * self.streams, config["hidden"], config["layers"], 1, config.get("mixing")
        )

    def forward(self, y: Tensor) -> Tensor:
        """Symbols of unit gain (frames, n) to LLRs (frames, k)."""
        steps = 2 * self.equaliser(y).reshape(len(y), -1, self.streams)
        return 4 * self.stage(soft_features(steps))[:, : self.k, 0]
