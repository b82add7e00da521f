"""How far received symbols are from any codeword, for decoders that have no checks to ask."""

import math

import numpy as np

from neuraldec.runtime.core.model import Model

IMPULSE = 2.5  # times the median magnitude: what is louder does not count


def _misfit_at_capacity(rate: float) -> float:
    """The share of the summed magnitude that has the wrong sign, at the Shannon limit."""
    snr = 4 ** min(rate, 1) - 1
    against = math.exp(-snr / 2) / math.sqrt(2 * math.pi * snr) - math.erfc(math.sqrt(snr / 2)) / 2
    return against / (1 + 2 * against)


def low_rate_allowance(model: Model) -> float:
    """At low rates a code works in so much noise that right codewords misfit this much more."""
    return max(_misfit_at_capacity(model.k / model.n) / _misfit_at_capacity(0.3), 1)


def misfits(model: Model, y: np.ndarray, bits: np.ndarray, invert: bool = False) -> np.ndarray:
    """For each frame, the summed magnitude of the symbols that its codeword contradicts, and of
    all.

    Magnitudes are in medians. Rows are as `Conditioner.real_frames` takes them.
    """
    y = np.nan_to_num(-y if invert else y).astype(np.float64)
    sent = model.code.encode(bits) if y.shape[1] == model.code.n else model.encode(bits)
    magnitudes = abs(y) / (np.median(abs(y[y != 0])) if y.any() else 1)
    magnitudes[magnitudes > IMPULSE] = 0
    if model.context:  # these depend on bits from before
        magnitudes[0, : model.code.trellis.memory * model.code.trellis.streams] = 0
    return np.stack([(magnitudes * (y * sent < 0)).sum(axis=1), magnitudes.sum(axis=1)], axis=1)
