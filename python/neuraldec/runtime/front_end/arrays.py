"""`model.decode` with a front end: the rows are consecutive frames."""

from typing import Any

import numpy as np

from neuraldec.common.checks import one_of, whole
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
from neuraldec.runtime.front_end.segmenter import NEEDS_SYMBOLS, Segmenter
from neuraldec.runtime.streams.whole import NEEDS_STREAMING, decode_whole_stream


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
    y: Any,
    snr_db: float | None = None,
    output: str = "bits",
    input: str = "symbols",
    invert: bool = False,
    fading: Any = None,
    modulation: Any = None,
    *,
    front_end: Any,
    pilots: dict[int, Any] | None = None,
    align: bool = False,
) -> tuple[Decoded, np.ndarray]:
    """Also whether each frame passed, or each stretch of a streaming code."""
    y, front_end = np.asarray(y), front_end_for(model, front_end)
    one_of("output", output, model.OUTPUTS)
    if input != "symbols" or fading is not None:
        raise ValueError(NEEDS_SYMBOLS)
    if align and not model.context:
        raise ValueError(NEEDS_STREAMING)
    if modulation is None and y.dtype.kind == "c":
        modulation = "qpsk" if y.ndim and 2 * y.shape[-1] == model.n else "bpsk"
    constellation = to_equalise(model, modulation)
    if not y.size:
        return model.decode_with_status(
            np.empty((0, model.n), np.float32), snr_db, output
        ), np.empty(0, bool)
    symbols = _symbols(model, y, constellation)
    if format_of(y) in WITHOUT_A_UNIT:
        snr_db = None
    segmenter = Segmenter(front_end, model, constellation, output, snr_db, invert, align)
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
    decoded = decode_whole_stream(model, llrs, None, output, "llr", align=align, is_scaled=True)
    snrs_db = np.concatenate([np.asarray(result.decoded.snr_db) for result in results])
    middles = (np.arange(len(decoded.values)) + 0.5) / len(decoded.values) * len(snrs_db)
    return decoded._replace(snr_db=snrs_db[middles.astype(int)]), passed
