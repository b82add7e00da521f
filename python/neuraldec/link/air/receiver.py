"""Turns a stream of matched-filtered samples into frames of soft symbols."""

from collections import deque
from typing import NamedTuple

import numpy as np

from neuraldec.common.checks import real
from neuraldec.link.air.burst import REFERENCE_EVERY, BurstFormat
from neuraldec.link.air.detector import Detector
from neuraldec.link.air.header import Header
from neuraldec.link.air.recovery import MOST_DRIFT, TAPS, Recovery
from neuraldec.link.air.tuner import finite

DAMAGED_BELOW = 0.6  # of the preamble's strength
WIDEST = 0.03  # offset, in symbol rates


class Burst(NamedTuple):
    """A received burst: its header, its frames of soft symbols, and which of those are damaged."""

    header: Header
    frames: np.ndarray  # (header.frames, n) at unit gain
    damaged: np.ndarray  # for each frame: the reference symbols were lost, as after an overflow


class _Open(NamedTuple):
    header: Header
    recovery: Recovery
    is_mirrored: bool


class BurstReceiver:
    """Turns matched-filtered samples into bursts of frames.

    Every sample is searched, also inside a burst, so a burst that was cut hides no other.
    """

    def __init__(self, burst: BurstFormat, sps: int, rolloff: float, max_offset: float) -> None:
        self.format, self._sps, self._rolloff = burst, sps, rolloff
        self._detector = Detector(burst.preamble, sps, real("max_offset", max_offset, 0, WIDEST))
        self._lead = TAPS + 2 * sps
        self._header_end = int(burst.header_places[-1]) + REFERENCE_EVERY
        self._chunks = [np.zeros(self._lead, np.complex64)]
        self._origin, self._end, self._searched = 0, self._lead, 0
        self._starts: deque[float] = deque()
        self._open: _Open | None = None  # for the first of _starts
        self.bad_headers = self.mirrored = 0

    @property
    def inside_burst(self) -> bool:
        return self._open is not None

    @property
    def open_headers(self) -> list[Header]:
        """Of the burst that is still coming in."""
        return [self._open.header] if self._open else []

    def _needed(self) -> int:
        """The sample up to which the first candidate needs the stream."""
        symbols = self.format.length if self._open else self._header_end
        return int(self._starts[0] + symbols * self._sps * (1 + MOST_DRIFT)) + self._lead

    def push(self, samples: np.ndarray) -> list[Burst]:
        self._chunks.append(finite(samples))
        self._end += len(samples)
        if self._starts and self._end < self._needed():
            return []
        held = np.concatenate(self._chunks)
        searchable = self._end - self._detector.reach - 2 * self._sps
        if searchable > self._searched:
            peaks = self._detector.peaks(held[self._searched - self._origin :])
            self._starts.extend(self._searched + peak for peak in peaks)
            self._searched = searchable
        bursts = []
        while self._starts and self._end >= self._needed():
            first = max(int(self._starts[0]) - self._lead, 0)
            window = held[first - self._origin : self._needed() - self._origin]
            if self._open:
                bursts.append(self._read_payload(window, *self._open))
                self._open = None
            else:
                self._open = self._read_header(window, self._starts[0] - first)
            if not self._open:
                self._starts.popleft()
        keep = max(int(min([self._searched, *self._starts])) - self._lead, self._origin)
        self._chunks, self._origin = [held[keep - self._origin :]], keep
        return bursts

    def _read_header(self, window: np.ndarray, start: float) -> _Open | None:
        burst = self.format
        for is_mirrored in (False, True):
            samples = window.conj() if is_mirrored else window
            recovery = Recovery(start, self._sps, self._rolloff)
            recovery.fit(samples, burst.known[: self._header_end])
            soft = burst.demodulate(recovery.symbols(samples, burst.header_places))
            if (header := burst.header.decode(soft)) and 1 <= header.frames <= burst.frames:
                self.mirrored += is_mirrored
                return _Open(header, recovery, is_mirrored)
        self.bad_headers += 1
        return None

    def _read_payload(
        self, window: np.ndarray, header: Header, recovery: Recovery, is_mirrored: bool
    ) -> Burst:
        burst, window = self.format, window.conj() if is_mirrored else window
        recovery.fit(window, burst.with_header(header))
        symbols = recovery.symbols(window, burst.payload_places)
        weak = np.repeat(recovery.strength(burst.payload_places) < DAMAGED_BELOW, burst.reals)
        frames, damaged = (
            part[: header.frames * burst.n].reshape(-1, burst.n)
            for part in (burst.demodulate(symbols, burst.header.symbols), weak)
        )
        return Burst(header, frames, damaged.max(axis=1))
