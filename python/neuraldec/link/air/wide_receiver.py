"""Bursts of frames from a radio's own samples, through the receiver that packets have."""

import numpy as np

from neuraldec.link.air.burst import BurstFormat
from neuraldec.link.air.header import Header
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.receiver import Burst
from neuraldec.link.air.scanner import Heard, Scanner


class WideReceiver:
    """As `BurstReceiver`, which is quicker, but takes a matched filter's output and no echo."""

    def __init__(self, burst: BurstFormat, rates: Rates, binary: bool) -> None:
        self.format, self.scanner = burst, Scanner(burst, rates, binary)

    @property
    def bad_headers(self) -> int:
        return self.scanner.foreign + self.scanner.unreadable

    @property
    def mirrored(self) -> int:
        return self.scanner.mirrored

    @property
    def open_headers(self) -> list[Header]:
        return self.scanner.open_headers

    def _framed(self, heard: Heard) -> Burst:
        n, size = self.format.n, heard.header.frames * self.format.n
        frames, lost = (part[:size].reshape(-1, n) for part in (heard.soft, heard.lost))
        return Burst(heard.header, frames, lost.max(axis=1))

    def push(self, samples: np.ndarray) -> list[Burst]:
        return [self._framed(heard) for heard in self.scanner.push(samples)]
