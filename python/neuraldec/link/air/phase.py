"""A burst's phase, from the symbols that are known and then from all of them."""

import numpy as np

from neuraldec import kernels
from neuraldec.common.iq import interleaved

RATES = np.geomspace(1e-3, 0.6, 16, dtype=np.float32)  # of forgetting; the best predictor wins
SLOW_RATE = 0.02  # for the carrier's strength
TRELLIS_ABOVE = 4e-4  # rad² a symbol
CAUTION = 1.4  # too little wander costs the trellis more than too much
LOST_BELOW = 0.6  # of the strength at the preamble

_neighbours = kernels.function("nd_neighbours")
_agreements = kernels.function("nd_agreements")
_unwander = kernels.function("nd_unwander")


def _sums(values: np.ndarray, places: np.ndarray, rate: float) -> np.ndarray:
    sums = np.empty_like(values)
    _neighbours(values, places, len(places), rate, sums)
    return sums


def _best_rate(values: np.ndarray, places: np.ndarray) -> float:
    scores = np.empty_like(RATES)
    _agreements(values, places, len(places), RATES, len(RATES), scores)
    return float(RATES[scores.argmax()])


def _directions(values: np.ndarray) -> np.ndarray:
    return values / (abs(values) + np.float32(1e-37))


class Track:
    """The carrier under symbols z, of which those at `places` are `known`.

    Each known symbol is judged by the phase that the others give, so nothing here is flattered
    by fitting the noise.
    """

    def __init__(self, z: np.ndarray, known: np.ndarray, places: np.ndarray) -> None:
        self.places = places
        products = z[places] * known[places].conj()
        size = np.float32(np.mean(abs(products[:128])) + 1e-30)
        values = products / size
        values /= np.maximum(abs(values) / np.float32(4), 1)  # a pulse counts for little
        rate = _best_rate(values, places)
        others = _sums(values, places, rate)
        self.directions = _directions(others)
        sums = others + values
        self.angles = np.angle(np.append(sums[0], sums[1:] * sums[:-1].conj())).cumsum(dtype=float)
        upright = values * self.directions.conj()
        weights = _sums(np.ones_like(values), places, SLOW_RATE).real
        strength = _sums(upright, places, SLOW_RATE).real / weights
        self.strength = strength / max(float(strength[0]), 1e-6)
        self.present = self.strength > LOST_BELOW
        self.present[:128] = True
        gain = max(float(upright.real[self.present].mean()), 1e-3)
        self.gain, self.upright = gain * float(size), upright / np.float32(gain)
        # Along the symbol, an error in the phase hardly shows.
        self.noise = max(2 * float(self.upright.real[self.present].var()), 1e-5)
        self.wander = rate**2 * self.noise / 2  # rad² a symbol

    def smoothed(self, z: np.ndarray) -> np.ndarray:
        """Every symbol at unit gain, less the phase that the known ones give."""
        angles = np.interp(np.arange(len(z)), self.places, self.angles).astype(np.float32)
        turns = np.empty(len(z), np.complex64)
        turns.real, turns.imag = np.cos(angles), -np.sin(angles)
        return z * turns * np.float32(1 / self.gain)

    def symbols(
        self,
        z: np.ndarray,
        known: np.ndarray,
        magnitudes: tuple[float, float],
        believed: np.ndarray | None = None,
    ) -> np.ndarray:
        """As `smoothed`, or better. Either axis of an unknown symbol is plus or minus its size.

        `believed` is the mean that a decoder gives each of those.
        """
        if self.wander < TRELLIS_ABOVE or not magnitudes[0]:
            return self.smoothed(z)
        parts, is_known = interleaved(known).reshape(-1, 2), (known != 0)[:, None]
        each = np.where(is_known, abs(parts), np.array(magnitudes, np.float32))
        out, unit = np.empty_like(z), z * np.float32(1 / self.gain)
        unit /= np.maximum(abs(unit) / np.float32(1e3), 1)
        means = np.sign(parts)
        if believed is not None:
            means += np.clip(interleaved(believed).reshape(-1, 2) / magnitudes[0], -0.999, 0.999)
        how = len(z), self.noise, CAUTION * self.wander
        _unwander(unit, each, means, *how, out)
        return out

    def lost(self, places: np.ndarray) -> np.ndarray:
        """Whether the carrier was gone at each of these, as after an overflow."""
        return np.interp(places, self.places, self.strength) < LOST_BELOW
