"""Where everything lies in a burst, of either format."""

import numpy as np

from neuraldec.common.checks import one_of
from neuraldec.common.iq import interleaved, paired
from neuraldec.link.air.recovery import MOST_DRIFT
from neuraldec.pilots import pilot_bits

PREAMBLE = 192
REFERENCE_EVERY = 12  # symbols; one is known, for timing and phase
CLOSING = 16  # known symbols that anchor the burst's end
GUARD = 32  # zeros, which also push the burst out of the filters


def _signs(stream: int, count: int) -> np.ndarray:
    return 2 * pilot_bits(stream, count, seed=-1).astype(np.float32) - 1


def preamble() -> np.ndarray:
    return _signs(0, PREAMBLE)


def reals_a_symbol(modulation: str) -> int:
    return 2 if one_of("modulation", modulation, ("bpsk", "qpsk")) == "qpsk" else 1


class Layout:
    """A preamble, then so many real symbols of header and of payload among reference symbols.

    Each complex symbol holds `reals` of those.
    """

    def __init__(self, header: int, payload: int, reals: int) -> None:
        self.reals, self._header_reals = reals, header
        data = np.arange(header // reals + -(-payload // reals))
        places = PREAMBLE + data + data // (REFERENCE_EVERY - 1)
        self.header_places, self.payload_places = np.split(places, [header // reals])
        self.length = int(places[-1]) + 1 + CLOSING
        self.guard = GUARD + int(2 * MOST_DRIFT * self.length)
        self.known = _signs(0, self.length).astype(np.complex64)  # zero where data goes
        self.known[places] = 0
        self.preamble = self.known[:PREAMBLE].real.copy()
        self._scrambler = _signs(1, len(data) * reals)

    def modulate(self, reals: np.ndarray, first: int = 0) -> np.ndarray:
        x = reals * self._scrambler[first : first + len(reals)]
        return paired(x) * np.float32(0.5**0.5) if self.reals == 2 else x

    def demodulate(self, symbols: np.ndarray, first: int = 0) -> np.ndarray:
        symbols = symbols.astype(np.complex64)
        x = interleaved(symbols) * np.float32(2**0.5) if self.reals == 2 else symbols.real
        return x * self._scrambler[first : first + len(x)]

    def symbols(self, header: np.ndarray, payload: np.ndarray | None = None) -> np.ndarray:
        """Of real symbols. Zeros stand for as much of the payload as is not given."""
        symbols = self.known.copy()
        symbols[self.header_places] = self.modulate(header)
        return symbols if payload is None else symbols + self.payload_alone(payload)

    def payload_alone(self, payload: np.ndarray) -> np.ndarray:
        """A whole burst's symbols, with zeros for all the others."""
        filled = np.zeros(len(self.payload_places) * self.reals, np.float32)
        filled[: payload.size] = payload.ravel()
        symbols = np.zeros_like(self.known)
        symbols[self.payload_places] = self.modulate(filled, self._header_reals)
        return symbols

    def payload_of(self, symbols: np.ndarray) -> np.ndarray:
        """The real symbols, of a whole burst's complex ones."""
        return self.demodulate(symbols[self.payload_places], self._header_reals)
