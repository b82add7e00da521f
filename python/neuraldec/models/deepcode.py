"""Deepcode, scheme D: an RNN encoder that hears the channel's noise, and a bi-GRU decoder."""

from typing import Any

import torch
from torch import Tensor, nn

from neuraldec.codes.feedback import GROUPS, FeedbackCode
from neuraldec.models.stages import GruStage


class Deepcode(nn.Module):
    """config: encoder_hidden, hidden, layers, peak, active.

    Frames are (frames, k + 1, 3): the bit and two parities of each step, the last a zero pad.
    `offset`, `amplitude` and `power` are the stored statistics; only training reads a batch's.

    With `active` units, the receiver's `reporter` turns each uncoded symbol that it heard into two,
    and the encoder's `reader` estimates from those what was heard.
    """

    groups: Tensor
    offset: Tensor
    amplitude: Tensor
    power: Tensor
    report_offset: Tensor
    report_amplitude: Tensor

    def __init__(self, config: dict[str, Any], code: FeedbackCode) -> None:
        super().__init__()
        self.code, self.peak = code, config["peak"]
        self.rnn = nn.RNN(4, config["encoder_hidden"], batch_first=True)
        self.head = nn.Linear(config["encoder_hidden"], 2)
        self.stream_weights = nn.Parameter(torch.ones(3))
        self.position_weights = nn.Parameter(torch.ones(GROUPS, 3))
        self.stage = GruStage(4, config["hidden"], config["layers"], 1)
        self.register_buffer("groups", torch.tensor(code.groups), persistent=False)
        self.register_buffer("offset", torch.zeros(GROUPS, 3))
        self.register_buffer("amplitude", torch.ones(GROUPS, 3))
        self.register_buffer("power", torch.ones(GROUPS))
        if units := config.get("active"):
            self.reporter = GruStage(2, units, 1, 2, 2 * units)
            self.reader = GruStage(3, units, 1, 1, 2 * units)
            self.register_buffer("report_offset", torch.zeros(2))
            self.register_buffer("report_amplitude", torch.ones(1))

    def raw_report(self, uncoded: Tensor) -> Tensor:
        """Received uncoded symbols (frames, k + 1) to (frames, k + 1, 2), before normalising."""
        return self.reporter(torch.stack([uncoded / 2, torch.tanh(uncoded)], -1))

    def report(self, uncoded: Tensor) -> Tensor:
        return (self.raw_report(uncoded) - self.report_offset) * self.report_amplitude

    def read(self, bits: Tensor, report: Tensor) -> Tensor:
        """The noise on the uncoded symbols (frames, k + 1), as a noisy report tells it."""
        signs = 2 * nn.functional.pad(bits.float(), (0, 1))[..., None] - 1
        return 2 * self.reader(torch.cat([signs, report], -1))[..., 0]

    def raw(self, bits: Tensor, heard: Tensor) -> Tensor:
        """Symbols before any normalising, given the noise that the encoder hears."""
        signs = 2 * nn.functional.pad(bits.float(), (0, 1))[..., None] - 1
        late = nn.functional.pad(heard[..., 1:], (0, 0, self.code.lag, 0))[:, : heard.shape[1]]
        states = self.rnn(torch.cat([signs, heard[..., :1], late], -1))[0]
        return torch.cat([signs, torch.sigmoid(self.head(states))], -1)

    def _limited(self, x: Tensor) -> Tensor:
        return x.clamp(-self.peak, self.peak) if self.peak else x

    def statistics(self, raw: Tensor) -> tuple[Tensor, Tensor]:
        """The offset and amplitude of each group that give this batch a mean power of one."""
        sizes = torch.bincount(self.groups)[:, None]
        offset = raw.new_zeros(GROUPS, 3).index_add(0, self.groups, raw.mean(0)) / sizes
        offset = torch.cat([offset[:, :1] * 0, offset[:, 1:]], 1)
        centred = raw - offset[self.groups]
        deviation = (centred.square().mean((0, 1)) + 1e-12).sqrt()
        amplitude = self.stream_weights * self.position_weights / deviation
        for _ in range(4 if self.peak else 1):  # clipping takes back a part of each correction
            amplitude = (
                amplitude / self._limited(centred * amplitude[self.groups]).square().mean().sqrt()
            )
        return offset, amplitude

    def scaled(self, raw: Tensor, offset: Tensor, amplitude: Tensor) -> Tensor:
        return self._limited((raw - offset[self.groups]) * amplitude[self.groups])

    def encode(self, bits: Tensor, heard: Tensor) -> Tensor:
        amplitude = self.amplitude / self.power[self.groups].mean().sqrt()
        return self.scaled(self.raw(bits, heard), self.offset, amplitude)

    def forward(self, y: Tensor) -> Tensor:
        """Received frames (frames, k + 1, 3) to LLRs (frames, k)."""
        features = torch.cat([y / 2, torch.tanh(y[..., :1])], -1)
        return 8 * self.stage(features)[:, :-1, 0]
