"""Decision-directed passes over a block's symbols, forwards and backwards in time."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from neuraldec.runtime.front_end.block import MARGIN
from neuraldec.runtime.front_end.constellation import scaled_constellation
from neuraldec.runtime.front_end.soft_decoder import SoftDecoder
from neuraldec.runtime.front_end.tracking.kalman import (
    REACH,
    Channel,
    Soft,
    channel_at,
    tracked,
    unit_symbols,
)

EDGE, MOST_DELAY = 48, 16  # symbols: that are equalised on either side of a row; and of a row
BORDER = EDGE + MOST_DELAY  # by which a sweep reaches beyond its rows
ORIGIN = BORDER + 2 * MOST_DELAY + MARGIN  # the place of the first row
SEED_SYMBOLS = 256  # known ones, from which a sweep takes its first taps
TURN_SYMBOLS = 64  # between two measures of the phase
LOUDEST = 12  # times the usual size
# How much of an echo's power counts, by its distance from the middle tap.
_CENTRING = 1 - 0.5 * np.square(np.arange(-REACH, REACH + 1) / REACH)


class Seed(NamedTuple):
    """A channel, whose middle tap is so many symbols late."""

    channel: Channel
    delay: int
    frequency: float = 0.0  # of the carrier, in radians a symbol, from block to block


class Sweep(NamedTuple):
    """`heard` covers these rows and a border on each side. Without a seed, its rotation is open."""

    rows: range
    heard: Soft
    delay: int
    is_seeded: bool
    end: Seed  # for a sweep that turns back here, or goes on


class Sweeper:
    """`y` has a margin on each side, as a `SymbolBlock` takes it. No AGC stands before the taps."""

    def __init__(self, decoder: SoftDecoder, y: np.ndarray, frequency: float = 0.0) -> None:
        self.points, self.length = scaled_constellation(decoder.constellation), decoder.length
        self.rows = (len(y) - 2 * MARGIN) // self.length
        y = np.where(np.isfinite(y), y, 0).astype(np.complex128)
        sizes = abs(y)
        usual = float(np.median(sizes[sizes > 0][::7])) if sizes.any() else 1
        self.gain = math.sqrt(np.mean(np.minimum(sizes, 3 * usual) ** 2)) or 1.0
        y /= np.maximum(self.gain, sizes / LOUDEST)
        self.y = np.pad((y - y.mean() * (sizes > 0)).astype(np.complex64), ORIGIN - MARGIN)
        if frequency:
            self.y *= np.exp(-1j * frequency * (np.arange(len(self.y)) - ORIGIN)).astype(
                np.complex64
            )
        self._x, self._frequency = np.zeros_like(self.y), frequency
        threshold = self.points.threshold_variance(decoder.rate, decoder.n)
        self._most_noise = threshold / (1 + threshold)

    def place(self, row: int) -> int:
        return ORIGIN + row * self.length

    def learn(self, rows: np.ndarray, sent: np.ndarray) -> None:
        """These rows are now known."""
        by_row = self._x[ORIGIN:-ORIGIN].reshape(self.rows, -1)
        by_row[rows] = unit_symbols(self.points.symbols(sent)).reshape(len(rows), self.length)

    def seed(self, row: int, backwards: bool = False) -> Seed:
        """From the known rows that end where this one starts, or `backwards` that start there."""
        edge = self.place(row)
        first = edge if backwards else max(edge - SEED_SYMBOLS, ORIGIN)
        end = min(edge + SEED_SYMBOLS, self.place(self.rows)) if backwards else edge
        x, reach = self._x[first:end], MOST_DELAY + REACH
        windows = sliding_window_view(self.y[first - reach : end + reach], len(x))
        powers = abs(np.einsum("dt,t->d", windows, x.conj())) ** 2
        delay = int(np.convolve(powers, _CENTRING, "valid").argmax()) - MOST_DELAY
        place = min(BORDER, len(x) - 1) if backwards else max(len(x) - BORDER, 0)
        return Seed(channel_at(self.y[first + delay : end + delay], x, place), delay)

    def carried_on(self, seed: Seed, row: int) -> Seed:
        """A seed at that row, for a block that starts there. All the taps may turn together."""
        turn = np.complex64(np.exp(1j * self._frequency * row * self.length))
        channel = seed.channel.scaled(self.gain)
        count = self.rows * self.length // TURN_SYMBOLS * TURN_SYMBOLS
        x, first = self._x[ORIGIN:][:count].conj().reshape(-1, TURN_SYMBOLS), ORIGIN + seed.delay
        lags = (self.y[first + lag :][:count].reshape(x.shape) for lag in range(-REACH, REACH + 1))
        taps = np.array([np.einsum("st,st->s", y, x) for y in lags])
        turns = (taps[:, 1:] * taps[:, :-1].conj()).sum(0)
        is_clear = self.points.planes == 2 and abs(turns.sum().imag) > 5 * np.linalg.norm(
            turns.imag
        )
        frequency = self._frequency + is_clear * float(np.angle(turns.sum())) / TURN_SYMBOLS
        return Seed(channel._replace(taps=channel.taps * turn), seed.delay, frequency)

    def sweep(
        self, rows: range, seed: Seed | None, backwards: bool = False, is_seeded: bool = True
    ) -> Sweep:
        first, end = self.place(rows.start) - BORDER, self.place(rows.stop) + BORDER
        delay, step = seed.delay if seed else 0, -1 if backwards else 1
        y, x = self.y[first + delay : end + delay][::step], np.zeros(end - first, np.complex64)
        if is_seeded := is_seeded and seed is not None:
            x[:BORDER] = self._x[first:end][::step][:BORDER]
        if seed:
            start = seed.channel.reversed() if backwards else seed.channel
        else:
            power = float(np.median(abs(y[:256]) ** 2)) + 1e-3
            start = Channel.flat(
                math.sqrt(power * (1 - self._most_noise)), power * self._most_noise
            )
        heard, last = tracked(y, x, self.points, start, self._most_noise)
        heard = Soft(heard.values[::step], heard.variances[::step])
        return Sweep(
            rows, heard, delay, is_seeded, Seed(last.reversed() if backwards else last, delay)
        )
