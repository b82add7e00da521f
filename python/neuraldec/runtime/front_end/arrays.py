"""`model.decode` with a front end: the rows are consecutive frames."""

from typing import Any

import numpy as np

from neuraldec.common.checks import whole
from neuraldec.common.iq import paired
from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.formats import (
    WITHOUT_A_UNIT,
    as_bits,
    as_frames,
    format_of,
    soft_symbols,
)
from neuraldec.runtime.conditioning.items import to_equalise
from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.front_end.control.controller import front_end_for
from neuraldec.runtime.front_end.segmenter import Segmenter
from neuraldec.runtime.streams.whole import decode_whole_stream
from neuraldec.runtime.synced.framing import Framing


def _symbols(model: Model, y: np.ndarray, constellation: Constellation | None) -> np.ndarray:
    length = constellation.symbols_for(model.n) if constellation else model.n
    length = max(y.size, 1) if model.context and y.ndim == 1 else length
    if not constellation:
        return soft_symbols(items := as_frames(y, length, "symbols"), format_of(items)).ravel()
    if y.dtype.kind != "c" or y.ndim not in (1, 2) or y.shape[-1] != length:
        raise ValueError(f"y must be complex of shape (frames, {length}), not {y.dtype} {y.shape}")
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(y, np.complex64).ravel()


def decode_with_front_end(
    model: Model,
    y: np.ndarray,
    modulation: Any,
    framing: Framing,
    front_end: Any,
    pilots: dict[int, Any] | None,
    align: bool,
    snr_db: float | None,
    output: str,
    invert: bool,
) -> tuple[Decoded, np.ndarray]:
    """Also whether each frame passed, or each stretch of a streaming code."""
    front_end, y = front_end_for(model, front_end), y.ravel() if framing.has_word else y
    if (
        align
        and isinstance(modulation, str)
        and modulation == "qpsk"
        and y.dtype.kind != "c"
        and y.ndim == 1
    ):
        snr_db = None if format_of(y) in WITHOUT_A_UNIT else snr_db
        y = paired(soft_symbols(y, format_of(y))[: len(y) // 2 * 2])
    if modulation is None and y.dtype.kind == "c" and framing.has_word:
        raise ValueError('complex symbols need a modulation: "bpsk" or "qpsk"')
    if modulation is None and y.dtype.kind == "c":
        modulation = "qpsk" if y.ndim and 2 * y.shape[-1] == model.n else "bpsk"
    constellation = to_equalise(model, modulation, align)
    if not y.size:
        return model.decode_with_status(
            np.empty((0, model.n), np.float32), snr_db, output
        ), np.empty(0, bool)
    symbols = _symbols(model, y, constellation)
    if format_of(y) in WITHOUT_A_UNIT:
        snr_db = None
    segmenter = Segmenter(
        front_end, model, constellation, output, snr_db, invert, align, True, framing
    )
    length = -(-model.n // segmenter.bits)
    for row, bits in sorted((pilots or {}).items()):
        row = whole("a pilot's row", row, 0, len(symbols) // length - 1)
        segmenter.mark_pilot(row * length, as_bits(bits, model.k)[0])
    results = segmenter.push(symbols) + segmenter.flush()
    passed = np.concatenate([result.passed for result in results])
    if not model.context:
        return Decoded.joined([result.decoded for result in results]), passed
    llrs = np.concatenate([result.decoded.values.ravel() for result in results])
    llrs = llrs.reshape(*y.shape[:-1], -1)
    how: dict[str, Any] = dict(align=align, modulation="qpsk" if segmenter.bits == 2 else None)
    decoded = decode_whole_stream(model, llrs, framing, None, output, "llr", is_scaled=True, **how)
    snrs_db = np.concatenate([np.asarray(result.decoded.snr_db) for result in results])
    middles = (np.arange(len(decoded.values)) + 0.5) / max(len(decoded.values), 1) * len(snrs_db)
    return decoded._replace(snr_db=snrs_db[middles.astype(int)]), passed
