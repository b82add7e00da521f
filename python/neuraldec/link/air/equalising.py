"""The front end's filter, fitted to the known symbols at a burst's start."""

import numpy as np

from neuraldec.runtime.front_end.channel_estimation import (
    Training,
    estimate_channel,
    quarter_turned,
)
from neuraldec.runtime.front_end.equaliser import ChannelEstimate
from neuraldec.runtime.front_end.filters import Filter, as_complex, correlate, runs_of

REACHES = 4, 9, 18  # of the fits that are tried; echoes may lie two thirds as far
SYMBOLS_A_REACH = 20
FILTER_LENGTH = 37
LARGEST = 100  # of a symbol, so that no pulse overflows a sum
SHOWS_ABOVE = 12.0  # times what chance gives one delay
COST = 2.5  # of fitting one complex number, in symbols' worth of noise


def _planes(z: np.ndarray) -> np.ndarray:
    """The front end takes each plane of a symbol to have unit power."""
    return np.array([z.real, z.imag], np.float32) * np.float32(2**0.5)


def _has_memory(error: np.ndarray, sent: np.ndarray) -> bool:
    """Whether the error goes with the symbols around it, or with itself."""
    reach, power = 2 * REACHES[-1] // 3, float(np.square(error).mean()) + 1e-30
    for other, its_power in ((sent, 1), (error, power)):
        c = correlate(error, other, reach)
        c[..., reach] = 0
        peak = ((c[0, 0] + c[1, 1]) ** 2 + (c[0, 1] - c[1, 0]) ** 2).max()
        if peak > SHOWS_ABOVE * 4 * error.shape[1] * power * its_power:
            return True
    return False


class Equaliser:
    def __init__(self, filter: Filter) -> None:
        self._filter = filter

    def __call__(self, z: np.ndarray) -> np.ndarray:
        return as_complex(self._filter(np.array([z.real, z.imag], np.float32)))


def equaliser_for(
    z: np.ndarray, known: np.ndarray, blanked: np.ndarray | None = None, is_rough: bool = False
) -> Equaliser | None:
    """For symbols z of unit gain and steady phase. None if no filter would be better.

    A rough one tries only the longest fit, which takes a third of the time.
    """
    clear = np.ones(len(z), bool) if blanked is None else ~blanked
    y, x, count = _planes(z).clip(-LARGEST, LARGEST), _planes(known), np.count_nonzero(clear)
    if not _has_memory(error := (y - x) * clear, x):
        return None
    best, least = None, float(np.square(error).sum()) / (2 * count)
    runs = np.diff(runs_of(clear))  # a fit uses only the windows that hold no blanked symbol
    reaches = [r for r in REACHES if (runs - 2 * r).clip(0).sum() >= r * (SYMBOLS_A_REACH - 2)]
    for reach in reaches[-1:] if is_rough else reaches:
        found = estimate_channel(Training(y, x, clear), reach, is_collinear=True)
        taps = found.response.taps
        # The phase goes on turning, so the filter must treat I and Q alike.
        coloured = (found.noise + quarter_turned(found.noise)) / 2
        white = np.eye(2 * FILTER_LENGTH) * coloured.diagonal().mean()
        for noise, fitted in ((white, taps.shape[2]), (coloured, taps.shape[2] + 2 * reach)):
            designed = ChannelEstimate(taps, found.offset, noise, False).equaliser()
            if (variance := designed.variance() * (1 + COST * fitted / count)) < least:
                best, least = designed.filter, variance
    return Equaliser(best) if best else None
