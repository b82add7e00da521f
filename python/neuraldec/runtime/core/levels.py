"""The gain and noise of each frame, given or estimated from that frame alone."""

import math
from typing import NamedTuple

import numpy as np

from neuraldec import kernels

_moments = kernels.function("nd_moments")


def _flatness(snr_db: float) -> float:
    """(E|y|)^2 / E[y^2] of binary symbols in Gaussian noise, which rises with the SNR."""
    variance = 10 ** (-snr_db / 10)
    spread = math.sqrt(2 * variance / math.pi) * math.exp(-0.5 / variance)
    return (spread + math.erf(math.sqrt(0.5 / variance))) ** 2 / (1 + variance)


_SNRS_DB = np.arange(-10, 40.1, 0.5)
_FLATNESS = np.array([_flatness(snr_db) for snr_db in _SNRS_DB])


class Levels(NamedTuple):
    """For each frame, y * unit has symbols of amplitude one and noise of variance 1 / precision."""

    unit: np.ndarray
    precision: np.ndarray
    snr_db: np.ndarray

    @property
    def llr_scale(self) -> np.ndarray:
        return np.clip(2.0 * self.unit.astype(float) * self.precision, -1e36, 1e36).astype("f4")


def _levels(unit: np.ndarray, precision: np.ndarray, snr_db: np.ndarray) -> Levels:
    return Levels(*(a.astype(np.float32) for a in (np.minimum(unit, 1e36), precision, snr_db)))


def _measure(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rms, flatness = np.empty((2, len(y)), np.float32)
    _moments(y, *y.shape, rms, flatness)
    return rms.astype(float), flatness


def given_levels(frames: int, snr_db: float) -> Levels:
    ones = np.ones(frames)
    return _levels(ones, ones * 10 ** (min(snr_db, 60) / 10), ones * snr_db)


def levels_of_llrs(llrs: np.ndarray) -> Levels:
    """Gaussian LLRs of mean m have variance 2m, so their power gives both levels."""
    power = np.maximum(_measure(llrs)[0], 1e-6) ** 2
    mean = np.minimum(power / (np.sqrt(1 + power) + 1), 1e6)
    return _levels(1 / mean, mean / 2, 10 * np.log10(mean / 2))


def estimate_levels(y: np.ndarray, rate: float) -> Levels:
    """A short frame's SNR estimate is rough, and too low a one costs far more than too high.

    So decoding assumes no less than the SNR at which a code of this rate and length starts to
    work; below that the frame is lost anyway. The reported SNR is the plain estimate.
    """
    rms, flatness = _measure(y)
    snr_db = np.interp(flatness, _FLATNESS, _SNRS_DB)
    least_db = 10 * math.log10(4 ** min(rate, 1) - 1) + min(2, 30 / math.sqrt(y.shape[1]))
    precision = np.exp(np.maximum(snr_db, least_db) * (math.log(10) / 10))
    return _levels(np.sqrt(1 + 1 / precision) / rms, precision, snr_db)


def scaled(y: np.ndarray, scale: np.ndarray, limit: float) -> np.ndarray:
    """Each frame times its scale, with NaN as an erasure and infinity saturated."""
    with np.errstate(over="ignore", invalid="ignore"):
        out = y * scale[:, None]
    np.clip(out, -limit, limit, out=out)
    out[np.isnan(out)] = 0
    return out
