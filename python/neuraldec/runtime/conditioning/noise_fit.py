"""Fits a density to a link's noise, by maximum likelihood among a few shapes at many SNRs."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

STEPS_A_DB, LEAST_DB, MOST_DB = 10, -20, 40
MEMORY, LEAST_SEEN = 8192, 256  # symbols
TAIL_WIDTH = 3.0  # deviations
BINS_AN_OCTAVE, LEAST_OCTAVE, OCTAVES = 16, -9, 14  # of the histogram of the noise's magnitude


class Shape(NamedTuple):
    """Student's t with `nu` degrees of freedom, or else a Gaussian with a share of impulses."""

    impulses: float = 0.0
    nu: float = 0.0

    def log_density(self, squared: Any, maths: Any = np) -> Any:
        """Of a residual whose square is given in units of the variance. `maths` may be torch."""
        if nu := self.nu:  # scaled to the Fisher information of a Gaussian of that variance
            spread = nu * (nu + 1) / (nu + 3)
            peak = math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - math.log(math.pi * spread) / 2
            return peak - (nu + 1) / 2 * maths.log1p(squared / spread)
        core = math.log((1 - self.impulses) / math.sqrt(2 * math.pi)) - squared / 2
        cauchy = math.log(self.impulses / math.pi / TAIL_WIDTH) - maths.log1p(
            squared / TAIL_WIDTH**2
        )
        return maths.logaddexp(core, cauchy)

    def draw(self, rng: np.random.Generator, size: Any) -> np.ndarray:
        if self.nu:
            return rng.standard_t(self.nu, size) * math.sqrt((self.nu + 1) / (self.nu + 3))
        is_impulse = rng.random(size) < self.impulses
        return np.where(
            is_impulse, TAIL_WIDTH * rng.standard_cauchy(size), rng.standard_normal(size)
        )


# Even the first allows for impulses, so that one cannot outvote all the other rounds.
SHAPES = *map(Shape, (1e-4, 3e-3, 3e-2, 0.15)), Shape(nu=6), Shape(nu=3), Shape(nu=1.5)


class Noise(NamedTuple):
    shape: int  # of SHAPES
    snr_step: int  # above LEAST_DB

    @classmethod
    def gaussian(cls, snr_db: float) -> "Noise":
        return cls(0, round((min(max(snr_db, LEAST_DB), MOST_DB) - LEAST_DB) * STEPS_A_DB))

    @property
    def snr_db(self) -> float:
        return LEAST_DB + self.snr_step / STEPS_A_DB

    @property
    def is_valid(self) -> bool:
        return self.shape < len(SHAPES) and self.snr_db <= MOST_DB

    def log_density(self, residuals: np.ndarray) -> np.ndarray:
        precision = 10 ** (self.snr_db / 10)
        return SHAPES[self.shape].log_density(residuals**2 * precision) + math.log(precision) / 2


@cache
def _log_densities() -> np.ndarray:
    """(shapes, SNRs, bins)."""
    middles = 2 ** (LEAST_OCTAVE + (np.arange(OCTAVES * BINS_AN_OCTAVE) + 0.5) / BINS_AN_OCTAVE)
    snrs_db = LEAST_DB + np.arange((MOST_DB - LEAST_DB) * STEPS_A_DB + 1) / STEPS_A_DB
    precisions = 10 ** (snrs_db[:, None] / 10)
    every = [shape.log_density(middles**2 * precisions) for shape in SHAPES]
    return (np.array(every) + np.log(precisions) / 2).astype(np.float32)


class NoiseFit:
    """`noise` fits the latest few thousand symbols. While it `is_blind`, it is as it was given."""

    def __init__(self, noise: Noise) -> None:
        self._noise, self._counts = noise, np.zeros(OCTAVES * BINS_AN_OCTAVE)
        self._unfitted, self.is_blind = 0, True

    def see(self, residuals: np.ndarray, calls: int = 1) -> None:
        """Its memory is also at least so many calls of this size."""
        sample = abs(residuals.ravel()[:: residuals.size // MEMORY + 1])
        octaves = np.log2(np.fmax(sample, 2.0**LEAST_OCTAVE)) - LEAST_OCTAVE
        bins = np.minimum(octaves * BINS_AN_OCTAVE, len(self._counts) - 1).astype(int)
        self._counts *= math.exp(-len(sample) / max(MEMORY, calls * len(sample)))
        self._counts += np.bincount(bins, minlength=len(self._counts))
        self._unfitted += len(sample)

    @property
    def noise(self) -> Noise:
        if self._unfitted >= LEAST_SEEN:
            self._noise, self._unfitted, self.is_blind = self._fitted(), 0, False
        return self._noise

    def _fitted(self) -> Noise:
        """In whole decibels first. These are no matrix products, since BLAS's threads can stall."""
        counts, table = self._counts.astype(np.float32), _log_densities()
        rough = np.einsum("ijk,k->ij", table[:, ::STEPS_A_DB], counts).argmax(axis=1) * STEPS_A_DB
        steps = np.clip(rough[:, None] + np.arange(-STEPS_A_DB, STEPS_A_DB), 0, table.shape[1] - 1)
        fits = np.einsum("ijk,k->ij", table[np.arange(len(SHAPES))[:, None], steps], counts)
        shape, place = divmod(int(fits.argmax()), fits.shape[1])
        return Noise(shape, int(steps[shape, place]))
