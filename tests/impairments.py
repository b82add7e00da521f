"""Bad channels, made here and not by the package, with the recipe that the targets name."""

import numpy as np
from scipy.signal import lfilter

from neuraldec import load

TAPS = np.array([0.3, 1, 0.55, 0, -0.25]) / 1.2062
WIMAX = load("nnms-wimax-576-432", iterations=10)


def impaired(x, kinds, snr_db, rng):
    """`kinds` names any of multipath, colour, carrier, pulses and dc."""
    shape, x, is_complex = x.shape, x.ravel(), np.iscomplexobj(x)

    def gaussian():
        pairs = rng.normal(size=(len(x), 2))
        return pairs @ [1, 1j] / np.sqrt(2) if is_complex else pairs[:, 0]

    y = np.convolve(x, TAPS)[: len(x)] if "multipath" in kinds else x
    noise = lfilter([0.6], [1, -0.8], gaussian()) if "colour" in kinds else gaussian()
    y = y + noise * 10 ** (-snr_db / 20) + 0.8 * ("dc" in kinds)
    if "carrier" in kinds:
        phase = 0.71 * np.arange(len(x))
        y = y + (np.exp(1j * phase) if is_complex else 1.4 * np.cos(phase))
    if "pulses" in kinds:
        y = y + 3 * gaussian() * (
            np.convolve(rng.random(len(x)) < 0.04 / 12, np.ones(12))[: len(x)] > 0
        )
    return y.astype(x.dtype).reshape(shape)


def link(model, frames, kinds, snr_db, rng, modulation=None):
    """Random bits, and what is received for them."""
    bits = rng.integers(0, 2, (frames, model.k), np.uint8)
    return bits, impaired(model.encode(bits, modulation=modulation), kinds, snr_db, rng)


def wrong(decoded, bits):
    return (decoded.reshape(bits.shape) != bits).any(axis=1)
