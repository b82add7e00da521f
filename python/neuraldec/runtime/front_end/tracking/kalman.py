"""The Kalman equaliser and its channel estimates. See lib/front_end/tracking.cpp."""

import math
from typing import NamedTuple

import numpy as np

from neuraldec import kernels
from neuraldec.common.iq import interleaved, paired
from neuraldec.runtime.front_end.constellation import ComplexConstellation, ScaledConstellation
from neuraldec.runtime.front_end.filters import as_complex

REACH = 5  # taps on either side, as in the kernel
TAPS = 2 * REACH + 1

_fit = kernels.function("nd_fit_taps")
_equalise = kernels.function("nd_refit_and_equalise")
_track = kernels.function("nd_track")


class Soft(NamedTuple):
    """Symbols and their variances: as an equaliser gives them, or as a decoder does."""

    values: np.ndarray
    variances: np.ndarray

    def rows(self, which: np.ndarray) -> "Soft":
        return Soft(self.values[which], self.variances[which])


class Channel(NamedTuple):
    taps: np.ndarray
    noise: float

    @staticmethod
    def flat(gain: float, noise: float) -> "Channel":
        return Channel(np.eye(TAPS, dtype=np.complex64)[REACH] * np.float32(gain), noise)

    @staticmethod
    def of_state(state: np.ndarray) -> "Channel":
        return Channel(paired(state[:-1]), state.item(-1))

    def reversed(self) -> "Channel":
        return self._replace(taps=self.taps[::-1])

    def scaled(self, gain: float) -> "Channel":
        return Channel(self.taps * np.float32(gain), self.noise * gain**2)


def unit_symbols(planes: np.ndarray) -> np.ndarray:
    """From the planes of a `ScaledConstellation`."""
    if len(planes) == 1:
        return planes[0].astype(np.complex64)
    return as_complex(planes) * np.float32(math.sqrt(0.5))


def llrs_of(points: ScaledConstellation, heard: Soft) -> np.ndarray:
    """For rows of symbols, rows of their bits."""
    z, variances = heard.values.ravel(), heard.variances.ravel()
    planes = np.array([z.real, z.imag][: points.planes]) * np.float32(math.sqrt(points.planes))
    usual = float(np.median(variances[::17]))
    llrs = points.llrs(planes, usual) * (usual / variances)[:, None]
    return llrs.reshape(len(heard.values), -1)


def soft_of(points: ScaledConstellation, llrs: np.ndarray) -> Soft:
    means, variances = points.soft_symbols(llrs.reshape(-1, points.bits))
    return Soft(unit_symbols(means).reshape(len(llrs), -1), variances.reshape(len(llrs), -1))


def channel_at(y: np.ndarray, x: np.ndarray, place: int) -> Channel:
    """From the symbols that were sent, which are zero where they are not known."""
    state = np.empty(2 * TAPS + 1, np.float32)
    _fit(y, x, (x == 0).astype(np.float32), len(y), place, state)
    return Channel.of_state(state)


def equalised(y: np.ndarray, posteriors: Soft) -> Soft:
    """Each row by itself, with taps that are fitted to the `posteriors` and smoothed over time."""
    heard = Soft(np.empty_like(y), np.empty(y.shape, np.float32))
    _equalise(y, *posteriors, *y.shape, *heard)
    return heard


def tracked(
    y: np.ndarray, x: np.ndarray, points: ScaledConstellation, start: Channel, most_noise: float
) -> tuple[Soft, Channel]:
    """Decision-directed, where `x` is zero. Also gives the channel at the end."""
    y, x = np.ascontiguousarray(y), np.ascontiguousarray(x)
    own = (
        points.points * math.sqrt(0.5)
        if isinstance(points, ComplexConstellation)
        else np.array([-1, 1])
    )
    table = np.array([own.real, own.imag], np.float32)
    state = np.append(interleaved(start.taps), np.float32(start.noise))
    heard = Soft(np.empty_like(y), np.empty(len(y), np.float32))
    _track(y, x, len(y), table, len(own), points.planes == 1, most_noise, state, *heard)
    return heard, Channel.of_state(state)
