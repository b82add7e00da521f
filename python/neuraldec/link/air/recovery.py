"""Timing, frequency, phase and gain of one burst, from its known symbols alone.

These codes work near 0 dB, where loops that trust their own decisions slip.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

TAPS, PHASES = 8, 64
PROBE = 0.25  # symbols early and late, for the timing error
MOST_DRIFT = 3e-4  # of the clock; a third of it is the prior's deviation
FIRST_SPAN = 2500  # symbols over which the clock's drift cannot yet matter
BIN = 12  # symbols summed before the frequency search
SMOOTHING = np.bartlett(97)  # bins over which phase and gain are averaged


def _interpolator() -> np.ndarray:
    t = np.arange(TAPS) - (TAPS // 2 - 1) - np.arange(PHASES)[:, None] / PHASES
    taps = np.sinc(t) * np.cos(np.pi * t / TAPS) ** 2
    return (taps / taps.sum(axis=1, keepdims=True)).astype(np.complex64)


_TAPS = _interpolator()


def vertex(before: float, at: float, after: float, least: float = 1e-6) -> float:
    """How far past the middle one of three values their parabola peaks."""
    return (after - before) / max(4 * at - 2 * before - 2 * after, least)


def probe_slope(rolloff: float) -> float:
    """How fast late minus early grows with the timing error, for a raised-cosine pulse."""
    t = PROBE + np.array([-0.01, 0.01])
    pulse = np.sinc(t) * np.cos(np.pi * rolloff * t) / (1 - (2 * rolloff * t) ** 2)
    return float(pulse[0] - pulse[1]) / 0.01


class Recovery:
    """`start` is the first symbol's place in `samples`, to within a fraction of a symbol."""

    def __init__(self, start: float, sps: int, rolloff: float) -> None:
        self._start, self._sps, self._slope = start, sps, probe_slope(rolloff)
        self._drift = self._frequency = 0.0
        self._carrier = np.ones(1, complex)  # for each bin, less the steady rotation

    def _read(self, samples: np.ndarray, places: np.ndarray, late: float = 0) -> np.ndarray:
        times = self._start + (places * (1 + self._drift) + late) * self._sps
        first, phase = np.divmod(np.rint(times * PHASES).astype(int), PHASES)
        first = np.clip(first - (TAPS // 2 - 1), 0, len(samples) - TAPS)
        return np.einsum("ij,ij->i", sliding_window_view(samples, TAPS)[first], _TAPS[phase])

    def _rotation(self, places: np.ndarray) -> np.ndarray:
        turns = (2 * np.pi * (self._frequency * places % 1)).astype(np.float32)
        return np.cos(turns) - 1j * np.sin(turns)

    def _fit_carrier(self, places: np.ndarray, products: np.ndarray) -> None:
        def binned() -> np.ndarray:
            z = products * self._rotation(places)
            return np.bincount(places // BIN, z.real) + 1j * np.bincount(places // BIN, z.imag)

        sums = binned()
        size = 4 << len(sums).bit_length()
        power = abs(np.fft.fft(sums, size))
        peak = int(power.argmax())
        before, at, after = power.take([peak - 1, peak, peak + 1], mode="wrap")
        peak_at = peak + vertex(before, at, after, 1e-30)
        self._frequency += ((peak_at / size + 0.5) % 1 - 0.5) / BIN

        def smoothed(x: np.ndarray) -> np.ndarray:
            return np.convolve(x, SMOOTHING)[len(SMOOTHING) // 2 :][: len(x)]

        self._carrier = smoothed(binned()) / smoothed(np.bincount(places // BIN))

    def _fit_timing(self, places: np.ndarray, swing: np.ndarray) -> None:
        carrier = self._carrier[places // BIN]
        power = np.mean(abs(carrier) ** 2) + 1e-60
        errors = (swing * self._rotation(places) * carrier.conj()).real / (power * self._slope)
        prior = (np.var(errors) + 1e-3) / (MOST_DRIFT / 3) ** 2
        t = places.astype(float)
        normal = [[len(t), t.sum()], [t.sum(), t @ t + prior]]
        offset, drift = np.linalg.solve(normal, [errors.sum(), t @ errors - prior * self._drift])
        self._start += float(np.clip(offset, -0.5, 0.5)) * self._sps
        self._drift = float(np.clip(self._drift + drift, -MOST_DRIFT, MOST_DRIFT))

    def fit(self, samples: np.ndarray, known: np.ndarray) -> None:
        """`known` is zero where the symbol is not. A long burst is taken in growing spans."""
        every, span = np.flatnonzero(known), FIRST_SPAN
        while True:
            places = every[every < span]
            wanted = known[places].conj()
            products = self._read(samples, places) * wanted
            self._fit_carrier(places, products)
            swing = self._read(samples, places, PROBE) - self._read(samples, places, -PROBE)
            self._fit_timing(places, swing * wanted)
            if span >= len(known):
                return
            span *= 3

    def strength(self, places: np.ndarray) -> np.ndarray:
        """The carrier's size around these places, as a share of its size at the preamble."""
        return abs(self._carrier[places // BIN]) / (abs(self._carrier[0]) + 1e-30)

    def symbols(self, samples: np.ndarray, places: np.ndarray) -> np.ndarray:
        """At unit gain and zero phase."""
        size = abs(self._carrier) + 1e-30
        correction = (self._carrier.conj() / size / size.mean()).astype(np.complex64)
        bins = np.minimum(places // BIN, len(size) - 1)
        return self._read(samples, places) * self._rotation(places) * correction[bins]
