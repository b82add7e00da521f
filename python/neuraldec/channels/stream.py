"""Draws a channel's noise."""

import numpy as np

from neuraldec.channels.channel import MOST_DELAY, Channel


class ChannelStream:
    """Applies a channel to a stream; the result does not depend on how the stream is cut.

    `channel` may be replaced between calls. `fading` holds the last call's h, if there is any.
    """

    def __init__(self, channel: Channel, seed: int | np.random.Generator | None = None) -> None:
        self.channel = channel
        self.fading: np.ndarray | None = None
        # Each kind of draw has its own generator, so none shifts another's sequence.
        seeds = np.random.default_rng(seed).integers(1 << 62, size=3)
        self._noise, self._events, self._sizes = (
            np.random.Generator(np.random.SFC64(int(s))) for s in seeds
        )
        self._past = np.zeros(MOST_DELAY, np.float32)
        self._bad = 0

    def __call__(self, symbols: np.ndarray) -> np.ndarray:
        channel, x = self.channel, np.asarray(symbols, np.float32).ravel()
        y = self._draw_noise(channel, len(x))
        self.fading = None
        if channel.kind == "rayleigh":
            fading = np.sqrt(self._sizes.standard_exponential(len(x), np.float32))
            self.fading = fading.reshape(np.shape(symbols))
            y += fading * x
        else:
            y += x
        if channel.echo_gain:
            y += channel.echo_gain * np.concatenate([self._past[-channel.delay :], x])[: len(x)]
        self._past = np.concatenate([self._past, x[-MOST_DELAY:]])[-MOST_DELAY:]
        if channel.dc or channel.gain != 1:
            y += channel.dc
            y *= channel.gain
        return y.reshape(np.shape(symbols))

    def _draw_noise(self, channel: Channel, count: int) -> np.ndarray:
        noise = self._noise.standard_normal(count, np.float32)
        noise *= channel.variance**0.5
        if channel.kind == "t":
            noise *= np.sqrt((channel.nu - 2) / self._sizes.chisquare(channel.nu, count))
        elif channel.kind == "radar":
            hit = np.flatnonzero(self._events.random(count, np.float32) < channel.p)
            noise[hit] += channel.sigma2 * self._sizes.standard_normal(len(hit), np.float32)
        elif channel.kind == "markov" and count:
            switches = self._events.random(count, np.float32) < channel.switch
            bad = (self._bad + np.cumsum(switches)) % 2
            self._bad = int(bad[-1])
            noise *= (10 ** (channel.swing_db / 20 * np.array([-1.0, 1.0])))[bad]
        return noise
