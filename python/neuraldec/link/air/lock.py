"""Timing, carrier and equaliser of one burst, from its known symbols.

These codes work near 0 dB, where loops that trust their own decisions slip.
"""

import math
from typing import NamedTuple

import numpy as np

from neuraldec.link.air.blanking import PulseFinder
from neuraldec.link.air.equalising import Equaliser, equaliser_for
from neuraldec.link.air.phase import Track
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.recovery import MOST_DRIFT, PROBE, probe_slope
from neuraldec.link.air.resampling import PULSE_SPAN, Resampler, turned_back
from neuraldec.link.air.selectivity import selective_pulse

LONGEST_PULSE = 128  # symbols
GROWTH = 3  # from one span of a burst to the next, over which what was fitted still holds
SETTLED_BELOW, MOST_REFITS = 0.1, 4  # symbols by which a refit moves the end of its span


class Filters:
    """The matched filter, and its output a little late less that a little early.

    If it `blanks`, there is a pulse finder for the samples, and another for the symbols.
    """

    def __init__(self, rates: Rates, blanks: bool = False) -> None:
        self.rates, sps = rates, rates.working
        self.finders = [PulseFinder(LONGEST_PULSE * each) for each in (sps, 1) if blanks]

        def pulse(t: np.ndarray) -> np.ndarray:
            return selective_pulse(rates.rolloff, PULSE_SPAN // 2)(t / sps) / sps

        sizes = PULSE_SPAN / 2 * sps, math.ceil(256 / sps)
        self.matched = Resampler(pulse, *sizes)
        self.swing = Resampler(lambda t: pulse(t + PROBE * sps) - pulse(t - PROBE * sps), *sizes)
        self.slope = probe_slope(rates.rolloff)


class _Reading(NamedTuple):
    mixed: np.ndarray  # samples, with the carrier taken out
    z: np.ndarray  # the matched filter's output
    blanked: np.ndarray  # for each of those symbols

    @property
    def unevenness(self) -> float:
        sizes = abs(self.z).astype(float)
        return float(sizes.std() / (sizes.mean() + 1e-60))


class Lock:
    """`start` is the first symbol's sample. Frequencies are in cycles a symbol, at that symbol."""

    def __init__(self, filters: Filters, start: float, frequency: float) -> None:
        self._filters, self._sps = filters, filters.rates.working
        self._start, self.frequency = start, frequency
        self._drift = self.chirp = 0.0
        self._equaliser: Equaliser | None = None
        self._trained = 0  # symbols
        self.is_mirrored = False

    def mirror(self) -> None:
        """From now on the samples are conjugated, which also undoes swapped I and Q."""
        self.is_mirrored, self.frequency, self.chirp = True, -self.frequency, -self.chirp
        self.forget_echoes()

    def _mixed(self, samples: np.ndarray, count: int) -> np.ndarray:
        step = self._sps * (1 + self._drift)
        a, b, t = self.frequency / step, self.chirp / step**2 / 2, self._start
        end = int(t + (count + PULSE_SPAN) * step)
        samples = samples[:end].conj() if self.is_mirrored else samples[:end]
        return turned_back(samples, t * (b * t - a), a - 2 * b * t, b)

    def _filtered(self, mixed: np.ndarray, count: int, filter: Resampler) -> np.ndarray:
        return filter(mixed, self._start, self._sps * (1 + self._drift), count)

    def _matched(self, mixed: np.ndarray, blanked: np.ndarray) -> _Reading:
        z = self._filtered(mixed, len(blanked), self._filters.matched)
        if self._filters.finders:
            blanked = blanked | self._filters.finders[1](z)
            z[blanked] = 0
        return _Reading(mixed, z, blanked)

    def _read(self, samples: np.ndarray, count: int) -> _Reading:
        """Pulses are blanked in the samples, before the filter spreads them, if that does better.

        It does not where they are a neighbour's, which the filter alone would have rejected.
        """
        mixed, finders = self._mixed(samples, count), self._filters.finders
        plain = self._matched(mixed, np.zeros(count, bool))
        if not finders or not (hit := finders[0](mixed)).any():
            return plain
        places = self._start + self._sps * (1 + self._drift) * np.arange(count)
        blanked = self._matched(mixed * ~hit, hit.take(np.rint(places).astype(int), mode="clip"))
        return min(plain, blanked, key=lambda reading: reading.unevenness)

    def _equalised(self, z: np.ndarray) -> np.ndarray:
        return self._equaliser(z) if self._equaliser else z

    def _tracked(self, reading: _Reading, known: np.ndarray) -> tuple[np.ndarray, Track]:
        z, places = self._equalised(reading.z), np.flatnonzero(known)
        clear = places[~reading.blanked[places]]
        return z, Track(z, known, (clear if 2 * len(clear) > len(places) else places).astype("i4"))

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
        reading = self._read(samples, len(known))
        track = self._tracked(reading, known)[1]
        swing = self._filtered(reading.mixed, len(known), self._filters.swing)
        swing = self._equalised(swing * ~reading.blanked)
        self._fit_carrier(track)
        self._fit_timing(track, swing[track.places] * known[track.places].conj())

    def train(self, samples: np.ndarray, known: np.ndarray, count: int) -> bool:
        """On a burst's start, whose first `count` symbols are all known. True if it has echoes."""
        reading = self._read(samples, len(known))
        (z, track), blanked = self._tracked(reading, known), reading.blanked[:count]
        wanders, self._trained = track.wander > 1e-4, count
        self._equaliser = equaliser_for(track.smoothed(z)[:count], known[:count], blanked, wanders)
        if self._equaliser and wanders:  # the echoes hid the phase, and now do not
            steady = Track(self._equaliser(z), known, track.places).smoothed(z)[:count]
            gain = np.vdot(known[:count], steady) / max(count - np.count_nonzero(blanked), 1)
            steady /= np.complex64(gain + 1e-9)
            self._equaliser = equaliser_for(steady, known[:count], blanked)
        return self._equaliser is not None

    def follow(self, samples: np.ndarray, known: np.ndarray) -> None:
        """After `train`: through the whole burst, in growing spans."""
        span = self._trained
        while span < len(known):
            span = len(known) if 1.2 * GROWTH * span > len(known) else GROWTH * span
            # Echoes flatten the timing detector's slope, so behind an equaliser a step falls short.
            for _ in range(MOST_REFITS if self._equaliser else 1):
                drift = self._drift
                self.refit(samples, known[:span])
                if abs(self._drift - drift) * span < SETTLED_BELOW:
                    break

    def read(self, samples: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, Track]:
        return self._tracked(self._read(samples, len(known)), known)
