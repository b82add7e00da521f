"""Checks a block's pilots by cross-correlation, and makes training symbols of those that match."""

import numpy as np

from neuraldec.runtime.front_end.block import SymbolBlock
from neuraldec.runtime.front_end.channel_estimation import RESPONSE_REACH, Training
from neuraldec.runtime.front_end.filters import as_complex
from neuraldec.runtime.front_end.soft_decoder import is_trivial

# A pilot matches at this many deviations above chance, or if it is short, at this correlation.
LEAST_DEVIATIONS, LEAST_CORRELATION = 4.0, 0.4
LONGEST_TESTED, SHORTEST_REPORTED = 2048, 200  # symbols; a short part of a pilot may fail by chance
PULSE_LIMIT, TONE_LIMIT = 3, 2  # times the median, at which a sample and a frequency are clipped
LEAST_AGREEMENT = 0.8  # between a pilot and its decoded row, which may have a few errors


def _cross_correlation(y: np.ndarray, x: np.ndarray) -> np.ndarray:
    """At each delay that the channel may have, in deviations of chance."""
    y, x = (as_complex(each) if len(each) == 2 else each[0] for each in (y, x))
    size = 1 << (max(len(y), RESPONSE_REACH) + RESPONSE_REACH).bit_length()
    heard = np.fft.fft(y / np.maximum(abs(y) / (PULSE_LIMIT * np.median(abs(y)) + 1e-9), 1), size)
    heard /= np.maximum(abs(heard), TONE_LIMIT * np.median(abs(heard)) + 1e-9)
    lags = np.fft.ifft(heard * np.fft.fft(x, size).conj())
    chance = np.sqrt(np.mean(abs(heard) ** 2) * np.sum(abs(x) ** 2) / len(y)) + 1e-9
    return np.roll(lags, RESPONSE_REACH)[: 2 * RESPONSE_REACH + 1] / chance


class Pilots:
    """`sent` has those that resemble what came. A wrong tag, or jamming, leaves one out."""

    def __init__(self, block: SymbolBlock, pilots: np.ndarray | None) -> None:
        self._block, self.left_out = block, 0
        self.sent = np.zeros((block.rows, block.decoder.n), np.float32)
        self._responses: dict[int, np.ndarray] = {}
        if pilots is None:
            return
        y, x, known = block.training(pilots, None)
        places = block.by_row(np.arange(len(known)))
        for row in np.flatnonzero(pilots.any(1) & ~is_trivial(pilots)):
            own = places[row][known[places[row]]][:LONGEST_TESTED]
            response = _cross_correlation(y[:, own], x[:, own])
            if abs(response).max() > min(LEAST_DEVIATIONS, LEAST_CORRELATION * len(own) ** 0.5):
                self._responses[row], self.sent[row] = response, pilots[row]
            else:
                self.left_out += len(own) == block.length or len(own) > SHORTEST_REPORTED

    @property
    def rows(self) -> list[int]:
        return list(self._responses)

    def agree_with(self, known: np.ndarray) -> bool:
        """Whether most of them were decoded to what they hold."""
        sent, found = self.sent[self.rows], known[self.rows]
        agree = (sent * found).sum(1) > LEAST_AGREEMENT * (sent * sent).sum(1)
        return bool(2 * agree.sum() >= len(sent))

    def training(self) -> Training:
        """The phase may have moved between them, which their responses show."""
        block, gains = self._block, None
        if len(block.y) == 2:
            gains, last = np.ones(block.y.shape[1], np.complex64), self._responses[self.rows[-1]]
            for row, response in self._responses.items():
                block.by_row(gains)[row] = np.exp(1j * np.angle(np.vdot(last, response)))
        return block.training(self.sent, gains)
