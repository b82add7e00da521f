"""Soft mapping and demapping, on a constellation that is scaled to unit power in each plane."""

import math
from functools import lru_cache

import numpy as np

from neuraldec import kernels
from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.gain_noise import working_snr_db
from neuraldec.runtime.front_end.filters import as_complex

HIGHEST_SYMMETRY = 16  # that is looked for; it is 16-PSK's
SYMMETRY_TOLERANCE = 0.1  # of the points' spacing, since a user's points may be rounded

_nearest = kernels.function("nd_nearest_point")
_expected = kernels.function("nd_expected_point")


class ScaledConstellation:
    """Real BPSK, and the base of the others. A `variance` is that of one plane's noise."""

    planes = bits = 1
    symmetry = 2  # the number of rotations that map the points onto each other
    is_collinear = True
    spacing = 1.0  # half of the distance between neighbouring points

    def threshold_variance(self, rate: float, n: int) -> float:
        """The noise at which a code of this rate and length starts to work."""
        return 10 ** (-working_snr_db(rate, n) / 10)

    def symbols(self, sent: np.ndarray) -> np.ndarray:
        """Maps an encoder's rows, end to end."""
        return sent.reshape(1, -1)

    def llrs(self, z: np.ndarray, variance: float) -> np.ndarray:
        """Demaps symbols to LLRs of the shape (count, bits)."""
        return (z * np.float32(2 / variance)).reshape(-1, 1)

    def distances(self, z: np.ndarray) -> np.ndarray:
        """The squared distance to the nearest point, averaged over the planes."""
        return np.square(abs(z[0]) - 1)

    def soft_symbols(self, llrs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The means and the variances of the symbols that these LLRs describe."""
        means = np.tanh(llrs.reshape(1, -1) * np.float32(0.5))
        return means, 1 - np.square(means[0])


class ComplexConstellation(ScaledConstellation):
    planes = 2

    def __init__(self, constellation: Constellation) -> None:
        self._unscaled, self.bits = constellation, constellation.bits
        self._scale = np.float32(math.sqrt(2 / constellation.power))
        self.points = points = constellation.points * self._scale
        self.is_collinear = bool(abs(np.mean(points**2)) > 1.5)  # which is 2 on a line, or else 0
        some = points[:64, None]
        self.spacing = float(np.median(np.partition(abs(some - points), 1)[:, 1])) / 2
        tolerance = SYMMETRY_TOLERANCE * self.spacing
        self.symmetry = max(
            order
            for order in range(1, HIGHEST_SYMMETRY + 1)
            if abs(some * np.exp(2j * np.pi / order) - points).min(1).max() < tolerance
        )

    def threshold_variance(self, rate: float, n: int) -> float:
        if self.bits == 1:
            return 2 * super().threshold_variance(rate, n)
        return 1 / self._unscaled.working_snr(rate, n)

    def symbols(self, sent: np.ndarray) -> np.ndarray:
        points = self._unscaled.map(sent > 0).ravel() * self._scale
        return np.array([points.real, points.imag])

    def llrs(self, z: np.ndarray, variance: float) -> np.ndarray:
        y, snr_db = as_complex(z) / self._scale, -10 * math.log10(variance)
        return self._unscaled.demap(y, len(y) * self.bits, 1, snr_db)[0].reshape(-1, self.bits)

    def distances(self, z: np.ndarray) -> np.ndarray:
        out = np.empty(z.shape[1], np.float32)
        _nearest(self.points, len(self.points), z, len(out), out)
        return out * np.float32(0.5)

    def soft_symbols(self, llrs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        out = np.empty((3, len(llrs)), np.float32)
        _expected(self.points, self.bits, llrs.T.copy(), len(llrs), out)
        return out[:2], out[2] * np.float32(0.5)


@lru_cache(maxsize=32)
def scaled_constellation(constellation: Constellation | None) -> ScaledConstellation:
    return ComplexConstellation(constellation) if constellation else ScaledConstellation()
