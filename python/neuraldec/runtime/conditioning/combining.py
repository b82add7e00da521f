"""The LLRs of a frame whose transmissions each came with a gain and noise of their own."""

import numpy as np

from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.gain_noise import estimate_gain_noise, scaled

LLR_LIMIT = 60.0

Demapped = tuple[np.ndarray, np.ndarray]  # LLRs, and SNRs in dB: here (frames, transmissions)


def _joined(parts: list[Demapped]) -> Demapped:
    llrs, snrs_db = zip(*parts, strict=True)
    return llrs[0] if len(llrs) == 1 else np.hstack(llrs), np.column_stack(snrs_db)


def llrs_of_parts(frames: np.ndarray, lengths: tuple[int, ...], rate: float) -> Demapped:
    parts = [np.ascontiguousarray(y) for y in np.split(frames, np.cumsum(lengths)[:-1], axis=1)]
    gain_noise = [estimate_gain_noise(y, rate) for y in parts]
    return _joined(
        [
            (scaled(y, own.llr_scale, LLR_LIMIT), own.snr_db)
            for y, own in zip(parts, gain_noise, strict=True)
        ]
    )


def demapped_parts(
    constellation: Constellation,
    y: np.ndarray,
    lengths: tuple[int, ...],
    rate: float,
    snr_db: float | None,
) -> Demapped:
    if constellation.bit_axes and snr_db is None:
        llrs, snrs_db = llrs_of_parts(constellation.as_real(y, sum(lengths)), lengths, rate)
        return llrs, snrs_db - constellation.real_snr_lead_db
    if len(lengths) == 1 or y.shape[-1:] != (constellation.symbols_for(sum(lengths)),):
        return _joined([constellation.demap(y, sum(lengths), rate, snr_db)])
    if any(n % constellation.bits for n in lengths):
        raise ValueError(f"each transmission must fill whole symbols of {constellation.bits} bits")
    parts = np.split(y, np.cumsum(lengths)[:-1] // constellation.bits, axis=-1)
    return _joined(
        [constellation.demap(part, n, rate, snr_db) for part, n in zip(parts, lengths, strict=True)]
    )
