"""Timing, carrier and equaliser of one burst, from its known symbols.

These codes work near 0 dB, where loops that trust their own decisions slip.
"""

import math

import numpy as np

from neuraldec.air.equalising import Equaliser, equaliser_for
from neuraldec.air.phase import Track
from neuraldec.air.rates import Rates
from neuraldec.air.recovery import MOST_DRIFT, PROBE, probe_slope
from neuraldec.air.resampling import PULSE_SPAN, Resampler, root_raised_cosine, turned_back

GROWTH = 3  # from one span of a burst to the next, over which what was fitted still holds


class Filters:
    """The matched filter, and its output a little late less that a little early."""

    def __init__(self, rates: Rates) -> None:
        self.rates, sps = rates, rates.working

        def pulse(t: np.ndarray) -> np.ndarray:
            return root_raised_cosine(t / sps, rates.rolloff) / sps

        sizes = PULSE_SPAN / 2 * sps, math.ceil(256 / sps)
        self.matched = Resampler(pulse, *sizes)
        self.swing = Resampler(lambda t: pulse(t + PROBE * sps) - pulse(t - PROBE * sps), *sizes)
        self.slope = probe_slope(rates.rolloff)


class Lock:
    """`start` is the first symbol's sample. Frequencies are in cycles a symbol, at that symbol."""

    def __init__(self, filters: Filters, start: float, frequency: float) -> None:
        self._filters, self._sps = filters, filters.rates.working
        self._start, self.frequency = start, frequency
        self._drift = self.chirp = 0.0
        self._equaliser: Equaliser | None = None
        self._trained = 0  # symbols

    def _mixed(self, samples: np.ndarray, count: int) -> np.ndarray:
        step = self._sps * (1 + self._drift)
        a, b, t = self.frequency / step, self.chirp / step**2 / 2, self._start
        end = int(t + (count + PULSE_SPAN) * step)
        return turned_back(samples[:end], t * (b * t - a), a - 2 * b * t, b)

    def _read(self, mixed: np.ndarray, count: int, filter: Resampler | None = None) -> np.ndarray:
        filter = filter or self._filters.matched
        z = filter(mixed, self._start, self._sps * (1 + self._drift), count)
        return self._equaliser(z) if self._equaliser else z

    def _fit_carrier(self, track: Track) -> None:
        t, keep = track.places[track.present].astype(float), track.present
        smooth = np.exp(1j * track.angles[keep])
        off = (track.upright * track.directions)[keep] * smooth.conj()
        cycles = (track.angles[keep] + off.imag) / (2 * np.pi)
        span = t[-1]
        terms = np.array([np.ones_like(t), t / span, (t / span) ** 2 / 2])
        variance = (track.noise / 2 / len(t) + track.wander * span / 30) / (2 * np.pi) ** 2
        prior = variance / (self._filters.rates.usual_chirp * span**2) ** 2
        normal = np.einsum("it,jt->ij", terms, terms) / len(t) + np.diag([0, 0, prior])
        sides = (terms * cycles).mean(axis=1) - [0, 0, prior * self.chirp * span**2]
        _, slope, bend = np.linalg.solve(normal, sides)
        self.frequency, self.chirp = self.frequency + slope / span, self.chirp + bend / span**2

    def _fit_timing(self, track: Track, swings: np.ndarray) -> None:
        errors = (swings * track.directions.conj()).real / (track.gain * self._filters.slope)
        errors, t = errors[track.present].clip(-8, 8), track.places[track.present].astype(float)
        prior = (float(errors.var()) + 1e-3) / (MOST_DRIFT / 3) ** 2
        normal = [[len(t), t.sum()], [t.sum(), (t * t).sum() + prior]]
        sides = [errors.sum(), (t * errors).sum() - prior * self._drift]
        offset, change = np.linalg.solve(normal, sides)
        change = float(np.clip(self._drift + change, -MOST_DRIFT, MOST_DRIFT)) - self._drift
        if self._equaliser:  # which is right for the timing that it was fitted with
            offset = -change * self._trained / 2
        self._start += float(np.clip(offset, -0.4, 0.4)) * self._sps
        self._drift += change

    def forget_echoes(self) -> None:
        self._equaliser = None

    def refit(self, samples: np.ndarray, known: np.ndarray) -> None:
        """One step towards the timing and carrier of these symbols, where they are not zero."""
        places, mixed = np.flatnonzero(known).astype(np.int32), self._mixed(samples, len(known))
        track = Track(self._read(mixed, len(known)), known, places)
        swing = self._read(mixed, len(known), self._filters.swing)
        self._fit_carrier(track)
        self._fit_timing(track, swing[places] * known[places].conj())

    def train(self, samples: np.ndarray, known: np.ndarray, count: int) -> bool:
        """On a burst's start, whose first `count` symbols are all known. True if it has echoes."""
        z, track = self.read(samples, known)
        self._equaliser, self._trained = (
            equaliser_for(track.smoothed(z)[:count], known[:count]),
            count,
        )
        if self._equaliser and track.wander > 1e-4:  # the echoes hid the phase, and now do not
            steady = Track(self._equaliser(z), known, track.places).smoothed(z)[:count]
            gain = np.vdot(known[:count], steady) / count
            self._equaliser = equaliser_for(steady / np.complex64(gain + 1e-9), known[:count])
        return self._equaliser is not None

    def follow(self, samples: np.ndarray, known: np.ndarray) -> None:
        """After `train`: through the whole burst, in growing spans."""
        span = self._trained
        while span < len(known):
            span = len(known) if 1.2 * GROWTH * span > len(known) else GROWTH * span
            self.refit(samples, known[:span])

    def read(self, samples: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, Track]:
        z = self._read(self._mixed(samples, len(known)), len(known))
        return z, Track(z, known, np.flatnonzero(known).astype(np.int32))
