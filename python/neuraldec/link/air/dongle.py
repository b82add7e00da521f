"""A simulated radio path, with what a cheap receiver adds to it."""

import math
from dataclasses import dataclass

import numpy as np

from neuraldec.common.iq import paired
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.resampling import Resampler, low_pass


@dataclass(frozen=True)
class Faults:
    """`snr_db` is Es/N0, which for QPSK is also the SNR of the real symbols."""

    snr_db: float = 20.0
    offset: float = 0.0  # Hz
    drift: float = 0.0  # Hz a second; it turns round every DRIFT_SECONDS
    spike: float = 0.0  # the DC's size, as a share of the signal's
    echoes: tuple[complex, ...] = (1,)  # a symbol apart; they are scaled to unit energy
    linewidth: float = 0.0  # Hz, between the half-power points
    clock: float = 0.0  # the share by which the sample clock is slow


DRIFT_SECONDS = 100
EVERY_FAULT = Faults(16, 20e3, 200, 1, (1, 0.7, 0.4), 100, 50e-6)


class Dongle:
    """For a signal whose RMS is `amplitude`. Its state goes on from call to call."""

    def __init__(
        self, faults: Faults, rates: Rates, amplitude: float, seed: int | None = None
    ) -> None:
        self.faults, self._rate, self._amplitude = faults, rates.sample_rate, amplitude
        self._rng = np.random.default_rng(seed)
        self._deviation = amplitude * math.sqrt(rates.sps / 2 * 10 ** (-faults.snr_db / 10))
        self._paths = (np.array(faults.echoes) / np.linalg.norm(faults.echoes)).astype(np.complex64)
        self._delays = np.rint(np.arange(len(self._paths)) * rates.sps).astype(int)
        self._past = np.zeros(self._delays[-1], np.complex64)
        self._interpolator = Resampler(low_pass(7, 0.5), 7, 1024)
        self._held, self._next = np.zeros(8, np.complex64), 8 + self._rng.random()
        self._phase, self._count = 2 * np.pi * self._rng.random(), 0

    def _echoed(self, x: np.ndarray) -> np.ndarray:
        both = np.concatenate([self._past, x])
        self._past, end = both[len(x) :], self._delays[-1]
        out = self._paths[0] * x
        for path, delay in zip(self._paths[1:], self._delays[1:], strict=True):
            out += path * both[end - delay :][: len(x)]
        return out

    def _sampled(self, x: np.ndarray) -> np.ndarray:
        held, step = np.concatenate([self._held, x]), 1 + self.faults.clock
        count = max(math.floor((len(held) - 9 - self._next) / step), 0)
        out, following = (
            self._interpolator(held, self._next, step, count),
            self._next + count * step,
        )
        used = max(int(following) - 8, 0)
        self._held, self._next = held[used:], following - used
        return out

    def _carrier(self, count: int) -> np.ndarray:
        faults, seconds = self.faults, (self._count + np.arange(count)) / self._rate
        drifted = DRIFT_SECONDS - abs(seconds % (2 * DRIFT_SECONDS) - DRIFT_SECONDS)
        steps = (faults.offset + faults.drift * drifted) * (2 * np.pi / self._rate)
        if faults.linewidth:
            deviation = math.sqrt(2 * np.pi * faults.linewidth / self._rate)
            steps += deviation * self._rng.standard_normal(count, np.float32)
        phases = self._phase + steps.cumsum()
        self._phase, self._count = phases[-1] % (2 * np.pi), self._count + count
        angles = (phases - np.rint(phases / (2 * np.pi)) * (2 * np.pi)).astype(np.float32)
        carrier = np.empty(count, np.complex64)
        carrier.real, carrier.imag = np.cos(angles), np.sin(angles)
        return carrier

    def __call__(self, samples: np.ndarray) -> np.ndarray:
        y = self._sampled(self._echoed(np.asarray(samples, np.complex64)))
        if len(y):
            y *= self._carrier(len(y))
        noise = paired(self._rng.standard_normal(2 * len(y), np.float32))
        y += np.float32(self._deviation) * noise
        return y + np.complex64(self.faults.spike * self._amplitude * (0.8 + 0.6j))
