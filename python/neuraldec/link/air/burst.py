"""The burst of frames, which always has the same length."""

import numpy as np

from neuraldec.common.checks import whole
from neuraldec.link.air.header import MOST_FRAMES, Header, HeaderCodec
from neuraldec.link.air.layout import (
    CLOSING,
    GUARD,
    PREAMBLE,
    REFERENCE_EVERY,
    Layout,
    reals_a_symbol,
)

MOST_SYMBOLS = 1 << 21

__all__ = ["CLOSING", "GUARD", "MOST_SYMBOLS", "PREAMBLE", "REFERENCE_EVERY", "BurstFormat"]


class BurstFormat(Layout):
    """The layout of a burst: a header, and `frames` frames of n real symbols.

    A short last burst is filled with zeros.
    """

    def __init__(self, n: int, frames: int = 16, modulation: str = "qpsk") -> None:
        self.n = whole("the frame length", n, 1, MOST_SYMBOLS)
        self.frames = whole("frames_per_burst", frames, 1, min(MOST_FRAMES, MOST_SYMBOLS // self.n))
        reals = reals_a_symbol(modulation)
        self.header = HeaderCodec(f"1 {self.n} {self.frames} {modulation}")
        super().__init__(self.header.symbols, self.n * self.frames, reals)

    @property
    def overhead(self) -> float:
        """Symbols other than the frames', guard included, for each symbol of the frames."""
        return (self.length + self.guard) / (self.n * self.frames / self.reals) - 1

    def with_header(self, header: Header) -> np.ndarray:
        """The burst without its payload."""
        return self.symbols(self.header.encode(header))

    def build(self, header: Header, frames: np.ndarray) -> np.ndarray:
        """Complex symbols of unit power, followed by the guard."""
        return np.pad(self.symbols(self.header.encode(header), frames), (0, self.guard))

    def open(self, soft: np.ndarray) -> tuple[Header, Layout, np.ndarray] | None:
        """From a header's soft symbols: what it says, the burst's layout, and its known symbols."""
        header = self.header.decode(soft)
        if header is None or not 1 <= header.frames <= self.frames:
            return None
        return header, self, self.with_header(header)
