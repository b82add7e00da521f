"""Where everything lies in a burst."""

import numpy as np

from neuraldec.air.header import MOST_FRAMES, Header, HeaderCodec
from neuraldec.air.recovery import MOST_DRIFT
from neuraldec.checks import one_of, whole
from neuraldec.pilots import pilot_bits

PREAMBLE = 192
REFERENCE_EVERY = 12  # symbols; one is known, for timing and phase
CLOSING = 16  # known symbols that anchor the burst's end
GUARD = 32  # zeros, which also push the burst out of the filters
MOST_SYMBOLS = 1 << 21


def _signs(stream: int, count: int) -> np.ndarray:
    return 2 * pilot_bits(stream, count, seed=-1).astype(np.float32) - 1


class BurstFormat:
    """A preamble, then the header and `frames` frames of n real symbols among reference symbols.

    QPSK puts two real symbols on each complex one. Every burst has the same length: a short last
    one is filled with zeros.
    """

    def __init__(self, n: int, frames: int = 16, modulation: str = "qpsk") -> None:
        self.n = whole("the frame length", n, 1, MOST_SYMBOLS)
        self.frames = whole("frames_per_burst", frames, 1, min(MOST_FRAMES, MOST_SYMBOLS // self.n))
        self.reals = 2 if one_of("modulation", modulation, ("bpsk", "qpsk")) == "qpsk" else 1
        self.header = HeaderCodec(f"1 {self.n} {self.frames} {modulation}")
        header_symbols = self.header.symbols // self.reals
        data = np.arange(header_symbols + -(-self.n * self.frames // self.reals))
        places = PREAMBLE + data + data // (REFERENCE_EVERY - 1)
        self.header_places, self.payload_places = np.split(places, [header_symbols])
        self.length = int(places[-1]) + 1 + CLOSING
        self.guard = GUARD + int(2 * MOST_DRIFT * self.length)
        self.known = _signs(0, self.length).astype(np.complex64)  # zero where data goes
        self.known[places] = 0
        self.preamble = self.known[:PREAMBLE].real.copy()
        self._scrambler = _signs(1, len(data) * self.reals)

    @property
    def overhead(self) -> float:
        """Symbols other than the frames', guard included, for each symbol of the frames."""
        return (self.length + self.guard) / (self.n * self.frames / self.reals) - 1

    def modulate(self, reals: np.ndarray, first: int = 0) -> np.ndarray:
        x = reals * self._scrambler[first : first + len(reals)]
        return x.view(np.complex64) * np.float32(0.5**0.5) if self.reals == 2 else x

    def demodulate(self, symbols: np.ndarray, first: int = 0) -> np.ndarray:
        symbols = symbols.astype(np.complex64)
        x = symbols.view(np.float32) * np.float32(2**0.5) if self.reals == 2 else symbols.real
        return x * self._scrambler[first : first + len(x)]

    def with_header(self, header: Header) -> np.ndarray:
        """The burst without its payload."""
        symbols = self.known.copy()
        symbols[self.header_places] = self.modulate(self.header.encode(header))
        return symbols

    def build(self, header: Header, frames: np.ndarray) -> np.ndarray:
        """Complex symbols of unit power, followed by the guard."""
        payload = np.zeros(len(self.payload_places) * self.reals, np.float32)
        payload[: frames.size] = frames.ravel()
        symbols = self.with_header(header)
        symbols[self.payload_places] = self.modulate(payload, self.header.symbols)
        return np.pad(symbols, (0, self.guard))
