"""Receive filters that match the pulse, and still reject a strong signal in the next channel."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

GAP = 0.1  # symbol rates from the band's edge to the stopband
STOP_WEIGHT = 1e4  # of the stopband's error against the passband's
HIGHEST = 4.0  # symbol rates; beyond, the response has died away by itself


@lru_cache(maxsize=16)
def selective_pulse(rolloff: float, reach: int) -> Callable[[np.ndarray], np.ndarray]:
    """A function of the time in symbols, which is zero from `reach` on.

    A root-raised cosine that is merely cut off lets a neighbour through 35 to 45 dB down. This is
    its weighted least-squares fit, with a stopband about 80 dB down at a reach of 6, and 60 at 4.
    It is a sum of cosines that all vanish at the ends.
    """
    stop = (1 + rolloff) / 2 + GAP
    tones = np.arange(0.5, 2 * reach * (stop + 0.5)) / (2 * reach)
    f = np.arange(0, HIGHEST, 1 / (16 * reach))[:, None]
    spectra = reach * (np.sinc(2 * reach * (f - tones)) + np.sinc(2 * reach * (f + tones)))
    wanted = np.cos(np.pi / 2 * np.clip((f[:, 0] - (1 - rolloff) / 2) / rolloff, 0, 1))
    weighed = spectra * np.where(f >= stop, STOP_WEIGHT, 1)
    sizes = np.linalg.solve(np.einsum("fi,fj->ij", weighed, spectra), wanted @ weighed)

    def pulse(t: np.ndarray) -> np.ndarray:
        cosines = np.cos(2 * np.pi * np.multiply.outer(t, tones))
        return (cosines * sizes).sum(axis=-1) * (abs(t) < reach)

    return pulse
