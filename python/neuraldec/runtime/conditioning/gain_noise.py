"""The gain and noise of each frame, given or estimated from that frame alone."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from neuraldec import kernels

_moments = kernels.function("nd_moments")
_assumed = kernels.function("nd_assumed_levels")
_of_llrs = kernels.function("nd_llr_levels")
_estimated = kernels.function("nd_estimated_levels")


def _flatness(snr_db: float) -> float:
    """(E|y|)^2 / E[y^2] of binary symbols in Gaussian noise, which rises with the SNR."""
    variance = 10 ** (-snr_db / 10)
    spread = math.sqrt(2 * variance / math.pi) * math.exp(-0.5 / variance)
    return (spread + math.erf(math.sqrt(0.5 / variance))) ** 2 / (1 + variance)


_SNRS_DB = np.arange(-10, 40.1, 0.5)
_FLATNESS = np.array([_flatness(snr_db) for snr_db in _SNRS_DB])
_CROSSOVERS = np.geomspace(1e-5, 0.5, 200)
_ENTROPIES = -_CROSSOVERS * np.log2(_CROSSOVERS) - (1 - _CROSSOVERS) * np.log2(1 - _CROSSOVERS)
_ONE = np.ones(1, np.float32)  # a scalar costs a conversion each time
_RAISES, SAMPLED_LLRS = np.array([1, 1.25, 1.6, 2, 2.5], np.float32), 256
HARD_ABOVE = 0.9998  # flatness


class GainAndNoise(NamedTuple):
    """For each frame, y * unit has symbols of amplitude one and noise of variance 1 / precision."""

    unit: np.ndarray
    precision: np.ndarray
    snr_db: np.ndarray

    def rows(self, which: Any) -> "GainAndNoise":
        return type(self)(*(part[which] for part in self))

    @property
    def llr_scale(self) -> np.ndarray:
        scale = 2.0 * self.unit.astype(float) * self.precision
        return np.maximum(np.minimum(scale, 1e36), -1e36).astype("f4")  # np.clip is slow to start


class GivenGainAndNoise(GainAndNoise):
    """They were not measured, so they say nothing of the symbols' size."""

    __slots__ = ()


class WeightedGainAndNoise(GainAndNoise):
    """Of values whose sizes are meant to differ widely: LLRs, or symbols times their fading."""

    __slots__ = ()


class _GivenAndWeighted(GivenGainAndNoise, WeightedGainAndNoise):  # type: ignore[misc]
    __slots__ = ()


def as_weighted(found: GainAndNoise) -> GainAndNoise:
    is_given = isinstance(found, GivenGainAndNoise)
    return (_GivenAndWeighted if is_given else WeightedGainAndNoise)(*found)


def _measure(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rms, flatness = np.empty((2, len(y)), np.float32)
    _moments(y, *y.shape, rms, flatness)
    return rms.astype(float), flatness


def given_gain_noise(frames: int, snr_db: float) -> GainAndNoise:
    gain_noise = np.empty((3, frames), np.float32)
    gain_noise.T[:] = 1, 10 ** (min(snr_db, 60) / 10), snr_db
    return GivenGainAndNoise(gain_noise[0], gain_noise[1], gain_noise[2])


def inverse_rms(y: np.ndarray, gain_noise: GainAndNoise) -> np.ndarray:
    """Of each frame without its impulses, with the sign of its unit."""
    if isinstance(gain_noise, GivenGainAndNoise):
        return np.copysign(np.minimum(1 / _measure(y)[0], 1e36), gain_noise.unit).astype(np.float32)
    return gain_noise.unit * np.sqrt(gain_noise.precision / (gain_noise.precision + _ONE))


def gain_noise_of_llr_rms(rms: np.ndarray) -> GainAndNoise:
    gain_noise = np.empty((3, len(rms)), np.float32)
    _of_llrs(np.ascontiguousarray(rms, np.float32), len(rms), gain_noise)
    return GainAndNoise(gain_noise[0], gain_noise[1], gain_noise[2])


def gain_noise_of_llrs(llrs: np.ndarray) -> GainAndNoise:
    return gain_noise_of_llr_rms(_measure(llrs)[0])


def working_snr_db(rate: float, n: int) -> float:
    """About where a code of this rate and length starts to work."""
    return 10 * math.log10(4 ** min(rate, 1) - 1) + min(2, 30 / math.sqrt(n))


def _hard_llr(rate: float) -> float:
    """Of a hard decision, where nearly half as many are wrong as any code of this rate can mend."""
    wrong = 0.45 * float(np.interp(1 - rate, _ENTROPIES, _CROSSOVERS))
    return math.log((1 - wrong) / wrong)


@lru_cache(maxsize=256)
def _prior(rate: float, n: int) -> kernels.Record:
    return kernels.struct(
        "Prior",
        steps=len(_SNRS_DB),
        first_db=_SNRS_DB[0],
        step_db=_SNRS_DB[1] - _SNRS_DB[0],
        least_db=working_snr_db(rate, n),
        hard_above=HARD_ABOVE,
        hard_precision=_hard_llr(rate) / 2,
        flatnesses=_FLATNESS.astype(np.float32),
    )


def assumed_gain_noise(rms: np.ndarray, flatness: np.ndarray, rate: float, n: int) -> GainAndNoise:
    """A short frame's SNR estimate is rough, and too low a one costs far more than too high.

    So decoding assumes no less than the SNR at which the code starts to work; below that the frame
    is lost anyway. Hard decisions look noiseless however many are wrong, so they are taken at that
    point too. The reported SNR is the plain estimate.
    """
    gain_noise = np.empty((3, len(rms)), np.float32)
    moments = (np.ascontiguousarray(part, np.float32) for part in (rms, flatness))
    _assumed(_prior(rate, n), *moments, len(rms), gain_noise)
    return GainAndNoise(gain_noise[0], gain_noise[1], gain_noise[2])


def estimate_gain_noise(y: np.ndarray, rate: float) -> GainAndNoise:
    gain_noise = np.empty((3, len(y)), np.float32)
    _estimated(_prior(rate, y.shape[1]), y, *y.shape, gain_noise)
    return GainAndNoise(gain_noise[0], gain_noise[1], gain_noise[2])


def gain_noise_of_unscaled_llrs(llrs: np.ndarray, rate: float) -> GainAndNoise:
    """They are estimated as symbols. Those of QAM or of fading spread more widely, and would
    come out too small, so they are raised until they hold the information that the code needs."""
    found = estimate_gain_noise(llrs, rate)
    sample = llrs[:, :: llrs.shape[1] // SAMPLED_LLRS // 30 * 30 + 7]  # out of step with any symbol
    halves = scaled(sample, found.llr_scale, 60) * _RAISES[:, None, None] / 2
    information = np.square(np.tanh(halves)).sum(2) / np.maximum((sample != 0).sum(1), 1)
    too_low = (information[:-1] < rate + 0.2 * (1 - rate)).sum(0)
    return found._replace(unit=found.unit * _RAISES[too_low])


def scaled(y: np.ndarray, scale: np.ndarray, limit: float) -> np.ndarray:
    """Each frame times its scale, with NaN as an erasure and infinity saturated."""
    with np.errstate(over="ignore", invalid="ignore"):
        out = y * scale[:, None]
    np.clip(out, -limit, limit, out=out)
    out[np.isnan(out)] = 0
    return out
