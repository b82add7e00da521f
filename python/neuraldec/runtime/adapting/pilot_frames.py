"""Received frames whose message is known, screened and ready to learn from."""

from typing import Any, NamedTuple

import numpy as np

from neuraldec.runtime.conditioning.formats import as_bits
from neuraldec.runtime.conditioning.gain_noise import scaled
from neuraldec.runtime.core.model import Model
from neuraldec.runtime.decoders.stages import SYMBOL_LIMIT

LEAST_AGREEMENT = 3.5  # deviations above chance


class Pilots(NamedTuple):
    y: np.ndarray  # symbols of unit gain
    bits: np.ndarray
    sent: np.ndarray  # the symbols that the bits encode to; zero where nothing is known
    snr_db: np.ndarray

    @property
    def frames(self) -> int:
        return len(self.y)

    def rows(self, which: Any) -> "Pilots":
        return Pilots(*(part[which] for part in self))

    def joined(self, later: "Pilots") -> "Pilots":
        return Pilots(*(np.concatenate(pair) for pair in zip(self, later, strict=True)))


def screen_pilots(model: Model, y: Any, bits: Any, **how: Any) -> Pilots:
    """Leaves out frames with NaN or infinity, and any that do not resemble their own codeword.

    That is what a wrong tag or a jammed pilot looks like. `how` is for the conditioner.
    """
    frames, gain_noise = model.conditioner.real_frames(y, **how)
    bits = as_bits(bits, model.k)
    if len(bits) != len(frames):
        raise ValueError(f"there are {len(frames)} pilot frames, but {len(bits)} rows of bits")
    symbols = scaled(frames, gain_noise.unit, SYMBOL_LIMIT)
    sent = model.code.encode(bits) * (symbols != 0)
    if model.context:  # these depend on the frame before, which is unknown
        sent[:, : model.code.trellis.memory * model.code.trellis.streams] = 0
    agreement = np.sign(symbols * sent).sum(axis=1)
    chance = np.sqrt(np.count_nonzero(sent, axis=1))
    usable = np.isfinite(frames).all(axis=1) & (
        agreement > np.minimum(LEAST_AGREEMENT, 0.4 * chance) * chance
    )
    return Pilots(symbols, bits, sent, 10 * np.log10(gain_noise.precision)).rows(usable)
