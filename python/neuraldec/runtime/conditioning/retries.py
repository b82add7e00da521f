"""Second readings of the frames that fail their checks, where an estimate may have misled."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from neuraldec.runtime.conditioning.conditioner import Conditioned
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, working_snr_db

TOO_CLEAN, LOWERED = 2.5, 1.4  # times the SNR at which the code starts to work
MOST_LEFT_OUT = 3  # transmissions

Reading = tuple[np.ndarray, np.ndarray, GainAndNoise]  # the rows' numbers, and how to decode them


def _at_lower_snr(given: Conditioned, rate: float, n: int, passed: np.ndarray) -> Iterator[Reading]:
    """Clipped symbols look cleaner than they are."""
    working = 10 ** (working_snr_db(rate, n) / 10)
    rows = np.flatnonzero(~passed & (given.gain_noise.precision > TOO_CLEAN * working))
    lower = np.full(len(rows), LOWERED * working, np.float32)
    yield rows, given.frames[rows], given.gain_noise.rows(rows)._replace(precision=lower)


def _without_the_weakest(given: Conditioned, code: Any, passed: np.ndarray) -> Iterator[Reading]:
    """A transmission that was missed is noise, which no estimate can tell from a weak signal."""
    ranks = np.argsort(np.argsort(np.asarray(given.part_snrs_db), axis=1), axis=1)
    singly = [[rank] for rank in range(min(len(code.parts), MOST_LEFT_OUT))]
    together = [range(count) for count in range(2, min(len(code.parts), MOST_LEFT_OUT + 1))]
    for left_out in (*singly, *together):
        is_kept = ~np.isin(ranks, left_out)
        rows = np.flatnonzero(~passed & (is_kept @ code.parts > code.k))
        frames = np.where(np.repeat(is_kept[rows], code.parts, axis=1), given.frames[rows], 0)
        yield rows, frames.astype(np.float32), given.gain_noise.rows(rows)


def second_readings(given: Conditioned, code: Any, n: int, passed: np.ndarray) -> Iterator[Reading]:
    """The caller updates `passed` after each. `n` symbols were sent for a frame."""
    if given.part_snrs_db is not None:
        yield from _without_the_weakest(given, code, passed)
    elif given.is_estimated:
        yield from _at_lower_snr(given, code.k / n, n, passed)
