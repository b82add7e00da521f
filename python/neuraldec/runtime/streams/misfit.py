"""How far received symbols are from any codeword, for decoders that have no checks to ask."""

import numpy as np

from neuraldec.runtime.core.model import Model

IMPULSE = 2.5  # times the median magnitude: what is louder does not count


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
