"""Counts a link's good and bad frames, and measures their Eb/N0."""

import math

import numpy as np

from neuraldec.modulation import Constellation
from neuraldec.runtime.core.decoded import Decoded
from neuraldec.runtime.core.model import Model

MOST_SNR = 1e4
SHANNON_LIMIT_DB = -1.6  # a good frame's estimate below it is of the noise beside that frame


def _data_aided_snrs_db(model: Model, soft: np.ndarray, bits: np.ndarray) -> np.ndarray:
    """From the mean and the variance of the symbols, once their re-encoded signs are removed."""
    with np.errstate(all="ignore"):
        heard, sent = np.maximum((soft != 0).sum(axis=1), 1), model.encode(bits)
        signal = np.square(np.einsum("ij,ij->i", soft, sent) / heard)
        noise = np.einsum("ij,ij->i", soft, soft) / heard - signal
        return 10 * np.log10(signal / np.maximum(noise, signal / MOST_SNR))


def ebn0s_db(
    model: Model,
    constellation: Constellation | None,
    decoded: Decoded,
    good: np.ndarray,
    soft: np.ndarray | None,
) -> np.ndarray:
    """Of each frame. `soft` is what the decoder was given, if that is known.

    A decoder's own estimate is blind, and at a low code rate it can be some decibels out. So a good
    frame is measured against its codeword.
    """
    bits_a_symbol = constellation.bits if constellation else 2  # a real symbol has half the noise
    found = np.asarray(decoded.snr_db) - 10 * math.log10(bits_a_symbol * model.k / model.n)
    is_linear = not constellation or constellation.bit_axes
    if soft is None or not is_linear or soft.shape[1] != model.n or not good.any():
        return found
    if decoded.values.shape[1] == model.k:
        snrs_db = _data_aided_snrs_db(model, soft[good], (decoded.values[good] > 0).view(np.uint8))
        measured = snrs_db - 10 * math.log10(2 * model.k / model.n)
        found[good] = np.where(np.isfinite(measured), measured, found[good])
    return found


class Tally:
    def __init__(self) -> None:
        self.good = self.bad = 0
        self._sums = {True: np.zeros(2), False: np.zeros(2)}  # by verdict: decibels, and frames

    def count(self, good: np.ndarray) -> None:
        passed = int(np.count_nonzero(good))
        self.good, self.bad = self.good + passed, self.bad + len(good) - passed

    def measure(self, good: np.ndarray, ebn0s_db: np.ndarray) -> None:
        """A sample of the frames is enough."""
        is_possible = np.isfinite(ebn0s_db) & (~good | (ebn0s_db > SHANNON_LIMIT_DB))
        for verdict, sums in self._sums.items():
            own = ebn0s_db[(good == verdict) & is_possible]
            sums += own.sum(), len(own)

    @property
    def ebn0_db(self) -> float:
        """The mean of the good frames or, if there are none, a rough one of the bad."""
        decibels, frames = self._sums[bool(self._sums[True][1])]
        return float(decibels / frames) if frames else math.nan

    def __str__(self) -> str:
        counts = f"{self.good} good frames, {self.bad} bad"
        if math.isnan(self.ebn0_db):
            return counts
        return f"{counts}, Eb/N0 {'roughly ' * (not self.good)}{self.ebn0_db:z.1f} dB"
