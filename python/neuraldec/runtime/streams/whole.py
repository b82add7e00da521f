"""A streaming code's decoder, for symbols that are all in one array."""

from typing import Any

import numpy as np

from neuraldec.common.iq import interleaved
from neuraldec.runtime.conditioning.formats import WITHOUT_A_UNIT, format_of, input_of, soft_symbols
from neuraldec.runtime.core.model import Decoded, Model
from neuraldec.runtime.streams.streaming_decoder import Mark, StreamingDecoder
from neuraldec.runtime.synced.framing import Framing
from neuraldec.runtime.synced.messages import LOCKED_SHARE, MessageFinder

NEEDS_STREAMING = 'align is for termination="streaming"; frames are found by sync'


def _locked_bits(marks: list[Mark], count: int) -> np.ndarray:
    locks = [mark for mark in marks if mark.key == "lock"]
    lengths = np.diff([*(mark.bit for mark in locks), count])
    return np.repeat(np.array([mark.value for mark in locks], bool), lengths)


def _as_real(y: np.ndarray, modulation: Any, align: bool) -> np.ndarray:
    """Complex rows that are frames may stay as they are."""
    if y.dtype.kind == "c" and modulation in ("bpsk", "qpsk"):
        return interleaved(y) if modulation == "qpsk" else y.real
    if y.dtype.kind == "c" and align:
        raise ValueError('complex symbols need a modulation: "bpsk" or "qpsk"')
    return y


def _found_frames(model: Model, framing: Framing, values: np.ndarray, marks: list[Mark]) -> Decoded:
    found = MessageFinder(model, framing).push(values, marks, last=True)
    none = Decoded(values[:0].reshape(0, model.k), np.empty(0, bool), None, np.empty(0, np.float32))
    none.crc_ok = np.empty(0, bool) if model.crc else None
    return Decoded.joined([each.decoded for each in found]) if found else none


def decode_whole_stream(
    model: Model,
    y: np.ndarray,
    framing: Framing,
    snr_db: float | None = None,
    output: str = "bits",
    input: str = "symbols",
    invert: bool = False,
    fading: Any = None,
    align: bool = False,
    modulation: Any = None,
    is_scaled: bool = False,
) -> Decoded:
    align = align or framing.has_word
    y = _as_real(y.ravel() if framing.has_word else y, modulation, align)
    if format_of(y) in WITHOUT_A_UNIT:
        snr_db, input = None, input_of(format_of(y), input)
    how: dict[str, Any] = dict(snr_db=snr_db, input=input, invert=invert)
    in_frames = not (y.ndim == 1 and y.dtype.kind in "biuf" and (align or len(y) != model.n))
    frames, gain_noise = model.conditioner.real_frames(
        y if in_frames else np.empty((0, model.n)), **how
    )
    if in_frames and align and len(frames):
        raise ValueError("with align, give the symbols as one row: frames have no known start")
    if not in_frames:
        framing.check_crc(model)
    if not in_frames and fading is not None:
        raise ValueError("fading needs the symbols in frames")
    how |= dict(is_qpsk=modulation == "qpsk", differential=framing.differential)
    # Frames already hold the pattern's erasures.
    decoder = StreamingDecoder(model, output, align, **how, restored=in_frames, is_scaled=is_scaled)
    decoder.marks_snr = not in_frames
    decoder.add(frames.ravel() if in_frames else soft_symbols(y, format_of(y)))
    if fading is not None:
        fading = model.conditioner.real_frames(np.asarray(fading, np.float32), 0)[0].ravel()
    values, marks = decoder.decode(last=True, fading=fading)
    if framing.has_word:
        return _found_frames(model, framing, values, marks)
    shape = (len(frames), model.k) if in_frames else (1, len(values))
    locked = _locked_bits(marks, len(values)).reshape(shape).sum(axis=1) > LOCKED_SHARE * shape[1]
    snrs_db = [mark.value for mark in marks if mark.key == "snr_db"] or [np.nan]
    decoded = Decoded(
        values.reshape(shape),
        locked,
        None,
        gain_noise.snr_db if in_frames else np.array([np.median(snrs_db)], np.float32),
    )
    decoded.crc_ok = model.crc.check(decoded.values > 0) if model.crc else None
    return decoded
