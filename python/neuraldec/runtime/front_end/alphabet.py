"""What a symbol can be. The front end scales symbols to unit power a plane."""

import math
from functools import lru_cache

import numpy as np

from neuraldec import kernels
from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.gain_noise import working_snr_db
from neuraldec.runtime.front_end.signals import as_complex

MOST_TURNS = 16

_nearest = kernels.function("nd_nearest_point")
_expected = kernels.function("nd_expected_point")


class Alphabet:
    """Real symbols of either sign. A `variance` is that of one plane's noise."""

    planes = bits = 1
    turns = 2  # equal ones, that lead the points onto each other
    on_a_line = True
    spacing = 1.0  # half of the way between neighbouring points

    def working_variance(self, rate: float, n: int) -> float:
        """About where a code of this rate and length starts to work."""
        return 10 ** (-working_snr_db(rate, n) / 10)

    def symbols(self, sent: np.ndarray) -> np.ndarray:
        """An encoder's rows, end to end."""
        return sent.reshape(1, -1)

    def llrs(self, z: np.ndarray, variance: float) -> np.ndarray:
        """(count, bits)"""
        return (z * np.float32(2 / variance)).reshape(-1, 1)

    def distances(self, z: np.ndarray) -> np.ndarray:
        """Squared, to the nearest point, and for each plane."""
        return np.square(abs(z[0]) - 1)

    def expected(self, llrs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The symbols' means and variances."""
        means = np.tanh(llrs.reshape(1, -1) * np.float32(0.5))
        return means, 1 - np.square(means[0])


class ComplexAlphabet(Alphabet):
    planes = 2

    def __init__(self, constellation: Constellation) -> None:
        self.constellation, self.bits = constellation, constellation.bits
        self._scale = np.float32(math.sqrt(2 / constellation.power))
        self.points = points = constellation.points * self._scale
        self.on_a_line = bool(abs(np.mean(points**2)) > 1.5)
        some = points[:64, None]
        self.spacing = float(np.median(np.partition(abs(some - points), 1)[:, 1])) / 2
        self.turns = max(
            turns
            for turns in range(1, MOST_TURNS + 1)
            if abs(some * np.exp(2j * np.pi / turns) - points).min(1).max() < 0.1 * self.spacing
        )

    def working_variance(self, rate: float, n: int) -> float:
        if self.bits == 1:
            return 2 * super().working_variance(rate, n)
        return 1 / self.constellation.working_snr(rate, n)

    def symbols(self, sent: np.ndarray) -> np.ndarray:
        points = self.constellation.map(sent > 0).ravel() * self._scale
        return np.array([points.real, points.imag])

    def llrs(self, z: np.ndarray, variance: float) -> np.ndarray:
        y, snr_db = as_complex(z) / self._scale, -10 * math.log10(variance)
        return self.constellation.demap(y, len(y) * self.bits, 1, snr_db)[0].reshape(-1, self.bits)

    def distances(self, z: np.ndarray) -> np.ndarray:
        out = np.empty(z.shape[1], np.float32)
        _nearest(self.points, len(self.points), z, len(out), out)
        return out * np.float32(0.5)

    def expected(self, llrs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        out = np.empty((3, len(llrs)), np.float32)
        _expected(self.points, self.bits, llrs.T.copy(), len(llrs), out)
        return out[:2], out[2] * np.float32(0.5)


@lru_cache(maxsize=32)
def alphabet_of(constellation: Constellation | None) -> Alphabet:
    return ComplexAlphabet(constellation) if constellation else Alphabet()
