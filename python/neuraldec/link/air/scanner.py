"""Turns a radio's samples into bursts of soft symbols."""

import math
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from neuraldec.link.air.header import HEADER_SYMBOLS
from neuraldec.link.air.layout import PREAMBLE, REFERENCE_EVERY, Layout
from neuraldec.link.air.lock import Filters, Lock
from neuraldec.link.air.phase import TRELLIS_ABOVE
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.recovery import MOST_DRIFT
from neuraldec.link.air.search import SURELY_A_BURST, Found, Search
from neuraldec.link.air.tuner import Tuner

MARGIN = 8  # symbols either side of a burst, for the filters
MOST_OPEN = 8  # bursts that begin inside one another, as when each is cut short
MOST_TRAINING = 1 << 14  # symbols
READABLE_ABOVE_DB = 1.0  # where a header of the right format hardly ever fails


# From the payload's likeliest symbols, and the means that a decoder adds, to better soft symbols.
SecondLook = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Format(Protocol):
    reals: int

    def open(self, soft: np.ndarray) -> tuple[Any, Layout, np.ndarray] | None: ...


class Heard(NamedTuple):
    header: Any
    soft: np.ndarray  # the payload's real symbols, at unit gain
    lost: np.ndarray  # for each of them: the carrier was gone, as after an overflow
    snr_db: float  # of those symbols, behind any equaliser
    offset: float  # of the carrier, in Hz
    again: SecondLook | None = None  # where there are echoes or phase noise


class _Open(NamedTuple):
    first: int  # of the samples that its lock counts from
    end: int
    lock: Lock
    header: Any
    layout: Layout
    known: np.ndarray


class Scanner:
    """Every sample is searched, also inside a burst, so a burst that was cut hides no other.

    `binary` says that the payload's real symbols are near ±1, which helps to follow the phase.
    `foreign` counts clear bursts whose header is not of this format, and `unreadable` weak ones.
    `mirrored` counts those that came with I and Q swapped. If it `blanks`, pulses become erasures.
    """

    def __init__(self, format: Format, rates: Rates, binary: bool, blanks: bool = False) -> None:
        self.format, self.rates, self._sps = format, rates, rates.working
        self._tuner, self._search = Tuner(rates), Search(rates)
        self._filters = Filters(rates, blanks)
        self._head = Layout(HEADER_SYMBOLS, REFERENCE_EVERY * format.reals, format.reals)
        self._dense = int(self._head.header_places[-1]) + 1
        self._header_sizes = (0.5**0.5, 0.5**0.5) if format.reals == 2 else (1.0, 0.0)
        self._payload_sizes = self._header_sizes if binary else (0.0, 0.0)
        self.foreign = self.unreadable = self.opened = self.mirrored = 0
        self._begin()

    def _begin(self) -> None:
        self._end = self._searched = self._search.lead
        self._held = np.zeros(self._end, np.complex64)
        self._origin = 0  # the number of the first sample held
        self._found: deque[Found] = deque()
        self._open: list[_Open] = []

    @property
    def open_headers(self) -> list[Any]:
        """Of the bursts that are still coming in."""
        return [burst.header for burst in self._open]

    @property
    def inside_burst(self) -> bool:
        return bool(self._open or self._found)

    def _samples(self, first: int, end: int) -> np.ndarray:
        return self._held[first - self._origin : min(end, self._end) - self._origin]

    def _append(self, samples: np.ndarray) -> None:
        if self._end + len(samples) - self._origin > len(self._held):
            starts = [self._searched, *(found.start for found in self._found)]
            first = min([int(min(starts)) - self._search.lead, *(o.first for o in self._open)])
            kept = self._samples(max(first, self._origin), self._end)
            self._held = np.empty(3 * (len(kept) + len(samples)) // 2, np.complex64)
            self._held[: len(kept)], self._origin = kept, self._end - len(kept)
        self._held[self._end - self._origin :][: len(samples)] = samples
        self._end += len(samples)

    def _end_of(self, start: float, symbols: int) -> int:
        return math.ceil(start + (symbols * (1 + MOST_DRIFT) + MARGIN) * self._sps)

    def push(self, samples: np.ndarray) -> list[Heard]:
        self._append(self._tuner.push(samples))
        search, heard = self._search, []
        # A short stretch can wait, since a header is longer than that.
        if (starts := (self._end - search.trail - self._searched) // search.half) >= PREAMBLE:
            first = self._searched - search.lead
            for found in search.find(self._samples(first, self._end), starts):
                self._found.append(found._replace(start=first + found.start))
            self._searched += starts * search.half
        while self._found and self._end >= self._end_of(
            self._found[0].start, self._dense + REFERENCE_EVERY
        ):
            heard += self._close(int(self._found[0].start))
            self._read_header(self._found.popleft())
            if len(self._open) > MOST_OPEN:
                heard.append(self._read_payload(self._open.pop(0), self._open[-1].first))
        return heard + self._close(self._end)

    def _close(self, until: int) -> list[Heard]:
        heard = []
        while ends := [burst.end for burst in self._open if burst.end <= until]:
            # A later burst that ends first shows that those before it were cut.
            last = max(i for i, burst in enumerate(self._open) if burst.end == min(ends))
            heard += [self._read_payload(burst, min(ends)) for burst in self._open[: last + 1]]
            del self._open[: last + 1]
        return heard

    def flush(self) -> list[Heard]:
        """At the end of the samples. Whatever comes next is a new stream."""
        end = self._end
        heard = self.push(np.zeros(math.ceil(4 * MARGIN * self.rates.sps), np.complex64))
        heard += [self._read_payload(burst, end) for burst in self._open]
        self.unreadable += sum(found.score > SURELY_A_BURST for found in self._found)
        self._tuner = Tuner(self.rates)
        self._begin()
        return heard

    def _read_header(self, found: Found) -> None:
        first = int(found.start) - MARGIN * self._sps
        known = self._head.known[: self._dense + REFERENCE_EVERY]
        samples = self._samples(first, self._end_of(found.start, len(known)))
        lock = Lock(self._filters, found.start - first, found.frequency)
        lock.refit(samples, known)
        for is_second_try in (False, True):  # the header's code is strong enough for most echoes
            z, track = lock.read(samples, known)
            symbols = track.symbols(z, known, self._header_sizes)[self._head.header_places]
            opened = self.format.open(self._head.demodulate(symbols))
            # The preamble and the references are real, so only the header shows a mirror.
            if not opened and (opened := self.format.open(self._head.demodulate(symbols.conj()))):
                lock.mirror()
                self.mirrored += 1
            if opened or is_second_try or not lock.train(samples, known, PREAMBLE):
                break
        if opened:
            self.opened += 1
            self._open.append(
                _Open(first, self._end_of(found.start, opened[1].length), lock, *opened)
            )
        elif found.score > SURELY_A_BURST:
            is_clear = track.present.all() and self._snr_db(track.noise) > READABLE_ABOVE_DB
            self.foreign += bool(is_clear)
            self.unreadable += not is_clear

    def _snr_db(self, noise: float) -> float:
        return 10 * math.log10(2 / self.format.reals / noise)

    def _read_payload(self, burst: _Open, end: int) -> Heard:
        samples, lock, layout = self._samples(burst.first, end), burst.lock, burst.layout
        lock.forget_echoes()
        lock.refit(samples, head := burst.known[: self._dense + REFERENCE_EVERY])
        has_echoes = lock.train(samples, head, self._dense)
        lock.follow(samples, burst.known)
        z, track = lock.read(samples, burst.known)
        soft = layout.payload_of(track.symbols(z, burst.known, self._payload_sizes))
        there = len(samples) / self._sps - MARGIN
        lost = track.lost(layout.payload_places) | (layout.payload_places > there)
        frequency = lock.frequency + lock.chirp * min(layout.length, there) / 2
        offset = (-frequency if lock.is_mirrored else frequency) * self.rates.symbol_rate
        snr_db = self._snr_db(track.noise)
        heard = Heard(burst.header, soft, lost.repeat(layout.reals), snr_db, offset)
        if (has_echoes or track.wander > TRELLIS_ABOVE) and self._payload_sizes[0]:
            return heard._replace(again=partial(self._look_again, burst, samples))
        return heard

    def _look_again(
        self, burst: _Open, samples: np.ndarray, likeliest: np.ndarray, means: np.ndarray
    ) -> np.ndarray:
        lock, layout = burst.lock, burst.layout
        training = (burst.known + layout.payload_alone(likeliest))[:MOST_TRAINING]
        lock.forget_echoes()
        lock.train(samples, training, len(training))
        z, track = lock.read(samples, burst.known)
        believed = layout.payload_alone(means)
        return layout.payload_of(track.symbols(z, burst.known, self._payload_sizes, believed))

    def trouble(self, seconds: float) -> str | None:
        """Why no header has been read in so long a stream, if none has."""
        rates = self.rates
        if self.opened:
            return None
        if self.foreign:
            return (
                f"{self.foreign} bursts of another format were found: "
                "do both ends have the same kind of block, and the same settings?"
            )
        if self.unreadable:
            return f"{self.unreadable} bursts were found, but all were too weak or cut short"
        return (
            f"no burst was found in {seconds:.3g} s of samples, at {rates.symbol_rate:g} baud and "
            f"within {rates.reach * rates.symbol_rate:g} Hz: check the rates, frequency and gain"
        )
