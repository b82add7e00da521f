"""Draws a channel's noise."""

import math

import numpy as np

from neuraldec import kernels
from neuraldec.channels.channel import MOST_DELAY, Channel
from neuraldec.common.iq import paired

NEEDS_COMPLEX = "complex taps, drift and I/Q imbalance need complex symbols"

_colour = kernels.function("nd_colour")


def _gaussian(rng: np.random.Generator, count: int, dtype: np.dtype) -> np.ndarray:
    """Of unit power."""
    if dtype.kind == "f":
        return rng.standard_normal(count, np.float32)
    return paired(rng.standard_normal(2 * count, np.float32) * np.float32(0.5**0.5))


class _Phase:
    """Counted from its last change of pace, so that no cut rounds it differently."""

    def __init__(self) -> None:
        self._start, self._pace, self._count = 0.0, 0.0, 0

    def advance(self, pace: float, count: int) -> np.ndarray:
        if pace != self._pace:
            self._start, self._pace, self._count = self._start + self._pace * self._count, pace, 0
        self._count += count
        return self._start + pace * np.arange(self._count - count, self._count)


class ChannelStream:
    """Applies a `Channel` to symbols: call it with an array, and it returns the noisy one.

    The result does not depend on how a stream is cut into calls.

    Attributes:
        channel: The settings, which may be replaced between calls.
        fading: The amplitudes of the last call, if the channel fades.
    """

    def __init__(self, channel: Channel, seed: int | np.random.Generator | None = None) -> None:
        self.channel = channel
        self.fading: np.ndarray | None = None
        # Each kind of draw has its own generator, so none shifts another's sequence.
        seeds = np.random.default_rng(seed).integers(1 << 62, size=3).tolist()
        self._noise, self._events, self._sizes, self._pulse_starts, self._pulse_sizes = (
            np.random.Generator(np.random.SFC64(s)) for s in (*seeds, seeds[1] + 1, seeds[2] + 1)
        )
        self._past = np.zeros(MOST_DELAY, np.float32)
        self._last_noise = np.zeros(2, np.float32)
        self._carrier, self._turned = _Phase(), _Phase()
        self._bad = self._pulse_left = 0

    def __call__(self, symbols: np.ndarray) -> np.ndarray:
        channel, is_complex = self.channel, np.iscomplexobj(symbols)
        if channel.needs_complex and not is_complex:
            raise ValueError(NEEDS_COMPLEX)
        x = np.asarray(symbols, np.complex64 if is_complex else np.float32).ravel()
        if is_complex:
            x = x * np.exp(1j * self._turned.advance(channel.drift, len(x))).astype(np.complex64)
        y, direct = self._draw_noise(channel, len(x), x.dtype), self._multipath(channel, x)
        self.fading = None
        if channel.kind == "rayleigh":
            fading = np.sqrt(self._sizes.standard_exponential(len(x), np.float32))
            self.fading = fading.reshape(np.shape(symbols))
            y += fading * direct
        else:
            y += direct
        if channel.echo_gain:
            y += channel.echo_gain * self._delayed(x, channel.delay)
        self._past = np.concatenate([self._past, x[-MOST_DELAY:]])[-MOST_DELAY:]
        self._interfere(channel, y)
        if channel.iq_gain_db or channel.iq_degrees:
            skew, gain = math.radians(channel.iq_degrees), 10 ** (channel.iq_gain_db / 20)
            y.imag = gain * (math.cos(skew) * y.imag + math.sin(skew) * y.real)
        if channel.dc or channel.gain != 1:
            y += channel.dc
            y *= channel.gain
        return y.reshape(np.shape(symbols))

    def _delayed(self, x: np.ndarray, delay: int) -> np.ndarray:
        return np.concatenate([self._past[MOST_DELAY - delay :], x])[: len(x)]

    def _multipath(self, channel: Channel, x: np.ndarray) -> np.ndarray:
        if not channel.taps:
            return x
        taps = (np.array(channel.taps) / np.linalg.norm(channel.taps)).astype(x.dtype)
        return sum((taps[i] * self._delayed(x, i) for i in np.flatnonzero(taps)), np.zeros_like(x))

    def _interfere(self, channel: Channel, y: np.ndarray) -> None:
        if channel.carrier:
            phase = self._carrier.advance(channel.carrier_frequency, len(y))
            tone = np.cos(phase) if y.dtype.kind == "f" else np.exp(1j * phase) / math.sqrt(2)
            y += (channel.carrier * tone).astype(y.dtype)
        if channel.pulses and len(y):
            chance, places = (
                1 - (1 - channel.pulses) ** (1 / channel.pulse_length),
                np.arange(len(y)),
            )
            starts = self._pulse_starts.random(len(y)) < chance
            ends = np.where(starts, places + channel.pulse_length, self._pulse_left)
            hit, self._pulse_left = np.maximum.accumulate(ends) > places, ends.max() - len(y)
            y[hit] += channel.pulse_deviation * _gaussian(self._pulse_sizes, hit.sum(), y.dtype)

    def _draw_noise(self, channel: Channel, count: int, dtype: np.dtype) -> np.ndarray:
        noise = _gaussian(self._noise, count, dtype)
        if channel.colour:
            planes = 1 + (dtype.kind == "c")
            _colour(noise, count, planes, channel.colour, self._last_noise)
        noise *= channel.variance**0.5
        if channel.kind == "t":
            noise *= np.sqrt((channel.nu - 2) / self._sizes.chisquare(channel.nu, count))
        elif channel.kind == "radar":
            hit = np.flatnonzero(self._events.random(count, np.float32) < channel.p)
            noise[hit] += channel.sigma2 * _gaussian(self._sizes, len(hit), dtype)
        elif channel.kind == "markov" and count:
            switches = self._events.random(count, np.float32) < channel.switch
            bad = (self._bad + np.cumsum(switches)) % 2
            self._bad = int(bad[-1])
            noise *= (10 ** (channel.swing_db / 20 * np.array([-1.0, 1.0])))[bad]
        return noise
